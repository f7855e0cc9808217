using Mono.Cecil;

namespace Phylo.Tests;

/// <summary>Which namespace uses which, as the compiled assemblies have it.</summary>
public class DependencyTests
{
    private const string Engine = "Core Storage Likelihood";

    // A name stands for the namespaces within it too, and the longest that matches rules. "Compute" is the protos.
    private static readonly Dictionary<string, string> Allowed = new()
    {
        ["Compute"] = "",
        ["Core"] = "Core",
        ["Storage"] = "Storage",
        ["Likelihood"] = Engine,
        ["Device"] = $"{Engine} Device",
        ["Inference"] = $"{Engine} Compute Inference",
        ["Inference.Messages"] = "Core",
        ["Inference.Checkpoints"] = "Core Inference.Messages",
        ["Inference.Execution"] = $"{Engine} Inference.Messages Inference.Checkpoints",
        ["Analyses"] = $"{Engine} Compute Device Inference Analyses",
        ["Analyses.Messages"] = "Compute",
        ["Analyses.Reporting"] = "Core Compute Analyses.Messages Analyses.Input",

        // What a client has: the protos, and readers and writers of files. Nothing that computes a likelihood.
        ["Dialects"] = "Core Compute Dialects",
        ["Cluster"] = $"{Engine} Compute Device Inference",
        ["Service"] = $"{Engine} Compute Device Inference.Checkpoints Inference.Execution Analyses Cluster Service",
        ["Cli"] = $"{Engine} Compute Device Inference.Checkpoints Inference.Execution Analyses Dialects Cluster "
            + "Service Cli",
    };

    // Each of these is one module in several folders, whose types use one another.
    private static readonly string[][] Modules =
        [["Core.Data", "Core.Formats", "Core.Models"], ["Likelihood", "Likelihood.Backends", "Likelihood.Cpu"]];

    private static readonly ILookup<string, string> Uses = Directory.GetFiles(AppContext.BaseDirectory, "?hylo*.dll")
        .Where(path => !path.EndsWith("Tests.dll", StringComparison.Ordinal))
        .SelectMany(path => ModuleDefinition.ReadModule(path, new() { InMemory = true }).GetTypes())
        .SelectMany(type => References(type).SelectMany(Namespaces), (type, to) => (From: Namespaces(type)[0], To: to))
        .Where(use => use.From != use.To && IsWithin(use.From, "Phylo") && IsWithin(use.To, "Phylo"))
        .Distinct()
        .ToLookup(use => use.From["Phylo.".Length..], use => use.To["Phylo.".Length..]);

    [Fact]
    public void Each_namespace_uses_only_what_it_may()
    {
        Assert.Contains("Inference.Execution", Uses["Inference.Search"]);
        Assert.Contains("Analyses.Genomes", Uses["Analyses"]);
        string[] forbidden = [..
            from user in Uses
            let rule = Allowed.Keys.Where(name => IsWithin(user.Key, name)).MaxBy(name => name.Length)
            from used in user
            where rule is null || !Allowed[rule].Split(' ').Any(name => IsWithin(used, name))
            select $"{user.Key} uses {used}"];
        Assert.True(forbidden.Length == 0, string.Join('\n', forbidden));
    }

    [Fact]
    public void No_namespaces_form_a_cycle()
    {
        static string Module(string name) => Array.Find(Modules, names => names.Contains(name))?[0] ?? name;

        // What is left, once all that use nothing or that nothing uses have gone, lies on cycles or between them.
        List<(string From, string To)> left =
            [.. Uses.SelectMany(user => user, (u, to) => (Module(u.Key), Module(to)))];
        left.RemoveAll(use => use.From == use.To);
        for (int before = -1; left.Count != before;)
        {
            before = left.Count;
            left = left.FindAll(use => left.Exists(u => u.From == use.To) && left.Exists(u => u.To == use.From));
        }

        Assert.True(left.Count == 0, string.Join('\n', left));
    }

    private static bool IsWithin(string name, string outer) =>
        $"{name}.".StartsWith($"{outer}.", StringComparison.Ordinal);

    private static IEnumerable<object?> References(TypeDefinition type) =>
    [
        type.BaseType,
        .. type.Interfaces.Select(face => face.InterfaceType),
        .. type.Fields,
        .. type.Methods,
        .. type.Methods.Where(method => method.HasBody).SelectMany(m => m.Body.Instructions, (_, step) => step.Operand),
    ];

    private static string[] Namespaces(object? reference) => reference switch
    {
        GenericParameter => [],
        GenericInstanceType type => All([type.ElementType, .. type.GenericArguments]),
        TypeSpecification type => Namespaces(type.ElementType),
        TypeReference type => type.IsNested ? Namespaces(type.DeclaringType) : [type.Namespace],
        GenericInstanceMethod method => All([method.ElementMethod, .. method.GenericArguments]),
        MethodReference m => All([m.DeclaringType, m.ReturnType, .. m.Parameters.Select(each => each.ParameterType)]),
        FieldReference field => All([field.DeclaringType, field.FieldType]),
        _ => [],
    };

    private static string[] All(object[] references) => [.. references.SelectMany(Namespaces)];
}

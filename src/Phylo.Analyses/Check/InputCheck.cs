using Phylo.Inference.Execution;
using Phylo.Likelihood;

namespace Phylo.Analyses.Check;

/// <summary>Says what the input holds, and what a run would need.</summary>
internal sealed class InputCheck : PreparedAnalysis
{
    private readonly EngineOptions options;
    private readonly AnalysisInput input;

    private InputCheck(V1.CheckRequest request, DataLoader loader) => (options, input) =
        (Engines.Options(request.Engine), new(request, loader, Warnings.Add, fits: false, choosesByDefault: false));

    public static AnalysisKind Kind => AnalysisKind.Of<V1.CheckRequest, V1.CheckResponse>(
        (request, loader) => new InputCheck(request, loader),
        r => new(r, () => Text(r)) { AnswerBesideFiles = () => Text(r), Files = () => [ProtoJson.Format(r)] },
        ".check.json");

    public override Demand Demand { get; } = new(1, 0, 0, 0, IsResumable: false);

    protected override IMessage Respond(RunContext context)
    {
        EngineOptions within = new EnginePlan(input, options, new(0)).Within(context);
        MemoryNeed need = Analysis.Memory(input.Patterns, input.Models, within);
        var response = new V1.CheckResponse
        {
            Taxa = (uint)input.Data.Taxa.Length,
            Sites = (uint)input.Data.Sites,
            Patterns = (uint)input.Patterns.Sum(patterns => patterns.Count),
            Partitions = { input.Data.Partitions.Select(Describe) },
            Trees = (uint)input.Trees.Count,
            AllVectorBytes = (ulong)need.AllVectorBytes,
            SmallestMemoryBytes = (ulong)need.SmallestLimitBytes,
            MemoryLimitBytes = (ulong)need.LimitBytes,
            Threads = (uint)need.Threads,
            Provenance = input.Provenance(backend: "", input.Models),
        };
        if (need.LimitBytes < need.SmallestLimitBytes)
        {
            response.Warnings.Add($"A run would refuse the memory limit of {Sizes.Format(need.LimitBytes)}. "
                + $"The least that works is {Sizes.Format(need.SmallestLimitBytes)}.");
        }

        return response;
    }

    private static string Text(V1.CheckResponse check)
    {
        string partitions = Tables.Aligned(
            ["PARTITION", "TYPE", "SITES", "PATTERNS", "MODEL"],
            check.Partitions.Select(p => new[] { p.Name, Name(p.DataType), $"{p.Sites}", $"{p.Patterns}", p.Model }));
        string trees = check.Trees == 0 ? "" : $", {Phrase.Count(check.Trees, "tree")}";
        string fit = check.MemoryLimitBytes >= check.AllVectorBytes ? "They fit in" : "They would be paged through";
        return $"{check.Taxa} taxa, {check.Sites} sites, {check.Patterns} patterns{trees}\n\n{partitions}\n\n"
            + $"Partial vectors take {Summary.Size(check.AllVectorBytes)}. "
            + $"{fit} the limit of {Summary.Size(check.MemoryLimitBytes)}; "
            + $"the least --memory that works is {Summary.Size(check.SmallestMemoryBytes)}.\nThreads: {check.Threads}";

        static string Name(V1.DataType type) => type == V1.DataType.Dna ? "DNA" : type.ToString().ToLowerInvariant();
    }

    private V1.PartitionSummary Describe(Partition partition, int index) => new()
    {
        Name = partition.Name,
        DataType = partition.Patterns.Alphabet switch
        {
            { Type: DataType.Dna } => V1.DataType.Dna,
            { Type: DataType.Protein } => V1.DataType.Protein,
            { Type: DataType.Codon } => V1.DataType.Codon,
            { States: 2 } => V1.DataType.Binary,
            _ => V1.DataType.Multistate,
        },
        Model = input.Auto?.Partitions.Contains(index) == true ? "auto" : partition.Model.ToString(),
        Sites = (uint)partition.Patterns.Sites,
        Patterns = (uint)partition.Patterns.Count,
    };
}

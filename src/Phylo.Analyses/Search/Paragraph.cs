using System.Text;

namespace Phylo.Analyses.Search;

/// <summary>A paragraph for a paper's methods: the phrases that analyses share, and the works that they cite.</summary>
internal sealed class Paragraph
{
    private const int MostNamed = 12;

    // Each line has the topics that a work is cited for, how it is cited, and its reference.
    private readonly string[][] works = ReadWorks();
    private readonly SortedSet<string> cited = new(StringComparer.Ordinal);

    public static string And(IEnumerable<string> items) =>
        items.ToList() is [_, _, ..] list ? $"{string.Join(", ", list[..^1])} and {list[^1]}" : items.First();

    public static string Some(string[] items) =>
        And(items.Length > MostNamed ? [.. items[..MostNamed], $"{items.Length - MostNamed:N0} more"] : items);

    /// <summary>Where other programs read its name otherwise, it says what is meant.</summary>
    public static string Brief(Model model) =>
        model.Brief() + (Model.AmbiguousNameIn(model.Brief()) is null ? "" : " (equal base frequencies)");

    /// <summary>The sentences that are there, and then the references of all that has been cited.</summary>
    public string Write(params string?[] sentences) =>
        $"{string.Join(' ', sentences.OfType<string>())}\n\n{string.Join('\n', cited)}";

    public string Cite(params IEnumerable<string> topics)
    {
        string[][] used = Array.FindAll(works, work => work[0].Split(' ').Intersect(topics).Any());
        cited.UnionWith(used.Select(work => work[2]));
        return used.Length == 0 ? "" : $" ({string.Join("; ", used.Select(work => work[1]))})";
    }

    public string Criterion(V1.Criterion criterion) =>
        Summary.NameOf(criterion) + Cite((criterion == default ? V1.Criterion.Bic : criterion).ToString());

    public string Matrices(IEnumerable<Model> models) => Cite(models
        .SelectMany(model => model.Mixture is { Parts: [_, ..] parts } ? parts : [model])
        .Select(model => model.Family.Name is var name && name.EndsWith("MK", StringComparison.Ordinal) ? "MK" : name)
        .Concat(models.Select(model => model.Mixture?.Name).OfType<string>()));

    public string? Support(V1.Support? support) => support is null ? null : "Branch support was assessed by "
        + And([.. support.Kinds.Select(kind =>
        {
            bool hasStopped = kind is { HasConverged: true, Converged: true };
            string count = $"{kind.Replicates:N0} replicates", stop = hasStopped ? "autostop" : "";
            string stopped = hasStopped ? ", stopped on convergence" : "";
            return kind.Measure switch
            {
                V1.Measure.Alrt => $"the SH-like approximate likelihood-ratio test with {count}{Cite("Alrt")}",
                V1.Measure.Ultrafast => $"the ultrafast bootstrap with {count}{Cite("Ultrafast")}",
                V1.Measure.Felsenstein => $"the standard bootstrap with {count}{stopped}{Cite("Felsenstein", stop)}",
                _ => $"the transfer bootstrap with {count}{stopped}{Cite("Transfer", stop)}",
            };
        })]) + ".";

    private static string[][] ReadWorks()
    {
        using var reader =
            new StreamReader(typeof(Paragraph).Assembly.GetManifestResourceStream("References")!, Encoding.UTF8);
        return Array.ConvertAll(reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries), line =>
            line.Split('\t'));
    }
}

namespace Phylo.Analyses.Support;

/// <summary>Gathers kinds of support for one tree, and writes them on its inner branches.</summary>
internal sealed class SupportLabels(RootedTree tree, string[] taxa, CancellationToken cancel)
{
    private readonly List<Dictionary<ulong, double>> kinds = [];

    public V1.Support Support { get; } = new();

    /// <summary>The tree with every kind so far.</summary>
    public string Newick => Write(tree, taxa, kinds);

    /// <summary>Each kind has the percentage of each split, by its key.</summary>
    public static string Write(RootedTree tree, string[] taxa, IReadOnlyList<Dictionary<ulong, double>> kinds)
    {
        var clades = new Clades(tree);
        return NewickWriter.Write(tree, taxa, node => clades.Lighter(node) > 1
            ? string.Join('/', kinds.Select(values => values[clades.Key(node)].ToString("0.#")))
            : null);
    }

    public void Add(V1.Measure measure, int replicates, bool? converged, Dictionary<ulong, double> values)
    {
        kinds.Add(values);
        Support.Kinds.Add(
            new V1.SupportKind
            {
                Measure = measure,
                Replicates = (uint)replicates,
                Newick = Write(tree, taxa, [values]),
            });
        if (converged is { } known)
        {
            Support.Kinds[^1].Converged = known;
        }
    }

    public void Add(V1.Metric metric, IReadOnlyList<RootedTree> trees, bool? converged)
    {
        if (metric != V1.Metric.Transfer)
        {
            Add(V1.Measure.Felsenstein, trees.Count, converged, BranchSupport.Felsenstein(tree, trees, cancel));
        }

        if (metric is V1.Metric.Transfer or V1.Metric.Both)
        {
            Add(V1.Measure.Transfer, trees.Count, converged, BranchSupport.Transfer(tree, trees, cancel));
        }
    }
}

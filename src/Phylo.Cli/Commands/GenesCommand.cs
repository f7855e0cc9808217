namespace Phylo.Cli.Commands;

internal static class GenesCommand
{
    public static AnalysisCommand Create() => new(
        Kind.Genes, "Find a model, a tree and support for each gene of a folder, or each partition of an alignment.",
    [
        DataFlags.Msa, DataFlags.Model, DataFlags.Partitions,
        SearchFlags.Strategy, SearchFlags.Starts,
        new("--ultrafast", "N", "Ultrafast bootstrap replicates. [default: 1000, if no support is named]")
        {
            Least = 0,
        },
        SupportFlags.Alrt, SupportFlags.Bootstrap,
        new("--min-support", "PERCENT", "Make polytomies of the branches with less support than this."),
        SupportFlags.Collapse, SupportFlags.Midpoint, DataFlags.Seed,
        .. RunFlags.OfLongRuns, .. DataFlags.OfReading, .. DataFlags.OfEngine,
    ]);
}

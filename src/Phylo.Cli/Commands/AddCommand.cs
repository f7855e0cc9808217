namespace Phylo.Cli.Commands;

internal static class AddCommand
{
    public static AnalysisCommand Create() => new(
        Kind.Add, "Put the samples that a tree lacks on it, and say how sure each one's place is.",
    [
        DataFlags.Msa, DataFlags.Tree, DataFlags.Model, DataFlags.Partitions, SearchFlags.Strategy, SearchFlags.Engine,
        SearchFlags.Sprta, SearchFlags.Mutations, .. SupportFlags.OfRoot, SupportFlags.Collapse, DataFlags.Seed,
        DataFlags.Branches, .. DataFlags.OfReading, .. DataFlags.OfEngine, RunFlags.Checkpoint,
    ]);
}

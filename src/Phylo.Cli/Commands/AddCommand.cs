namespace Phylo.Cli.Commands;

internal static class AddCommand
{
    public static AnalysisCommand Create() => new(
        Kind.Add, "Put the genomes that a tree lacks on it, and say how sure each one's place is.",
    [
        DataFlags.Msa, DataFlags.Tree, DataFlags.Model, DataFlags.Reference, DataFlags.Mask, SearchFlags.Sprta,
        SearchFlags.Mutations, .. SupportFlags.OfRoot, SupportFlags.Collapse, DataFlags.Encoding, DataFlags.Threads,
        RunFlags.Checkpoint,
    ]);
}

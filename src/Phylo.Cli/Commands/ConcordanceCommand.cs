namespace Phylo.Cli.Commands;

internal static class ConcordanceCommand
{
    public static AnalysisCommand Create() =>
        new(Kind.Concordance, "Label a tree's branches with the share of genes, and of sites, that agree with them.",
    [
        new("--tree", "FILE", "The tree that gets the factors.", required: true),
        new("--gene-trees", "FILE", "Newick or NEXUS trees, each of which may lack taxa: for gene concordance."),
        new("--msa", "FILE", "The alignment, or a folder with one for each gene: for site concordance.")
        {
            Field = DataFlags.Msa.Field,
            Special = (request, path) =>
                request.Files.Alignments(path).TrueForAll(file => request.Set("Alignments", file)),
        },
        DataFlags.Partitions,
        new("--quartets", "N", "The most quartets of taxa for each branch. [default: 1000]"),
        DataFlags.Seed, DataFlags.DataType, DataFlags.Encoding,
    ]);
}

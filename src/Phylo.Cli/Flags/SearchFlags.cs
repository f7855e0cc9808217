using Phylo.Compute.V1;

namespace Phylo.Cli.Flags;

/// <summary>The flags of search and infer.</summary>
internal static class SearchFlags
{
    public static readonly Flag
        Strategy =
            new("--strategy", "fast|standard|thorough|raxml2|stepwise", "How hard to search. [default: standard]"),
        Starts = new("--starts", "N", "The number of independent searches, of which the best is kept. [default: 1]"),
        Sprta = new("--sprta", "SPRTA support, on the sparse engine. [default: on for infer there]"),
        Mutations = new("--mutations", "Give the mutations on each branch, from the sparse engine.");

    public static readonly Flag Engine = new("--engine", "auto|dense|sparse", "sparse is for many near-identical "
        + "genomes. [default: auto, which takes it for such a MAPLE or VCF file]")
    { Field = nameof(SearchRequest.EngineKind) };

    public static readonly Flag[] All = DataFlags.Around(
    [
        Strategy,
        Starts,
        new("--tree", "FILE|parsimony|random",
            "Where to start. The trees in a file are taken in turn. [default: parsimony]")
        {
            Special = (request, word) => word is "parsimony" or "random"
                && request.Set("StartKind", word is "random" ? StartKind.Random : StartKind.Parsimony),
        },
        new("--constraint", "FILE", "A tree whose groups the result must have. It may have polytomies, and lack taxa."),
        .. SupportFlags.All,
        Engine,
        Sprta,
        Mutations,
        DataFlags.Seed,
        DataFlags.Branches,
        new("--start-distance", "N", "raxml2: the width of a window of distances. [default: 5]"),
        new("--max-distance", "N", "raxml2: the distance that no window reaches. [default: 21]"),
        new("--local-level", "N", "stepwise: how far subtrees move after each addition. [default: 1]") { Least = 0 },
        new("--global-level", "N", "stepwise: how far they move at the end. [default: 1]") { Least = 0 },
        new("--shuffle", "stepwise: add the taxa in a random order."),
        new("--orders", "N", "stepwise: build N shuffled orders, and rearrange only the best."),
        new("--skip-distant", "stepwise: do not try a taxon beside those least like it."),
        new("--best-taxon", "stepwise: add the remaining taxon that fits best."),
        new("--drop-gappy", "N", "stepwise: search without columns of N characters or fewer.") { Least = 0 },
        new("--drop-least", "SHARE", "stepwise: search without the patterns that contribute least."),
        .. RunFlags.OfLongRuns,
    ]);
}

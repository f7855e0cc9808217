using Phylo.Core;

namespace Phylo.Cli.Flags;

/// <summary>The flags that give a tree support and a root.</summary>
internal static class SupportFlags
{
    public static readonly Flag Metric =
        new("--metric", "felsenstein|transfer|both", "How replicates' trees are counted. [default: felsenstein]");

    public static readonly Flag Bootstrap =
        new("--bootstrap", "N|auto", "Standard bootstrap replicates; auto stops on convergence, or at 1000.")
        {
            Special = (request, word) => word.ToLowerInvariant() is "auto" or "automre" ? request.Set("Autostop", true)
                : uint.TryParse(word, out uint count) ? request.Set("Bootstrap", count)
                : throw new InputException($"--bootstrap takes a whole number or auto, not '{word}'."),
        };

    public static readonly Flag
        Alrt = new("--alrt", "N", "SH-aLRT replicates. [default: 0; for infer, 1000]") { Least = 0 },
        Midpoint = new("--midpoint", "Root the tree halfway along its longest path."),
        Collapse = new("--collapse", "LENGTH", "Make polytomies of the inner branches that are no longer than this.");

    public static readonly Flag[] OfRoot =
        [new("--outgroup", "A,B", "Root the tree between these taxa and the rest."), Midpoint];

    public static readonly Flag[] All =
    [
        Bootstrap,
        Metric,
        new("--ultrafast", "N", "Ultrafast bootstrap replicates. [default: 0; for infer, 1000]") { Least = 0 },
        new("--ultrafast-trees", "Give the tree of each ultrafast replicate too."),
        Alrt,
        .. OfRoot,
        Collapse,
    ];
}

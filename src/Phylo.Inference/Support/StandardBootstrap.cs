using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Units;

namespace Phylo.Inference.Support;

/// <summary>The bootstrap of Felsenstein (1985): a search of each replicate.</summary>
internal static class StandardBootstrap
{
    /// <summary>Each replicate's tree, and whether there are enough of them, if that was asked.</summary>
    public static (IReadOnlyList<Tree> Trees, bool HasConverged) Run(Station station, SupportOptions options, ulong seed, Journal.Page page, Action<Progress>? progress)
    {
        IReadOnlyList<Tree> trees = page.List(reader => reader.ReadTree(station.Data.Taxa), Wire.WriteTree, out Action<Tree> add);
        bool hasConverged = false;
        while (!(hasConverged = options.Autostop && IsEnough()) && trees.Count < options.Bootstrap)
        {
            int end = options.Autostop ? Math.Min(options.Bootstrap, ((trees.Count / Bootstopping.Interval) + 1) * Bootstopping.Interval) : options.Bootstrap;
            new ReplicateBatch(station, options.Strategy, seed, new ItemSpan(trees.Count, end), replicate =>
            {
                add(replicate.Tree);
                progress?.Invoke(new Progress("bootstrap", 1, trees.Count, double.NaN, null));
            }).Run();
        }

        return (trees, hasConverged);

        bool IsEnough() => trees.Count > 0 && trees.Count % Bootstopping.Interval == 0
            && Bootstopping.HasConverged(trees, Rng.Stream(seed, -trees.Count), station.Host.Cancel);
    }
}

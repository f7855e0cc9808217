using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Support;

namespace Phylo.Inference.Unlinked;

/// <summary>The fast kinds of support, with every tree scored under each partition's own branch lengths.</summary>
internal static class UnlinkedSupport
{
    private const int PatchesPerTaxon = 10;

    // Gains closer than this tie, and draw lots.
    private const double Tie = 0.02;

    public static Dictionary<ulong, double> Alrt(WorkContext context, Fit fit, ulong seed, int count)
    {
        Patch[] neighbours = Patch.Interchanges(fit.Tree);
        var passed = new int[neighbours.Length / 2];
        ShAlrt.Count(UnlinkedFits.Score(context, fit, neighbours, seed, count), 0, count, passed);
        return ShAlrt.ByBranch(fit.Tree, neighbours, passed, count);
    }

    /// <summary>
    /// The candidates are the interchanges, and the commonest ways in which the replicates' trees under shared lengths
    /// differ from the fit's. Each replicate takes those that gain in it.
    /// </summary>
    public static Replicates Ultrafast(WorkContext context, Fit fit, Replicates shared, ulong seed)
    {
        var splits = new Splits(fit.Tree);
        IEnumerable<Patch> common = shared.Trees.SelectMany(tree => Patch.Between(fit.Tree, splits, tree))
            .GroupBy(patch => patch.Topology(splits)).OrderByDescending(same => same.Count())
            .Take(PatchesPerTaxon * fit.Tree.Taxa).Select(same => same.First());
        Patch[] patches = [.. Patch.Interchanges(fit.Tree).Concat(common).DistinctBy(patch => patch.Topology(splits))];
        float[][] gains = UnlinkedFits.Score(context, fit, patches, seed, shared.Trees.Count).InReplicates;
        return shared with
        {
            Trees = new TreesOnDemand(gains.Length, replicate =>
            {
                var lots = Rng.Stream(seed, -1 - replicate);
                double own = lots.NextDouble();
                double[] drawn = Array.ConvertAll(gains[replicate], gain => gain + (Tie * (lots.NextDouble() - own)));
                Tree tree = fit.Tree.Clone();
                UnlinkedFits.Together(fit.Tree, patches, i => drawn[i], context.Constraint)
                    .ForEach(i => patches[i].ApplyTo(tree));
                return tree;
            }),
        };
    }
}

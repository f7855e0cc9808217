using Phylo.Inference.Execution;
using Phylo.Inference.Messages;

namespace Phylo.Inference.Support;

/// <summary>
/// The SH-like approximate likelihood-ratio test (Guindon and others 2010). A branch's lead over the better of its two
/// interchanges is set against the lead that chance gives the best of the three, in replicates where all are equally
/// good.
/// </summary>
internal static class ShAlrt
{
    // In units of log-likelihood. A lead must pass chance's by the margin, so that a branch of no length gets no
    // support.
    private const double Margin = 0.05;
    private const double Tolerance = 0.01;
    private const int BranchesAtOnce = 256;

    /// <summary>
    /// For each inner branch, by the key of its split, the percentage of replicates in which its lead is the greater.
    /// </summary>
    public static Dictionary<ulong, double> Of(WorkContext context, Fit fit, ulong seed, int count)
    {
        if (fit.Tree.Taxa < 4)
        {
            return [];
        }

        context.Load(fit.Tree, fit.Models, context.Noise < Margin / 2 ? Precision.Ranking : Precision.Full);
        FrozenVectors.Share(context.Engine);
        Patch[] neighbours =
            [.. new PatchFits(context, Patch.Interchanges(fit.Tree), Tolerance).Run().Select(each => each.Patch)];
        var replicates = new RellReplicates(context, seed, count);
        var passed = new List<int>();
        foreach (PatchScores scores in neighbours.Chunk(2 * BranchesAtOnce).Select(replicates.Score))
        {
            var counts = new int[scores.Gains.Length / 2];
            replicates.ForChunks((first, end) => Count(scores, first, end, counts));
            passed.AddRange(counts);
        }

        return ByBranch(fit.Tree, neighbours, passed, count);
    }

    /// <summary>As percentages, by the key of each split.</summary>
    public static Dictionary<ulong, double> ByBranch(Tree tree, Patch[] neighbours, IEnumerable<int> passed, int count)
    {
        var splits = new Splits(tree);
        return passed.Index().ToDictionary(
            branch => splits.KeyOf(neighbours[2 * branch.Index].Lower[1]), branch => 100.0 * branch.Item / count);
    }

    /// <summary>Adds the replicates of a run in which each branch passes, given its two interchanges' scores.</summary>
    public static void Count(PatchScores scores, int first, int end, int[] counts)
    {
        for (int branch = 0; branch < counts.Length; branch++)
        {
            double one = scores.Gains[2 * branch], other = scores.Gains[(2 * branch) + 1];
            int passed = 0;
            foreach (float[] gains in scores.InReplicates.AsSpan(first..end))
            {
                double a = gains[2 * branch] - one, b = gains[(2 * branch) + 1] - other, higher = Math.Max(a, b);
                double byChance = higher < 0 ? -higher : higher - Math.Max(Math.Min(a, b), 0);
                passed += -Math.Max(one, other) > Margin + byChance ? 1 : 0;
            }

            Interlocked.Add(ref counts[branch], passed);
        }
    }
}

using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Search;
using Phylo.Inference.Support;

namespace Phylo.Inference.Unlinked;

/// <summary>
/// A climb under unlinked branch lengths, from the best tree under shared ones. A round tries every interchange, and
/// each subtree at its best other place under the shared lengths, and makes all the moves that gain together.
/// </summary>
internal static class UnlinkedSearch
{
    private const double LeastGain = 0.1;
    private const double NearMiss = 3;
    private const int NearMissesTried = 4;

    // With lengths of their own, partitions can win back far more than a move loses under shared ones.
    private const double Reach = 4;

    /// <param name="context">The data, with the models that have multipliers.</param>
    /// <param name="fit">Where to start. If it is unlinked, it is one that a round has reached.</param>
    /// <param name="reached">Takes each better fit.</param>
    public static Fit Climb(WorkContext context, Fit fit, Action<Fit>? reached = null)
    {
        if (fit.Unlinked is null)
        {
            fit = UnlinkedFits.Optimize(context, fit, FixedTopology.Tolerance);
            reached?.Invoke(fit);
        }

        while (fit.Tree.Taxa >= 4 && Round(context, fit) is { } better)
        {
            fit = better;
            reached?.Invoke(fit);
        }

        return fit;
    }

    /// <summary>The topology that a bootstrap replicate ends at.</summary>
    public static Tree Topology(WorkContext context, Fit fit) => Climb(context, fit).Tree;

    // Null if no move gains.
    private static Fit? Round(WorkContext context, Fit fit)
    {
        var splits = new Splits(fit.Tree);
        Patch[] patches = [.. Patch.Interchanges(fit.Tree).Concat(Regrafts(context, fit, splits))
            .DistinctBy(patch => patch.Topology(splits))];
        var own = new Patch[fit.Models.Length][];
        double[] gains = UnlinkedFits.Score(context, fit, patches, 0, 0, (p, fitted) => own[p] = fitted).Gains;
        List<int> chosen = UnlinkedFits.Together(fit.Tree, patches, i => gains[i] - LeastGain, context.Constraint);
        if (chosen.Count == 0)
        {
            // A patch holds the other lengths and the models, so a near miss may yet gain when all is fitted. One that
            // changes nothing is a move among taxa that share no partition.
            return Enumerable.Range(0, patches.Length)
                .Where(i => gains[i] > -NearMiss && Math.Abs(gains[i]) > LeastGain / 10)
                .OrderByDescending(i => gains[i])
                .Where(i => UnlinkedFits.Together(fit.Tree, [patches[i]], _ => 1, context.Constraint).Count > 0)
                .Take(NearMissesTried).Select(i => With([i])).FirstOrDefault(IsBetter);
        }

        // Neighbouring moves can spoil one another. Then the best alone is a sure gain.
        Fit after = With(chosen);
        bool isSpoilt = chosen.Count > 1 && after.LogLikelihood < fit.LogLikelihood + gains[chosen[0]];
        after = isSpoilt ? With(chosen[..1]) : after;
        return IsBetter(after) ? after : null;

        bool IsBetter(Fit other) => other.LogLikelihood > fit.LogLikelihood + (LeastGain / 2);

        Fit With(List<int> made)
        {
            Tree[] trees = Array.ConvertAll(fit.Unlinked!, tree => tree.Clone());
            for (int p = 0; p < trees.Length; p++)
            {
                made.ForEach(i => own[p][i].ApplyTo(trees[p]));
            }

            return UnlinkedFits.Optimize(context, fit with { Unlinked = trees }, FixedTopology.Tolerance);
        }
    }

    private static List<Patch> Regrafts(WorkContext context, Fit fit, Splits splits)
    {
        context.Load(fit.Tree, UnlinkedFits.Scaled(fit));
        ScanSettings settings =
            Effort.Of(V1.Strategy.Standard).For(fit.Tree, context.Engine.Scale.Sites, context.Noise);
        settings.Margin = settings.NearMiss = settings.Cutoff *= Reach;
        int[] links = [.. Enumerable.Range(Tree.FirstLink(fit.Tree.Taxa), 3 * (fit.Tree.Taxa - 2))];
        return [.. new SprScans(context, settings, links, context.Fence(), isCalm: true).Run().OfType<Regraft>()
            .SelectMany(move =>
            {
                Tree moved = fit.Tree.Clone();
                int link = moved.Back(move.Subtree);
                moved.Prune(link);
                moved.Regraft(link, move.Target, move.ToTarget, move.ToOther);
                return Patch.Between(fit.Tree, splits, moved);
            })];
    }
}

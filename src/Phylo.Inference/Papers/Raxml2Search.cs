using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Search;
using Phylo.Inference.Units;

namespace Phylo.Inference.Papers;

/// <summary>
/// The sequential algorithm of RAxML-II (Stamatakis, Ludwig and Meier, section 2.1). A step is one
/// pass of its loop: a rearrangement step, then <c>optimizeList20</c>.
/// </summary>
internal sealed class Raxml2Search(Bench bench, SearchOptions options) : SearchSteps(bench, options)
{
    private const int ListSize = 20;
    private const double Improvement = 0.05;

    protected override SearchState Begun(SearchState state) => state with { Phase = Phase.FastWindow };

    protected override SearchState Step(SearchState state, Rng rng)
    {
        // Each step that fails moves the window outwards by its width.
        int width = Options.Raxml2.StartDistance, upper = width * (state.Failures + 1);
        var list = new List<(double Score, ulong Topology, Tree Tree)>();
        new SubtreeRearrangement(Engine, upper - width + 1, upper, state.Phase == Phase.FastWindow, Bench.Noise).Run((move, score) => Offer(list, move, score));
        Fit best = new SmoothBatch(Bench, [Engine.Tree.Clone(), .. list.Select(entry => entry.Tree)]).Run().MaxBy(fit => fit.LogLikelihood)!;
        double gain = best.LogLikelihood - state.Best!.LogLikelihood;
        Engine.Load(best.Tree);
        state = Accept(state);

        // The paper's pseudocode tests !a here; its prose, which this follows, ends fast mode at the first failure.
        return gain > Math.Max(Improvement, Bench.Noise) ? state with { Failures = 0 }
            : state.Phase == Phase.FastWindow ? state with { Phase = Phase.Window }
            : upper + width < Options.Raxml2.MaxDistance ? state with { Failures = state.Failures + 1 }
            : state with { Phase = Phase.Finish };
    }

    // Keeps the best few distinct topologies, best first.
    private void Offer(List<(double Score, ulong Topology, Tree Tree)> list, Regraft move, double score)
    {
        if (list.Count == ListSize && score <= list[^1].Score)
        {
            return;
        }

        Tree tree = Engine.Tree.Clone();
        int link = tree.Back(move.Subtree);
        tree.Prune(link);
        tree.Regraft(link, move.Target, move.ToTarget, move.ToOther);
        tree.SetLength(link, move.Pendant);
        ulong topology = new Splits(tree).Topology();
        if (!list.Exists(entry => entry.Topology == topology))
        {
            list.Insert(list.Count(entry => entry.Score >= score), (score, topology, tree));
            list.RemoveRange(Math.Min(ListSize, list.Count), Math.Max(0, list.Count - ListSize));
        }
    }
}

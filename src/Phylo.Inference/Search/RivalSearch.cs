using Phylo.Core;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;

namespace Phylo.Inference.Search;

/// <summary>
/// The strategies fast, standard and thorough. A start tree climbs by rounds of pruning and regrafting,
/// each round near the last one's moves alone. Then pairs of rivals are made, climb in the same way,
/// and hand their better parts to the best tree.
/// </summary>
internal sealed class RivalSearch(Workspace workspace, Model[] models, SearchOptions options) : SearchSteps(workspace, models, options)
{
    // In units of log-likelihood: the gains that keep a climb going, and that make a pair of rivals a success.
    private const double LeastGain = 0.1;
    private const double LeastRivalGain = 0.5;
    private const double Success = 0.5;

    private Effort Effort { get; } = Effort.Of(options.Strategy);

    protected override SearchState Begun(SearchState state) =>
        state with { Phase = Phase.Climb, Marked = [.. Enumerable.Repeat(true, Engine.Tree.Nodes)] };

    protected override SearchState Step(SearchState state, Rng rng) => state.Phase == Phase.Climb ? Climb(state) : Rivals(state, rng);

    private SearchState Climb(SearchState state)
    {
        var round = new SprRound(Workspace.Crew, Settings(Engine.Tree));
        double gain = round.Run(state.Marked);
        return Accept(state) with { Marked = round.Changed, Phase = gain > LeastGain ? Phase.Climb : AfterClimb(state) };
    }

    private Phase AfterClimb(SearchState state) => state.Tries < Effort.MostPairs && state.Failures < Effort.MostFailures ? Phase.Rivals : Phase.Finish;

    private SearchState Rivals(SearchState state, Rng rng)
    {
        Tree best = state.Best!.Tree;
        Perturbation perturbation = Effort.Perturbations[state.Tries % Effort.Perturbations.Length];
        ulong seed = rng.NextBits();
        var rivals = new Tree[2];
        Workspace.Crew.ForBoth((crew, i) => rivals[i] = ClimbRival(crew, best, StartTrees.Rival(Workspace, best, perturbation, Rng.Stream(seed, i))));
        Engine.Load(best);
        var changed = new bool[best.Nodes];
        double gain = 0;
        foreach (Tree rival in rivals)
        {
            gain += new TreeFusion(Engine, rival, Noise, changed).Run();
        }

        state = state with { Best = Snapshot(state.Best.Models), Marked = changed, Tries = state.Tries + 1, Failures = gain > Success ? 0 : state.Failures + 1 };
        return state with { Phase = gain > 0 ? Phase.Climb : AfterClimb(state) };
    }

    private Tree ClimbRival(Crew crew, Tree best, Tree rival)
    {
        bool[] marked = Neighborhood.OfDifferences(rival, best, 0);
        crew.Main.Load(rival);
        BranchOptimizer.Sweep(crew.Main, Neighborhood.BranchesAt(rival, marked), BranchOptimizer.Rough);
        while (new SprRound(crew, Settings(best)) is var round && round.Run(marked) > LeastRivalGain)
        {
            // Where the rival has come back to the best tree, there is nothing new to find.
            marked = Neighborhood.OfDifferences(crew.Main.Tree, best, 1);
            for (int node = 0; node < marked.Length; node++)
            {
                marked[node] &= round.Changed[node];
            }
        }

        return crew.Main.Tree.Clone();
    }

    private ScanSettings Settings(Tree tree) => Effort.For(tree, Workspace.Layout.Sites, Noise);
}

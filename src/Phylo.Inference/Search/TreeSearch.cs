using Phylo.Core;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Search;

/// <summary>
/// The search, one step at a time. A start tree climbs by rounds of pruning and regrafting, each
/// round near the last one's moves alone. Then pairs of rivals are made, climb in the same way,
/// and hand their better parts to the best tree.
/// </summary>
internal sealed class TreeSearch(Workspace workspace, Model[] startModels, SearchOptions options)
{
    // All in units of log-likelihood: the gains that end a climb, that call for the model to be
    // fitted again, and that make a pair of rivals count as a success.
    private const double LeastGain = 0.1;
    private const double LeastRivalGain = 0.5;
    private const double GainToRefit = 50;
    private const double Success = 0.5;

    private const double FinalTolerance = 0.1;
    private const int StepsOfRoughFit = 6;

    private readonly TreeEngine engine = workspace.Main;
    private readonly Effort effort = Effort.Of(options.Strategy);
    private Model[]? modelsInUse;

    public bool IsDone(SearchState state) => state.Finished.Count >= Math.Max(options.Starts, options.StartTrees.Count);

    public SearchState Advance(SearchState state)
    {
        var rng = Rng.Stream(options.Seed, ((long)state.Finished.Count << 32) + state.Step);
        state = state with { Step = state.Step + 1 };
        return state.Phase switch
        {
            Phase.Begin => Begin(state, rng),
            Phase.Climb => Climb(state),
            Phase.Rivals => Rivals(state, rng),
            _ => Finish(state),
        };
    }

    private SearchState Begin(SearchState state, Rng rng)
    {
        int taxa = engine.Tree.Taxa;
        engine.Load(options.StartTrees.Count > 0 ? options.StartTrees[state.Finished.Count % options.StartTrees.Count]
            : options.StartKind == StartKind.Random || taxa < 4 ? RandomTree.Uniform(taxa, rng)
            : StartTrees.ByParsimony(workspace, rng));
        Fit fit = FitModel(startModels);
        bool[] everywhere = [.. Enumerable.Repeat(true, engine.Tree.Nodes)];
        return state with { Phase = taxa < 4 ? Phase.Finish : Phase.Climb, Best = fit, Marked = everywhere, AtLastFit = fit.LogLikelihood };
    }

    private SearchState Climb(SearchState state)
    {
        Load(state.Best!);
        var round = new SprRound(workspace.Crew, Settings(engine.Tree));
        double gain = round.Run(state.Marked);
        Fit fit = Snapshot(state.Best!.Models);
        if (fit.LogLikelihood - state.AtLastFit > GainToRefit)
        {
            fit = FitModel(fit.Models);
            state = state with { AtLastFit = fit.LogLikelihood };
        }

        return state with { Best = fit, Marked = round.Changed, Phase = gain > LeastGain ? Phase.Climb : AfterClimb(state) };
    }

    private Phase AfterClimb(SearchState state) => state.Pairs < effort.MostPairs && state.Failures < effort.MostFailures ? Phase.Rivals : Phase.Finish;

    private SearchState Rivals(SearchState state, Rng rng)
    {
        Fit best = state.Best!;
        Perturbation perturbation = effort.Perturbations[state.Pairs % effort.Perturbations.Length];
        ulong seed = rng.NextBits();
        var rivals = new Tree[2];
        Load(best);
        workspace.Crew.ForBoth((crew, i) => rivals[i] = ClimbRival(crew, best.Tree, StartTrees.Rival(workspace, best.Tree, perturbation, Rng.Stream(seed, i))));
        Load(best);
        var changed = new bool[best.Tree.Nodes];
        double gain = 0;
        foreach (Tree rival in rivals)
        {
            gain += new TreeFusion(engine, rival, Settings(best.Tree).Noise, changed).Run();
        }

        state = state with { Best = Snapshot(best.Models), Marked = changed, Pairs = state.Pairs + 1, Failures = gain > Success ? 0 : state.Failures + 1 };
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

    private SearchState Finish(SearchState state)
    {
        engine.Load(state.Best!.Tree);
        modelsInUse = null;
        return new SearchState { Finished = [.. state.Finished, ModelOptimizer.Optimize(engine, state.Best.Models, FinalTolerance)] };
    }

    private ScanSettings Settings(Tree tree) => effort.For(tree, workspace.Layout.Sites);

    private Fit FitModel(Model[] models)
    {
        var optimizer = new ModelOptimizer(engine, models, Precision.Ranking);
        optimizer.Sweep(BranchOptimizer.Rough);
        if (Array.Exists(models, model => model.HasFreeParameters))
        {
            optimizer.Run(Success, StepsOfRoughFit);
        }

        return Snapshot(optimizer.Models);
    }

    private void Load(Fit fit)
    {
        if (modelsInUse != fit.Models)
        {
            engine.Use(ModelOptimizer.ProcessesOf(modelsInUse = fit.Models), Precision.Ranking);
        }

        engine.Load(fit.Tree);
    }

    private Fit Snapshot(Model[] models) => new(engine.Tree.Clone(), modelsInUse = models, engine.LogLikelihood());
}

using Phylo.Core;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Search;

/// <summary>
/// The search, one step at a time. A start tree climbs by rounds of pruning and regrafting, each
/// round near the last one's moves alone. Then rivals are made, climb in the same way, and hand
/// their better parts to the best tree.
/// </summary>
internal sealed class TreeSearch(Workspace workspace, Model[] startModels, SearchOptions options)
{
    // All in units of log-likelihood: the gains that end a climb, that call for the model to be
    // fitted again, and that make a rival count as a success.
    private const double LeastGain = 0.1;
    private const double LeastRivalGain = 0.5;
    private const double GainToRefit = 50;
    private const double Success = 0.5;

    private const double BranchTolerance = 0.03;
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
            Phase.Perturb => Perturb(state, rng),
            Phase.ClimbRival => ClimbRival(state),
            Phase.Fuse => Fuse(state),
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
        (bool[] changed, double gain) = Round(state.Best!, state.Marked);
        Fit fit = Snapshot(state.Best!.Models);
        if (fit.LogLikelihood - state.AtLastFit > GainToRefit)
        {
            fit = FitModel(fit.Models);
            state = state with { AtLastFit = fit.LogLikelihood };
        }

        return state with { Best = fit, Marked = changed, Phase = gain > LeastGain ? Phase.Climb : AfterClimb(state) };
    }

    private Phase AfterClimb(SearchState state) => state.Rivals < effort.MostRivals && state.Failures < effort.MostFailures ? Phase.Perturb : Phase.Finish;

    private SearchState Perturb(SearchState state, Rng rng)
    {
        Fit best = state.Best!;
        Tree rival = StartTrees.Rival(workspace, best.Tree, effort.Perturbations[state.Rivals % effort.Perturbations.Length], rng);
        bool[] marked = Neighborhood.OfDifferences(rival, best.Tree, 0);
        Load(best with { Tree = rival });
        BranchOptimizer.Sweep(engine, Neighborhood.BranchesAt(rival, marked), BranchTolerance);
        return state with { Phase = Phase.ClimbRival, Rival = Snapshot(best.Models), Marked = marked, Rivals = state.Rivals + 1 };
    }

    private SearchState ClimbRival(SearchState state)
    {
        (bool[] changed, double gain) = Round(state.Rival!, state.Marked);

        // Where the rival has come back to the best tree, there is nothing new to find.
        bool[] differs = Neighborhood.OfDifferences(engine.Tree, state.Best!.Tree, 1);
        return state with
        {
            Rival = Snapshot(state.Rival!.Models),
            Marked = [.. changed.Select((isChanged, node) => isChanged && differs[node])],
            Phase = gain > LeastRivalGain ? Phase.ClimbRival : Phase.Fuse,
        };
    }

    private SearchState Fuse(SearchState state)
    {
        Fit best = state.Best!;
        Load(best);
        var fusion = new TreeFusion(engine, state.Rival!.Tree, effort.For(best.Tree, workspace.Layout.Sites).Noise);
        double gain = fusion.Run();
        state = state with { Best = Snapshot(best.Models), Rival = null, Marked = fusion.Changed, Failures = gain > Success ? 0 : state.Failures + 1 };
        return state with { Phase = gain > 0 ? Phase.Climb : AfterClimb(state) };
    }

    private SearchState Finish(SearchState state)
    {
        engine.Load(state.Best!.Tree);
        modelsInUse = null;
        return new SearchState { Finished = [.. state.Finished, ModelOptimizer.Optimize(engine, state.Best.Models, FinalTolerance)] };
    }

    private (bool[] Changed, double Gain) Round(Fit fit, bool[] marked)
    {
        Load(fit);
        var round = new SprRound(workspace, effort.For(fit.Tree, workspace.Layout.Sites));
        double gain = round.Run(marked);
        BranchOptimizer.Sweep(engine, Neighborhood.BranchesAt(engine.Tree, round.Changed), BranchTolerance);
        return (round.Changed, gain);
    }

    private Fit FitModel(Model[] models)
    {
        var optimizer = new ModelOptimizer(engine, models, Precision.Ranking);
        optimizer.Sweep(BranchTolerance);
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

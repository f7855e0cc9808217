using Phylo.Core;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Inference.Papers;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Search;

/// <summary>A strategy as a sequence of steps, and what all strategies share: how a start begins and ends.</summary>
internal abstract class SearchSteps(Workspace workspace, Model[] startModels, SearchOptions options)
{
    // In units of log-likelihood.
    private const double GainToRefit = 50;
    private const double RoughTolerance = 0.5;
    private const double FinalTolerance = 0.1;
    private const int StepsOfRoughFit = 6;

    private Model[]? modelsInUse;

    protected Workspace Workspace => workspace;

    protected SearchOptions Options => options;

    protected TreeEngine Engine => workspace.Main;

    /// <summary>A difference in log-likelihood that rounding in ranking precision, which grows with the sites, cannot make.</summary>
    protected double Noise => 0.005 + (2e-6 * workspace.Layout.Sites);

    public static SearchSteps Of(Workspace workspace, Model[] models, SearchOptions options) => options.Strategy switch
    {
        Strategy.Raxml2 => new Raxml2Search(workspace, models, options),
        Strategy.Stepwise => new StepwiseSearch(workspace, models, options),
        _ => new RivalSearch(workspace, models, options),
    };

    public SearchState Advance(SearchState state)
    {
        var rng = Rng.Stream(options.Seed, ((long)state.Finished.Count << 32) + state.Step);
        state = state with { Step = state.Step + 1 };
        if (state.Phase == Phase.Begin)
        {
            Engine.Load(StartTree(state.Finished.Count, rng));
            Fit fit = FitModel(startModels);
            state = state with { Best = fit, AtLastFit = fit.LogLikelihood };
            return Engine.Tree.Taxa < 4 ? state with { Phase = Phase.Finish } : Begun(state);
        }

        Load(state.Best!);
        if (state.Phase != Phase.Finish)
        {
            return Step(state, rng);
        }

        modelsInUse = null;
        return new SearchState
        {
            Finished = [.. state.Finished, ModelOptimizer.Optimize(Engine, state.Best!.Models, FinalTolerance)],
            Insertions = state.Insertions,
        };
    }

    /// <summary>Sets up the strategy's first phase, once there is a start tree with a model fitted to it.</summary>
    protected abstract SearchState Begun(SearchState state);

    /// <summary>Takes a step of one of the strategy's own phases. The engine has the best tree and its models.</summary>
    protected abstract SearchState Step(SearchState state, Rng rng);

    /// <summary>The engine's tree becomes the best one. The model is fitted again if the tree has gained much since it last was.</summary>
    protected SearchState Accept(SearchState state)
    {
        Fit fit = Snapshot(state.Best!.Models);
        if (fit.LogLikelihood - state.AtLastFit <= GainToRefit)
        {
            return state with { Best = fit };
        }

        fit = FitModel(fit.Models);
        return state with { Best = fit, AtLastFit = fit.LogLikelihood };
    }

    protected Fit Snapshot(Model[] models) => new(Engine.Tree.Clone(), modelsInUse = models, Engine.LogLikelihood());

    private Tree StartTree(int start, Rng rng) =>
        options.StartTrees.Count > 0 ? options.StartTrees[start % options.StartTrees.Count]
        : options.StartKind == StartKind.Random || Engine.Tree.Taxa < 4 ? RandomTree.Uniform(Engine.Tree.Taxa, rng)
        : StartTrees.ByParsimony(workspace, rng);

    private Fit FitModel(Model[] models)
    {
        var optimizer = new ModelOptimizer(Engine, models, Precision.Ranking);
        optimizer.Sweep(BranchOptimizer.Rough);
        if (Array.Exists(models, model => model.HasFreeParameters))
        {
            optimizer.Run(RoughTolerance, StepsOfRoughFit);
        }

        return Snapshot(optimizer.Models);
    }

    private void Load(Fit fit)
    {
        if (modelsInUse != fit.Models)
        {
            Engine.Use(ModelOptimizer.ProcessesOf(modelsInUse = fit.Models), Precision.Ranking);
        }

        Engine.Load(fit.Tree);
    }
}

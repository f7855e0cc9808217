using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Inference.Search;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Storage;

namespace Phylo.Inference;

/// <summary>The way into the engine: evaluates, optimises and searches on one data set, on the calling thread and its helpers.</summary>
/// <param name="data">Each partition's patterns.</param>
/// <param name="models">Each partition's model, with its starting values.</param>
/// <param name="options">Where and in how much room to compute.</param>
/// <param name="cancel">Stops any call with <see cref="OperationCanceledException"/>.</param>
/// <param name="device">A backend in place of the one on the processor that the options name.</param>
internal sealed class Analysis(SitePatterns[] data, Model[] models, EngineOptions options, CancellationToken cancel, BackendProvider? device = null)
    : IDisposable
{
    private readonly BackendProvider provider = device ?? BackendProvider.Host(options.Backend);
    private Workspace? workspace;
    private MemoryPlan? plan;
    private BackendCounts counts = BackendCounts.Zero;

    public static MemoryNeed Memory(SitePatterns[] data, Model[] models, EngineOptions options)
    {
        var plan = new MemoryPlan(Workspace.LayOut(data, models), BackendProvider.Host(BackendKind.Cpu), options, searches: true);
        return new MemoryNeed(plan.AllVectors, plan.SmallestLimit, plan.Limit, plan.Threads);
    }

    /// <summary>The log-likelihood of a tree as it stands.</summary>
    /// <param name="tree">The tree.</param>
    /// <param name="perPattern">Takes each partition's log-likelihoods by pattern.</param>
    public double Evaluate(Tree tree, double[][]? perPattern = null) => Evaluate(tree, models, perPattern);

    /// <summary>Fits the branch lengths and the free parameters.</summary>
    public Fit Optimize(Tree tree, Action<Progress>? progress = null)
    {
        TreeEngine engine = Open().Main;
        engine.Load(tree);
        int cycle = 0;
        return ModelOptimizer.Optimize(engine, models, 0.05, score => progress?.Invoke(new Progress("optimize", 1, ++cycle, score, null)));
    }

    public SearchResult Search(SearchOptions search, Action<Progress>? progress = null)
    {
        var distinct = new DistinctTaxa(data);
        Close();

        // A percentage is a share of what the whole alignment's vectors need, as `check` reports it.
        var whole = new MemoryPlan(Workspace.LayOut(data, models), provider, options, searches: true);
        whole.Check();
        EngineOptions within = options with { Memory = new MemoryLimit(whole.Limit, 0), Threads = whole.Threads };
        workspace = new Workspace(Workspace.LayOut(distinct.Data, models), provider, within, searches: true, cancel);
        plan = whole;
        SearchState state = search.Resume is null ? new SearchState() : Checkpoint.Read(search.Resume, distinct.Data[0].Taxa, models);
        try
        {
            var steps = new TreeSearch(workspace, models, search with { StartTrees = [.. search.StartTrees.Select(distinct.Restrict)] });
            double reported = double.NegativeInfinity;
            while (!steps.IsDone(state))
            {
                cancel.ThrowIfCancellationRequested();
                SearchState before = state;
                state = steps.Advance(state);
                if (search.Checkpoints is { IsDue: true })
                {
                    search.Checkpoints.Save(Checkpoint.Write(state));
                }

                Fit fit = state.Best ?? state.Finished[^1];
                bool isBetter = fit.LogLikelihood > reported && state.Finished.All(done => fit.LogLikelihood >= done.LogLikelihood);
                reported = isBetter ? fit.LogLikelihood : reported;
                progress?.Invoke(new Progress(
                    Describe(before.Phase), before.Finished.Count + 1, before.Step + 1, fit.LogLikelihood, isBetter ? () => fit with { Tree = distinct.Restore(fit.Tree) } : null));
            }
        }
        catch (OperationCanceledException) when (search.Checkpoints is not null)
        {
            search.Checkpoints.Save(Checkpoint.Write(state));
            throw;
        }
        finally
        {
            Close();
        }

        List<Fit> starts = [.. state.Finished.Select(fit => distinct.AreAll ? fit : Scored(distinct.Restore(fit.Tree), fit.Models))];
        return new SearchResult(starts.MaxBy(fit => fit.LogLikelihood)!, starts);

        Fit Scored(Tree tree, Model[] fitted) => new(tree, fitted, Evaluate(tree, fitted, null));
    }

    public EngineReport Report()
    {
        MemoryPlan used = plan ?? Open().Plan;
        BackendCounts all = CountsSoFar();
        return new EngineReport(provider.Name, provider.Note, used.Threads, used.AllVectors, used.Limit, all.Device, all.Ram, all.Disk, all.KernelLaunches);
    }

    public void Dispose() => Close();

    private static string Describe(Phase phase) => phase switch
    {
        Phase.Begin => "start tree",
        Phase.Climb => "rearrange",
        Phase.Finish => "optimize",
        _ => "perturb and fuse",
    };

    private double Evaluate(Tree tree, Model[] values, double[][]? perPattern)
    {
        TreeEngine engine = Open().Main;
        engine.Use(ModelOptimizer.ProcessesOf(values), Precision.Full);
        engine.Load(tree);

        // A score reads each vector once, so none need be kept. Spilling is the paper's way, which keeps all.
        return new FullTraversal(engine).Evaluate(perPattern, keepVectors: options.Eviction == Eviction.Spill);
    }

    private Workspace Open()
    {
        workspace ??= new Workspace(Workspace.LayOut(data, models), provider, options, searches: false, cancel);
        plan ??= workspace.Plan;
        return workspace;
    }

    // Workspaces follow one another, so their peaks do not add up.
    private BackendCounts CountsSoFar()
    {
        BackendCounts present = workspace?.Counts() ?? BackendCounts.Zero, all = counts + present;
        return all with { Ram = all.Ram with { PeakBytes = Math.Max(counts.Ram.PeakBytes, present.Ram.PeakBytes) } };
    }

    private void Close()
    {
        counts = CountsSoFar();
        workspace?.Dispose();
        workspace = null;
    }
}

using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Inference.Papers;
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
    private const double Tolerance = 0.05;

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
    public Fit Optimize(Tree tree, Action<Progress>? progress = null) => Optimize(tree, models, progress);

    public SearchResult Search(SearchOptions search, Action<Progress>? progress = null)
    {
        SitePatterns[] reduced = Reduce(search);
        var distinct = new DistinctTaxa(data, reduced);
        Close();

        // A percentage is a share of what the whole alignment's vectors need, as `check` reports it.
        plan = new MemoryPlan(Workspace.LayOut(data, models), provider, options, searches: true);
        plan.Check();
        EngineOptions within = options with { Memory = new MemoryLimit(plan.Limit, 0), Threads = plan.Threads };
        workspace = new Workspace(Workspace.LayOut(distinct.Data, models), provider, within, searches: true, cancel);
        SearchState state = new SearchRun(workspace, distinct, models, search, progress).ToEnd();
        Close();

        // What is reported is always of the whole data.
        var starts = new List<Fit>();
        foreach (Fit fit in state.Finished)
        {
            Tree tree = distinct.Restore(fit.Tree);
            starts.Add(reduced != data ? Optimize(tree, fit.Models, null) : distinct.AreAll ? fit : new Fit(tree, fit.Models, Evaluate(tree, fit.Models, null)));
        }

        return new SearchResult(starts.MaxBy(fit => fit.LogLikelihood)!, starts, state.Insertions, reduced.Sum(patterns => patterns.Count));
    }

    public EngineReport Report()
    {
        MemoryPlan used = plan ?? Open().Plan;
        BackendCounts all = CountsSoFar();
        return new EngineReport(provider.Name, provider.Note, used.Threads, used.AllVectors, used.Limit, all.Device, all.Ram, all.Disk, all.KernelLaunches);
    }

    public void Dispose() => Close();

    private SitePatterns[] Reduce(SearchOptions search)
    {
        StepwiseOptions choices = search.Stepwise;
        SitePatterns[] reduced = data;
        if (choices.DropLeast > 0)
        {
            Tree tree = data[0].Taxa < 4 ? RandomTree.Uniform(data[0].Taxa, new Rng(search.Seed)) : StartTrees.ByParsimony(Open(), new Rng(search.Seed));
            Fit first = Optimize(tree);
            double[][] logs = Array.ConvertAll(data, patterns => new double[patterns.Count]);
            Evaluate(first.Tree, first.Models, logs);
            reduced = [.. data.Select((patterns, p) => PatternReduction.WithoutLeast(patterns, logs[p], choices.DropLeast))];
        }

        return choices.DropGappy > 0 ? Array.ConvertAll(reduced, patterns => PatternReduction.WithoutGappy(patterns, choices.DropGappy)) : reduced;
    }

    private Fit Optimize(Tree tree, Model[] start, Action<Progress>? progress)
    {
        TreeEngine engine = Open().Main;
        engine.Load(tree);
        int cycle = 0;
        return ModelOptimizer.Optimize(engine, start, Tolerance, score => progress?.Invoke(new Progress("optimize", 1, ++cycle, score, null)));
    }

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

    private BackendCounts CountsSoFar() => counts.Then(workspace?.Counts() ?? BackendCounts.Zero);

    private void Close()
    {
        counts = CountsSoFar();
        workspace?.Dispose();
        workspace = null;
    }
}

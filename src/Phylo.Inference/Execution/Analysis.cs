using Phylo.Inference.Checkpoints;

namespace Phylo.Inference.Execution;

/// <summary>
/// What the stages of one analysis share: the data, the checkpoint, and where to compute. It knows no algorithm.
/// Each adds its way in as an extension, in its own folder.
/// </summary>
/// <param name="data">Each partition's patterns.</param>
/// <param name="models">Each partition's model, with its starting values.</param>
/// <param name="options">Where and in how much room to compute.</param>
/// <param name="cancel">Stops any call with <see cref="OperationCanceledException"/>.</param>
/// <param name="device">A backend in place of the one on the processor that the options name.</param>
internal sealed class Analysis(
    SitePatterns[] data, Model[] models, EngineOptions options, CancellationToken cancel,
    BackendProvider? device = null)
{
    private readonly BackendProvider provider = device ?? BackendProvider.Host(options.Backend);

    // A percentage of memory is of what a search needs, unless the analysis has only ever used one engine.
    private ComputeResources? forSearches;
    private ComputeResources? latest;

    public SitePatterns[] Data { get; private set; } = data;

    /// <summary>The starting values of all work: those given, until some are chosen.</summary>
    public Model[] Models { get; set; } = models;

    /// <summary>
    /// Once models have been chosen: the tree that they were compared on, which heeds no constraint, and the models
    /// with values and multipliers that suit its lengths. A search may start there.
    /// </summary>
    public (Tree Tree, Model[] Models)? FirstTree { get; set; }

    /// <summary>After a bootstrap of enough replicates, their trees. The standard one goes first.</summary>
    public IReadOnlyList<Tree> Replicates { get; set; } = [];

    public EngineOptions Options => options;

    public CheckpointLog Checkpoints { get; init; } = new();

    /// <summary>Gives other processes to share one stage with. They change no result.</summary>
    public Func<IWorkers>? Workers { get; init; }

    public ComputeResources Resources => forSearches ??= Plan(searches: true);

    public DataScale Scale => new(EnginePool.LayOut(Data, Models));

    public static MemoryNeed Memory(SitePatterns[] data, Model[] models, EngineOptions options)
    {
        BackendProvider cpu = BackendProvider.Host(BackendKind.Cpu);
        var plan = new MemoryPlan(EnginePool.LayOut(data, models), cpu, options, searches: true);
        return new MemoryNeed(
            plan.AllVectors, plan.SmallestLimit, plan.Limit, plan.Threads, plan.AllowedThreads,
            plan.AllVectors / plan.Engines);
    }

    /// <summary>Work with one engine for the whole data.</summary>
    public T UseEngine<T>(Func<TreeEngine, T> work) => (latest ?? Plan(searches: false)).Use(Data, Models, work);

    /// <summary>The stages from here on have other partitions, or models of another size.</summary>
    public void Replace(SitePatterns[] partitions, Model[] theirModels)
    {
        (Data, Models, FirstTree) = (partitions, theirModels, null);
        forSearches = Plan(searches: true);
    }

    /// <summary>A stage whose pieces threads and workers share.</summary>
    public T Share<T>(SharedData shared, Func<WorkContext, T> work)
    {
        using IWorkers? workers = Workers?.Invoke();
        workers?.Share(shared.Write());
        using var context = new WorkContext(Resources, shared, workers);
        return work(context);
    }

    public EngineReport Report()
    {
        ComputeResources used = latest ?? Plan(searches: false);
        int threads = Math.Max(used.Plan.Threads, used.MostShares);
        return new EngineReport(
            provider.Name, provider.Note, threads, used.Plan.AllVectors, used.Plan.Limit, used.Counts);
    }

    private ComputeResources Plan(bool searches)
    {
        SiteLayout layout = EnginePool.LayOut(Data, Models);
        var plan = new MemoryPlan(layout, provider.For(layout), options, searches);
        return latest =
            new ComputeResources(provider, options, plan, cancel) { Counts = latest?.Counts ?? BackendCounts.Zero };
    }
}

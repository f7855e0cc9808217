namespace Phylo.Inference.Execution;

/// <summary>The threads, memory and backend that an analysis has in this process, or a share of them.</summary>
internal sealed class ComputeResources
{
    private readonly BackendProvider provider;
    private readonly EngineOptions options;
    private readonly long limit;
    private readonly int threads;

    /// <param name="provider">The backend.</param>
    /// <param name="options">The user's choices.</param>
    /// <param name="plan">That of the whole data, of which a percentage of memory is a share.</param>
    /// <param name="cancel">Stops all work.</param>
    public ComputeResources(BackendProvider provider, EngineOptions options, MemoryPlan plan, CancellationToken cancel)
    {
        plan.Check();
        (this.provider, limit, threads, Plan, Cancel) = (provider, plan.Limit, plan.AllowedThreads, plan, cancel);
        this.options = options with { Threads = plan.Threads };
    }

    private ComputeResources(ComputeResources whole, int shares)
    {
        (provider, Plan, Cancel) = (whole.provider, whole.Plan, whole.Cancel);
        (limit, threads) = (whole.limit / shares, whole.threads / shares);
        options = whole.options with { Threads = Math.Min(threads, Plan.Threads) };
    }

    public MemoryPlan Plan { get; }

    public CancellationToken Cancel { get; }

    /// <summary>The most shares that have run side by side.</summary>
    public int MostShares { get; private set; }

    /// <summary>What the pools did that have been closed.</summary>
    public BackendCounts Counts { get; set; } = BackendCounts.Zero;

    /// <summary>
    /// A model with more categories than the limit was checked for may need a little more, and gets it.
    /// </summary>
    public EnginePool Open(SiteLayout layout)
    {
        EngineOptions Within(long bytes) => options with { Memory = new MemoryLimit(bytes, 0) };
        long least = new MemoryPlan(layout, provider.For(layout), Within(limit), searches: true).SmallestLimit;
        return new EnginePool(layout, provider.For(layout), Within(Math.Max(limit, least)), searches: true, Cancel);
    }

    /// <summary>A whole analysis of other data, within these threads and this memory.</summary>
    public T Analyse<T>(SharedData data, Func<Analysis, T> work)
    {
        EngineOptions own = options with { Threads = threads, Memory = new MemoryLimit(limit, 0) };
        long least = Analysis.Memory(data.Partitions, data.Models, own).SmallestLimitBytes;
        own = own with { Memory = new MemoryLimit(Math.Max(limit, least), 0) };
        var analysis = new Analysis(data.Partitions, data.Models, own, Cancel, provider);
        T result = work(analysis);
        Counts = Counts.Then(analysis.Report().Counts);
        return result;
    }

    public void Close(EnginePool pool)
    {
        Counts = Counts.Then(pool.Counts());
        pool.Dispose();
    }

    /// <summary>Work with one engine. The threads share its blocks, or the parts of its passes over the tree.</summary>
    public T Use<T>(SitePatterns[] data, Model[] models, Func<TreeEngine, T> work)
    {
        EnginePool pool = Open(EnginePool.LayOut(data, models));
        try
        {
            return work(pool.Main);
        }
        finally
        {
            Close(pool);
        }
    }

    /// <summary>
    /// Calls <paramref name="work"/>(share, item) for every item, beginning them in order. As many run side by side
    /// as have a thread and room for all their vectors.
    /// </summary>
    public void ForEach(int items, long vectorBytes, Action<ComputeResources, int> work)
    {
        int count = (int)Math.Clamp(limit / vectorBytes, 1, Math.Max(1, Math.Min(items, threads)));
        MostShares = Math.Max(MostShares, count);
        ComputeResources[] shares = [.. Enumerable.Range(0, count).Select(_ => new ComputeResources(this, count))];
        using var pool = new SpinThreadPool(count);
        pool.Run(0, items, Do, areLong: true);
        Counts = Counts.Then(shares.Aggregate(BackendCounts.Zero, (sum, share) => sum + share.Counts));

        void Do(int thread, int item)
        {
            Cancel.ThrowIfCancellationRequested();
            work(shares[thread], item);
        }
    }
}

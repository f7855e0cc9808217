using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood;

/// <summary>The threads that work on one data set, and an engine for each as far as the memory plan allows.</summary>
internal sealed class EnginePool : IDisposable
{
    // Below this many nanoseconds for a pass down the tree, it is not worth waking other engines.
    private const double WorthSharing = 100_000;

    private readonly BackendProvider provider;
    private readonly EngineOptions options;
    private readonly Lazy<TreeEngine>[] engines;
    private readonly SpinThreadPool threads;
    private readonly SharedVectors? shared;

    // For each thread, its open loops that read frozen vectors. Meanwhile it must not write its shared ones.
    private readonly int[] readingLoops;

    public EnginePool(
        SiteLayout layout, BackendProvider provider, EngineOptions options, bool searches, CancellationToken cancel)
    {
        Layout = layout;
        this.options = options;
        Cancel = cancel;
        this.provider = provider;
        Plan = new MemoryPlan(layout, provider, options, searches);
        Plan.Check();
        threads = new SpinThreadPool(Plan.Threads);
        shared = Plan.Engines > 1 ? new SharedVectors(layout, Plan.Engines, Plan.Limit - Plan.AllVectors) : null;
        readingLoops = new int[Plan.Engines];
        engines = new Lazy<TreeEngine>[Plan.Engines];
        for (int i = 0; i < engines.Length; i++)
        {
            int shards = i == 0 ? Plan.Shards : 1;
            engines[i] = new Lazy<TreeEngine>(() => CreateEngine(shards));
        }
    }

    public SiteLayout Layout { get; }

    public MemoryPlan Plan { get; }

    public CancellationToken Cancel { get; }

    public TreeEngine Main => engines[0].Value;

    public static SiteLayout LayOut(SitePatterns[] data, Model[] models) =>
        new(data, Array.ConvertAll(models, model => model.AllCategories),
            Array.ConvertAll(models, model => model.Ascertainment))
        {
            HasJumps = Array.Exists(models, model => model.Family.HasJumps),
        };

    /// <summary>
    /// Calls <paramref name="work"/>(engine, item) for every item, each with the caller's processes and any
    /// <see cref="FrozenVectors"/> that it has.
    /// </summary>
    /// <param name="caller">The calling thread's engine.</param>
    /// <param name="items">How many there are.</param>
    /// <param name="onFrozenTree">
    /// Whether each engine has the caller's tree, and must put back any change that a later item would mind.
    /// If not, an item may load any tree and run loops of its own, and the caller's engine is left with any.
    /// </param>
    /// <param name="work">The work.</param>
    public void ForEach(TreeEngine caller, int items, bool onFrozenTree, Action<TreeEngine, int> work)
    {
        int own = ThreadOf(caller);
        (SiteProcess[] processes, Precision precision) = (caller.Processes, caller.Precision);
        Tree? frozen = onFrozenTree && engines.Length > 1 && items > 1 ? caller.Tree.Clone() : null;
        var hasTree = new bool[engines.Length];
        FrozenVectors? vectors = caller.Frozen;
        readingLoops[own] += vectors is null ? 0 : 1;
        try
        {
            threads.Run(own, items, Do, areLong: !onFrozenTree, engines.Length);
        }
        finally
        {
            readingLoops[own] -= vectors is null ? 0 : 1;

            // While it waited it may have helped in another's loop, whose vectors will not last.
            if (caller.Frozen != vectors)
            {
                caller.Forget();
            }
        }

        void Do(int thread, int item)
        {
            TreeEngine engine = engines[thread].Value;
            engine.Use(processes, precision);
            if (!onFrozenTree)
            {
                engine.BeginFrom(vectors);
            }
            else if (frozen is not null && thread != own && !hasTree[thread])
            {
                engine.BeginFrom(vectors);
                engine.Load(frozen);
                hasTree[thread] = true;
            }

            work(engine, item);
        }
    }

    /// <summary>Calls <paramref name="work"/>(thread, item) for short items that need no engine.</summary>
    /// <param name="caller">The calling thread's engine.</param>
    /// <param name="items">How many there are.</param>
    /// <param name="work">The work. Threads are numbered below the plan's <see cref="MemoryPlan.Threads"/>.</param>
    public void ForEachOnThreads(TreeEngine caller, int items, Action<int, int> work) =>
        threads.Run(ThreadOf(caller), items, work);

    /// <summary>Whether other engines would now put more threads to work than the caller's shards do.</summary>
    public bool HasIdleEnginesFor(TreeEngine caller)
    {
        int own = ThreadOf(caller);
        return engines.Length >= 2 * (own == 0 ? Plan.Shards : 1) && !threads.IsSaturatedFor(own);
    }

    /// <summary>About how many other engines will be free for the caller's next loops.</summary>
    public int HelpersFor(TreeEngine caller) => Math.Min(engines.Length - 1, threads.HelpersFor(ThreadOf(caller)));

    /// <summary>
    /// The number of a shared vector for each of some slots, if the tree is worth sharing and the limit has room.
    /// </summary>
    public Func<int, int>? SharedVectorsFor(TreeEngine caller, int slots)
    {
        int own = ThreadOf(caller);
        return shared is not null && readingLoops[own] == 0 && Layout.Taxa * Layout.UpdateCost > WorthSharing
            && shared.TryReserve(own, slots)
            ? slot => shared.Number(own, slot)
            : null;
    }

    /// <summary>
    /// Calls <paramref name="work"/>(engine, item) for short items, beginning them in order. Each other engine has the
    /// caller's processes and no valid vector, and keeps whatever tree it had.
    /// </summary>
    public void ForEachOnBareEngines(TreeEngine caller, int items, Action<TreeEngine, int> work)
    {
        var isBare = new bool[engines.Length];
        int begun = -1;
        threads.Run(ThreadOf(caller), items, Do, areLong: false, engines.Length);

        void Do(int thread, int _)
        {
            TreeEngine engine = engines[thread].Value;
            if (engine != caller && !isBare[thread])
            {
                engine.Use(caller.Processes, caller.Precision);
                engine.Forget();
                isBare[thread] = true;
            }

            work(engine, Interlocked.Increment(ref begun));
        }
    }

    public BackendCounts Counts() => Backends().Aggregate(BackendCounts.Zero, (sum, backend) => sum + backend.Counts());

    public void Dispose()
    {
        threads.Dispose();
        Backends().ForEach(backend => backend.Dispose());
        shared?.Dispose();
    }

    private int ThreadOf(TreeEngine caller) =>
        Array.FindIndex(engines, engine => engine.IsValueCreated && engine.Value == caller);

    private List<ILikelihoodBackend> Backends() =>
        [.. engines.Where(engine => engine.IsValueCreated).Select(engine => engine.Value.Backend)];

    private TreeEngine CreateEngine(int shards)
    {
        var backends = new ILikelihoodBackend[shards];
        for (int shard = 0; shard < shards; shard++)
        {
            Range blocks = Plan.BlocksOf(shard, shards);
            backends[shard] = provider.Create(
                new(Layout, blocks, Plan.CreateStore(blocks), Plan.IsTight, options, Cancel) { Shared = shared });
        }

        var backend = shards == 1 ? backends[0] : new ShardedBackend(backends, threads, Layout.UpdateCost);
        return new TreeEngine(Layout, backend) { Pool = this };
    }
}

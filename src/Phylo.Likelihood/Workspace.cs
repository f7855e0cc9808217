using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood;

/// <summary>The engines, threads and memory for working on one data set.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly BackendProvider provider;
    private readonly TreeEngine?[] engines;
    private readonly Tree frozen;

    public Workspace(SiteLayout layout, BackendProvider provider, EngineOptions options, bool searches, CancellationToken cancel)
    {
        Layout = layout;
        Options = options;
        Cancel = cancel;
        this.provider = provider;
        Plan = new MemoryPlan(layout, provider, options, searches);
        Plan.Check();
        frozen = new Tree(layout.Taxa);
        Team = new Team(Plan.Threads);
        engines = new TreeEngine[Plan.Engines];
        Main = engines[0] = CreateEngine(Plan.Shards);
    }

    public SiteLayout Layout { get; }

    public EngineOptions Options { get; }

    public MemoryPlan Plan { get; }

    public CancellationToken Cancel { get; }

    public TreeEngine Main { get; }

    private Team Team { get; }

    public static SiteLayout LayOut(SitePatterns[] data, Model[] models) => new(data, Array.ConvertAll(models, model => model.Categories));

    /// <summary>
    /// Calls <paramref name="work"/>(engine, item) for every item, on as many threads as there are
    /// engines. Each engine has the main one's tree and processes, and must put back what it changes.
    /// </summary>
    public void ForEach(int items, Action<TreeEngine, int> work)
    {
        if (engines.Length == 1 || items < 2)
        {
            for (int item = 0; item < items; item++)
            {
                work(Main, item);
            }

            return;
        }

        var ready = new bool[engines.Length];
        frozen.CopyFrom(Main.Tree);
        Team.Run(items, (member, item) =>
        {
            TreeEngine engine = engines[member] ??= CreateEngine(1);
            if (member > 0 && !ready[member])
            {
                engine.Use(Main.Processes, Main.Precision);
                engine.Load(frozen);
                ready[member] = true;
            }

            work(engine, item);
        });
    }

    public BackendCounts Counts() => engines.Aggregate(BackendCounts.Zero, (sum, engine) => engine is null ? sum : sum + engine.Backend.Counts());

    public void Dispose()
    {
        Team.Dispose();
        Array.ForEach(engines, engine => engine?.Backend.Dispose());
    }

    private TreeEngine CreateEngine(int shards)
    {
        var backends = new ILikelihoodBackend[shards];
        for (int shard = 0; shard < shards; shard++)
        {
            backends[shard] = provider.Create(new BackendSetup(Layout, Plan.BlocksOf(shard, shards), Plan.CreateStore(shards), Plan.IsTight, Options, Cancel));
        }

        return new TreeEngine(Layout, shards == 1 ? backends[0] : new ShardedBackend(backends, Team, Layout.UpdateCost));
    }
}

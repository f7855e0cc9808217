using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood;

/// <summary>The engines, threads and memory for working on one data set.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly BackendProvider provider;
    private readonly Lazy<TreeEngine>[] engines;
    private readonly Team team;

    public Workspace(SiteLayout layout, BackendProvider provider, EngineOptions options, bool searches, CancellationToken cancel)
    {
        Layout = layout;
        Options = options;
        Cancel = cancel;
        this.provider = provider;
        Plan = new MemoryPlan(layout, provider, options, searches);
        Plan.Check();
        team = new Team(Plan.Threads);
        engines = new Lazy<TreeEngine>[Plan.Engines];
        for (int i = 0; i < engines.Length; i++)
        {
            int shards = i == 0 ? Plan.Shards : 1;
            engines[i] = new Lazy<TreeEngine>(() => CreateEngine(shards));
        }

        Crew = new Crew(engines, team);
    }

    public SiteLayout Layout { get; }

    public EngineOptions Options { get; }

    public MemoryPlan Plan { get; }

    public CancellationToken Cancel { get; }

    public Crew Crew { get; }

    public TreeEngine Main => Crew.Main;

    public static SiteLayout LayOut(SitePatterns[] data, Model[] models) =>
        new(data, Array.ConvertAll(models, model => model.Categories), Array.ConvertAll(models, model => model.Ascertainment));

    public BackendCounts Counts() => Backends().Aggregate(BackendCounts.Zero, (sum, backend) => sum + backend.Counts());

    public void Dispose()
    {
        Crew.Dispose();
        Backends().ForEach(backend => backend.Dispose());
    }

    private List<ILikelihoodBackend> Backends() => [.. engines.Where(engine => engine.IsValueCreated).Select(engine => engine.Value.Backend)];

    private TreeEngine CreateEngine(int shards)
    {
        var backends = new ILikelihoodBackend[shards];
        for (int shard = 0; shard < shards; shard++)
        {
            backends[shard] = provider.Create(new BackendSetup(Layout, Plan.BlocksOf(shard, shards), Plan.CreateStore(shards), Plan.IsTight, Options, Cancel));
        }

        return new TreeEngine(Layout, shards == 1 ? backends[0] : new ShardedBackend(backends, team, Layout.UpdateCost));
    }
}

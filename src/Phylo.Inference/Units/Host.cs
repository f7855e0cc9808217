using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Units;

/// <summary>The threads, memory and backend that an analysis has in this process, for work that needs a workspace of its own.</summary>
internal sealed class Host
{
    private readonly BackendProvider provider;
    private readonly EngineOptions options;
    private readonly long limit;
    private readonly int threads;

    /// <param name="provider">The backend.</param>
    /// <param name="options">The user's choices.</param>
    /// <param name="whole">A percentage is a share of what a search of this needs, as <c>check</c> reports it.</param>
    /// <param name="cancel">Stops all work.</param>
    public Host(BackendProvider provider, EngineOptions options, SiteLayout whole, CancellationToken cancel)
    {
        Plan = new MemoryPlan(whole, provider, options, searches: true);
        Plan.Check();
        (this.provider, limit, threads, Cancel) = (provider, Plan.Limit, Plan.AllowedThreads, cancel);
        this.options = options with { Threads = Plan.Threads };
    }

    private Host(Host whole, int lanes)
    {
        (provider, limit, threads, Cancel, Plan) = (whole.provider, whole.limit / lanes, whole.threads / lanes, whole.Cancel, whole.Plan);
        options = whole.options with { Threads = Math.Min(threads, Plan.Threads) };
    }

    public MemoryPlan Plan { get; }

    public CancellationToken Cancel { get; }

    /// <summary>The most items that have run side by side.</summary>
    public int MostLanes { get; private set; }

    /// <summary>What the workspaces did that <see cref="Use"/> and <see cref="UseBench"/> have closed.</summary>
    public BackendCounts Counts { get; private set; } = BackendCounts.Zero;

    /// <summary>The caller disposes of its workspace.</summary>
    public Bench OpenBench(SharedData data, IWorkers? workers)
    {
        Workspace workspace = Open(data.Partitions, data.Models, searches: true);
        return new Bench(workspace, workspace.Crew, data.Models, data.Constraint, workers);
    }

    public T UseBench<T>(SharedData data, IWorkers? workers, Func<Bench, T> work)
    {
        Bench bench = OpenBench(data, workers);
        return Within(bench.Workspace, () => work(bench));
    }

    public T Use<T>(SitePatterns[] data, Model[] models, Func<TreeEngine, T> work)
    {
        Workspace workspace = Open(data, models, searches: false);
        return Within(workspace, () => work(workspace.Main));
    }

    /// <summary>
    /// Calls <paramref name="work"/>(lane, item) for every item, beginning them in order. As many run side by side as have
    /// a thread and room for all their vectors, each on its share of this host.
    /// </summary>
    public void ForEach(int items, long vectorBytes, Action<Host, int> work)
    {
        int count = (int)Math.Clamp(limit / vectorBytes, 1, Math.Max(1, Math.Min(items, threads))), begun = 0;
        MostLanes = Math.Max(MostLanes, count);
        Host[] lanes = [.. Enumerable.Range(0, count).Select(_ => new Host(this, count))];
        using var team = new Team(count);
        try
        {
            team.Run(count, (_, lane) =>
            {
                try
                {
                    for (int item; (item = Interlocked.Increment(ref begun) - 1) < items;)
                    {
                        Cancel.ThrowIfCancellationRequested();
                        work(lanes[lane], item);
                    }
                }
                finally
                {
                    // After a failure the other lanes begin nothing more.
                    Volatile.Write(ref begun, items);
                }
            });
        }
        finally
        {
            Counts = Counts.Then(lanes.Aggregate(BackendCounts.Zero, (sum, lane) => sum + lane.Counts));
        }
    }

    /// <summary>A model with more rate categories than the one that the limit was checked for may need a little more, and gets it.</summary>
    public Workspace Open(SitePatterns[] data, Model[] models, bool searches)
    {
        SiteLayout layout = Workspace.LayOut(data, models);
        long least = new MemoryPlan(layout, provider, options with { Memory = new MemoryLimit(limit, 0) }, searches).SmallestLimit;
        return new Workspace(layout, provider, options with { Memory = new MemoryLimit(Math.Max(limit, least), 0) }, searches, Cancel);
    }

    private T Within<T>(Workspace workspace, Func<T> work)
    {
        using (workspace)
        {
            T result = work();
            Counts = Counts.Then(workspace.Counts());
            return result;
        }
    }
}

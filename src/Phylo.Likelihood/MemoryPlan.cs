using System.Numerics;
using Phylo.Core;
using Phylo.Likelihood.Backends;
using Phylo.Storage;
using Phylo.Storage.Disk;

namespace Phylo.Likelihood;

/// <summary>
/// How threads and the memory limit are shared out. The main engine is cut into <em>shards</em> of
/// blocks. A search of a short alignment also gives each other thread an engine of its own, and so
/// a set of vectors of its own. Threads are given up until every store has the room that it needs.
/// </summary>
internal sealed class MemoryPlan
{
    // With this many blocks for each thread, shards alone keep every thread busy.
    private const int BlocksPerThread = 6;
    private const int TaxaPerThread = 12;

    // If a block of the whole tree is rebuilt in fewer nanoseconds than this, no page repays a disk tier's buffers.
    private const double WorthADisk = 1e6;
    private const long MostDiskBuffers = 32L << 20;

    private readonly SiteLayout layout;
    private readonly EngineOptions options;
    private readonly long leastToSpill;
    private readonly long leastToRecompute;
    private readonly long page;

    public MemoryPlan(SiteLayout layout, BackendProvider provider, EngineOptions options, bool searches)
    {
        this.layout = layout;
        this.options = options;

        // An operation pins three pages. Rebuilding one of them pins about log2(taxa) more.
        page = HostMemory.RoundUp(provider.PageBytes(layout));
        leastToSpill = (3 * page) + LogStore.MinBufferBytes;
        leastToRecompute = (BitOperations.Log2((uint)layout.Taxa) + 3) * page;
        SmallestLimit = options.Eviction switch
        {
            Eviction.Spill => leastToSpill,
            Eviction.Recompute => leastToRecompute,
            _ => Math.Min(leastToSpill, leastToRecompute),
        };

        MemoryLimit limit = options.Memory ?? new MemoryLimit(Math.Max(Machine.MemoryBytes, SmallestLimit), 0);
        int threads = AllowedThreads = !provider.UsesThreads ? 1 : options.Threads > 0 ? Math.Min(options.Threads, 2 * Machine.Threads) : Machine.Threads;
        do
        {
            Engines = searches && layout.Blocks.Length < BlocksPerThread * threads ? Math.Clamp(layout.Taxa / TaxaPerThread, 1, threads) : 1;
            Shards = Math.Min(Engines > 1 ? Engines : threads, layout.Blocks.Length);
            Limit = limit.Resolve(AllVectors);
        }
        while (Limit / Engines / Shards < Math.Max(leastToSpill, leastToRecompute) && --threads > 0);
    }

    /// <summary>What the options and the machine allow, be it more than one tree can use.</summary>
    public int AllowedThreads { get; }

    public int Shards { get; }

    public int Engines { get; }

    public int Threads => Math.Max(Shards, Engines);

    /// <summary>What all vectors of all engines need at most.</summary>
    public long AllVectors => Engines * layout.AllVectorBytes;

    public long Limit { get; }

    public long SmallestLimit { get; }

    /// <summary>Whether the limit is below what all vectors may need.</summary>
    public bool IsTight => Limit < AllVectors;

    /// <exception cref="InputException">No analysis of this data fits the limit.</exception>
    public void Check()
    {
        if (Limit < SmallestLimit)
        {
            string other = SmallestLimit > leastToSpill ? $" With --evict spill, {Kilobytes(leastToSpill)} does." : "";
            throw new InputException(
                $"A memory limit of {Limit} bytes is too small for this alignment. The smallest that works is --memory {Kilobytes(SmallestLimit)}.{other}");
        }
    }

    /// <summary>The blocks of one of several shards, which all have about the same work.</summary>
    public Range BlocksOf(int shard, int shards)
    {
        int first = 0, end = 0;
        double done = 0;
        for (int s = 0; s <= shard; s++)
        {
            // Each shard takes one block at least, and leaves one for each shard after it.
            for (first = end; end < layout.Blocks.Length - (shards - 1 - s); done += layout.Cost(layout.Blocks[end++]))
            {
                if (end > first && done + (layout.Cost(layout.Blocks[end]) / 2) > layout.UpdateCost * (s + 1) / shards)
                {
                    break;
                }
            }
        }

        return first..end;
    }

    /// <summary>The RAM tier for one of an engine's shards. The disk tier's buffers come out of its share.</summary>
    public VectorStore CreateStore(int shards)
    {
        long share = Limit / Engines / shards;
        long buffers = Math.Clamp(Math.Min(share / 8, share - (3 * page)), LogStore.MinBufferBytes, MostDiskBuffers);
        Eviction eviction = options.Eviction != Eviction.Auto ? options.Eviction
            : share < leastToRecompute ? Eviction.Spill
            : share - buffers < leastToRecompute || layout.Taxa * layout.UpdateCost / layout.Blocks.Length < WorthADisk ? Eviction.Recompute
            : Eviction.Auto;
        long limit = eviction == Eviction.Recompute ? share : share - buffers;
        Func<IBackingStore>? below = eviction == Eviction.Recompute ? null : () => new LogStore(options.Scratch, buffers);
        return new VectorStore(new HostMemory(limit), new TierSettings(limit, options.Replacement, eviction, below));
    }

    private static string Kilobytes(long bytes) => $"{(bytes + 1023) / 1024}K";
}

using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Storage;

namespace Phylo.Likelihood;

/// <summary>A run of one partition's site patterns.</summary>
internal readonly record struct SiteBlock(int Partition, int First, int Count)
{
    /// <summary>The count rounded up to a whole number of the widest SIMD tiles.</summary>
    public int Padded => (Count + SiteLayout.Tile - 1) & -SiteLayout.Tile;
}

/// <summary>
/// The data cut into blocks. A block is the unit of paging, of work for a thread, and of every sum
/// over sites. The cut depends on the data alone, so no setting changes the order of a sum.
/// </summary>
internal sealed class SiteLayout
{
    public const int Tile = 16;

    // Small enough that a few dozen pages stay in a second-level cache and that a typical gene
    // gives two threads a block each; large enough that a kernel's set-up does not show.
    private const int MostPerBlock = 1024;

    // The same where a pattern takes many times the room: with a mixture's categories, or a matrix of its own.
    private const int MostPerWideBlock = 256;

    // Beside a vector for each inner node, an optimisation keeps about this many in use.
    private const int WorkingVectors = 6;

    /// <summary>Temporary vectors beyond one for each node.</summary>
    public const int SpareVectors = 256;

    public SiteLayout(SitePatterns[] partitions, int[] categories, Ascertainment?[]? corrections = null)
    {
        Data = partitions;
        Partitions = [.. partitions];
        Categories = categories;
        var blocks = new List<SiteBlock>();
        var probes = new List<ConstantProbes>();
        for (int p = 0; p < partitions.Length; p++)
        {
            Sites += partitions[p].Sites;
            bool isWide = categories[p] > ModelParser.MaxCategories || partitions[p].Profiles is not null;
            int count = partitions[p].Count, tiles = (count + Tile - 1) / Tile;
            int most = isWide ? MostPerWideBlock : MostPerBlock, pieces = (count + most - 1) / most;
            for (int piece = 0; piece < pieces; piece++)
            {
                int first = (int)((long)tiles * piece / pieces) * Tile,
                end = (int)((long)tiles * (piece + 1) / pieces) * Tile;
                blocks.Add(new SiteBlock(p, first, Math.Min(end, count) - first));
            }

            if (corrections?[p] is { } correction)
            {
                probes.Add(new ConstantProbes(p, blocks.Count, partitions[p], correction));
                Partitions[p] = ConstantProbes.Append(partitions[p]);
                blocks.AddRange(Enumerable.Range(count, partitions[p].Alphabet.States).Select(pattern =>
                    new SiteBlock(p, pattern, 1)));
            }
        }

        Probes = [.. probes];
        Blocks = [.. blocks];
        foreach (SiteBlock block in Blocks)
        {
            long bytes = BlockBytes(block);
            VectorBytes += bytes;
            LargestBlockBytes = Math.Max(LargestBlockBytes, bytes);
            UpdateCost += Cost(block);
        }

        ConstantStates = Array.ConvertAll(Partitions, partition => new Lazy<ulong[]>(partition.ConstantStates));
    }

    /// <summary>Each partition's patterns, as they were given.</summary>
    public SitePatterns[] Data { get; }

    /// <summary>
    /// What the blocks are cut from: <see cref="Data"/> with the patterns of any <see cref="Probes"/> at the end.
    /// </summary>
    public SitePatterns[] Partitions { get; }

    /// <summary>Those of each partition that has a correction for ascertainment.</summary>
    public ConstantProbes[] Probes { get; }

    /// <summary>The categories that each partition has room for. A process may have fewer.</summary>
    public int[] Categories { get; }

    public SiteBlock[] Blocks { get; }

    /// <summary>Whether any model <see cref="MatrixFamily.HasJumps"/>.</summary>
    public bool HasJumps { get; init; }

    /// <summary><see cref="SitePatterns.ConstantStates"/> of each partition.</summary>
    public Lazy<ulong[]>[] ConstantStates { get; }

    public int Taxa => Partitions[0].Taxa;

    public int Sites { get; }

    /// <summary>Vectors are numbered: the taxa, the inner nodes, then temporary ones from here.</summary>
    public int FirstTemporary => Math.Max(Taxa, (2 * Taxa) - 2);

    public int Vectors => (2 * FirstTemporary) + SpareVectors;

    /// <summary>The size of one vector in double precision with its exponents, if no sites share an entry.</summary>
    public long VectorBytes { get; }

    public long LargestBlockBytes { get; }

    /// <summary>What one set of all vectors needs at most.</summary>
    public long AllVectorBytes => VectorBytes * (Math.Max(0, Taxa - 2) + WorkingVectors);

    /// <summary>Roughly, the nanoseconds that one vector update takes.</summary>
    public double UpdateCost { get; }

    public bool IsProbe(SiteBlock block) => block.First >= Data[block.Partition].Count;

    /// <summary>Room for a value for each pattern of each partition.</summary>
    public double[][] PerPattern() => Array.ConvertAll(Data, patterns => new double[patterns.Count]);

    public int States(SiteBlock block) => Partitions[block.Partition].Alphabet.Width;

    public double Cost(SiteBlock block) =>
        100 + (block.Padded * Categories[block.Partition] * States(block) * (States(block) + 4) / 64.0
            * (Partitions[block.Partition].Profiles is null ? 1 : 3));

    public long BlockBytes(SiteBlock block) =>
        HostMemory.RoundUp(
            64 + ((long)block.Padded * Categories[block.Partition] * (States(block) + 1) * sizeof(double)));
}

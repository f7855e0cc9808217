using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Device.Kernels;
using Phylo.Likelihood;

namespace Phylo.Device;

/// <summary>
/// The blocks gathered into segments, each of which is one page of a vector and runs in one launch. Sums are
/// by the block, so where the segments are cut changes no result.
/// </summary>
internal sealed class DeviceLayout
{
    /// <summary>About 400,000 threads' work for DNA, which fills any GPU.</summary>
    public const long LargestPage = 16 << 20;

    private readonly SiteLayout data;

    /// <param name="data">The blocks.</param>
    /// <param name="mostPageBytes">No page is larger, unless it is one block.</param>
    public DeviceLayout(SiteLayout data, long mostPageBytes)
    {
        this.data = data;
        Blocks = new Block[data.Blocks.Length];
        long[] bytes = Array.ConvertAll(data.Blocks, block =>
            (long)block.Padded * data.Categories[block.Partition] * (data.States(block) + 1) * sizeof(double));

        // Every slot is as large as the largest page, so the pages should be about equal.
        long total = bytes.Sum(), most = Math.Clamp(mostPageBytes, 1, LargestPage),
        fair = total / ((total + most - 1) / most);
        var segments = new List<Segment>();
        Segment segment = default;
        for (int b = 0; b < Blocks.Length; b++)
        {
            long filled = (long)segment.Page * sizeof(double);
            if (filled > 0 && (filled >= fair || filled + bytes[b] > most))
            {
                segments.Add(segment);
                segment = new Segment { FirstBlock = b };
            }

            Add(b, ref segment);
        }

        Segments = [.. segments, segment];
        PageDoubles = Segments.Max(each => each.Page);
    }

    public Block[] Blocks { get; }

    public Segment[] Segments { get; }

    public int PageDoubles { get; }

    public long PageBytes => (long)PageDoubles * sizeof(double);

    /// <summary>All sites, with each block's padding.</summary>
    public int Sites => Blocks[^1].Site + Blocks[^1].Width;

    /// <summary>
    /// Lays out a value for each pattern as the kernels read it, with <paramref name="padding"/> between the blocks.
    /// </summary>
    public void Spread<T>(Span<T> sites, Func<int, T[]> ofPartition, Func<Alphabet, T> padding)
    {
        for (int b = 0; b < Blocks.Length; b++)
        {
            (int partition, int first, int count) = data.Blocks[b];
            Span<T> own = sites.Slice(Blocks[b].Site, Blocks[b].Width);
            ofPartition(partition).AsSpan(first, count).CopyTo(own);
            own[count..].Fill(padding(data.Partitions[partition].Alphabet));
        }
    }

    /// <summary>The partitions' processes, as <see cref="Block.Model"/> lays them out.</summary>
    public double[] Models(SiteProcess[] processes)
    {
        var models = new double[Blocks[^1].ModelEnd];
        for (int b = 0; b < Blocks.Length; b++)
        {
            if (data.Blocks[b] is { First: 0, Partition: int partition })
            {
                Write(processes[partition], data.Partitions[partition].Alphabet.Masks, Blocks[b], models);
            }
        }

        return models;
    }

    private static void Write(SiteProcess process, ulong[] masks, Block block, double[] models)
    {
        int n = block.States;
        models[block.Model] = process.Invariant;
        process.Frequencies.CopyTo(models, block.MeanFrequencies);
        process.Weights.CopyTo(models, block.Weights);
        for (int c = 0; c < block.Categories; c++)
        {
            // Categories that the layout has room for and the process lacks repeat the first, with no weight.
            int own = c < process.Categories ? c : 0;
            RateMatrix matrix = process.MatrixOf(own);
            models[block.Rates + c] = process.Rates[own];
            matrix.Frequencies.CopyTo(models, block.Frequencies(c));
            matrix.Eigen.Values.CopyTo(models, block.Eigenvalues(c));
            matrix.Eigen.Right.CopyTo(models, block.Right(c));
            for (int at = 0; at < block.Codes * n; at++)
            {
                (int code, int state) = Math.DivRem(at, n);

                // A product with a vector reads a column for each spare state too. Those repeat the last code.
                models[block.Allowed + at] = (masks[Math.Min(code, masks.Length - 1)] >> state) & 1;
                for (int k = 0; k < n && models[block.Allowed + at] != 0; k++)
                {
                    models[block.Left(c) + (code * n) + k] += matrix.Eigen.Left[(k * n) + state];
                }
            }
        }
    }

    private void Add(int number, ref Segment segment)
    {
        SiteBlock sites = data.Blocks[number];
        Alphabet alphabet = data.Partitions[sites.Partition].Alphabet;
        Block before = number > 0 ? Blocks[number - 1] : default;
        int categories = data.Categories[sites.Partition], states = alphabet.Width;
        bool sharesTable = sites.First > 0 && segment.Blocks > 0;
        Blocks[number] = new Block
        {
            Width = sites.Padded,
            States = states,
            Categories = categories,
            Codes = Math.Max(alphabet.Masks.Length, alphabet.Width),
            Rows = segment.Page,
            Site = before.Site + before.Width,
            Model = number == 0 || sites.First > 0 ? before.Model : before.ModelEnd,
            FirstEntry = segment.Entries,
            FirstSite = segment.Sites,
            FirstTable = sharesTable ? before.FirstTable : segment.Table,
            FirstGradient = segment.Gradients,
        };
        segment.Blocks++;
        segment.Page += sites.Padded * categories * (states + 1);
        segment.Entries += sites.Padded * categories;
        segment.Sites += sites.Padded;
        segment.Table += sharesTable ? 0 : categories * Blocks[number].Codes * states;
        segment.Gradients += categories * states * states;
    }
}

using ILGPU.Runtime;
using Phylo.Core.Models;
using Phylo.Device.Kernels;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Device;

/// <summary>
/// Gathers steps into batches and launches them. One batch runs while the next is gathered; its values
/// reach the sink when that next one is launched, or at <see cref="Deliver"/>.
/// </summary>
internal sealed class StepQueue : IDisposable
{
    /// <summary>A batch ends when its tables, terms and sums take this many doubles.</summary>
    public const int MostWork = 16 << 20;

    /// <summary>
    /// Or when its pages add up to this many, which keeps a launch well short of a display driver's watchdog.
    /// </summary>
    private const long MostTraffic = 1L << 30;

    private readonly SiteLayout data;
    private readonly DeviceLayout layout;
    private readonly DeviceBuffers buffers;
    private readonly DeviceMemory memory;
    private readonly PinnedBuffer outgoing;
    private readonly PinnedBuffer incoming;
    private Gathered waiting = new();
    private Gathered running = new();
    private Batch batch;

    public StepQueue(SiteLayout data, DeviceLayout layout, DeviceBuffers buffers, DeviceMemory memory)
    {
        (this.data, this.layout, this.buffers, this.memory) = (data, layout, buffers, memory);
        outgoing = new PinnedBuffer(buffers.Stream);
        incoming = new PinnedBuffer(buffers.Stream);
        memory.Launch = Launch;
        batch = new Batch
        {
            Pages = memory.Pages,
            Codes = buffers.Allocate<byte>((long)data.Taxa * layout.Sites),
            SiteWeights = buffers.Allocate<int>(layout.Sites),
            ConstantStates = buffers.Allocate<long>(layout.Sites),
            SiteLogs = buffers.Allocate<double>(layout.Sites),
            Models = buffers.Allocate<double>(layout.Blocks[^1].ModelEnd),
            Blocks = buffers.Allocate<Block>(layout.Blocks.Length),
            Steps = buffers.Allocate<Step>(1),
            Work = buffers.Allocate<double>(1),
        };
        SendAlignment();
    }

    public long Launches { get; private set; }

    /// <summary>Sets the models, and drops what a list that was cut short has left.</summary>
    public void Reset(SiteProcess[] processes)
    {
        buffers.Wait();
        waiting.Clear();
        running.Clear();
        memory.Launched();
        buffers.Send(layout.Models(processes), batch.Models);
    }

    /// <summary>Launches the waiting steps if this one cannot join them.</summary>
    public void MakeRoom(OperationKind kind, int segment)
    {
        // A gradient reads the site likelihoods of the latest Sites, and steps of one batch give their values side by
        // side.
        bool clashes = kind == OperationKind.Sites
            ? waiting.HasSites || waiting.HasGradient
            : kind == OperationKind.Gradient && waiting.HasSites;
        bool full = waiting.Work + ((ValueKernels.LanesPerSum + 1L) * waiting.Sums) > MostWork
            || (long)waiting.Steps.Count * layout.PageDoubles > MostTraffic;
        if (clashes || full || segment != waiting.Segment)
        {
            Launch();
        }
    }

    public void Add(in Operation operation, int segmentNumber, nint a, nint b, nint c, nint target, IResultSink sink)
    {
        Segment segment = layout.Segments[waiting.Segment = segmentNumber];
        bool gradient = operation.Kind == OperationKind.Gradient, gives = !operation.WritesVector;
        int table = gradient || operation.Kind == OperationKind.Prepare ? 0 : segment.Table;
        int perBlock = !gives ? 0 : operation.Kind == OperationKind.Derivatives ? 3 : 1;
        waiting.Steps.Add(new Step
        {
            Kind = (int)operation.Kind,
            A = SourceOf(operation.A, a, table, gives),
            B = SourceOf(operation.B, b, table, gives),
            C = SourceOf(operation.C, c, table, gives),
            Target = gives ? 0 : memory.Use(target, forValue: false),
            Terms = waiting.Reserve(gradient ? segment.Entries : perBlock * segment.Sites),
            FirstSum = waiting.Sums,
            SumsPerBlock = perBlock,
        });
        if (gives)
        {
            waiting.Values.Add((operation, waiting.Sums, perBlock, sink));
        }

        waiting.Sums += gradient ? segment.Gradients : perBlock * segment.Blocks;
        waiting.HasTables |= table > 0;
        waiting.HasSites |= operation.Kind == OperationKind.Sites;
        waiting.HasGradient |= gradient;
    }

    public void Launch()
    {
        int steps = waiting.Steps.Count, sums = waiting.Sums;
        if (steps == 0)
        {
            return;
        }

        Complete();
        (running, waiting) = (waiting, running);
        memory.Launched();
        Segment segment = batch.Segment = layout.Segments[running.Segment];
        batch.StepCount = steps;
        batch.Lanes = running.Reserve(sums * ValueKernels.LanesPerSum);
        batch.Sums = running.Reserve(sums);
        buffers.Grow(ref batch.Work, running.Work);
        buffers.Grow(ref batch.Steps, steps);
        Span<Step> list = outgoing.Take<Step>(steps);
        running.Steps.CopyTo(list);
        batch.Steps.CopyFromCPUUnsafeAsync(buffers.Stream, ref list[0], steps);
        Run(Stage.Tables, running.HasTables ? 3 * steps * segment.Table : 0);
        Run(Stage.Vectors, running.Values.Count < steps ? segment.Entries : 0);
        if (sums > 0)
        {
            Run(Stage.Terms, steps * segment.Sites);
            Run(Stage.Lanes, sums * ValueKernels.LanesPerSum);
            Run(Stage.Sums, sums);
            Span<double> results = Results();
            batch.Work.SubView(batch.Sums, sums).CopyToCPUUnsafeAsync(buffers.Stream, ref results[0], sums);
            if (running.HasSites)
            {
                batch.SiteLogs.SubView(layout.Blocks[segment.FirstBlock].Site, segment.Sites).CopyToCPUUnsafeAsync(
                    buffers.Stream, ref results[sums], segment.Sites);
            }
        }
    }

    /// <summary>
    /// Launches what waits and gives the sink every value. If there is none, it does not wait for the device.
    /// </summary>
    public void Deliver()
    {
        Launch();
        if (running.Sums > 0)
        {
            Complete();
        }
    }

    public void Dispose()
    {
        DeviceException.Ignoring(buffers.Wait);
        outgoing.Dispose();
        incoming.Dispose();
    }

    private void SendAlignment()
    {
        buffers.Send(layout.Blocks, batch.Blocks);
        int sites = layout.Sites, together = Math.Max(1, (1 << 20) / sites);
        for (int first = 0; first < data.Taxa; first += together)
        {
            Span<byte> rows = buffers.Stage<byte>(Math.Min(together, data.Taxa - first) * sites);
            for (int taxon = first; (taxon - first) * sites < rows.Length; taxon++)
            {
                layout.Spread(rows[((taxon - first) * sites)..], partition => data.Partitions[partition].Codes[taxon],
                    alphabet => alphabet.Unknown);
            }

            buffers.Upload(rows, batch.Codes.SubView((long)first * sites, rows.Length));
        }

        var perSite = new int[sites];
        layout.Spread(perSite, partition => data.Partitions[partition].Weights, _ => 0);
        buffers.Send(perSite, batch.SiteWeights);
        long[][] constant =
            Array.ConvertAll(data.ConstantStates, states => Array.ConvertAll(states.Value, mask => (long)mask));
        var masks = new long[sites];
        layout.Spread(masks, partition => constant[partition], _ => 0);
        buffers.Send(masks, batch.ConstantStates);
    }

    private Source SourceOf(Operand operand, nint page, int table, bool forValue) => operand.Vector == Operand.Missing
        ? new Source { Kind = Source.Missing, Table = -1 }
        : new Source
        {
            Kind = operand.Vector < data.Taxa ? Source.Taxon : Source.Inner,
            At = operand.Vector < data.Taxa ? (long)operand.Vector * layout.Sites : memory.Use(page, forValue),
            Length = operand.Length,
            Table = table > 0 ? waiting.Reserve(table) : -1,
        };

    private void Run(Stage stage, int items)
    {
        if (items > 0)
        {
            buffers.Gpu.Launch(stage, buffers.Stream, batch, items);
            Launches++;
        }
    }

    /// <summary>The running batch's sums, then its site likelihoods.</summary>
    private Span<double> Results() =>
        incoming.Take<double>(running.Sums + (running.HasSites ? batch.Segment.Sites : 0));

    private void Complete()
    {
        if (running.Steps.Count == 0)
        {
            return;
        }

        buffers.Wait();
        Span<double> results = Results();
        foreach ((Operation operation, int firstSum, int perBlock, IResultSink sink) in running.Values)
        {
            for (int b = 0; b < batch.Segment.Blocks; b++)
            {
                int number = batch.Segment.FirstBlock + b;
                Block block = layout.Blocks[number];
                sink.Accept(operation, number, operation.Kind switch
                {
                    OperationKind.Gradient =>
                        results.Slice(firstSum + block.FirstGradient, block.Categories * block.States * block.States),
                    OperationKind.Sites => [results[firstSum + b],
                        .. results.Slice(running.Sums + block.FirstSite, data.Blocks[number].Count)],
                    _ => results.Slice(firstSum + (b * perBlock), perBlock),
                });
            }
        }

        running.Clear();
    }

    private sealed class Gathered
    {
        public List<Step> Steps { get; } = [];

        public List<(Operation Operation, int FirstSum, int PerBlock, IResultSink Sink)> Values { get; } = [];

        public int Segment { get; set; }

        public int Work { get; private set; }

        public int Sums { get; set; }

        public bool HasTables { get; set; }

        public bool HasSites { get; set; }

        public bool HasGradient { get; set; }

        /// <summary>Room in the work buffer, which starts on a line of 128 bytes.</summary>
        public int Reserve(int doubles)
        {
            int start = Work;
            Work += (doubles + 15) & -16;
            return start;
        }

        public void Clear()
        {
            Steps.Clear();
            Values.Clear();
            Work = Sums = 0;
            HasTables = HasSites = HasGradient = false;
        }
    }
}

using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Phylo.Core.Models;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood.Cpu;

/// <param name="bits">The width of the registers to use, up to <see cref="WidestBits"/>.</param>
internal sealed class CpuProvider(int bits) : BackendProvider
{
    public CpuProvider()
        : this(WidestBits)
    {
    }

    public static int WidestBits => Avx512F.IsSupported ? 512 : Avx2.IsSupported ? 256 : 128;

    public override string Name => "cpu";

    public override string Note => $"{bits}-bit vectors";

    public override ILikelihoodBackend Create(BackendSetup setup) => new CpuBackend(setup, bits);
}

/// <summary>
/// The tuned path: picks, for each block, the kernels for its data type, the precision and the register width.
/// </summary>
internal sealed class CpuBackend : PagedBackend
{
    private const int FewClasses = 64;

    private readonly int bits;
    private readonly int firstBlock;
    private readonly double[] costs;
    private readonly BlockRunner[] runnerOfSegment;
    private readonly BlockRunner?[] runners = new BlockRunner[2 * ((SixtyFourStates.Count / 4) + 1)];
    private bool hasProfiles;

    public CpuBackend(BackendSetup setup, int bits)
        : base(setup, setup.Ram, setup.Layout.Blocks[setup.Blocks].Length)
    {
        this.bits = bits;
        firstBlock = setup.Blocks.Start.Value;
        costs = Array.ConvertAll(setup.Layout.Blocks[setup.Blocks], setup.Layout.Cost);
        runnerOfSegment = new BlockRunner[costs.Length];
    }

    public NativeArena Arena { get; } = new();

    public SiteProcess[] Processes { get; private set; } = [];

    public override void Reset(SiteProcess[] processes, Precision precision)
    {
        base.Reset(processes, precision);
        hasProfiles = false;
        for (int segment = 0; segment < runnerOfSegment.Length; segment++)
        {
            SiteProcess process = processes[Setup.Layout.Blocks[firstBlock + segment].Partition];
            BlockRunner runner = runners[(process.States / 2) + (int)precision] ??=
                process.States == SixtyFourStates.Count ? CreateRunner<double, SixtyFourStates>()
                : precision == Precision.Full ? CreateRunner<double>(process.States)
                : CreateRunner<float>(process.States);
            hasProfiles |= process.SiteExchange is not null;
            if (runner != runnerOfSegment[segment] || processes != Processes)
            {
                (runnerOfSegment[segment] = runner).Set(firstBlock + segment, process);
            }
        }

        bool areNew = processes != Processes;
        Processes = processes;
        if (areNew && Setup.RamIsTight && firstBlock == 0)
        {
            CollectReplaced(processes);
        }
    }

    public nint Target(int vector, int bytes) => CreateTarget(vector, bytes);

    /// <summary>
    /// The most classes that a vector may have before it holds every pattern. It changes no result.
    /// In wide registers, gathering a DNA entry costs more than computing it, so there long tables pay only by the
    /// memory that they save.
    /// </summary>
    public int ClassLimit(SiteBlock block, int states) => Math.Min(
        states > 4 || bits == 128 || Setup.Ram.IsPaging ? SiteClasses.Most : FewClasses,
        (block.Padded * 3 / 4) & -SiteLayout.Tile);

    public override void Dispose()
    {
        base.Dispose();
        Arena.Dispose();
    }

    protected override bool TakesForks => !hasProfiles;

    protected override double Cost(int segment) => costs[segment];

    protected override void Execute(in Operation operation, int segment, nint a, nint b, nint c, IResultSink sink) =>
        runnerOfSegment[segment].Execute(operation, firstBlock + segment, a, b, c, sink);

    protected override void Execute(in Fork fork, int segment, in ForkPages pages, IResultSink sink) =>
        runnerOfSegment[segment].Execute(fork, firstBlock + segment, pages, sink);

    // A fit replaces every partition's process, four square matrices each, at every step. Those of many partitions
    // live long enough to reach the oldest generation, where the collector would leave ten sets lying.
    private static void CollectReplaced(SiteProcess[] processes)
    {
        const long Noticeable = 4 << 20;
        long bytes = 0;
        foreach (SiteProcess process in processes)
        {
            bytes += 4 * sizeof(double) * process.Matrices.Length * process.States * process.States;
        }

        // In a heap that holds much else, as a server's does, they are not worth a collection.
        if (bytes > Noticeable && GC.GetTotalMemory(forceFullCollection: false) < 16 * bytes)
        {
            GC.Collect();
        }
    }

    private BlockRunner CreateRunner<T>(int states)
        where T : unmanaged => states switch
        {
            4 => CreateRunner<T, FourStates>(),
            8 => CreateRunner<T, EightStates>(),
            20 => CreateRunner<T, TwentyStates>(),
            _ => CreateRunner<T, ThirtyTwoStates>(),
        };

    private BlockRunner CreateRunner<T, TStates>()
        where T : unmanaged
        where TStates : struct, IStates => bits switch
        {
            512 => new BlockRunner<Simd512<T>, Vector512<T>, T, TStates>(this, Setup),
            256 => new BlockRunner<Simd256<T>, Vector256<T>, T, TStates>(this, Setup),
            _ => new BlockRunner<Simd128<T>, Vector128<T>, T, TStates>(this, Setup),
        };
}

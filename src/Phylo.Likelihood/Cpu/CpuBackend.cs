using System.Runtime.CompilerServices;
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

    // Compiling the kernels takes a tenth of a second. The first that are needed are left to the thread that needs them.
    public override void WarmUp(SiteLayout layout)
    {
        foreach (Precision precision in (Precision[])[Precision.Ranking, Precision.Full])
        {
            Type[] kind = RunnerOf(bits, precision, layout.States(layout.Blocks[0])).GenericTypeArguments;
            Type kernels = typeof(Kernels<,,,>).MakeGenericType(kind);
            foreach (string name in precision == Precision.Ranking ? ["Gradient", "Score", "Derivatives", "Prepare"] : (string[])["Update", "Score", "Carry", "Gather", "Scatter"])
            {
                RuntimeHelpers.PrepareMethod(kernels.GetMethod(name)!.MethodHandle, Array.ConvertAll(kind, type => type.TypeHandle));
            }
        }
    }

    public static Type RunnerOf(int bits, Precision precision, int states)
    {
        Type value = precision == Precision.Full ? typeof(double) : typeof(float);
        (Type simd, Type vector) = bits switch
        {
            512 => (typeof(Simd512<>), typeof(Vector512<>)),
            256 => (typeof(Simd256<>), typeof(Vector256<>)),
            _ => (typeof(Simd128<>), typeof(Vector128<>)),
        };
        Type count = states == FourStates.Count ? typeof(FourStates) : typeof(TwentyStates);
        return typeof(BlockRunner<,,,>).MakeGenericType(simd.MakeGenericType(value), vector.MakeGenericType(value), value, count);
    }
}

/// <summary>The tuned path: picks, for each block, the kernels for its data type, the precision and the register width.</summary>
internal sealed class CpuBackend : PagedBackend
{
    private const int FewClasses = 64;

    private readonly int bits;
    private readonly int firstBlock;
    private readonly double[] costs;
    private readonly BlockRunner[] runnerOfSegment;
    private readonly BlockRunner?[] runners = new BlockRunner[4];
    private SiteProcess[] processes = [];

    public CpuBackend(BackendSetup setup, int bits)
        : base(setup, setup.Ram, setup.Layout.Blocks[setup.Blocks].Length)
    {
        this.bits = bits;
        firstBlock = setup.Blocks.Start.Value;
        costs = Array.ConvertAll(setup.Layout.Blocks[setup.Blocks], setup.Layout.Cost);
        runnerOfSegment = new BlockRunner[costs.Length];
    }

    public NativeArena Arena { get; } = new();

    public override void Reset(SiteProcess[] processes, Precision precision)
    {
        base.Reset(processes, precision);
        for (int segment = 0; segment < runnerOfSegment.Length; segment++)
        {
            SiteProcess process = processes[Setup.Layout.Blocks[firstBlock + segment].Partition];
            BlockRunner runner = runners[(2 * (int)precision) + (process.States == FourStates.Count ? 0 : 1)] ??=
                (BlockRunner)Activator.CreateInstance(CpuProvider.RunnerOf(bits, precision, process.States), this, Setup)!;
            if (runner != runnerOfSegment[segment] || processes != this.processes)
            {
                (runnerOfSegment[segment] = runner).Set(firstBlock + segment, process);
            }
        }

        this.processes = processes;
    }

    public nint Target(int bytes) => CreateTarget(bytes);

    /// <summary>
    /// The most classes that a vector may have before it holds every pattern. It changes no result.
    /// Gathering a DNA entry costs more than computing it, so there long tables pay only by the memory that they save.
    /// </summary>
    public int ClassLimit(SiteBlock block, int states) =>
        Math.Min(states > 4 || Setup.Ram.IsPaging ? SiteClasses.Most : FewClasses, (block.Padded * 3 / 4) & -SiteLayout.Tile);

    public override void Dispose()
    {
        base.Dispose();
        Arena.Dispose();
    }

    protected override double Cost(int segment) => costs[segment];

    protected override void Execute(in Operation operation, int segment, nint a, nint b, nint c, IResultSink sink) =>
        runnerOfSegment[segment].Execute(operation, firstBlock + segment, a, b, c, sink);
}

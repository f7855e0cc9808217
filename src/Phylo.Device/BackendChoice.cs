using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ILGPU;
using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Device;

/// <summary>Turns <c>--backend</c> into a provider. ILGPU is loaded only if a device is named or may pay.</summary>
internal static class BackendChoice
{
    /// <summary>Opening a GPU and compiling for it take seconds, which a shorter run cannot win back.</summary>
    private const double LeastSeconds = 20;

    /// <summary>
    /// A GPU must win by this much, since the processor ranks moves in single precision and a trial is noisy.
    /// </summary>
    private const double LeastSpeedUp = 1.5;

    private const int TrialTaxa = 16;
    private const long TrialVectorBytes = 4 << 20;
    private const double TrialSeconds = 0.3;

    // A device that loses is closed, and a server must not compile for it again in each turn of the same analysis.
    private static readonly ConcurrentDictionary<(BackendKind, long VectorBytes, int Threads), Explained> Lost = new();

    /// <summary>The devices worth trying, going by the files that their drivers make.</summary>
    public static BackendKind[] Installed()
    {
        bool windows = OperatingSystem.IsWindows();
        bool cuda = windows
            ? File.Exists(Path.Combine(Environment.SystemDirectory, "nvcuda.dll"))
            : Path.Exists("/dev/nvidiactl") || Path.Exists("/dev/dxg");
        bool openCl = windows
            ? File.Exists(Path.Combine(Environment.SystemDirectory, "OpenCL.dll"))
            : Path.Exists("/dev/dri") && Path.Exists("/etc/OpenCL/vendors");
        return [.. cuda ? [BackendKind.Cuda] : Array.Empty<BackendKind>(),
            .. openCl ? [BackendKind.OpenCl] : Array.Empty<BackendKind>()];
    }

    /// <param name="options">The user's choices.</param>
    /// <param name="layout">The data.</param>
    /// <param name="traversals">Roughly, how many full traversals the analysis amounts to.</param>
    /// <exception cref="InputException">A device was asked for and is absent.</exception>
    public static BackendProvider For(EngineOptions options, SiteLayout layout, double traversals)
    {
        if (options.Backend != BackendKind.Auto)
        {
            return options.Backend is BackendKind.Cpu or BackendKind.Scalar
                ? BackendProvider.Host(options.Backend)
                : Jit.IsPresent ? Named(options) : throw new JitNeededException();
        }

        BackendKind[] installed = Installed();
        return installed.Length == 0 ? Processor("no GPU was found")
            : layout.UpdateCost * layout.Taxa * traversals / Threads(options, layout) < LeastSeconds * 1e9
                ? Processor("the run is too short to start a GPU for")
            : Jit.IsPresent ? Calibrate(options, layout, installed)
            : throw new JitNeededException();
    }

    /// <summary>The first real GPU of these kinds, if it beats the processor on a corner of the data.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static BackendProvider Calibrate(EngineOptions options, SiteLayout layout, BackendKind[] kinds)
    {
        foreach (BackendKind kind in kinds)
        {
            try
            {
                var workload = (kind, layout.VectorBytes, Threads(options, layout));
                BackendProvider? faster = Lost.GetValueOrDefault(workload) ?? Drivers.Shared.Try(
                    kind,
                    gpu => gpu.IsReal ? Faster(gpu, kind, options, SpeedUp(gpu, kind, options, layout)) : null,
                    wants: provider => provider is DeviceProvider);
                if (faster is not null)
                {
                    return faster is Explained processor ? Lost[workload] = processor : faster;
                }
            }
            catch (Exception e)
                when (e is InputException or IOException or InternalCompilerException or NotSupportedException)
            {
                // Nobody asked for this device, so its faults must not stop the run. device-check shows them.
            }
        }

        return Processor("no working GPU was found");
    }

    public static BackendProvider Faster(Gpu gpu, BackendKind kind, EngineOptions options, double speedUp) =>
        speedUp >= LeastSpeedUp
        ? new DeviceProvider(gpu, kind, options, $", {speedUp:F1} times as fast as the processor in a trial")
        : Processor(double.IsNaN(speedUp) ? $"{gpu.Name} gave wrong results in a trial"
            : $"{gpu.Name} was only {speedUp:G2} times as fast in a trial");

    /// <summary>
    /// The processor's time over the device's, for a traversal and a step at each branch. NaN if their results differ.
    /// </summary>
    public static double SpeedUp(Gpu gpu, BackendKind kind, EngineOptions options, SiteLayout layout)
    {
        int taxa = Math.Min(layout.Taxa, TrialTaxa);
        double share = Math.Min(1, (double)TrialVectorBytes / layout.VectorBytes);
        SitePatterns[] corner = Array.ConvertAll(layout.Partitions, whole =>
        {
            int count = (int)Math.Ceiling(share * whole.Count);
            return new SitePatterns(
                whole.Alphabet, Array.ConvertAll(whole.Codes[..taxa], row => row[..count]), whole.Weights[..count], []);
        });
        SiteProcess[] processes = [.. corner.Zip(layout.Categories, (part, categories) => new SiteProcess(
            ModelParser.Parse(Model.DefaultFor(part.Alphabet.Type)).For(part) with { Categories = categories }))];
        var trial = new Trial(corner, processes, RandomTree.Uniform(taxa, new Rng(1)));
        var unlimited = new EngineOptions { SubtreeEquality = options.SubtreeEquality };
        BackendProvider host = BackendProvider.Host(BackendKind.Cpu), device = new DeviceProvider(gpu, kind, unlimited);
        return Trial.Difference(Values(host), Values(device)) <= DeviceCheck.Tolerance
            ? Seconds(host) / Threads(options, layout) / Seconds(device)
            : double.NaN;

        double[] Values(BackendProvider provider)
        {
            using ILikelihoodBackend backend = trial.Open(provider, unlimited);
            return trial.Values(backend);
        }

        double Seconds(BackendProvider provider)
        {
            (double traversal, double branch) = trial.Time(provider, unlimited, TrialSeconds);
            return traversal + (taxa * branch);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static DeviceProvider Named(EngineOptions options) =>
        new(Drivers.Shared.Open(options.Backend), options.Backend, options);

    private static int Threads(EngineOptions options, SiteLayout layout) =>
        Math.Min(layout.Blocks.Length, options.Threads > 0 ? options.Threads : Environment.ProcessorCount);

    private static Explained Processor(string reason) => new(BackendProvider.Host(BackendKind.Cpu), reason);

    private sealed class Explained(BackendProvider host, string reason) : BackendProvider
    {
        public override string Name => host.Name;

        public override string Note => $"{host.Note}; {reason}";

        public override ILikelihoodBackend Create(BackendSetup setup) => host.Create(setup);
    }
}

using Phylo.Device;
using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Storage;
using Phylo.Storage.Disk;

namespace Phylo.Analyses.Running;

/// <summary>The one place where an engine is made, and where its settings and counts meet their messages.</summary>
internal static class Engines
{
    public static IEnumerable<V1.Backend> Available() =>
        [V1.Backend.Cpu, V1.Backend.Scalar,
            .. BackendChoice.Installed().Select(kind => kind == BackendKind.Cuda ? V1.Backend.Cuda : V1.Backend.Opencl),
            V1.Backend.Emulator];

    public static Analysis Start(
        SitePatterns[] data, Model[] models, EngineOptions options, double traversals, RunContext context)
    {
        ScratchFile.Sweep(options.Scratch);
        SiteLayout layout = EnginePool.LayOut(data, models);
        if (context.Grant is null)
        {
            CheckScratch(layout, options);
        }

        BackendProvider? device = BackendChoice.For(options, layout, traversals);
        return new Analysis(data, models, options, context.Cancel, device)
        {
            Checkpoints = new CheckpointLog(context.Checkpoints, context.Resume, data.Length),
            Workers = context.Workers is { } open ? () => open(context.Cancel) : null,
        };
    }

    public static EngineOptions Options(V1.Engine? engine) => engine is null ? Options(new()) : new()
    {
        Backend = engine.Backend.As<BackendKind>(),
        SubtreeEquality = engine.SubtreeEquality.As<SubtreeEquality>(),
        Threads = (int)Math.Min(engine.Threads, 1 << 16),
        Memory = Sizes.ParseLimit(engine.Memory, "--memory"),
        DeviceMemory = Sizes.ParseLimit(engine.DeviceMemory, "--device-memory"),
        Replacement = engine.Replacement.As<Replacement>(),
        Eviction = engine.Eviction.As<Eviction>(),
    };

    public static V1.Usage Usage(EngineReport report, double seconds) => new()
    {
        Seconds = Math.Round(seconds, 4),
        Threads = (uint)report.Threads,
        BackendNote = report.BackendNote,
        AllVectorBytes = (ulong)report.AllVectorBytes,
        MemoryLimitBytes = (ulong)report.MemoryLimitBytes,
        Device = Tier(report.Counts.Device),
        Ram = Tier(report.Counts.Ram),
        Disk = Tier(report.Counts.Disk),
        KernelLaunches = (ulong)report.Counts.KernelLaunches,
    };

    // The first vector may go to disk hours into a run. A server's folder is no fault of a request, and is left out.
    private static void CheckScratch(SiteLayout layout, EngineOptions options)
    {
        if (string.IsNullOrEmpty(options.Scratch) || ScratchFolder.Fault(options.Scratch) is not { } fault)
        {
            return;
        }

        string message = $"--scratch: no file can be made in '{options.Scratch}'. {fault}";
        var plan = new MemoryPlan(layout, BackendProvider.Host(BackendKind.Cpu), options, searches: false);
        Refuse.If(plan.MayUseDisk, message);
        ScratchFolder.Warn?.Invoke($"{message} This run is not expected to need one.");
    }

    private static V1.TierUsage? Tier(TierCounts? counts) => counts is null ? null : new()
    {
        Hits = (ulong)counts.Hits,
        Misses = (ulong)counts.Misses,
        Reads = (ulong)counts.Reads,
        ReadsSkipped = (ulong)counts.ReadsSkipped,
        Writes = (ulong)counts.Writes,
        Recomputations = (ulong)counts.Recomputations,
        BytesRead = (ulong)counts.BytesRead,
        BytesWritten = (ulong)counts.BytesWritten,
        PeakBytes = (ulong)counts.PeakBytes,
    };
}

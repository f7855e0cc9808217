using System.Numerics;
using Phylo.Core;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Storage;

namespace Phylo.Device;

/// <summary>Makes backends on one device, and sizes their tier.</summary>
internal sealed class DeviceProvider(Gpu gpu, BackendKind kind, EngineOptions options, string reason = "")
    : BackendProvider
{
    /// <summary>Pages are cut so that a RAM limit holds this many, which is more than the RAM tier's least.</summary>
    private const int PagesInRam = 64;

    public override string Name => kind.ToString().ToLowerInvariant();

    public override string Note => gpu.Name + reason;

    public override bool UsesThreads => false;

    /// <summary>The slots with which an analysis seldom or never pages.</summary>
    public static long SlotsForAll(SiteLayout data, DeviceLayout layout) =>
        data.AllVectorBytes / data.VectorBytes * layout.Segments.Length;

    /// <summary>The device has no kernels for a matrix at each site, so PMSF runs on the processor.</summary>
    public override BackendProvider For(SiteLayout layout) =>
        Array.Exists(layout.Data, patterns => patterns.Profiles is not null) ? Host(BackendKind.Cpu) : this;

    public override long PageBytes(SiteLayout layout) => HostMemory.RoundUp(Cut(layout).PageBytes);

    public override ILikelihoodBackend Create(BackendSetup setup)
    {
        try
        {
            return new GuardedBackend(Allocate(setup), gpu.Name);
        }
        catch (Exception error) when (DeviceException.From(error, gpu.Name) is { } fault)
        {
            throw fault;
        }
    }

    private DeviceBackend Allocate(BackendSetup setup)
    {
        SiteLayout data = setup.Layout;
        DeviceLayout layout = Cut(data);
        long least = LeastSlots(data) * layout.PageBytes;
        long? asked = options.DeviceMemory?.Resolve(data.AllVectorBytes);
        if (asked < least)
        {
            throw new InputException("--device-memory is too small for this alignment and model. The smallest that "
                + $"works is {(least + 1023) >> 10}K.");
        }

        // A share of the device stays free for its display and driver, beside our tips and work buffer.
        long room = (gpu.AvailableBytes / 8 * 7) - ((long)data.Taxa * layout.Sites)
            - (2L * StepQueue.MostWork * sizeof(double));

        // Unlike RAM, a device's slots are all taken at once, so by default there are as many as the vectors are said
        // to need. A larger limit adds slots for temporary vectors, with which a list is cut into fewer launches.
        long wanted = asked ?? Math.Max(SlotsForAll(data, layout) * layout.PageBytes, least);
        long slots = Math.Min(wanted, Math.Max(room, least)) / layout.PageBytes;
        long useful = (long)(data.Vectors - data.Taxa) * layout.Segments.Length;
        return DeviceBackend.Create(gpu, setup, layout, (int)Math.Min(slots, useful));
    }

    // Rebuilding a dropped vector pins up to log2(taxa) more than the operation that wants it.
    private int LeastSlots(SiteLayout data) =>
        5 + (options.Eviction == Eviction.Spill ? 0 : BitOperations.Log2((uint)data.Taxa));

    private DeviceLayout Cut(SiteLayout data) => new(data, Math.Min(
        (options.DeviceMemory?.Resolve(data.AllVectorBytes) ?? long.MaxValue) / LeastSlots(data),
        (options.Memory?.Resolve(data.AllVectorBytes) ?? long.MaxValue) / PagesInRam));
}

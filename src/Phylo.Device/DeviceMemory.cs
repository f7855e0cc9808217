using System.Runtime.InteropServices;
using ILGPU;
using Phylo.Storage;

namespace Phylo.Device;

/// <summary>The device tier's slots. An address is a slot's number.</summary>
/// <remarks>
/// The pager believes that each step is done when it is given, but steps wait in a batch. A slot that a waiting step
/// uses is not copied until the batch is launched. Values are computed after all of a batch's vectors, so a slot that
/// they read is not given out again before then either.
/// </remarks>
internal sealed class DeviceMemory(DeviceBuffers buffers, int pageDoubles, int slots) : IPageMemory
{
    private readonly long[] lastUsed = new long[slots];
    private readonly long[] lastValued = new long[slots];
    private readonly Stack<int> free = new(Enumerable.Range(0, slots).Reverse());
    private readonly List<int> held = [];
    private long batch = 1;

    public ArrayView<double> Pages { get; } = buffers.Allocate<double>((long)slots * pageDoubles);

    public long Bytes => Pages.LengthInBytes;

    /// <summary>Launches the waiting steps, and must lead to <see cref="Launched"/>.</summary>
    public Action Launch { get; set; } = () => { };

    /// <summary>Notes that a waiting step uses a slot, and gives the slot's place in <see cref="Pages"/>.</summary>
    public long Use(nint address, bool forValue)
    {
        lastUsed[address] = batch;
        lastValued[address] = forValue ? batch : lastValued[address];
        return (long)address * pageDoubles;
    }

    public void Launched()
    {
        batch++;
        held.ForEach(free.Push);
        held.Clear();
    }

    public long Footprint(int bytes) => (long)pageDoubles * sizeof(double);

    public nint Allocate(long footprint)
    {
        if (free.Count == 0)
        {
            Launch();
        }

        return free.Pop();
    }

    public void Free(nint address, long footprint)
    {
        if (lastValued[address] == batch)
        {
            held.Add((int)address);
        }
        else
        {
            free.Push((int)address);
        }
    }

    public void CopyOut(nint address, int bytes, int page, IBackingStore below) =>
        below.Write(page, MemoryMarshal.AsBytes(buffers.Download(Settled(address, bytes))));

    public bool TryCopyIn(nint address, int bytes, int page, IBackingStore below)
    {
        ArrayView<double> slot = Settled(address, bytes);
        Span<double> staged = buffers.Stage<double>(slot.IntLength);
        bool whole = below.TryRead(page, MemoryMarshal.AsBytes(staged));
        if (whole)
        {
            buffers.Upload(staged, slot);
        }

        return whole;
    }

    /// <summary>The memory itself goes with the backend's other buffers.</summary>
    public void Dispose()
    {
    }

    private ArrayView<double> Settled(nint address, int bytes)
    {
        if (lastUsed[address] == batch)
        {
            Launch();
        }

        return Pages.SubView((long)address * pageDoubles, bytes / sizeof(double));
    }
}

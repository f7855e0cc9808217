namespace Phylo.Inference.Units;

/// <summary>The numbers are part of the workers' protocol.</summary>
internal enum BatchKind
{
    Start = 0,
    Scan = 1,
    Trial = 2,
    Rival = 3,
    Smooth = 4,
    Search = 5,
    Fit = 6,
    Replicate = 7,
    Exploration = 8,
}

/// <summary>
/// Items of work that do not depend on one another. An item's result is a function of what is packed with it,
/// so threads here and workers elsewhere give the same bits, however the items are cut into spans. This is
/// the one seam between an analysis and whoever does its work.
/// </summary>
internal abstract class Batch(BatchKind kind, int items, IWorkers? workers) : IRemoteBatch
{
    // Below this many nanoseconds a piece of work is done before a message would be back.
    private const double WorthSending = 3e6;

    /// <summary>Roughly, the nanoseconds that one item takes.</summary>
    protected abstract double Cost { get; }

    /// <summary>How finely to cut the batch for workers: more spans balance better, and fewer cost fewer messages.</summary>
    protected virtual int SpansPerWorker => items;

    public byte[] Pack(ItemSpan span) => Wire.Pack(writer =>
    {
        writer.Write((int)kind);
        WriteContext(writer);
        WriteItems(writer, span);
    });

    public abstract void RunHere(ItemSpan span);

    public void Accept(ItemSpan span, byte[] result) => Wire.Unpack(result, reader =>
    {
        ReadResults(reader, span);
        return true;
    });

    /// <summary>What a worker does with a unit that it has read.</summary>
    public byte[] Execute()
    {
        RunHere(new ItemSpan(0, items));
        return Wire.Pack(WriteResults);
    }

    /// <summary>Does every item, here or on the workers.</summary>
    protected void RunAll()
    {
        if (items == 0 || items * Cost < WorthSending || workers?.Count() is not (> 0 and var count))
        {
            RunHere(new ItemSpan(0, items));
            return;
        }

        int spans = (int)Math.Min(Math.Min(items, (long)count * SpansPerWorker), items * Cost / WorthSending);
        workers.Run(this, [.. Enumerable.Range(0, spans).Select(i => new ItemSpan((int)((long)items * i / spans), (int)((long)items * (i + 1) / spans)))]);
    }

    protected virtual void WriteContext(BinaryWriter writer)
    {
    }

    protected abstract void WriteItems(BinaryWriter writer, ItemSpan span);

    protected abstract void WriteResults(BinaryWriter writer);

    protected abstract void ReadResults(BinaryReader reader, ItemSpan span);
}

/// <summary>Gathers results as they come, from any thread, and hands each on once those before it are there.</summary>
internal sealed class InOrder<T>(int count, Action<T>? finished)
    where T : class
{
    private readonly Lock gate = new();
    private int handedOn;

    public T[] All { get; } = new T[count];

    public void Take(int item, T result)
    {
        lock (gate)
        {
            for (All[item] = result; handedOn < All.Length && All[handedOn] is { } next;)
            {
                handedOn++;
                finished?.Invoke(next);
            }
        }
    }
}

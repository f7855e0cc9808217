using System.Runtime.CompilerServices;
using Phylo.Core.Trees;

namespace Phylo.Likelihood.Sparse;

/// <summary>
/// The genome list of each link. Those of tips are the data, and stay in RAM. The others go to disk, oldest first, once
/// they pass the room's limit. A list is never changed, so a reader may hold one that has left, and threads may read
/// side by side.
/// </summary>
internal sealed class GenomeLists
{
    private static readonly int EntryBytes = Unsafe.SizeOf<Entry>();

    private readonly Entry[]?[] inRam;
    private readonly int firstInner;
    private readonly ListRoom room;
    private readonly Lock gate = new();

    // Both are made when the limit is first passed.
    private Slot[]? slots;
    private Queue<int>? arrivals;
    private long bytes, end;

    public GenomeLists(Tree tree, Entry[][] taxa, ListRoom room)
    {
        (inRam, firstInner, this.room) = (new Entry[tree.Links][], Tree.FirstLink(tree.Taxa), room);
        room.Holder = this;
        for (int taxon = 0; taxon < taxa.Length; taxon++)
        {
            inRam[Tree.FirstLink(taxon)] = taxa[taxon];
        }
    }

    /// <summary>Equal lists are often one array. They count against the limit as if they were not.</summary>
    public Entry[] this[int link]
    {
        get => inRam[link] ?? Load(link);
        set
        {
            Entry[]? old = inRam[link];
            slots?[link].IsWritten = false;
            Admit(link, value, old);
        }
    }

    /// <summary>Whether a link has been given a list.</summary>
    public bool Has(int link) => inRam[link] is not null || slots?[link].IsWritten == true;

    private Entry[] Load(int link)
    {
        lock (gate)
        {
            if (inRam[link] is not { } list)
            {
                list = Room().Read(slots![link].Offset, slots[link].Count);
                Admit(link, list, null);
            }

            return list;
        }
    }

    private void Admit(int link, Entry[] list, Entry[]? old)
    {
        inRam[link] = list;
        if (list.Length > 0 && old is null or [])
        {
            arrivals?.Enqueue(link);
        }

        bytes += (long)EntryBytes * (list.Length - (old?.Length ?? 0));
        while (bytes > room.Limit)
        {
            slots ??= new Slot[inRam.Length];
            arrivals ??= new(Enumerable.Range(0, inRam.Length).Skip(firstInner).Where(each => inRam[each] is [_, ..]));
            int oldest = arrivals.Dequeue();
            Evict(oldest, ref slots[oldest]);
        }

        room.Counts.PeakBytes = Math.Max(room.Counts.PeakBytes, bytes);
    }

    // A list takes its link's old place in the file if it fits, and else a new one with some room to grow.
    private void Evict(int link, ref Slot slot)
    {
        if (inRam[link] is not [_, ..] list)
        {
            return;
        }

        if (!slot.IsWritten)
        {
            if (list.Length > slot.Capacity)
            {
                (slot.Offset, slot.Capacity) = (end, list.Length + (list.Length / 4));
                end += (long)EntryBytes * slot.Capacity;
            }

            Room().Write(slot.Offset, list);
            (slot.Count, slot.IsWritten) = (list.Length, true);
        }

        (inRam[link], bytes) = (null, bytes - ((long)EntryBytes * list.Length));
    }

    private ListRoom Room() =>
        room.Holder == this ? room : throw new InvalidOperationException("A later engine has taken this one's file.");

    private record struct Slot(long Offset, int Capacity, int Count, bool IsWritten);
}

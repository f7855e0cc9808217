using System.Numerics;

namespace Phylo.Likelihood.Sparse;

/// <summary>Felsenstein's pruning step on genome lists. A result holds until the next is asked for.</summary>
internal sealed class ListMerger(SparseModel model)
{
    private Entry[] merged = new Entry[64];
    private int count;

    /// <summary>The list of the node at which two subtrees' branches meet.</summary>
    public ReadOnlySpan<Entry> Merge(ReadOnlySpan<Entry> a, double toA, ReadOnlySpan<Entry> b, double toB)
    {
        if (merged.Length < 2 * (a.Length + b.Length))
        {
            merged = new Entry[4 * (a.Length + b.Length)];
        }

        count = 0;
        for (var run = new Overlap(a, b); run.Next(out Entry x, out Entry y);)
        {
            (int start, int end) = (run.Start, run.End);
            if (x.Kind == y.Kind && x.Kind != EntryKind.Open)
            {
                // That both have changed from another base is of second order.
                Add(start, end, x.Kind, 0);
            }
            else if (x.Kind == EntryKind.Unknown || y.Kind == EntryKind.Unknown)
            {
                (Entry known, float length) = x.Kind == EntryKind.Unknown ? (y, (float)toB) : (x, (float)toA);
                if (known.IsSure)
                {
                    Add(start, end, known.Kind, known.Distance + length);
                }
                else
                {
                    Add(start, model.Carry(known, start, length));
                }
            }
            else
            {
                Add(start, model.Carry(x, start, (float)toA) * model.Carry(y, start, (float)toB));
            }
        }

        return merged.AsSpan(0, count);
    }

    /// <summary>
    /// The same node's most probable sequence, as a list of sure bases. Unknown ones are the reference's.
    /// </summary>
    public ReadOnlySpan<Entry> MostProbable(ReadOnlySpan<Entry> a, double toA, ReadOnlySpan<Entry> b, double toB)
    {
        ReadOnlySpan<Entry> all = Merge(a, toA, b, toB);
        count = 0;
        foreach (Entry entry in all)
        {
            if (entry.Kind == EntryKind.Open)
            {
                AddSure(entry.Start, Greatest(entry.Values * model.Frequencies));
            }
            else if (entry.IsSure)
            {
                Add(entry.Start, entry.End, entry.Kind, 0);
            }
        }

        return merged.AsSpan(0, count);
    }

    private static int Greatest(Vector4 v) =>
        Math.Max(v.X, v.Y) >= Math.Max(v.Z, v.W) ? (v.X >= v.Y ? 0 : 1) : (v.Z >= v.W ? 2 : 3);

    private void Add(int start, int end, EntryKind kind, float distance)
    {
        if (kind == EntryKind.Reference && distance == 0)
        {
            return;
        }

        if (kind is EntryKind.Reference or EntryKind.Unknown && count > 0 && merged[count - 1] is var last
            && last.End == start && last.Kind == kind && last.Distance == distance)
        {
            (start, count) = (last.Start, count - 1);
        }

        merged[count++] = new(start, end, kind, distance);
    }

    private void Add(int site, Vector4 values)
    {
        int state = Greatest(values);
        values /= values[state];
        if (Vector4.Dot(values.WithElement(state, 0), Vector4.One) < model.Negligible)
        {
            AddSure(site, state);
        }
        else
        {
            merged[count++] = new(site, site + 1, EntryKind.Open, values);
        }
    }

    private void AddSure(int site, int state) =>
        Add(site, site + 1, state == model.ReferenceAt(site) ? EntryKind.Reference : SparseModel.KindOf(state), 0);
}

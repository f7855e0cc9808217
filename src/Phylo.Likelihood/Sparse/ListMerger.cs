using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Phylo.Likelihood.Sparse;

/// <summary>Felsenstein's pruning step on genome lists. A result holds until the next is asked for.</summary>
internal sealed class ListMerger(SparseModel model)
{
    private Entry[] merged = new Entry[64];
    private int count;

    /// <summary>The list of the node at which two subtrees' branches meet. Only the first may hold the root.</summary>
    public ReadOnlySpan<Entry> Merge(
        ReadOnlySpan<Entry> a, double toA, ReadOnlySpan<Entry> b, double toB, bool aHasRoot = false)
    {
        aHasRoot &= !model.IsReversible;
        if (merged.Length <= 2 * (a.Length + b.Length))
        {
            merged = new Entry[4 * (a.Length + b.Length)];
        }

        count = 0;
        for (var run = new Overlap(a, b); ;)
        {
            foreach (ref readonly Entry shared in run.Shared())
            {
                merged[count++] = shared;
            }

            if (!run.Next())
            {
                return merged.AsSpan(0, count);
            }

            ref readonly Entry x = ref run.X, y = ref run.Y;
            (int start, int end) = (run.Start, run.End);
            if (x.Kind == y.Kind && x.Kind != EntryKind.Open)
            {
                // That both have changed from another base is of second order.
                Add(start, end, x.Kind, default);
            }
            else if (x.Kind == EntryKind.Unknown || y.Kind == EntryKind.Unknown)
            {
                bool isSecond = x.Kind == EntryKind.Unknown, hasRoot = aHasRoot && !isSecond;
                ref readonly Entry known = ref isSecond ? ref y : ref x;
                float length = (float)(isSecond ? toB : toA);
                if (known.IsSure)
                {
                    Add(start, end, known.Kind, known.Values + ((hasRoot ? Vector4.UnitY : Vector4.UnitX) * length));
                }
                else
                {
                    Add(start, model.Carry(known, start, length, hasRoot));
                }
            }
            else
            {
                Add(start, model.Carry(x, start, (float)toA, aHasRoot) * model.Carry(y, start, (float)toB));
            }
        }
    }

    /// <summary>
    /// The most probable sequence of such a node, where the first subtree holds the root, as a list of sure bases.
    /// Unknown ones are the reference's.
    /// </summary>
    public ReadOnlySpan<Entry> MostProbable(ReadOnlySpan<Entry> a, double toA, ReadOnlySpan<Entry> b, double toB)
    {
        ReadOnlySpan<Entry> all = Merge(a, toA, b, toB, aHasRoot: true);
        count = 0;
        foreach (Entry entry in all)
        {
            if (entry.Kind == EntryKind.Open)
            {
                AddSure(entry.Start, Greatest(entry.Values * model.Frequencies));
            }
            else if (entry.IsSure)
            {
                Add(entry.Start, entry.End, entry.Kind, default);
            }
        }

        return merged.AsSpan(0, count);
    }

    private static int Greatest(Vector4 v) =>
        Math.Max(v.X, v.Y) >= Math.Max(v.Z, v.W) ? (v.X >= v.Y ? 0 : 1) : (v.Z >= v.W ? 2 : 3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int start, int end, EntryKind kind, Vector4 distance)
    {
        if (kind == EntryKind.Reference && distance == Vector4.Zero)
        {
            return;
        }

        if (kind is EntryKind.Reference or EntryKind.Unknown && count > 0 && merged[count - 1] is var last
            && last.End == start && last.Kind == kind && last.Values == distance)
        {
            (start, count) = (last.Start, count - 1);
        }

        merged[count++] = new(start, end, kind, distance);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int site, Vector4 values)
    {
        Vector4 most = Vector4.MaxNative(values, Vector4.Shuffle(values, 2, 3, 0, 1));
        values /= Vector4.MaxNative(most, Vector4.Shuffle(most, 1, 0, 3, 2));
        uint possible = Vector4.GreaterThan(values, new(model.Negligible)).AsVector128().ExtractMostSignificantBits();
        if (BitOperations.IsPow2(possible))
        {
            AddSure(site, BitOperations.Log2(possible));
        }
        else
        {
            merged[count++] = new(site, site + 1, EntryKind.Open, values);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddSure(int site, int state)
    {
        merged[count] = new(site, site + 1, SparseModel.KindOf(state));
        count += state == model.ReferenceAt(site) ? 0 : 1;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace Phylo.Likelihood.Sparse;

internal enum EntryKind
{
    /// <summary>A run of the reference's bases.</summary>
    Reference,
    A,
    C,
    G,
    T,

    /// <summary>A run of sites that the subtree says nothing of.</summary>
    Unknown,

    /// <summary>One site with a likelihood for each base, of which the greatest is one.</summary>
    Open,
}

/// <summary>
/// A part of a genome list (De Maio and others 2023), which is a subtree's partial vector without the sites at which
/// its root surely has the reference's base. The default value stands for those.
/// </summary>
internal readonly struct Entry(int start, int end, EntryKind kind, Vector4 values)
{
    private readonly uint endAndKind = ((uint)end << 3) | (uint)kind;

    /// <summary>For any kind but <see cref="EntryKind.Open"/>.</summary>
    public Entry(int start, int end, EntryKind kind, float distance = 0)
        : this(start, end, kind, new Vector4(distance, 0, 0, 0))
    {
    }

    public int Start { get; } = start;

    public int End => (int)(endAndKind >> 3);

    public EntryKind Kind => (EntryKind)(endAndKind & 7);

    public Vector4 Values { get; } = values;

    /// <summary>How far away a sure base was seen, where all that lies between is unknown.</summary>
    public float Distance => Values.X;

    public bool IsSure => Kind < EntryKind.Unknown;

    /// <summary>Whether two lists have the same entries, with values that differ by no more than a share.</summary>
    public static bool AreAlike(ReadOnlySpan<Entry> a, ReadOnlySpan<Entry> b, float share)
    {
        for (int i = 0; i < a.Length && a.Length == b.Length; i++)
        {
            if (a[i].Start != b[i].Start || a[i].endAndKind != b[i].endAndKind
                || Vector4.GreaterThanAny(Vector4.Abs(a[i].Values - b[i].Values), a[i].Values * share))
            {
                return false;
            }
        }

        return a.Length == b.Length;
    }
}

/// <summary>Walks two genome lists together, through the runs of sites at which either has an entry.</summary>
internal ref struct Overlap(ReadOnlySpan<Entry> a, ReadOnlySpan<Entry> b)
{
    private readonly ReadOnlySpan<Entry> a = a, b = b;
    private int i, j;

    public int Start { get; private set; }

    public int End { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next(out Entry x, out Entry y)
    {
        int inA = i < a.Length ? Math.Max(a[i].Start, End) : int.MaxValue;
        int inB = j < b.Length ? Math.Max(b[j].Start, End) : int.MaxValue;
        Start = Math.Min(inA, inB);
        (x, y) = (default, default);
        if (Start == int.MaxValue)
        {
            return false;
        }

        x = inA == Start ? a[i] : default;
        y = inB == Start ? b[j] : default;
        End = Math.Min(inA == Start ? x.End : inA, inB == Start ? y.End : inB);
        i += x.End == End ? 1 : 0;
        j += y.End == End ? 1 : 0;
        return true;
    }
}

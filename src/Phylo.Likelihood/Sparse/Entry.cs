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
    public Entry(int start, int end, EntryKind kind)
        : this(start, end, kind, Vector4.Zero)
    {
    }

    public int Start { get; } = start;

    public int End => (int)(endAndKind >> 3);

    public EntryKind Kind => (EntryKind)(endAndKind & 7);

    public Vector4 Values { get; } = values;

    /// <summary>How far away a sure base was seen, where all that lies between is unknown.</summary>
    public float Distance => Values.X + Values.Y;

    /// <summary>The part of that way which leads towards the root. It is zero under a reversible model.</summary>
    public float Rootward => Values.Y;

    public bool IsSure => Kind < EntryKind.Unknown;

    /// <summary>Whether both are the same base, not the reference's, at the same site and at no distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSameChange(in Entry other) =>
        endAndKind == other.endAndKind && (endAndKind & 7) - 1 < 4 && Values + other.Values == Vector4.Zero;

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
    private static readonly Entry Reference;

    private readonly ReadOnlySpan<Entry> a = a, b = b;
    private ref readonly Entry x = ref Reference, y = ref Reference;
    private int i, j;

    public int Start { get; private set; }

    public int End { get; private set; }

    /// <summary>What the first list has in the run.</summary>
    public readonly ref readonly Entry X => ref x;

    public readonly ref readonly Entry Y => ref y;

    /// <summary>Passes the changes that both lists have next. Between neighbours, many entries are such.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Entry> Shared()
    {
        int first = i;
        while (i < a.Length && j < b.Length && a[i].IsSameChange(b[j]))
        {
            (i, j) = (i + 1, j + 1);
        }

        return a[first..i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next()
    {
        int inA = i < a.Length ? Math.Max(a[i].Start, End) : int.MaxValue;
        int inB = j < b.Length ? Math.Max(b[j].Start, End) : int.MaxValue;
        Start = Math.Min(inA, inB);
        if (Start == int.MaxValue)
        {
            return false;
        }

        x = ref inA == Start ? ref a[i] : ref Reference;
        y = ref inB == Start ? ref b[j] : ref Reference;
        End = Math.Min(inA == Start ? x.End : inA, inB == Start ? y.End : inB);
        i += x.End == End ? 1 : 0;
        j += y.End == End ? 1 : 0;
        return true;
    }
}

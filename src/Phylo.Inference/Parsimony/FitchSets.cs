using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Phylo.Likelihood.Cpu;

namespace Phylo.Inference.Parsimony;

/// <summary>
/// Numbered Fitch state sets, bit-parallel: one bit for each variable site and state. Sets 0 to n-1 are the taxa.
/// A set is a run of chunks, each with one register for each state. No count depends on the registers' width.
/// </summary>
internal abstract unsafe class FitchSets : IDisposable
{
    private const int TaxaPerItem = 16;

    private readonly NativeArena arena = new();
    private readonly int registerBytes;

    private FitchSets(Characters[] data, int count, int registerBytes, Threads threads)
    {
        // Partitions with as many states share chunks.
        this.registerBytes = registerBytes;
        List<int> chunks = [];
        List<(int States, Characters[] Members, int Chunks)> kinds = [];
        for (int states = 4; states <= 32; states += 4)
        {
            Characters[] members = Array.FindAll(data, each => each.Width == states);
            int before = chunks.Count;
            for (int sites = members.Sum(each => each.Columns.Length); sites > 0; sites -= 8 * registerBytes)
            {
                chunks.Add(states);
                SetBytes += states * registerBytes;
            }

            kinds.Add((states, members, chunks.Count - before));
        }

        ChunkStates = [.. chunks];
        Sets = arena.Allocate<byte>(SetBytes * count);
        var rows = new byte[threads.Count][];
        threads.ForEach(data[0].Patterns.Taxa, TaxaPerItem, (thread, taxon) =>
        {
            byte* set = Sets + (taxon * SetBytes);
            foreach ((int states, Characters[] members, int length) in kinds)
            {
                Span<byte> row = (rows[thread] ??= new byte[8 * registerBytes * ChunkStates.Length])
                    .AsSpan(0, 8 * registerBytes * length);
                for (int first = 0; first < states && length > 0; first += 8)
                {
                    Gather(members, taxon, first, row);
                    Transpose(row, states, first, set);
                }

                set += length * states * registerBytes;
            }
        });
    }

    private int[] ChunkStates { get; }

    private long SetBytes { get; }

    private byte* Sets { get; }

    /// <param name="data">The sites.</param>
    /// <param name="count">The number of sets.</param>
    /// <param name="bits">The width of the registers.</param>
    /// <param name="threads">They share the taxa.</param>
    public static FitchSets Create(Characters[] data, int count, int bits, Threads threads) =>
        bits switch
        {
            512 => new Of<Bits512>(data, count, threads),
            256 => new Of<Bits256>(data, count, threads),
            _ => new Of<Bits128>(data, count, threads),
        };

    /// <summary>
    /// Fitch's step: the intersection where there is one, else the union. Says whether the target changed.
    /// </summary>
    public abstract bool Join(int target, int a, int b);

    /// <summary>
    /// The changes that a subtree adds on the branch between two others: the sites at which it shares no state with
    /// their join. Counting may stop once it passes the bound.
    /// </summary>
    public abstract int Cost(int a, int b, int subtree, int bound = int.MaxValue);

    /// <summary>
    /// The <see cref="Cost"/> on both onward branches of a node that is entered from <paramref name="incoming"/>.
    /// Set <paramref name="above"/> becomes the near side of the left branch, and the next set that of the right.
    /// </summary>
    public abstract (int Left, int Right) Fork(int incoming, int left, int right, int subtree, int above);

    /// <summary>The sites at which two sets share no state.</summary>
    public int Changes(int a, int b) => Cost(a, a, b);

    public void Dispose() => arena.Dispose();

    // For each site, eight of a taxon's states as one byte. The padding has all states, and so never costs a change.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Gather(Characters[] members, int taxon, int firstState, Span<byte> row)
    {
        int site = 0;
        foreach (Characters each in members)
        {
            (uint[] masks, byte[] codes) = (each.Masks, each.Patterns.Codes[taxon]);
            foreach (int pattern in each.Columns)
            {
                row[site++] = (byte)(masks[codes[pattern]] >> firstState);
            }
        }

        row[site..].Fill(byte.MaxValue);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(Span<byte> row, int states, int firstState, byte* set)
    {
        int words = registerBytes / sizeof(ushort), planes = Math.Min(8, states - firstState);
        for (ushort* chunk = (ushort*)set; !row.IsEmpty; chunk += states * words)
        {
            for (int word = 0; word < words; word++, row = row[16..])
            {
                Vector128<byte> sixteen = Vector128.Create<byte>(row);
                for (int plane = 0; plane < planes; plane++)
                {
                    chunk[((firstState + plane) * words) + word] =
                        (ushort)(sixteen.AsUInt64() << (7 - plane)).AsByte().ExtractMostSignificantBits();
                }
            }
        }
    }

    [SkipLocalsInit]
    private sealed class Of<T>(Characters[] data, int count, Threads threads)
        : FitchSets(data, count, sizeof(T), threads)
        where T : unmanaged, IBits<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override bool Join(int target, int a, int b)
        {
            T* x = At(a), y = At(b), z = At(target);
            T changed = default;
            foreach (int states in ChunkStates)
            {
                T apart = Apart(x, y, states);
                for (int s = 0; s < states; s++, x++, y++, z++)
                {
                    T joined = (*x & *y) | ((*x | *y) & apart);
                    changed |= joined ^ *z;
                    *z = joined;
                }
            }

            return !changed.IsEmpty;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override int Cost(int a, int b, int subtree, int bound)
        {
            T* x = At(a), y = At(b), z = At(subtree);
            int changes = 0;
            foreach (int states in ChunkStates)
            {
                T apart = Apart(x, y, states), met = default;
                for (T* end = x + states; x < end; x += 2, y += 2, z += 2)
                {
                    met |= (((x[0] & y[0]) | ((x[0] | y[0]) & apart)) & z[0])
                        | (((x[1] & y[1]) | ((x[1] | y[1]) & apart)) & z[1]);
                }

                if ((changes += Zeros(met)) > bound)
                {
                    break;
                }
            }

            return changes;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override (int Left, int Right) Fork(int incoming, int left, int right, int subtree, int above)
        {
            T* from = At(incoming), l = At(left), r = At(right), z = At(subtree), toL = At(above), toR = At(above + 1);
            int onLeft = 0, onRight = 0;
            foreach (int states in ChunkStates)
            {
                onLeft += Zeros(Step(from, r, l, z, toL, states));
                onRight += Zeros(Step(from, l, r, z, toR, states));
                from += states;
                l += states;
                r += states;
                z += states;
                toL += states;
                toR += states;
            }

            return (onLeft, onRight);
        }

        // Joins two sets into the near side of a branch, and gives the sites at which a subtree is free there.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Step(T* x, T* y, T* far, T* subtree, T* near, int states)
        {
            T apart = Apart(x, y, states), shared = default, inBoth = default, inEither = default;
            for (nint s = 0; s < states; s++)
            {
                T a = x[s], b = y[s], joined = (a & b) | ((a | b) & apart), both = joined & far[s];
                near[s] = joined;
                shared |= both;
                inBoth |= both & subtree[s];
                inEither |= (joined | far[s]) & subtree[s];
            }

            return inBoth | (inEither & ~shared);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Apart(T* x, T* y, int states)
        {
            T shared = default;
            for (T* end = x + states; x < end; x += 4, y += 4)
            {
                shared |= (x[0] & y[0]) | (x[1] & y[1]) | (x[2] & y[2]) | (x[3] & y[3]);
            }

            return ~shared;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static int Zeros(T bits)
        {
            T copy = bits;
            ulong* words = (ulong*)&copy;
            int ones = Two(words);
            ones += sizeof(T) >= 32 ? Two(words + 2) : 0;
            ones += sizeof(T) >= 64 ? Two(words + 4) + Two(words + 6) : 0;
            return (8 * sizeof(T)) - ones;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static int Two(ulong* words) => BitOperations.PopCount(words[0]) + BitOperations.PopCount(words[1]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T* At(int set) => (T*)(Sets + (set * SetBytes));
    }
}

using System.Runtime.CompilerServices;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood.Cpu;

// Transition matrices, column by column, from e^(λ[k]·t) − 1 for each eigenvalue but the first.
internal static unsafe partial class Kernels<TSimd, TV, T, TStates>
{
    /// <summary>The floor keeps a product of three carried values a normal number.</summary>
    private static TV LeastProbability
    {
        [MethodImpl(Inline)]
        get => TSimd.Constant(sizeof(T) == 4 ? 1e-12 : ScalarBackend.LeastProbability);
    }

    /// <summary>
    /// P = I + Σk change[k] · projection k, for each category. The identity takes the place of k = 0.
    /// </summary>
    /// <remarks>
    /// Four categories share each load of a projection. Those past the last are computed and dropped.
    /// </remarks>
    [MethodImpl(Kernel)]
    public static void SumProjections(T* projections, T* changes, int categories, T* matrices)
    {
        int terms = TStates.Count - 1, square = TStates.Count * TStates.Count;
        TV least = LeastProbability;
        for (int c = 0; c < categories; c += 4)
        {
            for (int at = 0; at < square; at += TSimd.Lanes)
            {
                TV p0 = default, p1 = default, p2 = default, p3 = default;
                T* projection = projections + at, change = changes + (c * terms);
                TV identity = TSimd.Load(projection);
                for (T* end = change + terms; change < end; change++)
                {
                    TV v = TSimd.Load(projection += square);
                    p0 = TSimd.MultiplyAdd(v, TSimd.Broadcast(change), p0);
                    p1 = TSimd.MultiplyAdd(v, TSimd.Broadcast(change + terms), p1);
                    p2 = TSimd.MultiplyAdd(v, TSimd.Broadcast(change + (2 * terms)), p2);
                    p3 = TSimd.MultiplyAdd(v, TSimd.Broadcast(change + (3 * terms)), p3);
                }

                // A dropped one is stored where the last category's then overwrites it.
                T* p = matrices + (c * square) + at;
                int last = categories - 1 - c;
                TSimd.Store(p + (Math.Min(3, last) * square), TSimd.Max(TSimd.Add(p3, identity), least));
                TSimd.Store(p + (Math.Min(2, last) * square), TSimd.Max(TSimd.Add(p2, identity), least));
                TSimd.Store(p + (Math.Min(1, last) * square), TSimd.Max(TSimd.Add(p1, identity), least));
                TSimd.Store(p, TSimd.Max(TSimd.Add(p0, identity), least));
            }
        }
    }

    /// <summary>
    /// The same for one category as a product of two matrices, for codons, whose projections would not stay in cache.
    /// </summary>
    /// <param name="factors">The identity, Rightᵀ and Left, and room for one more.</param>
    /// <param name="changes">The category's.</param>
    /// <param name="p">Takes the matrix.</param>
    [MethodImpl(Kernel)]
    public static void MultiplyFactors(T* factors, T* changes, T* p)
    {
        int n = TStates.Count, square = n * n, lanes = TSimd.Lanes;
        T* right = factors + square, left = right + square, scaled = left + square;
        for (int at = n; at < square; at += lanes)
        {
            TSimd.Store(scaled + at, TSimd.Multiply(TSimd.Load(right + at), TSimd.Broadcast(changes + (at / n) - 1)));
        }

        TV least = LeastProbability;
        for (int i = 0; i < n; i += 2 * lanes)
        {
            for (int j = 0; j < n; j += 4)
            {
                TV a0 = default, a1 = default, a2 = default, a3 = default;
                TV b0 = default, b1 = default, b2 = default, b3 = default;
                for (T* x = scaled + n + i, m = left + n + j, end = left + square; m < end; x += n, m += n)
                {
                    AddColumn(m, TSimd.Load(x), ref a0, ref a1, ref a2, ref a3);
                    AddColumn(m, TSimd.Load(x + lanes), ref b0, ref b1, ref b2, ref b3);
                }

                nint at = (j * n) + i;
                StoreColumns(p + at, factors + at, least, a0, a1, a2, a3);
                StoreColumns(p + at + lanes, factors + at + lanes, least, b0, b1, b2, b3);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void StoreColumns(T* p, T* identity, TV least, TV y0, TV y1, TV y2, TV y3)
    {
        int n = TStates.Count;
        TSimd.Store(p, TSimd.Max(TSimd.Add(y0, TSimd.Load(identity)), least));
        TSimd.Store(p + n, TSimd.Max(TSimd.Add(y1, TSimd.Load(identity + n)), least));
        TSimd.Store(p + (2 * n), TSimd.Max(TSimd.Add(y2, TSimd.Load(identity + (2 * n))), least));
        TSimd.Store(p + (3 * n), TSimd.Max(TSimd.Add(y3, TSimd.Load(identity + (3 * n))), least));
    }
}

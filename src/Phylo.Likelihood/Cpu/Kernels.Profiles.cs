using System.Runtime.CompilerServices;

namespace Phylo.Likelihood.Cpu;

// PMSF gives each pattern a matrix of its own. A transition matrix would serve one product and cost twenty, so none is
// made: P·x = x + Leftᵀ·((e^(λt) − 1) ∘ Left·x) / π. A tile's table has a register for each entry of Left, whose first
// row is π, then for each λ, and then for each 1 / π.
internal static unsafe partial class Kernels<TSimd, TV, T, TStates>
{
    /// <summary>The values in one tile's table.</summary>
    public static int ProfileTable
    {
        [MethodImpl(Inline)]
        get => TStates.Count * (TStates.Count + 2) * TSimd.Lanes;
    }

    /// <summary>Writes a taxon's tiles, in one category.</summary>
    [MethodImpl(Kernel)]
    public static void SpreadTaxon(byte* codes, ulong* masks, int tiles, T* y)
    {
        Unsafe.InitBlock(y, 0, (uint)(tiles * Group * sizeof(T)));
        T one = Real.Narrow<T>(1);
        for (; tiles > 0; tiles--, y += Group)
        {
            for (nint lane = 0; lane < TSimd.Lanes; lane++)
            {
                for (ulong mask = masks[*codes++]; mask != 0; mask &= mask - 1)
                {
                    y[(System.Numerics.BitOperations.TrailingZeroCount(mask) * TSimd.Lanes) + lane] = one;
                }
            }
        }
    }

    /// <summary>x as it stands, or times each pattern's frequencies.</summary>
    [MethodImpl(Kernel)]
    public static void CopyByProfiles(Profiled<T> x, Sites<T>* sites, bool weighs, T* y)
    {
        T* table = x.Tables, from = x.Values;
        for (int tile = 0; tile < sites->Tiles; tile++, table += ProfileTable, from += x.IsTaxon ? Group : 0)
        {
            for (int c = 0; c < sites->Categories; c++, y += Group, from += x.IsTaxon ? 0 : Group)
            {
                for (nint at = 0; at < Group - TSimd.Lanes; at += TSimd.Lanes)
                {
                    TV value = TSimd.Load(from + at);
                    TSimd.Store(y + at, weighs ? TSimd.Multiply(value, TSimd.Load(table + at)) : value);
                }

                TSimd.Store(y + Group - TSimd.Lanes, TSimd.Load(from + Group - TSimd.Lanes));
            }
        }
    }

    /// <summary>Left·x. The exponents are not written.</summary>
    [MethodImpl(Kernel)]
    public static void ToProfileBasis(Profiled<T> x, Sites<T>* sites, T* y)
    {
        int categories = sites->Categories;
        for (int tile = 0; tile < sites->Tiles; tile++, y += categories * Group)
        {
            IntoBasis(x, tile, categories, y);
        }
    }

    /// <param name="x">The operand.</param>
    /// <param name="times">For each category, the branch's length times its rate.</param>
    /// <param name="sites">The block.</param>
    /// <param name="weighs">Whether the result is multiplied by each pattern's frequencies.</param>
    /// <param name="room">For one tile.</param>
    /// <param name="y">Takes P·x.</param>
    [MethodImpl(Kernel)]
    public static void CarryByProfiles(Profiled<T> x, T* times, Sites<T>* sites, bool weighs, T* room, T* y)
    {
        int categories = sites->Categories;
        nint row = TStates.Count * TSimd.Lanes;
        for (int tile = 0; tile < sites->Tiles; tile++, y += categories * Group)
        {
            T* table = x.Tables + (tile * ProfileTable), speeds = table + (TStates.Count * row);
            IntoBasis(x, tile, categories, room);
            Decay(speeds, times, categories, room);
            Products(table, TSimd.Lanes, row, room, categories, y);
            T* from = x.Values + (tile * (x.IsTaxon ? 1 : categories) * Group);
            Finish(from, x.IsTaxon ? 0 : Group, speeds + row, weighs ? table : null, categories, y);
        }
    }

    /// <summary>As <see cref="Derivatives"/>, with each category's rate and each pattern's own eigenvalues.</summary>
    [MethodImpl(Kernel)]
    public static void DerivativesByProfiles(T* x, T* tables, T* rates, double length, Sites<T>* sites, double* values)
    {
        TV logs = default, exponents = default, firsts = default, seconds = default, time = TSimd.Constant(length);
        T* lambda = tables + (TStates.Count * TStates.Count * TSimd.Lanes);
        for (int tile = 0; tile < sites->Tiles; tile++, lambda += ProfileTable)
        {
            TV sum = TSimd.Load(x), top = TSimd.Load(x + TSimd.Lanes), first = default, second = default;
            x += 2 * TSimd.Lanes;
            for (int c = 0; c < sites->Categories; c++)
            {
                TV rate = TSimd.Broadcast(rates + c);
                for (nint k = 1; k < TStates.Count; k++, x += TSimd.Lanes)
                {
                    TV speed = TSimd.Multiply(TSimd.Load(lambda + (k * TSimd.Lanes)), rate), term = TSimd.Load(x);
                    sum = TSimd.MultiplyAdd(term, ExpM1(TSimd.Multiply(speed, time), out TV exp), sum);
                    TV slope = TSimd.Multiply(TSimd.Multiply(term, speed), exp);
                    (first, second) = (TSimd.Add(first, slope), TSimd.MultiplyAdd(slope, speed, second));
                }
            }

            sum = TSimd.Max(sum, Tiny);
            TV weight = TSimd.Load(sites->Weights + (tile * TSimd.Lanes));
            TV inverse = TSimd.Divide(TSimd.Constant(1), sum);
            AddLog(sum, top, weight, ref logs, ref exponents);
            first = TSimd.Multiply(first, inverse);
            second = TSimd.Subtract(TSimd.Multiply(second, inverse), TSimd.Multiply(first, first));
            firsts = TSimd.MultiplyAdd(weight, first, firsts);
            seconds = TSimd.MultiplyAdd(weight, second, seconds);
        }

        values[0] = TotalLog(logs, exponents, sites);
        values[1] = TSimd.Sum(firsts);
        values[2] = TSimd.Sum(seconds);
    }

    /// <summary>The two values of <see cref="Backends.OperationKind.Gradient"/> for each category.</summary>
    /// <param name="ends">π∘x, y, Left·x and Left·y, as whole tiles.</param>
    /// <param name="tables">The block's.</param>
    /// <param name="times">For each category, the branch's length times its rate.</param>
    /// <param name="sites">The block.</param>
    /// <param name="values">Takes them.</param>
    [MethodImpl(Kernel)]
    public static void GradientByProfiles(Source<T>* ends, T* tables, T* times, Sites<T>* sites, double* values)
    {
        for (int c = 0; c < sites->Categories; c++)
        {
            TV totals = default, slopes = default, time = TSimd.Broadcast(times + c);
            for (int tile = 0; tile < sites->Tiles; tile++)
            {
                T* lambda = tables + (tile * ProfileTable) + (TStates.Count * TStates.Count * TSimd.Lanes);
                nint at = ((tile * sites->Categories) + c) * Group;
                TV sum = default, slope = default;
                for (nint k = 0; k < TStates.Count; k++, at += TSimd.Lanes, lambda += TSimd.Lanes)
                {
                    TV term = TSimd.Multiply(TSimd.Load(ends[2].Values + at), TSimd.Load(ends[3].Values + at));
                    sum = TSimd.MultiplyAdd(TSimd.Load(ends[0].Values + at), TSimd.Load(ends[1].Values + at), sum);
                    sum = TSimd.MultiplyAdd(term, ExpM1(TSimd.Multiply(TSimd.Load(lambda), time), out TV exp), sum);
                    slope = TSimd.MultiplyAdd(TSimd.Multiply(term, TSimd.Load(lambda)), exp, slope);
                }

                TV exponent = TSimd.Add(TSimd.Load(ends[0].Values + at), TSimd.Load(ends[1].Values + at));
                TV share = Share(exponent, sites, tile * TSimd.Lanes, c);
                (totals, slopes) = (TSimd.MultiplyAdd(sum, share, totals), TSimd.MultiplyAdd(slope, share, slopes));
            }

            (values[2 * c], values[(2 * c) + 1]) = (TSimd.Sum(totals), TSimd.Sum(slopes));
        }
    }

    [MethodImpl(Kernel)]
    private static void IntoBasis(Profiled<T> x, int tile, int categories, T* y)
    {
        T* table = x.Tables + (tile * ProfileTable);
        nint row = TStates.Count * TSimd.Lanes;
        if (!x.IsTaxon)
        {
            Products(table, row, TSimd.Lanes, x.Values + (tile * categories * Group), categories, y);
            return;
        }

        // A taxon is the same in every category.
        T* from = x.Values + (tile * Group);
        for (nint k = 0; k < row; k += 4 * TSimd.Lanes, table += 4 * row)
        {
            TV z0 = default, z1 = default, z2 = default, z3 = default;
            for (nint j = 0; j < row; j += TSimd.Lanes)
            {
                AddScaled(
                    TSimd.Load(from + j), TSimd.Load(table + j), TSimd.Load(table + row + j),
                    TSimd.Load(table + (2 * row) + j), TSimd.Load(table + (3 * row) + j),
                    ref z0, ref z1, ref z2, ref z3);
            }

            for (int c = 0; c < categories; c++)
            {
                Write(y + (c * Group) + k, z0, z1, z2, z3);
            }
        }
    }

    // Each lane's matrix times its x, two rows and four categories at a time. Past the last category, that one repeats.
    [MethodImpl(Kernel)]
    private static void Products(T* matrix, nint down, nint across, T* x, int categories, T* y)
    {
        for (int left = categories - 1; left >= 0; left -= 4, x += 4 * Group, y += 4 * Group)
        {
            nint one = Math.Min(1, left) * Group, two = Math.Min(2, left) * Group, three = Math.Min(3, left) * Group;
            T* rows = matrix;
            for (T* to = y, last = y + Group - TSimd.Lanes; to < last; to += 2 * TSimd.Lanes, rows += 2 * down)
            {
                TV a0 = default, a1 = default, a2 = default, a3 = default;
                TV b0 = default, b1 = default, b2 = default, b3 = default;
                for (T* m = rows, from = x, end = x + Group - TSimd.Lanes; from < end; from += TSimd.Lanes, m += across)
                {
                    TV x0 = TSimd.Load(from), x1 = TSimd.Load(from + one);
                    TV x2 = TSimd.Load(from + two), x3 = TSimd.Load(from + three);
                    AddScaled(TSimd.Load(m), x0, x1, x2, x3, ref a0, ref a1, ref a2, ref a3);
                    AddScaled(TSimd.Load(m + down), x0, x1, x2, x3, ref b0, ref b1, ref b2, ref b3);
                }

                WritePair(to, a0, b0);
                WritePair(to + one, a1, b1);
                WritePair(to + two, a2, b2);
                WritePair(to + three, a3, b3);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void WritePair(T* y, TV first, TV second)
    {
        TSimd.Store(y, first);
        TSimd.Store(y + TSimd.Lanes, second);
    }

    // The first eigenvalue is zero, and so is its term.
    [MethodImpl(Kernel)]
    private static void Decay(T* speeds, T* times, int categories, T* z)
    {
        for (int c = 0; c < categories; c++, z += Group)
        {
            TV time = TSimd.Broadcast(times + c);
            TSimd.Store(z, default);
            for (nint k = TSimd.Lanes; k < Group - TSimd.Lanes; k += TSimd.Lanes)
            {
                TV change = ExpM1(TSimd.Multiply(TSimd.Load(speeds + k), time), out _);
                TSimd.Store(z + k, TSimd.Multiply(TSimd.Load(z + k), change));
            }
        }
    }

    // y = x + y / π, with the floor that a transition matrix has.
    [MethodImpl(Kernel)]
    private static void Finish(T* x, nint step, T* inverses, T* weights, int categories, T* y)
    {
        TV least = LeastProbability;
        for (int c = 0; c < categories; c++, x += step, y += Group)
        {
            for (nint i = 0; i < Group - TSimd.Lanes; i += TSimd.Lanes)
            {
                TV value = TSimd.MultiplyAdd(TSimd.Load(y + i), TSimd.Load(inverses + i), TSimd.Load(x + i));
                value = TSimd.Max(value, least);
                TSimd.Store(y + i, weights == null ? value : TSimd.Multiply(value, TSimd.Load(weights + i)));
            }

            TSimd.Store(y + Group - TSimd.Lanes, TSimd.Load(x + Group - TSimd.Lanes));
        }
    }
}

/// <summary>An operand under PMSF.</summary>
internal unsafe struct Profiled<T>
    where T : unmanaged
{
    /// <summary>Its tiles.</summary>
    public T* Values;

    /// <summary>The block's table for each tile.</summary>
    public T* Tables;

    /// <summary>Whether the tiles have one category, which stands for all.</summary>
    public bool IsTaxon;
}

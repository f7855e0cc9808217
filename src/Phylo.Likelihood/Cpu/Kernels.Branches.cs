using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Phylo.Likelihood.Cpu;

// Derivatives by a branch's length, and by its transition matrices.
internal static unsafe partial class Kernels<TSimd, TV, T, TStates>
{
    /// <summary>
    /// The registers in one tile of a prepared branch: the likelihood at length zero, its exponent, and the eigen
    /// terms.
    /// </summary>
    public static int PreparedRegisters(int categories) => 2 + (categories * (TStates.Count - 1));

    /// <summary>
    /// With x and y the ends of a branch, a pattern's likelihood at length t is
    /// Σi π[i] x[i] y[i] + Σk (Left·x)[k] (Left·y)[k] (e^(λ[k]·t) − 1), summed over categories. This stores all
    /// that does not depend on t. The first sum is kept apart because it is exact where the
    /// eigen terms would cancel, as they do on a short branch.
    /// </summary>
    /// <param name="a">x as it stands.</param>
    /// <param name="b">y as it stands.</param>
    /// <param name="leftA">Left·x.</param>
    /// <param name="leftB">Left·y.</param>
    /// <param name="sites">The block.</param>
    /// <param name="y">The prepared branch.</param>
    [MethodImpl(Kernel)]
    public static void Prepare(Source<T>* a, Source<T>* b, Source<T>* leftA, Source<T>* leftB, Sites<T>* sites, T* y)
    {
        var strip = new Strip { A = leftA, B = leftB, Categories = sites->Categories, Sites = sites, Target = y };
        bool swapped = Order(&strip);
        strip.C = swapped ? b : a;
        strip.D = swapped ? a : b;
        InStrips<PrepareKernel>(&strip, sites->Tiles);
    }

    /// <param name="x">A prepared branch.</param>
    /// <param name="factors">e^(λt) − 1 for each eigen term, then its first derivatives, then its second.</param>
    /// <param name="stride">From one of those three to the next.</param>
    /// <param name="sites">The block.</param>
    /// <param name="values">Takes the log-likelihood and its first two derivatives.</param>
    [MethodImpl(Kernel)]
    public static void Derivatives(T* x, T* factors, nint stride, Sites<T>* sites, double* values)
    {
        T* end = factors + (sites->Categories * (TStates.Count - 1));
        TV logs = default, exponents = default, firsts = default, seconds = default;
        for (T* weights = sites->Weights, last = weights + (sites->Tiles * TSimd.Lanes); weights < last;)
        {
            TV sum = TSimd.Load(x), top = TSimd.Load(x + TSimd.Lanes), first = default, second = default;
            x += 2 * TSimd.Lanes;
            T* f = factors, g = f + stride, h = g + stride;
            do
            {
                nint terms = TStates.Count == 4 ? 3 : 1;
                AddTerm(TSimd.Load(x), f, g, h, ref sum, ref first, ref second);
                if (TStates.Count == 4)
                {
                    AddTerm(TSimd.Load(x + TSimd.Lanes), f + 1, g + 1, h + 1, ref sum, ref first, ref second);
                    AddTerm(TSimd.Load(x + (2 * TSimd.Lanes)), f + 2, g + 2, h + 2, ref sum, ref first, ref second);
                }

                x += terms * TSimd.Lanes;
                f += terms;
                g += terms;
                h += terms;
            }
            while (f < end);

            sum = TSimd.Max(sum, Tiny);
            TV weight = TSimd.Load(weights), inverse = TSimd.Divide(TSimd.Constant(1), sum);
            AddLog(sum, top, weight, ref logs, ref exponents);
            first = TSimd.Multiply(first, inverse);
            second = TSimd.Subtract(TSimd.Multiply(second, inverse), TSimd.Multiply(first, first));
            firsts = TSimd.MultiplyAdd(weight, first, firsts);
            seconds = TSimd.MultiplyAdd(weight, second, seconds);
            weights += TSimd.Lanes;
        }

        values[0] = TotalLog(logs, exponents, sites);
        values[1] = TSimd.Sum(firsts);
        values[2] = TSimd.Sum(seconds);
    }

    /// <summary>The operands must be tiles with no matrix. <paramref name="shares"/> is room for the block.</summary>
    [MethodImpl(Kernel)]
    public static void Gradient(Source<T>* a, Source<T>* b, Sites<T>* sites, T* shares, double* g)
    {
        if (TSimd.PermuteLimit > 0 && a->Kind == SourceKind.Indexed)
        {
            GradientWith<Indexed>(a, b, sites, shares, g);
        }
        else
        {
            GradientWith<Plain>(a, b, sites, shares, g);
        }
    }

    [MethodImpl(Inline)]
    private static void GradientWith<TA>(Source<T>* a, Source<T>* b, Sites<T>* sites, T* shares, double* g)
        where TA : struct
    {
        if (TSimd.PermuteLimit > 0 && b->Kind == SourceKind.Indexed)
        {
            Gradient<TA, Indexed>(a, b, sites, shares, g);
        }
        else
        {
            Gradient<TA, Plain>(a, b, sites, shares, g);
        }
    }

    [MethodImpl(Kernel)]
    private static void Gradient<TA, TB>(Source<T>* first, Source<T>* second, Sites<T>* sites, T* shares, double* g)
        where TA : struct
        where TB : struct
    {
        nint tiles = sites->Tiles;

        // The second operand has not been read for long. Each category's passes ask for the next category.
        for (nint tile = 0; typeof(TB) == typeof(Plain) && tile < tiles; tile++)
        {
            Prefetch(second->Values + (tile * second->Stride));
        }

        for (nint category = 0; category < sites->Categories; category++, g += TStates.Count * TStates.Count)
        {
            for (nint i = 0; i < TStates.Count; i += 4)
            {
                for (nint j = 0; j < TStates.Count; j += 4)
                {
                    TV g00 = default, g01 = default, g02 = default, g03 = default;
                    TV g10 = default, g11 = default, g12 = default, g13 = default;
                    TV g20 = default, g21 = default, g22 = default, g23 = default;
                    TV g30 = default, g31 = default, g32 = default, g33 = default;
                    for (nint tile = 0, site = 0; tile < tiles; tile++, site += TSimd.Lanes)
                    {
                        var a = new Cursor<TA>(first, tile);
                        var b = new Cursor<TB>(second, tile);
                        a.Skip(category);
                        b.Skip(category);
                        if (typeof(TB) == typeof(Plain) && (TStates.Count == 4 || i == 0))
                        {
                            b.PrefetchNextCategory(j);
                        }

                        TV share;
                        if (TStates.Count == 4 || i + j == 0)
                        {
                            share = Share(TSimd.Add(a.Exponent(), b.Exponent()), sites, site, category);
                            if (TStates.Count > 4)
                            {
                                TSimd.Store(shares + site, share);
                            }
                        }
                        else
                        {
                            share = TSimd.Load(shares + site);
                        }

                        a.Read(i, out TV a0, out TV a1, out TV a2, out TV a3);
                        b.Read(j, out TV b0, out TV b1, out TV b2, out TV b3);
                        AddScaled(TSimd.Multiply(a0, share), b0, b1, b2, b3, ref g00, ref g01, ref g02, ref g03);
                        AddScaled(TSimd.Multiply(a1, share), b0, b1, b2, b3, ref g10, ref g11, ref g12, ref g13);
                        AddScaled(TSimd.Multiply(a2, share), b0, b1, b2, b3, ref g20, ref g21, ref g22, ref g23);
                        AddScaled(TSimd.Multiply(a3, share), b0, b1, b2, b3, ref g30, ref g31, ref g32, ref g33);
                    }

                    double* corner = g + (i * TStates.Count) + j;
                    StoreSums(corner, g00, g01, g02, g03);
                    StoreSums(corner + TStates.Count, g10, g11, g12, g13);
                    StoreSums(corner + (2 * TStates.Count), g20, g21, g22, g23);
                    StoreSums(corner + (3 * TStates.Count), g30, g31, g32, g33);
                }
            }
        }
    }

    // Sums the lanes of each register.
    [MethodImpl(Inline)]
    private static void StoreSums(double* sums, TV x0, TV x1, TV x2, TV x3)
    {
        Transpose(ref x0, ref x1, ref x2, ref x3);
        TV low = TSimd.Add(x0, x1), high = TSimd.Add(x2, x3);
        if (sizeof(T) == 4)
        {
            Vector128<float> four = TSimd.Fold(TSimd.Add(low, high)).AsSingle();
            Vector128.WidenLower(four).Store(sums);
            Vector128.WidenUpper(four).Store(sums + 2);
        }
        else
        {
            TSimd.Fold(low).AsDouble().Store(sums);
            TSimd.Fold(high).AsDouble().Store(sums + 2);
        }
    }

    // The pattern's count times the category's weight times 2^exponent, over the pattern's likelihood.
    [MethodImpl(Inline)]
    private static TV Share(TV exponent, Sites<T>* sites, nint site, nint category)
    {
        TV gap = TSimd.Min(TSimd.Subtract(exponent, TSimd.Load(sites->LikelihoodExponent + site)), Reach);
        TV weight = TSimd.Broadcast(sites->CategoryWeights + category);
        return TSimd.Multiply(Shrink(gap, default), TSimd.Multiply(TSimd.Load(sites->Ratios + site), weight));
    }

    [MethodImpl(Inline)]
    private static void AddTerm(TV term, T* f, T* g, T* h, ref TV sum, ref TV first, ref TV second)
    {
        sum = TSimd.MultiplyAdd(term, TSimd.Broadcast(f), sum);
        first = TSimd.MultiplyAdd(term, TSimd.Broadcast(g), first);
        second = TSimd.MultiplyAdd(term, TSimd.Broadcast(h), second);
    }

    [MethodImpl(Inline)]
    private static void AddScaled(TV scale, TV x0, TV x1, TV x2, TV x3, ref TV y0, ref TV y1, ref TV y2, ref TV y3)
    {
        y0 = TSimd.MultiplyAdd(scale, x0, y0);
        y1 = TSimd.MultiplyAdd(scale, x1, y1);
        y2 = TSimd.MultiplyAdd(scale, x2, y2);
        y3 = TSimd.MultiplyAdd(scale, x3, y3);
    }

    /// <summary>A and B are the ends in the eigenbasis; C and D are the same ends as they stand.</summary>
    private readonly struct PrepareKernel : IKernel
    {
        [MethodImpl(Inline)]
        public static void Run<TA, TB>(Strip* strip)
            where TA : struct
            where TB : struct
        {
            if (typeof(TA) == typeof(Indexed))
            {
                Run<TA, TB, Indexed, Indexed>(strip);
            }
            else if (typeof(TB) == typeof(Indexed))
            {
                Run<TA, TB, Plain, Indexed>(strip);
            }
            else
            {
                Run<TA, TB, Plain, Plain>(strip);
            }
        }

        [MethodImpl(Kernel)]
        private static void Run<TA, TB, TC, TD>(Strip* strip)
            where TA : struct
            where TB : struct
            where TC : struct
            where TD : struct
        {
            Sites<T>* sites = strip->Sites;
            T* y = strip->Target, end = sites->CategoryWeights + strip->Categories;
            for (nint tile = 0, site = strip->Site; tile < strip->Tiles; tile++, site += TSimd.Lanes)
            {
                var a = new Cursor<TC>(strip->C, tile);
                var b = new Cursor<TD>(strip->D, tile);
                TV invariantExponent = TSimd.Load(sites->InvariantExponent + site), top = invariantExponent;
                for (T* weight = sites->CategoryWeights; weight < end; weight++, a.NextCategory(), b.NextCategory())
                {
                    top = TSimd.Max(top, TSimd.Add(a.Exponent(), b.Exponent()));
                }

                a.Skip(-strip->Categories);
                b.Skip(-strip->Categories);
                var leftA = new Cursor<TA>(strip->A, tile);
                var leftB = new Cursor<TB>(strip->B, tile);
                TV atZero = TSimd.Multiply(TSimd.Load(sites->Invariant + site), Shrink(invariantExponent, top));
                T* head = y, frequencies = sites->Frequencies;
                y += 2 * TSimd.Lanes;
                for (T* weight = sites->CategoryWeights; weight < end; weight++, frequencies += TStates.Count)
                {
                    TV exponent = TSimd.Add(a.Exponent(), b.Exponent()), term = default;
                    TV share = TSimd.Multiply(Shrink(exponent, top), TSimd.Broadcast(weight));
                    nint state = 0;
                    do
                    {
                        a.Read(state, out TV y0, out TV y1, out TV y2, out TV y3);
                        b.Read(state, out TV b0, out TV b1, out TV b2, out TV b3);
                        Multiply(ref y0, ref y1, ref y2, ref y3, b0, b1, b2, b3);
                        TV four = TSimd.Combine(frequencies + state, 1, y0, y1, y2, y3);
                        term = TStates.Count == 4 ? four : TSimd.Add(term, four);
                        leftA.Read(state, out y0, out y1, out y2, out y3);
                        leftB.Read(state, out b0, out b1, out b2, out b3);
                        Multiply(ref y0, ref y1, ref y2, ref y3, b0, b1, b2, b3);
                        if (TStates.Count > 4 && state > 0)
                        {
                            TSimd.Store(y, TSimd.Multiply(y0, share));
                            y += TSimd.Lanes;
                        }

                        TSimd.Store(y, TSimd.Multiply(y1, share));
                        TSimd.Store(y + TSimd.Lanes, TSimd.Multiply(y2, share));
                        TSimd.Store(y + (2 * TSimd.Lanes), TSimd.Multiply(y3, share));
                        y += 3 * TSimd.Lanes;
                    }
                    while (TStates.Count > 4 && (state += 4) < TStates.Count);

                    atZero = TSimd.MultiplyAdd(term, share, atZero);
                    a.NextCategory();
                    b.NextCategory();
                    leftA.NextCategory();
                    leftB.NextCategory();
                }

                TSimd.Store(head, atZero);
                TSimd.Store(head + TSimd.Lanes, top);
            }

            strip->Target = y;
        }
    }
}

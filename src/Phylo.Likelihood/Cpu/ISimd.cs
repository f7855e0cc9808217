using System.Runtime.Intrinsics;

namespace Phylo.Likelihood.Cpu;

/// <summary>
/// What the kernels need of a vector register <typeparamref name="TV"/> of floats or doubles. The
/// compiler makes one copy of each kernel for each struct that implements this.
/// </summary>
/// <remarks>
/// The compiler stops inlining at about 900 variables, and each inlined call costs a few. So what a large kernel does
/// most often is one member here, written in intrinsics alone.
/// </remarks>
internal unsafe interface ISimd<TV, T>
    where TV : unmanaged
    where T : unmanaged
{
    static abstract int Lanes { get; }

    /// <summary>
    /// The longest table that is read within registers: zero, two registers by <see cref="OfTwo"/>, or four by
    /// <see cref="OfFour"/>.
    /// </summary>
    static abstract int PermuteLimit { get; }

    static abstract TV Load(T* source);

    static abstract void Store(T* target, TV x);

    static abstract TV Broadcast(T* source);

    static abstract TV Constant(double value);

    static abstract TV Add(TV x, TV y);

    static abstract TV Subtract(TV x, TV y);

    static abstract TV Multiply(TV x, TV y);

    static abstract TV Divide(TV x, TV y);

    /// <summary>x·y + z, fused where the processor can.</summary>
    static abstract TV MultiplyAdd(TV x, TV y, TV z);

    /// <summary>Σ x[j]·w[j·stride], in that order, as a product and three multiply-adds.</summary>
    static abstract TV Combine(T* w, nint stride, TV x0, TV x1, TV x2, TV x3);

    static abstract TV Max(TV x, TV y);

    static abstract TV Min(TV x, TV y);

    /// <summary>floor(log2 x) for a positive normal x.</summary>
    static abstract TV Exponent(TV x);

    /// <summary>2^-floor(log2 x) for a positive normal x.</summary>
    static abstract TV InversePower(TV x);

    /// <summary>2^n for a whole n in the range of normal numbers.</summary>
    static abstract TV Power(TV n);

    static abstract double Sum(TV x);

    /// <summary>The sum of the 128-bit parts.</summary>
    static abstract Vector128<T> Fold(TV x);

    /// <summary>One byte for each lane, as the index that <see cref="OfTwo"/> takes.</summary>
    static abstract TV LoadIndex(byte* source);

    /// <summary>Picks each lane from the registers at <paramref name="table"/> and so many bytes past it.</summary>
    static abstract TV OfTwo(byte* table, nint last, TV index);

    /// <summary>The same from four registers, the first three of which lie a step apart.</summary>
    static abstract TV OfFour(byte* table, nint step, nint last, TV index);

    /// <summary>
    /// Loads 128 bits at <paramref name="offset"/> from each of several rows: the first, and then
    /// one further for every value that 128 bits hold.
    /// </summary>
    static abstract TV LoadRows(T** rows, nint offset);

    /// <summary>Stores each 128 bits of x <paramref name="stride"/> values after the one before.</summary>
    static abstract void StoreRows(T* target, nint stride, TV x);

    /// <summary>Within each 128 bits, interleaves the lower halves of x and y, a value at a time.</summary>
    static abstract TV ZipLow(TV x, TV y);

    static abstract TV ZipHigh(TV x, TV y);
}

/// <summary>
/// A number of states as a type, so that loops over states have constant bounds. It is a multiple of four.
/// </summary>
internal interface IStates
{
    static abstract int Count { get; }
}

internal readonly struct FourStates : IStates
{
    public static int Count => 4;
}

internal readonly struct EightStates : IStates
{
    public static int Count => 8;
}

internal readonly struct TwentyStates : IStates
{
    public static int Count => 20;
}

internal readonly struct ThirtyTwoStates : IStates
{
    public static int Count => 32;
}

internal readonly struct SixtyFourStates : IStates
{
    public static int Count => 64;
}

namespace Phylo.Likelihood.Cpu;

internal enum SourceKind
{
    /// <summary>The values are multiplied by <see cref="Source{T}.Matrix"/> as they are read.</summary>
    Product,

    /// <summary>The values are read as they stand.</summary>
    Plain,

    /// <summary>
    /// The values are a table that <see cref="Source{T}.Index"/> picks from: a few tiles, permuted within registers, or
    /// in 128 bits a row for each class.
    /// </summary>
    Indexed,
}

/// <summary><see cref="SourceKind.Product"/> as a type, so that a kernel is compiled for it.</summary>
internal readonly struct Multiplied;

/// <summary><see cref="SourceKind.Plain"/> as a type.</summary>
internal readonly struct Plain;

/// <summary><see cref="SourceKind.Indexed"/> as a type.</summary>
internal readonly struct Indexed;

/// <summary>
/// Where a kernel reads one operand, already carried along its branch or ready to be.
/// </summary>
/// <remarks>
/// Vectors are held in <em>tiles</em> of as many entries as a register has lanes. For each rate
/// category a tile has one register's worth for each state, then one of binary exponents. So all
/// arithmetic runs across entries, and no kernel needs a shuffle or a horizontal sum in its loop.
/// An entry is a site pattern or, in a vector with classes, all the patterns of one class.
/// </remarks>
internal unsafe struct Source<T>
    where T : unmanaged
{
    public SourceKind Kind;
    public T* Values;

    /// <summary>From one tile or row of <see cref="Values"/> to the next.</summary>
    public nint Stride;

    /// <summary>From the first tile of a permuted table to its last.</summary>
    public nint LastTile;

    /// <summary>For each category, a matrix column by column.</summary>
    public T* Matrix;

    /// <summary>For each entry of the result, the class to read.</summary>
    public byte* Index;

    /// <summary>
    /// If not null, <see cref="Values"/> is scratch that is filled from here, a few tiles at a time: tiles to be
    /// multiplied by <see cref="Matrix"/> or, if there is none, a table too long to permute, with a row for each class.
    /// </summary>
    public T* Unstaged;
}

/// <summary>One of the two branches of a <see cref="Backends.Fork"/>.</summary>
internal unsafe struct Side<T>
    where T : unmanaged
{
    /// <summary>Its subtree, carried along all of it.</summary>
    public Source<T> Whole;
    public T* WholeMatrix;

    /// <summary>Its subtree, carried to its middle.</summary>
    public Source<T> Half;
    public T* HalfMatrix;

    /// <summary>Takes the vector of all above it.</summary>
    public T* Target;

    /// <summary>Takes each pattern's likelihood with the moving subtree on it.</summary>
    public T* Values;
    public T* Exponents;
}

/// <summary>What the kernels that sum over a block's patterns need to know about them.</summary>
internal unsafe struct Sites<T>
    where T : unmanaged
{
    public int Tiles;
    public int Categories;

    /// <summary>For each category.</summary>
    public T* Frequencies;
    public T* CategoryWeights;

    /// <summary>For each category, its weight times each frequency.</summary>
    public T* Priors;

    /// <summary>Each pattern's count; zero in the padding.</summary>
    public T* Weights;
    public double TotalWeight;

    /// <summary>
    /// Each pattern's invariant term, and its exponent: zero, or far below any other where the term is zero.
    /// </summary>
    public T* Invariant;
    public T* InvariantExponent;

    /// <summary>For gradients: each pattern's count over its likelihood's mantissa, and the binary exponent.</summary>
    public T* Ratios;
    public T* LikelihoodExponent;
}

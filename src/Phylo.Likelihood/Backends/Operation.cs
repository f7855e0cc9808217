namespace Phylo.Likelihood.Backends;

/// <summary>
/// Below, P(t)·x is a partial vector carried along a branch, for each site pattern and rate
/// category c, and ∘ multiplies state by state. A missing operand is all ones.
/// </summary>
internal enum OperationKind
{
    /// <summary>Target = P(A.Length)·A ∘ P(B.Length)·B. B may be missing.</summary>
    Update,

    /// <summary>
    /// Target = whatever the backend needs to give <see cref="Derivatives"/> for the branch between
    /// A and B at any length. The operands' lengths are not used.
    /// </summary>
    Prepare,

    /// <summary>
    /// One value: the log-likelihood at a node that joins A, B and C. B and C may be missing. A site's
    /// likelihood is its invariant term + Σc Weights[c] Σi π[i] (P·A ∘ P·B ∘ P·C)[i].
    /// </summary>
    Score,

    /// <summary>
    /// <see cref="Score"/>, followed by the log-likelihood of each of the block's patterns. The backend
    /// keeps those for <see cref="Gradient"/>.
    /// </summary>
    Sites,

    /// <summary>
    /// Three values: the log-likelihood and its first two derivatives, for the prepared branch A at A.Length.
    /// </summary>
    Derivatives,

    /// <summary>
    /// categories × states × states values, G[c, i, j] = Σ weight · Weights[c] · A[c, i] · B[c, j] / L over the
    /// block's patterns, where L is the pattern's likelihood at the latest <see cref="Sites"/>. The
    /// operands' lengths are not used. π[i] · G is the derivative of the log-likelihood by the entries of
    /// the transition matrix between A and B. Under PMSF, where patterns share no matrix, there are two values for
    /// each category: Σ weight · Weights[c] · L[c] / L, where L[c] is the pattern's likelihood in that category with
    /// the branch at A.Length, and the derivative of that by the length times the category's rate, with L held.
    /// </summary>
    Gradient,

    /// <summary>Target will not be read again. <see cref="PagedBackend"/> deals with this itself.</summary>
    Release,
}

/// <summary>A vector, and the length of the branch that it is carried along. Zero leaves it as it is.</summary>
internal readonly record struct Operand(int Vector, double Length = 0)
{
    public const int Missing = -1;

    public static Operand None => new(Missing);
}

/// <summary>
/// One step of an operation list. Vectors are known by number: the taxa come first and are constant,
/// and <see cref="SharedVectors"/> are negative.
/// <paramref name="Target"/> is the vector written or, for a step that gives values, a tag for the sink.
/// </summary>
internal readonly record struct Operation(OperationKind Kind, int Target, Operand A, Operand B, Operand C)
{
    public bool WritesVector => Kind <= OperationKind.Prepare;
}

/// <summary>Takes the values of operations, block by block, so that the caller fixes the order of every sum.</summary>
internal interface IResultSink
{
    /// <summary>
    /// Calls for one block come in the list's order. Different blocks may come at once, on different threads.
    /// </summary>
    void Accept(in Operation operation, int block, ReadOnlySpan<double> values);
}

namespace Phylo.Inference.Messages;

/// <summary>A tree, each partition's model, and their log-likelihood.</summary>
internal sealed record Fit(Tree Tree, Model[] Models, double LogLikelihood)
{
    /// <summary>
    /// Under unlinked branch lengths, each partition's tree. All have the links of <see cref="Tree"/>, whose lengths
    /// are then only their mean.
    /// </summary>
    public Tree[]? Unlinked { get; init; }
}

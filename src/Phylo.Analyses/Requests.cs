namespace Phylo.Analyses;

/// <summary>What the kinds of request, and of result, have in common.</summary>
internal static class Requests
{
    public const ulong DefaultSeed = 1;

    /// <summary>Every file in a request, the alignments first.</summary>
    public static IEnumerable<V1.InputFile> Files(V1.AnalysisRequest request)
    {
        if ((request.Consensus?.Trees ?? request.Distances?.Trees) is { } trees)
        {
            return trees;
        }

        (V1.Data? data, V1.InputFile? tree) = request switch
        {
            { Evaluate: { } r } => (r.Data, r.Tree),
            { Optimize: { } r } => (r.Data, r.Tree),
            { Search: { } r } => (r.Data, r.Tree),
            { Check: { } r } => (r.Data, r.Tree),
            _ => (null, null),
        };
        return new[] { data?.Partitions, tree }.OfType<V1.InputFile>() is var others && data is null ? others : data.Alignments.Concat(others);
    }

    public static V1.ScoredTree? Tree(V1.AnalysisResult result) => result switch
    {
        { Evaluate: { } r } => new() { LogLikelihood = r.LogLikelihood, Newick = r.Newick, Model = r.Model },
        { Optimize: { } r } => new() { LogLikelihood = r.LogLikelihood, Newick = r.Newick, Model = r.Model },
        { Search: { } r } => new() { LogLikelihood = r.LogLikelihood, Newick = r.Newick, Model = r.Model },
        _ => null,
    };

    public static (Google.Protobuf.IMessage Message, IReadOnlyList<string> Warnings, V1.Provenance Provenance, V1.Usage? Usage) Parts(V1.AnalysisResult result) =>
        result switch
        {
            { Evaluate: { } r } => (r, r.Warnings, r.Provenance, r.Usage),
            { Optimize: { } r } => (r, r.Warnings, r.Provenance, r.Usage),
            { Search: { } r } => (r, r.Warnings, r.Provenance, r.Usage),
            { Check: { } r } => (r, r.Warnings, r.Provenance, null),
            { Simulate: { } r } => (r, [], r.Provenance, null),
            { Consensus: { } r } => (r, r.Warnings, r.Provenance, null),
            { Distances: { } r } => (r, r.Warnings, r.Provenance, null),
            _ => throw new InvalidDataException("The result is of a kind that this version does not know."),
        };
}

using Phylo.Core.Models;

namespace Phylo.Dialects.Requests;

/// <summary>A log-likelihood, with what information criteria set against it.</summary>
internal sealed record Score(double LogLikelihood, int Parameters, long Sites)
{
    public double Aic => 2 * (Parameters - LogLikelihood);

    public double Aicc => Aic + (2.0 * Parameters * (Parameters + 1) / Math.Max(1, Sites - Parameters - 1));

    public double Bic => (Parameters * Math.Log(Sites)) - (2 * LogLikelihood);

    public double By(V1.Criterion criterion) =>
        criterion switch { V1.Criterion.Aic => Aic, V1.Criterion.Aicc => Aicc, _ => Bic };
}

/// <summary>The tree of a result, with its models and score.</summary>
/// <param name="Tree">It has no labels.</param>
/// <param name="Model">With every value fixed, as requests take it.</param>
/// <param name="Score">On the whole alignment.</param>
internal sealed record Fit(NamedTree Tree, string Model, Score Score)
{
    public V1.Support? Support { get; init; }

    /// <summary>The end of each search, if there were several.</summary>
    public IReadOnlyList<V1.ScoredTree> Starts { get; init; } = [];

    /// <summary>Each partition's tree, if their branch lengths are unlinked.</summary>
    public NamedTree[] PartitionTrees { get; init; } = [];

    /// <summary>From the sparse engine, if they were asked for.</summary>
    public V1.MutationTree? Mutations { get; init; }

    public double LogLikelihood => Score.LogLikelihood;

    /// <summary>The fitted model of each partition.</summary>
    public Model[] Models => field ??= Array.ConvertAll(
        Model.Split('\n', StringSplitOptions.RemoveEmptyEntries), line => ModelParser.Parse(line.Split(", ")[0]));

    /// <summary>The tree's length in one partition.</summary>
    public double LengthIn(int partition) =>
        (PartitionTrees.ElementAtOrDefault(partition) ?? Tree).Length * Models[partition].Multiplier;

    /// <summary>The tree with the percentages of one kind of support, if that was computed.</summary>
    public NamedTree? With(V1.Measure measure) =>
        Support?.Kinds.FirstOrDefault(kind => kind.Measure == measure) is { } kind
            ? NamedTree.Parse(kind.Newick, Tree.Taxa)
            : null;
}

using Phylo.Analyses.Ancestors;
using Phylo.Analyses.Check;
using Phylo.Analyses.Compare;
using Phylo.Analyses.Concordance;
using Phylo.Analyses.Consensus;
using Phylo.Analyses.Distances;
using Phylo.Analyses.Draw;
using Phylo.Analyses.Evaluate;
using Phylo.Analyses.Genes;
using Phylo.Analyses.Genomes;
using Phylo.Analyses.Models;
using Phylo.Analyses.Optimize;
using Phylo.Analyses.Rates;
using Phylo.Analyses.Simulate;
using Phylo.Analyses.Support;
using Kind = Phylo.Compute.V1.AnalysisRequest.KindOneofCase;

namespace Phylo.Analyses;

/// <summary>The one list of analyses. Commands, calls and jobs all reach an analysis through it.</summary>
internal static class AnalysisKinds
{
    public static AnalysisKind? Find(Kind kind) => kind switch
    {
        Kind.Infer => SearchKinds.Infer,
        Kind.Search => SearchKinds.Search,
        Kind.Add => SearchKinds.Add,
        Kind.Optimize => Optimization.Kind,
        Kind.Evaluate => Evaluation.Kind,
        Kind.Models => ModelRanking.Kind,
        Kind.Support => SupportMapping.Kind,
        Kind.Compare => Comparison.Kind,
        Kind.Ancestors => AncestorsAnalysis.Kind,
        Kind.Rates => RatesAnalysis.Kind,
        Kind.Check => InputCheck.Kind,
        Kind.Simulate => Simulation.Kind,
        Kind.Consensus => ConsensusAnalysis.Kind,
        Kind.Distances => DistancesAnalysis.Kind,
        Kind.Genes => GenesAnalysis.Kind,
        Kind.Concordance => ConcordanceAnalysis.Kind,
        Kind.Draw => DrawAnalysis.Kind,
        _ => null,
    };

    /// <summary>What commands and jobs call it.</summary>
    public static string Name(this Kind kind) => kind.ToString().ToLowerInvariant();

    /// <summary>Reads the request's input, and checks all of it.</summary>
    /// <exception cref="InputException">The request is at fault.</exception>
    public static PreparedAnalysis Prepare(this V1.AnalysisRequest request, DataLoader loader) =>
        Find(request.KindCase)?.Prepare(request.Payload(), loader) ?? throw new InputException("No analysis was given: "
            + $"set one of {string.Join(", ", Enum.GetValues<Kind>()[1..].Select(Name))}.");

    /// <summary>A result's field has the number of its request's. A figure's file is named by its format.</summary>
    public static AnalysisKind Of(V1.AnalysisResult result) =>
        (result.Draw is { } figure ? DrawAnalysis.KindOf(figure) : Find((Kind)result.KindCase))
        ?? throw new InvalidDataException("The result is of a kind that this version does not know.");

    public static ResultText Text(this V1.AnalysisResult result) => Of(result).Text(result.Payload());
}

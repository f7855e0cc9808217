using Phylo.Analyses.Distances;
using Phylo.Analyses.Search;

namespace Phylo.Analyses.Genomes;

/// <summary>The analyses that give a search's result, each on the engine that its request is for.</summary>
internal static class SearchKinds
{
    public static AnalysisKind Search => AnalysisKind.Of<V1.SearchRequest, V1.SearchResult>(
        (request, loader) => Prepare(request, loader, infers: false), Text);

    public static AnalysisKind Infer => AnalysisKind.Of<V1.InferRequest, V1.SearchResult>(
        (request, loader) => Prepare(request.Search ?? new(), loader, infers: true), Text);

    public static AnalysisKind Add => AnalysisKind.Of<V1.AddRequest, V1.SearchResult>(
        (request, loader) => PrepareAddition(request.Search ?? new(), loader), Text);

    private static PreparedAnalysis PrepareAddition(V1.SearchRequest request, DataLoader loader)
    {
        Refuse.If(request.Tree is null, "No tree was given.");
        return (PreparedAnalysis?)GenomeAnalysis.For(request, loader, infers: false, adds: true)
            ?? new DenseAddition(request, loader);
    }

    private static PreparedAnalysis Prepare(V1.SearchRequest request, DataLoader loader, bool infers) =>
        (PreparedAnalysis?)GenomeAnalysis.For(request, loader, infers) ?? new TreeSearch(request, loader, infers);

    private static ResultText Text(V1.SearchResult r)
    {
        Fact?[] facts =
        [
            r.Starts.Count < 2 ? null : new("Starts",
                $"{r.Starts.Count}, from {r.Starts.Min(start => start.LogLikelihood):F3} to {r.LogLikelihood:F3}"),
            r.Distances is null ? null : DistancesAnalysis.Fact(r.Distances),
            r.InsertionsTried == 0 ? null : new("Insertions",
                $"{r.InsertionsTried} tried and {r.InsertionsSkipped} skipped, on {r.Patterns} patterns"),
            r.Placements.Count == 0 ? null : new("Added", $"{Phrase.Count(r.Placements.Count, "sample")}, of which "
                + $"{r.Placements.Count(place => place.Confidence < 95)} with a confidence under 95%"),
        ];
        return ResultText.OfTree(r) with
        {
            Facts = facts.OfType<Fact>(),
            OwnFile = ending => ending switch
            {
                ".mutations.nex" => r.Mutations?.Nexus,
                ".auspice.json" when r.Mutations is not null => AuspiceJson.Of(r),
                ".mutations.tsv" when r.Mutations is not null => Tables.Mutations(r.Mutations),
                ".sites.tsv" when r.Mutations is { SiteRates: [_, ..] rates } =>
                    Tables.Tabbed("site rate", rates.Select((rate, site) => $"{site + 1}\t{rate:G5}")),
                ".placements.tsv" when r.Placements.Count > 0 => Tables.Placements(r.Placements),
                _ when r.Starts.Count < 2 => null,
                ".starts.nwk" => string.Join('\n', r.Starts.Select(start => start.Newick)),
                ".starts.consensus.nwk" => r.ConsensusNewick,
                ".starts.distances.tsv" when r.Distances is not null => DistancesAnalysis.Table(r.Distances),
                _ => null,
            },
        };
    }
}

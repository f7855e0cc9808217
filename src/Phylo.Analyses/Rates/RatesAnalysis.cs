using Phylo.Inference.Messages;
using Phylo.Inference.Reconstruction;

namespace Phylo.Analyses.Rates;

/// <summary>Estimates how fast each site evolves.</summary>
internal sealed class RatesAnalysis : SiteAnalysis
{
    private RatesAnalysis(V1.RatesRequest request, DataLoader loader)
        : base(request, loader, request.AsGiven)
    {
        if (Array.TrueForAll(Input.Models, model => model is { AllCategories: 1, InvariantKind: InvariantKind.None }))
        {
            Warnings.Add("The model has no +G, +R or +I, so all sites of a partition have the same rate.");
        }
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.RatesRequest, V1.RatesResponse>(
        (request, loader) => new RatesAnalysis(request, loader), r => new(r, () => Table(r)), ".rates.tsv");

    protected override Cost Cost => base.Cost with { Bytes = 100L * Data.Sites };

    protected override IMessage Compute(EngineRun run)
    {
        Fit fit = Fit(run);
        IEnumerable<V1.SiteRate> sites = Data.Partitions.SelectMany((partition, p) =>
        {
            SiteRate[] rates =
                SiteRates.Of(run.Engine.Resources, partition.Patterns, fit.Models[p], fit.Unlinked?[p] ?? fit.Tree);
            return partition.Columns.Zip(partition.Patterns.PatternOfSite, (column, pattern) => new V1.SiteRate
            {
                Site = (uint)column + 1,
                Rate = rates[pattern].Mean,
                Category = (uint)rates[pattern].Category,
                CategoryRate = rates[pattern].OfCategory,
            });
        });
        return new V1.RatesResponse
        {
            LogLikelihood = fit.LogLikelihood,
            Newick = Input.Newick(fit.Tree),
            Model = Input.Describe(fit.Models),
            Sites = { sites.OrderBy(site => site.Site) },
        };
    }

    private static string Table(V1.RatesResponse response) => Tables.Tabbed(
        "site rate category category_rate",
        response.Sites.Select(site => $"{site.Site}\t{site.Rate:F5}\t{site.Category}\t{site.CategoryRate:F5}"));
}

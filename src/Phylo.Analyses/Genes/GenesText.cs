using Phylo.Analyses.Search;
using Phylo.Inference.Search;

namespace Phylo.Analyses.Genes;

/// <summary>The genes' trees as files and in words.</summary>
internal static class GenesText
{
    public static string[] Endings => [".genes.nwk", ".genes.tsv", ".genes.skipped.tsv", ".genes.methods.txt"];

    public static ResultText Of(V1.GenesResult result)
    {
        Content Trees() => string.Join('\n', result.Genes.Select(gene => gene.Newick));
        string skipped = result.Skipped.Count > 0 ? $", and {result.Skipped.Count:N0} skipped" : "";
        return new(result, Trees)
        {
            Files = () => [Trees(), Table(result), Skipped(result), result.Methods],
            Facts = [new("Genes", $"{result.Genes.Count:N0} with a tree{skipped}")],
        };
    }

    public static string Methods(V1.GenesResult result, V1.GenesRequest settings, AutoModel? auto, Model[] models)
    {
        var text = new Paragraph();
        var search = new SearchOptions(settings.Search);
        string used = Paragraph.Some(
            [.. models.GroupBy(Paragraph.Brief).OrderByDescending(same => same.Count()).Select(same => same.Key)]);
        return text.Write(
            $"A maximum-likelihood tree{text.Cite("likelihood")} was inferred "
                + $"for each of {result.Genes.Count:N0} genes with "
                + $"Phylo Compute {Product.Version} (strategy {search.Strategy.ToString().ToLowerInvariant()}, seed "
                + $"{settings.Search.Seed}), without the taxa that had no data for it.",
            auto is null
                ? $"The model was {used}{text.Matrices(models)}."
                : $"Each gene's model was chosen by {text.Criterion(auto.Ranking)}.",
            text.Support(result.Support),
            settings.MinSupport > 0 ? $"Branches with support below {settings.MinSupport} were collapsed." : null);
    }

    // A row for each line of the trees, in the same order.
    private static string Table(V1.GenesResult result) => Tables.Tabbed(
        "gene taxa sites model log_likelihood tree_length mean_support fitted_model warnings",
        result.Genes.Select(g => $"{Tables.Cell(g.Gene)}\t{g.Taxa}\t{g.Sites}\t{g.Model}\t{g.LogLikelihood:F4}\t"
            + $"{g.TreeLength:G6}\t{(g.HasMeanSupport ? $"{g.MeanSupport:F1}" : "")}\t{g.FittedModel}\t"
            + Tables.Cell(string.Join(' ', g.Warnings))));

    private static string Skipped(V1.GenesResult result) => Tables.Tabbed(
        "gene cause", result.Skipped.Select(gene => $"{Tables.Cell(gene.Gene)}\t{Tables.Cell(gene.Cause)}"));
}

using static Phylo.Analyses.Html.Markup;

namespace Phylo.Analyses.Html;

/// <summary>The report on a tree for each gene.</summary>
internal static class GenesReport
{
    private const int MostNamed = 5;

    public static void Write(Markup page, V1.GenesResult result)
    {
        V1.GeneTree[] genes = [.. result.Genes];
        string? measure = result.Support?.Kinds is [.., var last] ? Summary.NameOf(last.Measure) : null;
        double usualLength = Median(genes.Select(gene => gene.TreeLength));
        List<string> warnings = [.. result.Warnings];
        string[] outliers = [.. genes.Where(gene => gene.TreeLength > 5 * usualLength)
            .OrderByDescending(gene => gene.TreeLength).Select(gene => gene.Gene)];
        warnings.AddRange(outliers.Length == 0 ? [] : [
            $"{Count(outliers.Length, "gene has a tree", "genes have trees")} over five times as long as the median: "
                + $"{Phrase.Names(outliers)}. Check such an alignment for paralogues and misaligned sequences."]);
        page.Say([
            $"{Count(genes.Length, "gene has", "genes have")} a tree"
                + $"{(result.Skipped.Count > 0 ? $", and {Count(result.Skipped.Count, "was", "were")} skipped" : "")}.",
            $"They have {Count(result.Provenance.Taxa, "taxon", "taxa")} and {Count(result.Provenance.Sites, "site")} "
                + $"in all, and the median gene has {Median(genes.Select(gene => (double)gene.Taxa)):N0} taxa and "
                + $"{Median(genes.Select(gene => (double)gene.Sites)):N0} sites.",
            measure is null ? null
                : $"Half of the genes have a mean {measure} of {Median(genes.Select(gene => gene.MeanSupport)):F0} or "
                    + "more.",
            HtmlReport.Mention(warnings)], "lead");
        page.Raw("<div class=\"tables\">\n");
        if (measure is not null)
        {
            Histogram(page, $"Genes by their mean {measure}", [.. genes.Select(gene => gene.MeanSupport)], 10);
        }

        double[] lengths = [.. genes.Select(gene => gene.TreeLength)];
        Histogram(page, "Genes by tree length, in substitutions per site", lengths, RoundStep(usualLength / 4));
        page.Raw("</div>\n");
        HtmlReport.Explorer(page, "Explore each gene's tree", genes.Select(gene => (gene.Gene, gene.Newick)));
        HtmlReport.Warnings(page, warnings);
        Tables(page, result, measure);
        if (result.Support is { Kinds.Count: > 0 } support)
        {
            SupportSection.Explain(page, support, _ => null);
        }
    }

    private static void Tables(Markup page, V1.GenesResult result, string? measure)
    {
        page.Section("Genes").Say(measure is null ? null : "Those with least support come first.").LongTable(
            "Genes", "Gene|#Taxa|#Sites|Model|#Log-likelihood|#Tree length|#Mean support|Warnings",
            [.. result.Genes.OrderBy(gene => gene.MeanSupport)],
            (V1.GeneTree g) => [g.Gene, $"{g.Taxa:N0}", $"{g.Sites:N0}", Brief(g), Fixed(g.LogLikelihood, 2),
                Number(g.TreeLength), g.HasMeanSupport ? $"{g.MeanSupport:F1}" : "", string.Join(' ', g.Warnings)],
            shown: 20);
        if (result.Skipped.Count > 0)
        {
            page.Section("Skipped")
                .LongTable("Skipped genes", "Gene|Cause", result.Skipped, g => [g.Gene, g.Cause], 10);
        }

        page.Section("Models").Say(Summary.NoteOnNames(string.Join('\n', result.Genes.Select(g => g.Model)))).LongTable(
            "Models", "Model|#Genes|Such as", [.. result.Genes.GroupBy(Brief).OrderByDescending(same => same.Count())],
            (IGrouping<string, V1.GeneTree> same) =>
                [same.Key, $"{same.Count():N0}", string.Join(", ", same.Take(MostNamed).Select(gene => gene.Gene))],
            shown: 10);
    }

    private static string Brief(V1.GeneTree gene) => !gene.Model.Contains('{') ? gene.Model
        : string.Join(';', gene.Model.Split(';').Select(model => ModelParser.Parse(model).Brief()));

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is var sorted ? sorted[sorted.Length / 2] : 0;

    // The next of 1, 2, 5, 10 and so on.
    private static double RoundStep(double least) => Math.Pow(10, Math.Floor(Math.Log10(least))) is var unit
        ? unit * Array.Find([1.0, 2, 5, 10], times => times * unit >= least)
        : 0;

    // Ten bars, of which the last takes all that lies beyond.
    private static void Histogram(Markup page, string title, double[] values, double step)
    {
        var counts = new int[10];
        Array.ForEach(values, value => counts[(int)Math.Min(9, value / step)]++);
        page.Raw("<figure class=\"bars\">").Element("figcaption", title);
        for (int bar = 0; bar < counts.Length; bar++)
        {
            page.Element("span", $"{Number(bar * step)}{(bar < 9 ? $" to {Number((bar + 1) * step)}" : " or more")}")
                .Raw($"<span><i style=\"width: {85.0 * counts[bar] / counts.Max():F1}%\"></i> {counts[bar]:N0}</span>");
        }

        page.Raw("</figure>\n");
    }
}

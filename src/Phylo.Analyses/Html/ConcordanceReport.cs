using Phylo.Analyses.Search;
using static Phylo.Analyses.Html.Markup;

namespace Phylo.Analyses.Html;

/// <summary>The report on a tree's concordance factors.</summary>
internal static class ConcordanceReport
{
    private static readonly Evidence Genes = new('g', "genes", branch => branch.Genes,
        "Of the gene trees that have the taxa to decide on the branch, the share that have it. Genes that lack signal "
        + "lower it, as much as those with another history.");

    private static readonly Evidence Sites = new('s', "sites", branch => branch.Sites,
        "Of the sites that decide between the three arrangements round the branch, the share that are for this one. "
        + "Noise alone gives 33.");

    public static void Write(Markup page, V1.ConcordanceResponse result, string name)
    {
        Evidence[] kinds = Array.FindAll(
            [Genes, Sites], kind => (kind == Genes ? result.GeneTrees : result.Provenance.Sites) > 0);
        IEnumerable<string> sources = kinds.Select(kind =>
            kind == Genes ? Count(result.GeneTrees, "gene tree") : Count(result.Provenance.Sites, "site"));
        page.Say([
            $"The {Count(result.Branches.Count, "inner branch", "inner branches")} of a tree of "
                + $"{Count(result.Provenance.Taxa, "taxon", "taxa")} {(result.Branches.Count == 1 ? "was" : "were")} "
                + $"held against {Paragraph.And(sources)}.",
            .. kinds.Select(kind => InShort(result, kind)),
            HtmlReport.Mention(result.Warnings)], "lead");
        string labels = (result.Branches.Any(branch => branch.Label.Length > 0) ? "the tree's own labels / " : "")
            + string.Join(" / ", kinds.Select(kind => $"{kind.Letter}CF"));
        ReportFigure.Write(page, result.Newick, result.Provenance.Taxa, labels, unit: "");
        HtmlReport.Explorer(page, "Explore the tree: zoom, find a taxon, reroot", (name, result.Newick));
        HtmlReport.Warnings(page, result.Warnings);
        page.Section("Factors").Facts([
            .. kinds.Select(kind => ($"{kind.Letter}CF", (string?)kind.Meaning)),
            ("DF1, DF2", "The shares for the branch's two nearest rearrangements. Incomplete lineage sorting makes "
                + "them about equal, and one that is far the greater hints at gene flow or a wrong branch."),
            ("N", "How many could decide. Unlike support, a factor does not rise with more data.")]);
        page.Section("Branches").Say("The least concordant come first. A clade is named by its first and last taxon.")
            .LongTable(
                "Branches",
                "From|To|#Taxa" + string.Concat(kinds.Select(kind => "|#?CF|#?DF1|#?DF2|#?N".Replace('?', kind.Letter)))
                    + "|#Label",
                [.. result.Branches.OrderBy(branch => kinds[0].Of(branch).Concordant)],
                (V1.BranchConcordance b) => [b.FirstTaxon, b.LastTaxon, $"{b.Taxa:N0}",
                    .. kinds.SelectMany(kind => Cells(kind.Of(b))), b.Label],
                shown: 20);
    }

    private static string? InShort(V1.ConcordanceResponse result, Evidence kind)
    {
        V1.Factors[] all = [.. result.Branches.Select(kind.Of).Where(factors => factors.HasConcordant)];
        int beaten = all.Count(each => Math.Max(each.Discordant1, each.Discordant2) > each.Concordant);
        return all.Length == 0 ? null
            : $"On average {all.Average(each => each.Concordant):F0}% of the {kind.Name} that can tell agree with a "
                + (beaten == 0 ? "branch."
                    : $"branch, but at {Count(beaten, "branch", "branches")} more favour another arrangement.");
    }

    private static string[] Cells(V1.Factors f) => f.HasConcordant
        ? [$"{f.Concordant:F1}", $"{f.Discordant1:F1}", $"{f.Discordant2:F1}", $"{f.Decisive:N0}"]
        : ["–", "–", "–", "0"];

    private sealed record Evidence(char Letter, string Name, Func<V1.BranchConcordance, V1.Factors> Of, string Meaning);
}

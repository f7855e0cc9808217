using static Phylo.Analyses.Html.Markup;

namespace Phylo.Analyses.Html;

/// <summary>The report on one tree. A result without diagnostics lacks only what needs the alignment.</summary>
internal sealed class TreeReport(Markup page, ResultText text, string name)
{
    private readonly V1.Provenance made = (V1.Provenance)text.Response.Get("Provenance")!;
    private readonly V1.Diagnostics? diagnostics = text.Response.Get("Diagnostics") as V1.Diagnostics;
    private readonly V1.SearchResult? search = text.Response as V1.SearchResult;
    private readonly ResultTree tree = new(text.Best!.Newick);

    public void Write()
    {
        var models = new ModelSection(made.Model, text.Best!.Model);
        SupportSection? support = text.Support is { Kinds.Count: > 0 } given ? new(given, tree) : null;
        page.Say([Opening(models), support?.InShort(), Added(), HtmlReport.Mention(text.Warnings)], "lead");
        ReportFigure.Write(page, text.Best.Newick, made.Taxa, support?.Labels ?? "", "substitutions per site");
        HtmlReport.Explorer(page, "Explore the tree: zoom, find a taxon, reroot", (name, text.Best.Newick));
        HtmlReport.Warnings(page, text.Warnings);
        Placements();
        if (diagnostics is not null)
        {
            DataSection.Write(page, diagnostics, tree.Taxa.Length);
        }

        models.Write(page, text);
        Branches();
        support?.Write(page);
        ModelSection.Ranking(page, text.Choices);
    }

    private string Opening(ModelSection models)
    {
        string what = text.Response switch
        {
            V1.EvaluateResponse { Trees.Count: > 1 and var trees } => $"The first of {trees:N0} given trees",
            V1.EvaluateResponse => "The given tree",
            V1.OptimizeResponse => "The given topology, fitted anew,",
            _ => "The most likely tree that was found",
        };
        string chosen = text.Choices is [var first, ..]
            ? $", which {Summary.NameOf(first.Criterion)} chose"
                + (text.Choices.Count == 1 ? $" among {first.Candidates.Count} models" : "")
            : "";
        return $"{what} has {Count(made.Taxa, "taxon", "taxa")}, and a log-likelihood of "
            + $"{Fixed(text.Best!.LogLikelihood, 2)} on {Count(made.Sites, "site")} under {models.InShort}{chosen}.";
    }

    private string? Added() => search?.Placements is [_, ..] places
        ? $"{Count(places.Count, "sample was", "samples were")} added, "
            + $"{places.Count(place => place.Confidence >= 95):N0} of them with a confidence of 95% or more."
        : null;

    private void Placements()
    {
        if (search?.Placements is [_, ..] places)
        {
            page.Section("Added samples")
                .Say("The least sure come first. Confidence is the SPRTA of a sample's place, and the distance to the "
                    + "nearest sample of the given tree is in substitutions over the whole genome.")
                .LongTable(
                    "Added samples", "Sample|#Confidence|Nearest|#Distance",
                    [.. places.OrderBy(place => place.Confidence)],
                    (V1.SamplePlacement p) =>
                        [p.Sample, Percent(p.Confidence, 100), p.Nearest, Fixed(p.Distance * made.Sites, 1)],
                    shown: 10);
        }
    }

    private void Branches()
    {
        double inner = tree.Inner.Sum(branch => branch.Length);
        V1.Diagnostics? scored = diagnostics is { HasParameters: true } ? diagnostics : null;
        page.Section("Tree").Facts([
            ("Log-likelihood", Fixed(text.Best!.LogLikelihood, 4)),
            ("Free parameters", scored is null ? null : $"{scored.Parameters:N0}, with the branch lengths"),
            ("AIC", scored is null ? null : Fixed(scored.Aic, 2)),
            ("AICc", scored is null ? null : Fixed(scored.Aicc, 2)),
            ("BIC", scored is null ? null : Fixed(scored.Bic, 2)),
            ("Tree length", $"{Number(tree.Length)} substitutions per site"),
            ("Inner branches",
                $"{tree.Inner.Length:N0}, of length {Number(inner)}: {Percent(inner, tree.Length)} of the tree's"),
            ("Mutations", search?.Mutations?.Branches is { } changed
                ? $"{changed.Sum(each => each.Mutations.Count):N0} on {Count(changed.Count, "branch", "branches")}"
                : null),
            .. text.Facts.Select(fact => (fact.Label, (string?)fact.Value))]);

        double least = diagnostics?.NearZeroLength ?? ResultTree.NearZero(made.Sites);
        ResultBranch[] nearZero = tree.InnerBelow(least);
        string limit = $"shorter than {Number(least)}, or half a substitution in the alignment";
        page.Element("h3", "Near-zero branches").Say(nearZero.Length == 0 ? $"No inner branch is {limit}."
            : $"{Count(nearZero.Length, "inner branch is", "inner branches are")} {limit}. The data do not resolve "
                + "such a branch, so read it as a polytomy whatever its support. --collapse removes them.");
        page.LongTable(
            "Near-zero branches", "From|To|#Taxa|#Length|#Support", nearZero,
            branch => [.. tree.Ends(branch), $"{branch.Taxa:N0}", Number(branch.Length), branch.Label ?? ""],
            shown: 5);
    }
}

using static Phylo.Analyses.Html.Markup;

namespace Phylo.Analyses.Html;

/// <summary>What a report says of the sites and the sequences.</summary>
internal static class DataSection
{
    public static void Write(Markup page, V1.Diagnostics found, int taxa)
    {
        long Sum(Func<V1.SiteSummary, long> count) => found.Partitions.Sum(count);
        long sites = Sum(p => p.Sites), constant = Sum(p => p.Constant), informative = Sum(p => p.Informative);
        string Share(long count) => $"{count:N0} ({Percent(count, sites)})";
        page.Section("Data").Facts(
            ("Taxa", $"{taxa:N0}"),
            ("Sites", $"{sites:N0}"),
            ("Distinct patterns", Sum(p => p.Patterns) is > 0 and var patterns ? $"{patterns:N0}" : null),
            ("Constant sites", Share(constant)),
            ("Parsimony-informative", Share(informative)),
            ("Other variable sites", Share(sites - constant - informative)),
            ("Gaps or unknown", $"{Percent(found.Partitions.Sum(p => p.Missing * p.Sites), sites)} of the characters"));
        if (found.Partitions.Count > 1)
        {
            page.LongTable(
                "Sites by partition", "Partition|#Sites|#Patterns|#Constant|#Informative|#Gaps", found.Partitions,
                p => [p.Partition, $"{p.Sites:N0}", $"{p.Patterns:N0}", $"{p.Constant:N0}", $"{p.Informative:N0}",
                    Percent(p.Missing)],
                shown: 10);
        }

        if (found.HasCompositionFailures)
        {
            uint failures = found.CompositionFailures;
            page.Element("h3", "Composition test").Say(
                $"{(failures == 0 ? "None" : $"{failures:N0}")} of the {taxa:N0} sequences "
                    + $"{(failures > 1 ? "fail" : "fails")} a chi-squared test, at 5%, of having the same composition "
                    + "as the others in the same columns.",
                "The model assumes that they do. The test ignores the tree, so take a failure as a hint.");
        }

        page.LongTable(
            found.Sequences.Count < taxa ? "The sequences that most call for a look" : "Each sequence",
            "Sequence|#Gaps or unknown" + (found.HasCompositionFailures ? "|#p-value|Test" : ""), found.Sequences,
            each => [each.Taxon, Percent(each.Missing),
                each.CompositionP < 1e-4 ? "< 0.0001" : $"{each.CompositionP:F4}",
                each.CompositionP < 0.05 ? "failed" : "passed"],
            shown: (int)Math.Min(found.CompositionFailures, 10));
    }
}

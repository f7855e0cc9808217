using System.Globalization;
using Phylo.Analyses.Search;
using static Phylo.Analyses.Html.Markup;

namespace Phylo.Analyses.Html;

/// <summary>What a tree's support values mean, and how many branches can be trusted by them.</summary>
internal sealed class SupportSection(V1.Support support, ResultTree tree)
{
    // Each inner branch's values, in the order of the kinds.
    private readonly double[][] values = Array.ConvertAll(tree.Inner, branch => Array.ConvertAll(
        (branch.Label ?? "").Split('/'),
        part => double.TryParse(part, NumberStyles.Float, null, out double value) ? value : double.NaN));

    /// <summary>What the labels are, for a caption.</summary>
    public string Labels => NamesOf(support);

    public static string NamesOf(V1.Support support) =>
        string.Join(" / ", support.Kinds.Select(kind => Summary.NameOf(kind.Measure)));

    /// <summary>The value from which a branch is usually trusted.</summary>
    public static int Threshold(V1.Measure measure) =>
        measure switch { V1.Measure.Alrt => 80, V1.Measure.Ultrafast or V1.Measure.Sprta => 95, _ => 70 };

    /// <param name="page">The report.</param>
    /// <param name="support">The kinds.</param>
    /// <param name="count">Says how many branches reach a kind's threshold, by the kind's number.</param>
    public static void Explain(Markup page, V1.Support support, Func<int, string?> count) => page.Section("Support")
        .Say(support.Kinds.Count > 1 ? $"Each label is {NamesOf(support)}, in that order." : null)
        .Facts(support.Kinds.Select((kind, k) => (Summary.NameOf(kind.Measure), (string?)string.Join(' ', new[]
        {
            Meaning(kind.Measure),
            $"Trust a branch from {Threshold(kind.Measure)}{count(k)}.",
            kind.Replicates == 0 ? null : Count(kind.Replicates, "replicate")
                + (!kind.HasConverged ? "." : kind.Converged ? ", converged." : ", not converged."),
        }.OfType<string>()))));

    public string? InShort()
    {
        int sound = values.Count(own => Enumerable.Range(0, support.Kinds.Count).All(k => Passes(own, k)));
        IEnumerable<string> rules =
            support.Kinds.Select(kind => $"{Summary.NameOf(kind.Measure)} ≥ {Threshold(kind.Measure)}");
        return values.Length == 0 ? null : $"Of its {Count(values.Length, "inner branch", "inner branches")}, "
            + $"{sound:N0} {(sound == 1 ? "is" : "are")} well supported ({Paragraph.And(rules)}).";
    }

    public void Write(Markup page) =>
        Explain(page, support, k => $": {values.Count(own => Passes(own, k)):N0} of {values.Length:N0} reach that");

    private static string Meaning(V1.Measure measure) => measure switch
    {
        V1.Measure.Alrt => "Whether the branch is more likely than its two nearest rearrangements by more than chance. "
            + "It knows nothing of trees further away.",
        V1.Measure.Ultrafast => "The share of resampled alignments whose best tree, among those near this one, has the "
            + "branch. It runs higher than the standard bootstrap, and too high if the model fits badly.",
        V1.Measure.Transfer => "How nearly the trees of resampled alignments have the branch, where one that lacks it "
            + "for a few stray taxa counts in part. A high value need not mean that the exact clade is right.",
        V1.Measure.Sprta => "The chance that the branch's subtree descends from where it does, and not from another "
            + "place in the tree. One sample of doubtful place does not lower it.",
        _ => "The share of resampled alignments whose tree, from a whole search, has the branch. It is cautious.",
    };

    private bool Passes(double[] own, int kind) =>
        kind < own.Length && own[kind] >= Threshold(support.Kinds[kind].Measure);
}

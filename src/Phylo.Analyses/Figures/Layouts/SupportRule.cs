using Phylo.Analyses.Figures.Input;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>Which labels of inner branches are shown, and how.</summary>
internal sealed class SupportRule
{
    private readonly FigureStyle style;
    private readonly double[] least;
    private readonly bool hasSupport;
    private readonly bool isHidden;

    public SupportRule(ShownTree tree, FigureStyle style, bool areNumbersCrowded)
    {
        this.style = style;
        AsDots = style.Support == V1.SupportStyle.Dots
            || (style.Support == V1.SupportStyle.Unspecified
                && (areNumbersCrowded || tree.IsCutDown || tree.Tips.Count > (style.IsRectangular ? 100 : 30)));
        double[][] values = [.. tree.Nodes.Select(node => node.Label?.Values ?? []).Where(each => each.Length > 0)];
        int kinds = values.Select(each => each.Length).DefaultIfEmpty(0).Max();

        // Where a great tree has no names, its dots would hide it.
        isHidden = style.Support == V1.SupportStyle.None || (style.Support == V1.SupportStyle.Unspecified
            && style.Thresholds.Length == 0 && !style.HasNames && tree.Tips.Count > 300);
        hasSupport = kinds > 0 && !isHidden;
        Refuse.If(
            hasSupport && style.Thresholds.Length > kinds,
            $"--min-support has {style.Thresholds.Length} values, but the tree's labels have {kinds}.");
        double[] asked = style.Thresholds switch
        {
            [] => !AsDots ? [] : kinds > 1 ? [80, 95] : [95],
            [var all] => [.. Enumerable.Repeat(all, kinds)],
            var each => each,
        };

        // A percentage serves for proportions too.
        least = [.. asked.Select((value, kind) =>
            value > 1 && !values.Any(each => each.ElementAtOrDefault(kind) > 1) ? value / 100 : value)];
    }

    public bool AsDots { get; }

    /// <summary>What the numbers or dots stand for, such as "support ≥ 80/95". Null if the tree has none.</summary>
    public string? Meaning => !hasSupport ? null
        : (style.SupportName.Length > 0 ? style.SupportName : "support")
            + (least.Length > 0 ? $" ≥ {string.Join('/', least.Select(value => $"{value:G6}"))}" : "");

    /// <summary>Plain numbers need no line in the legend.</summary>
    public bool NeedsKey => hasSupport && (least.Length > 0 || style.SupportName.Length > 0);

    public bool Shows(BranchLabel? label) => label is not null && !isHidden
        && label.Values.Zip(least).All(pair => pair.Second == 0 || pair.First >= pair.Second - 1e-12);
}

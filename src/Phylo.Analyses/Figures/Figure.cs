using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Layouts;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures;

/// <summary>A tree and its legend on a page, with as many tips as there is room for.</summary>
internal sealed class Figure
{
    private const int FewestTips = 6;

    private readonly FigureTree tree;
    private readonly Annotations notes;
    private readonly FigureStyle style;
    private readonly Typesetter type;

    public Figure(FigureTree tree, Annotations notes, FigureStyle style, Typesetter type, Action<string> warn)
    {
        (this.tree, this.notes, this.style, this.type) = (tree, notes, style, type);
        (Plan plan, Layout layout) = Fit();
        Scene drawn = layout.Scene;
        double width = plan.Room.Width ?? Math.Max(drawn.Size.X, 30 * style.Em);
        Scene legend = LegendOf(plan.Tree, plan.Support, width, layout.Scale, out string? bar);
        double height = drawn.Size.Y + HeightOf(legend) + Top + style.Margin;
        Page = new(width + (2 * style.Margin), style.IsSheet ? style.Height!.Value : height);
        Scene.Add(drawn, new Point((Page.X - drawn.Size.X) / 2, Top) - drawn.Low);
        Scene.Add(legend, new Point(style.Margin, height - style.Margin - legend.Size.Y) - legend.Low);
        if (style.Title.Length > 0)
        {
            TextLine title = type.Set(style.Title, 1.25 * style.Em, width);
            Scene.Add(new Label(title, new(style.Margin, style.Margin + (0.75 * style.Em)), Point.Right, Anchor.Start));
        }

        Tips = plan.Tree.Tips.Count;
        Caption = Typesetter.Printable(CaptionOf(plan, layout, bar));
        if (plan.Tree.IsCutDown && (style.MostTips == 0 || (style.Width ?? style.Height) is not null))
        {
            warn($"Clades are collapsed, so that {tree.Taxa.Length:N0} taxa fit in {Tips:N0} tips. More are shown with "
                + (plan.Room is (null, null) ? "--max-tips" : "a greater page, a smaller --font-size")
                + (style.HasNames ? " or --no-names." : "."));
        }

        if (layout.Shortened > 0)
        {
            warn($"{Phrase.Count(layout.Shortened, "name is", "names are")} shortened to fit. A greater --width or a "
                + "smaller --font-size leaves more room.");
        }

        if (layout.Omitted > 0)
        {
            warn($"{Phrase.Count(layout.Omitted, "label of a branch has", "labels of branches have")} no room. Give "
                + "--support dots, --min-support, or a greater --width and --height.");
        }
    }

    public Scene Scene { get; } = new();

    /// <summary>The width and the height, in points.</summary>
    public Point Page { get; }

    public int Tips { get; }

    public string Caption { get; }

    private double Top => style.Margin + (style.Title.Length > 0 ? 2.25 * style.Em : 0);

    private (Plan Plan, Layout Layout) Fit()
    {
        (double? width, double? height) = (style.Width - (2 * style.Margin), style.Height - style.Margin - Top);
        double? side = style.IsRectangular ? height : new[] { width, height }.Min() * Math.PI;

        // Where the page may grow, a tree is shown whole up to some size, and beyond it cut down to about one page.
        (int whole, int overview) = style.Layout switch
        {
            V1.FigureLayout.Circular => (1000, 120),
            V1.FigureLayout.Unrooted => (200, 40),
            _ => (1000, 64),
        };
        bool isOpen = style.HasNames && side is null && style.MostTips == 0;
        int most = isOpen ? whole : style.MostTips > 0 ? style.MostTips : style.TipLimit;
        most = style.HasNames ? (int)Math.Clamp(side / style.Em ?? most, 10, most) : most;
        var shown = new ShownTree(tree, notes, style, most);
        shown = isOpen && shown.IsCutDown ? new(tree, notes, style, overview) : shown;

        (Plan Plan, Layout Layout)? Try(bool areNumbersCrowded)
        {
            var support = new SupportRule(shown, style, areNumbersCrowded);
            double below = HeightOf(LegendOf(shown, support, width ?? 30 * style.Em, scale: null, out _));
            var plan = new Plan(shown, style, type, notes.Strips, support, new(width, height - below));
            Layout? layout = Layout.Fit(plan);
            return layout is { Omitted: > 0 } && !support.AsDots && !areNumbersCrowded ? Try(areNumbersCrowded: true)
                : layout is null || layout.Scene.Size.Y > plan.Room.Height + 0.01 || layout.Scene.Size.X > width + 0.01
                ? null
                : (plan, layout);
        }

        for (; ; shown = new(tree, notes, style, most))
        {
            if (Try(areNumbersCrowded: false) is { } fitted)
            {
                return fitted;
            }

            most = shown.Tips.Count - 1 - (shown.Tips.Count / (style.Layout == V1.FigureLayout.Unrooted ? 8 : 30));
            Refuse.If(most < FewestTips, "The page is too small for this figure. Give a greater --width or --height, "
                + "a smaller --font-size, or fewer --strips.");
        }
    }

    private double HeightOf(Scene legend) => legend.Labels.Count > 0 ? legend.Size.Y + style.Em : 0;

    // Before the scale is known, the bar is as long as it can be.
    private Scene LegendOf(ShownTree shown, SupportRule support, double width, double? scale, out string? bar)
    {
        var legend = new Legend(style, type, width);
        bar = tree.HasLengths ? legend.AddScaleBar(scale) : null;
        if (support.NeedsKey)
        {
            (support.AsDots ? legend.AddDot : (Action<string>)legend.AddNote)(
                support.AsDots ? support.Meaning! : $"Numbers: {support.Meaning}");
        }

        string?[] remarks =
        [
            tree.RootNote,
            shown.Tips.Exists(tip => tip.IsGroup) ? "Open triangles: several small clades" : null,
            shown.HasShortened ? $"// Longer than {tree.LongestBranch}" : null,
        ];
        remarks.OfType<string>().ToList().ForEach(legend.AddNote);
        foreach (Trait trait in notes.Traits)
        {
            // Only the rectangular layout has headings over its strips.
            int strip = style.IsRectangular || notes.Traits.Count == 1 ? -1 : Array.IndexOf(notes.Strips, trait);
            legend.AddKey(trait, strip < 0 ? trait.Title : $"{trait.Title} (strip {strip + 1})");
        }

        return legend.Scene;
    }

    private string CaptionOf(Plan plan, Layout layout, string? bar)
    {
        List<ShownNode> collapsed = plan.Tree.Tips.FindAll(tip => tip.IsCollapsed);
        string?[] sentences =
        [
            $"{(style.Layout == V1.FigureLayout.Unrooted ? "An unrooted" : "A")} tree of {tree.Taxa.Length:N0} "
                + (tree.Taxa.Length == 1 ? "taxon" : "taxa"),
            tree.RootNote?.Replace("Unrooted tree,", "It is unrooted, and").Replace("Rooted", "It is rooted"),
            plan.Support.Meaning is { } meaning ? $"{(plan.Support.AsDots ? "Dots" : "Numbers")} show {meaning}" : null,
            layout.Omitted == 0 ? null
                : $"{Phrase.Count(layout.Omitted, "label is", "labels are")} left out for lack of room",
            collapsed.Count == 0 ? null : $"{collapsed.Sum(tip => tip.Taxa):N0} taxa are collapsed into "
                + $"{Phrase.Count(collapsed.Count, "triangle")}"
                + (tree.HasLengths ? ", whose sides end at the quartiles of their taxa's depths" : ""),
            collapsed.Exists(tip => tip.IsGroup) ? "An open triangle is not one clade, but several neighbours" : null,
            notes.Color is null ? null : $"Colours show {notes.Color.Title}",
            notes.Strips.Length == 0 ? null
                : $"From the tips outward, strips show {string.Join(", ", notes.Strips.Select(strip => strip.Title))}",
            plan.Tree.HasShortened ? $"Branches marked // are cut to {tree.LongestBranch}" : null,
            bar is null ? "Branches are not to scale" : $"The bar is a branch length of {bar}",
        ];
        return string.Join(' ', sentences.OfType<string>().Select(sentence => sentence + "."));
    }
}

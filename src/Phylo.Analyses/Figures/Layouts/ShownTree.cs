using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>What every layout draws: the tree cut down to its tips, in order, with their names and colours.</summary>
internal sealed class ShownTree
{
    public ShownTree(FigureTree tree, Annotations notes, FigureStyle style, int mostTips)
    {
        var pending = new Stack<ShownNode>([new Collapsing(tree, notes.Collapsed, mostTips).Root()]);
        int sign = style.Ladderize switch { V1.Ladderize.Off => 0, V1.Ladderize.Down => 1, _ => -1 };
        while (pending.TryPop(out ShownNode? node))
        {
            Nodes.Add(node);
            node.Children.Sort((a, b) => (sign * a.Taxa, a.Sources[0]).CompareTo((sign * b.Taxa, b.Sources[0])));
            Enumerable.Reverse(node.Children).ToList().ForEach(pending.Push);
            node.Depth = node.IsGroup ? node.Parent!.Depth : tree.Depths[node.Sources[0]];
            node.Label = node.IsGroup || node.Parent is null ? null : tree.Label(node.Sources[0]);
            node.IsShortened = !node.IsGroup && tree.IsShortened(node.Sources[0]);
            if (node.IsTip)
            {
                (node.Row, node.Tips) = (Tips.Count, 1);
                Tips.Add(node);
                Describe(node, tree, notes, style);
            }
        }

        foreach (ShownNode node in Enumerable.Reverse(Nodes).Where(node => !node.IsTip))
        {
            node.Row = (node.Children[0].Row + node.Children[^1].Row) / 2;
            node.Tips = node.Children.Sum(child => child.Tips);
            foreach ((int i, ShownNode child) in node.Children.Index())
            {
                child.FromRow = child.Row < node.Row ? Math.Min(node.Children[i + 1].Row, node.Row)
                    : Math.Max(node.Children[i - 1].Row, node.Row);
            }

            string color = node.Children[0].Color;
            node.Color = node.Children.TrueForAll(child => child.Color == color) ? color : Pen.Black;
        }

        // Where no root is drawn, its two branches are one, whose support is shown once.
        if (style.Layout == V1.FigureLayout.Unrooted && Nodes[0].Children is [{ Label.IsSupport: true } one, var other]
            && one.Label.Text == other.Label?.Text)
        {
            (one.Depth >= other.Depth ? other : one).Label = null;
        }

        if (!tree.HasLengths)
        {
            GiveEvenDepths(alignsTips: style.Layout != V1.FigureLayout.Unrooted);
        }

        IsCutDown =
            Tips.Exists(tip => tip.IsCollapsed && (tip.IsGroup || !notes.Collapsed.ContainsKey(tip.Sources[0])));
        Depth = Tips.Max(tip => tip.Far) is > 1e-100 and var farthest ? farthest : Math.Max(tree.Depths.Max(), 1);
    }

    /// <summary>In preorder.</summary>
    public List<ShownNode> Nodes { get; } = [];

    public List<ShownNode> Tips { get; } = [];

    /// <summary>Whether clades are collapsed that the request did not name.</summary>
    public bool IsCutDown { get; }

    public bool HasShortened => Nodes.Exists(node => node.IsShortened);

    /// <summary>That of the farthest tip.</summary>
    public double Depth { get; }

    private static void Describe(ShownNode tip, FigureTree tree, Annotations notes, FigureStyle style)
    {
        int[] members = [.. tip.Sources.SelectMany(tree.Tips)], taxa = Array.ConvertAll(members, tree.TaxonAt);

        // Quartiles, since among thousands of taxa one badly aligned sequence would set the scale of the whole figure.
        double[] depths = [.. members.Select(node => tree.Depths[node]).Order()];
        (tip.Near, tip.Far) = (depths[depths.Length / 4], depths[^(1 + (depths.Length / 4))]);
        tip.Cells = Array.ConvertAll(notes.Strips, strip => Shares(strip, taxa));
        tip.Color = notes.Color is not null && Shares(notes.Color, taxa) is [(var color, 0, 1)] ? color : Pen.Black;

        string? name = tip.IsGroup ? null : notes.Collapsed.GetValueOrDefault(tip.Sources[0]);
        if (tip.Label is { IsSupport: false })
        {
            (name, tip.Label) = (name ?? tip.Label.Text, null);
        }

        tip.Name = SpeciesName.Runs(name ?? notes.Names[taxa[0]], style.Italics);
        tip.Count = !tip.IsCollapsed ? "" : name is null ? $" + {tip.Taxa - 1:N0} more" : $" ({tip.Taxa:N0} taxa)";
    }

    private static (string Color, double From, double To)[] Shares(Trait trait, int[] taxa)
    {
        List<(string, double, double)> shares = [];
        double sum = 0;
        foreach ((int kind, int count) in taxa.CountBy(taxon => trait.ClassOf[taxon])
            .Where(each => each.Key != Trait.None).OrderBy(each => each.Key))
        {
            shares.Add((trait.Classes[kind].Color, sum / taxa.Length, (sum += count) / taxa.Length));
        }

        return [.. shares];
    }

    private void GiveEvenDepths(bool alignsTips)
    {
        // First each node's steps to its farthest tip, as a depth below zero.
        foreach (ShownNode node in Enumerable.Reverse(Nodes))
        {
            node.Depth = node.IsTip ? (node.IsCollapsed ? -1 : 0) : node.Children.Min(child => child.Depth) - 1;
        }

        double height = -Nodes[0].Depth;
        foreach (ShownNode node in Nodes)
        {
            node.Depth = alignsTips ? node.Depth + height : node.Parent?.Depth + 1 ?? 0;
            node.Near = node.Far = node.Depth + (node.IsCollapsed ? 1 : 0);
        }
    }
}

using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>
/// Felsenstein's equal-angle layout. Every tip has a wedge to itself, which widens without end, so a name that has no
/// room at its tip finds some farther along the line of its branch.
/// </summary>
internal sealed class UnrootedLayout : Layout
{
    private readonly Dictionary<ShownNode, (Point At, Point Direction)> places;

    private UnrootedLayout(Plan plan, TextLine[] names, Dictionary<ShownNode, (Point, Point)> places, double scale)
        : base(plan, names)
    {
        (this.places, Scale) = (places, scale);
        DrawTree();
        if (plan.Style.HasNames)
        {
            DrawNames();
        }
    }

    public static Layout? Within(Plan plan)
    {
        (double em, (double? width, double? height)) = (plan.Style.Em, plan.Room);
        double? side = new[] { width, height }.Min();
        TextLine[] names = SetNames(plan, (0.3 * side) - Lead(plan));
        var places = Places(plan.Tree, turn: 0);

        // The tree's longest way lies along the page's.
        Point End(ShownNode tip) => places[tip].At + (places[tip].Direction * (tip.Far - tip.Depth));
        Point first = plan.Tree.Tips.Select(End).MaxBy(end => end.Length);
        Point span = plan.Tree.Tips.Select(tip => End(tip) - first).MaxBy(way => way.Length);
        places = Places(plan.Tree, (width > height ? 0 : Math.Tau / 4) - Math.Atan2(span.Y, span.X));
        double extent = Math.Max(span.Length, plan.Tree.Depth);
        if (side is null)
        {
            double ems = plan.Style.HasNames ? 36 + (0.3 * names.Length) : 70;
            return new UnrootedLayout(plan, names, places, ems * em / extent).WithSupport();
        }

        bool Fits(Layout layout) => !(layout.Scene.Size.X > width) && !(layout.Scene.Size.Y > height);

        // The names take what they need, and the tree shrinks, though not to a speck among them.
        for (double size = Math.Min(height ?? 1.3 * side.Value, 2 * side.Value); size > 0.35 * side; size *= 0.93)
        {
            var layout = new UnrootedLayout(plan, names, places, size / extent);
            if (Fits(layout) && Fits(layout.WithSupport()))
            {
                return layout;
            }
        }

        return null;
    }

    protected override Point At(ShownNode node, double beyond = 0) =>
        (places[node].At * Scale) + (Direction(node) * beyond);

    protected override Point Direction(ShownNode node) => places[node].Direction;

    protected override double HalfWidth(ShownNode tip, double beyond) =>
        Math.Min(0.6 * Em, 0.45 * Math.Tau / Names.Length * (beyond + (Scale * (tip.Depth - tip.Parent!.Depth))));

    protected override void DrawBranch(ShownNode node, Pen pen) => Stroke(pen, At(node.Parent!), At(node));

    // In units of branch length. A branch leads through the middle of its clade's wedge.
    private static Dictionary<ShownNode, (Point At, Point Direction)> Places(ShownTree tree, double turn)
    {
        Dictionary<ShownNode, (Point At, Point Direction)> places = [];
        places[tree.Nodes[0]] = (default, Point.Right);
        int before = 0;
        foreach (ShownNode node in tree.Nodes.Skip(1))
        {
            var direction = Point.Toward(turn + (Math.Tau * (before + (node.Tips / 2.0)) / tree.Tips.Count));
            places[node] = (places[node.Parent!].At + (direction * (node.Depth - node.Parent!.Depth)), direction);
            before += node.IsTip ? 1 : 0;
        }

        return places;
    }

    private UnrootedLayout WithSupport()
    {
        DrawSupport();
        return this;
    }

    private void DrawNames()
    {
        var taken = new Obstacles(Scene, Em);
        Ink.ForEach(taken.Add);
        List<ShownNode> tips = Plan.Tree.Tips;
        foreach ((int i, ShownNode tip) in tips.Index())
        {
            // The neighbours' names may need their guide lines.
            Box[] lines =
                tips.Count < 3 ? [] : [Ray(tips[(i + 1) % tips.Count]), Ray(tips[(i + tips.Count - 1) % tips.Count])];
            double start = Reach(tip), length = Lead(Plan) + Names[i].Width;
            Box Space() => Box.Between(
                At(tip, start + (0.35 * Em)), At(tip, start + length + (Em / 4)), 1.02 * Label.Height * Em);
            while (Array.Exists(lines, Space().Overlaps) || taken.Block(Space()))
            {
                start += Math.Max(Em / 4, (start - Reach(tip)) / 40);
            }

            taken.Add(Space());
            DrawName(tip, start);
        }
    }

    private Box Ray(ShownNode tip) => Box.Between(At(tip), At(tip, 1e6), 0);
}

using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>The root in the middle, and the names round a circle that is long enough for them all.</summary>
internal sealed class CircularLayout : Layout
{
    // The gap shows where the tree begins.
    private const double Sweep = 0.97 * Math.Tau;

    private readonly double hub;

    private CircularLayout(Plan plan, TextLine[] names, double radius)
        : base(plan, names)
    {
        hub = radius / 25;
        Scale = (radius - hub - (Em / 2)) / plan.Tree.Depth;
        Scene.Include(new(-radius - Lead(plan), -radius - Lead(plan)));
        Scene.Include(new(radius + Lead(plan), radius + Lead(plan)));
        Stroke(PenOf(plan.Tree.Nodes[0]), default, At(plan.Tree.Nodes[0]));
        DrawTree();
        plan.Tree.Tips.ForEach(tip => DrawName(tip, radius - Radius(tip)));
        DrawSupport();
    }

    private double Pitch => Sweep / Names.Length;

    public static Layout? Within(Plan plan)
    {
        double em = plan.Style.Em;
        double? half = new[] { plan.Room.Width, plan.Room.Height }.Min() / 2;
        TextLine[] names = SetNames(plan, (0.62 * half) - Lead(plan));
        double beside = Lead(plan) + names.Max(name => name.Width) + (em / 4);
        double least = Math.Max(4 * em, plan.Style.HasNames ? (1.2 * em * names.Length / Sweep) - Lead(plan) : 0);
        double radius = half - beside ?? Math.Max(least, Math.Min(14 + (names.Length / 6.0), 26) * em);
        return radius >= least ? new CircularLayout(plan, names, radius) : null;
    }

    protected override Point At(ShownNode node, double beyond = 0) => Direction(node) * (Radius(node) + beyond);

    protected override Point Direction(ShownNode node) => Point.Toward(Angle(node.Row));

    protected override double HalfWidth(ShownNode tip, double beyond) =>
        Math.Min(0.6 * Em, 0.42 * Pitch * (Radius(tip) + beyond));

    protected override Point[] Cell(ShownNode tip, double from, double to) =>
    [
        .. Arc(Radius(tip) + from, tip.Row - 0.5, tip.Row + 0.5),
        .. Arc(Radius(tip) + to, tip.Row + 0.5, tip.Row - 0.5),
    ];

    protected override void DrawBranch(ShownNode node, Pen pen)
    {
        double radius = Radius(node.Parent!);
        Point[] arc = Arc(radius, node.FromRow, node.Row);
        double turn = node.Row > node.FromRow ? radius : -radius;
        Scene.Add(pen, [new(arc[0], IsJump: true), new(arc[^1], turn), new(At(node))]);
        Ink.AddRange(arc.Zip([.. arc[1..], At(node)], (from, to) => Box.Between(from, to, pen.Width)));
    }

    private double Radius(ShownNode node) => hub + (Scale * node.Depth);

    private double Angle(double row) => ((row + 0.5) * Pitch) + ((Math.Tau - Sweep) / 2) - (Math.Tau / 4);

    // Points two degrees apart at most.
    private Point[] Arc(double radius, double fromRow, double toRow)
    {
        int steps = 1 + (int)(Math.Abs(toRow - fromRow) * Pitch / double.DegreesToRadians(2));
        return [.. Enumerable.Range(0, steps + 1)
            .Select(i => Point.Toward(Angle(double.Lerp(fromRow, toRow, (double)i / steps))) * radius)];
    }
}

using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>The root at the left, and a row for each tip.</summary>
internal sealed class RectangularLayout : Layout
{
    // In ems: the least from row to row, and the most that is tried to make room for support.
    private const double Tightest = 1.25, Loosest = 2.25;

    private readonly double pitch;

    private RectangularLayout(Plan plan, TextLine[] names, TextLine[] headings, double width, double pitch)
        : base(plan, names)
    {
        this.pitch = pitch;
        bool isAligned = plan.Style.IsAligned || plan.Strips.Length > 0;
        double widest = names.Max(name => name.Width), stub = Em / 2;
        double Left(ShownNode tip) => width - stub - Lead(plan) - (tip.IsCollapsed ? Em / 2 : 0)
            - (isAligned ? widest : names[(int)tip.Row].Width);
        Scale = plan.Tree.Tips.Min(tip => Left(tip) / Math.Max(tip.Far, plan.Tree.Depth / 1000));

        Point root = At(plan.Tree.Nodes[0]);
        Stroke(PenOf(plan.Tree.Nodes[0]), root - new Point(stub, 0), root);
        DrawTree();
        double edge = plan.Tree.Tips.Max(tip => At(tip, Reach(tip)).X);
        plan.Tree.Tips.ForEach(tip => DrawName(tip, isAligned ? edge - At(tip).X : Reach(tip)));
        foreach ((int strip, TextLine heading) in headings.Index())
        {
            var foot = new Point(StripStart(edge, strip) + (Em / 2), (-pitch / 2) - (Em / 4));
            Scene.Add(new Label(heading, foot, new(0, -1), Anchor.Start));
        }

        DrawSupport();
    }

    public static Layout? Within(Plan plan)
    {
        double em = plan.Style.Em;
        TextLine[] names = SetNames(plan, (0.65 * plan.Room.Width) - Lead(plan));
        TextLine[] headings = [.. plan.Strips.Select(strip => plan.Type.Set(strip.Title, plan.Style.SmallEm, 10 * em))];
        double beside = Lead(plan) + names.Max(name => name.Width);
        double width = plan.Room.Width ?? Math.Max(59 * em, beside + (32 * em));
        double above = headings.Select(heading => heading.Width + em).DefaultIfEmpty(em).Max();

        // Without a height, the rows spread only within a journal's page, unless numbers were asked for.
        double mostPitch = ((plan.Room.Height ?? 225 * FigureStyle.Millimetre) - above) / names.Length;
        double tightest = plan.Style.HasNames ? Tightest * em : 1e-4;
        if (width - beside < 4 * em || (plan.Room.Height is not null && mostPitch < tightest))
        {
            return null;
        }

        mostPitch = Math.Clamp(mostPitch, tightest, Loosest * em);
        double pitch = plan.Room.Height is null ? Math.Min(1.5 * em, mostPitch) : mostPitch;
        var layout = new RectangularLayout(plan, names, headings, width, pitch);
        bool mayGrow = plan.Room.Height is null && plan.Style.Support == V1.SupportStyle.Numbers;
        mostPitch = mayGrow ? Loosest * em : mostPitch;
        while (layout.Omitted > 0 && names.Length <= 2000 && pitch < mostPitch)
        {
            layout = new(plan, names, headings, width, pitch = Math.Min(pitch + (em / 4), mostPitch));
        }

        return layout;
    }

    protected override Point At(ShownNode node, double beyond = 0) =>
        new((Scale * node.Depth) + beyond, pitch * node.Row);

    protected override Point Direction(ShownNode node) => Point.Right;

    protected override double HalfWidth(ShownNode tip, double beyond) => Math.Min(0.45 * Em, 0.45 * pitch);

    protected override Point[] Cell(ShownNode tip, double from, double to) =>
        Box.Between(At(tip, from), At(tip, to), pitch).Corners;

    protected override void DrawBranch(ShownNode node, Pen pen)
    {
        Point start = At(node.Parent!), end = At(node);
        Stroke(pen, start with { Y = pitch * node.FromRow }, start with { Y = end.Y }, end);
    }
}

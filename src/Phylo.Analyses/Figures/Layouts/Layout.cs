using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>The space for a tree, in points. Null where the page may grow.</summary>
internal sealed record Room(double? Width, double? Height);

/// <summary>All that a layout is given.</summary>
internal sealed record Plan(
    ShownTree Tree, FigureStyle Style, Typesetter Type, Trait[] Strips, SupportRule Support, Room Room);

/// <summary>One drawing of a tree at one scale. A subclass says where things go.</summary>
internal abstract class Layout(Plan plan, TextLine[] names)
{
    public Scene Scene { get; } = new();

    /// <summary>Points for each unit of branch length.</summary>
    public double Scale { get; protected init; }

    /// <summary>The support values and inner names that had no room.</summary>
    public int Omitted { get; private set; }

    public int Shortened => names.Count(name => name.IsShortened);

    protected Plan Plan => plan;

    protected double Em => plan.Style.Em;

    /// <summary>Each tip's.</summary>
    protected TextLine[] Names => names;

    /// <summary>The branches and triangles, which no label may cross.</summary>
    protected List<Box> Ink { get; } = [];

    /// <summary>Null if its tips are too many for the room.</summary>
    public static Layout? Fit(Plan plan) => plan.Style.Layout switch
    {
        V1.FigureLayout.Circular => CircularLayout.Within(plan),
        V1.FigureLayout.Unrooted => UnrootedLayout.Within(plan),
        _ => RectangularLayout.Within(plan),
    };

    /// <summary>Each tip's name, no wider than this or, on a page that may grow, than 45 ems.</summary>
    protected static TextLine[] SetNames(Plan plan, double? room) => [.. plan.Tree.Tips.Select(tip =>
        !plan.Style.HasNames ? new TextLine([], plan.Style.Em, 0)
        : plan.Type.Set(tip.Name, tip.Count, plan.Style.Em, Math.Max(room / plan.Style.Em ?? 45, 4) * plan.Style.Em))];

    /// <summary>From where a tip's strips begin to where its name does.</summary>
    protected static double Lead(Plan plan) => plan.Style.Em * (0.4 + (1.2 * plan.Strips.Length));

    /// <summary>The point at some distance beyond a node, on the line of its branch.</summary>
    protected abstract Point At(ShownNode node, double beyond = 0);

    /// <summary>The way that its branch leads.</summary>
    protected abstract Point Direction(ShownNode node);

    /// <summary>The path from its parent.</summary>
    protected abstract void DrawBranch(ShownNode node, Pen pen);

    /// <summary>Half the width that a tip has to itself, at some distance beyond it.</summary>
    protected abstract double HalfWidth(ShownNode tip, double beyond);

    /// <summary>The outline of a strip's cell, between two distances beyond its tip.</summary>
    protected virtual Point[] Cell(ShownNode tip, double from, double to) =>
        Box.Between(At(tip, from), At(tip, to), Label.Height * Em).Corners;

    /// <summary>How far beyond a tip its triangle goes.</summary>
    protected double Reach(ShownNode tip) => !tip.IsCollapsed ? 0 : Math.Max(Scale * (tip.Far - tip.Depth), Em / 2);

    /// <summary>Without names the tips are close, and their lines thinner.</summary>
    protected Pen PenOf(ShownNode node) => new(3, null, node.Color,
        plan.Style.LineWidth * (plan.Style.HasNames ? 1 : Math.Clamp(Math.Sqrt(200.0 / names.Length), 0.3, 1)));

    protected void Stroke(Pen pen, params Point[] points)
    {
        Scene.Line(pen, points);
        Ink.AddRange(points.Zip(points[1..], (from, to) => Box.Between(from, to, pen.Width)));
    }

    protected void DrawTree()
    {
        foreach (ShownNode node in plan.Tree.Nodes.Skip(1))
        {
            var pen = PenOf(node);
            DrawBranch(node, pen);
            if (node.IsShortened)
            {
                DrawBreak(node, pen);
            }

            if (node.IsCollapsed)
            {
                DrawTriangle(node);
            }
        }
    }

    /// <summary>The strips and then the name, from some distance beyond the tip.</summary>
    protected void DrawName(ShownNode tip, double start)
    {
        if (plan.Style.HasNames && start - Reach(tip) > Em / 2)
        {
            Scene.Line(Pen.Guide, At(tip, Reach(tip) + (Em / 5)), At(tip, start));
        }

        for (int strip = 0; strip < tip.Cells.Length; strip++)
        {
            double from = StripStart(start, strip);
            Ink.Add(Box.Between(At(tip, from), At(tip, from + Em), Label.Height * Em));
            foreach ((string color, double first, double last) in tip.Cells[strip])
            {
                Scene.Line(Pen.Patch(color), Cell(tip, from + (first * Em), from + (last * Em)));
            }
        }

        if (plan.Style.HasNames)
        {
            Scene.Add(Label.From(At(tip, start + Lead(plan)), Direction(tip), names[(int)tip.Row], tip.Color));
        }
    }

    protected double StripStart(double start, int strip) => start + (Em * (0.4 + (1.2 * strip)));

    protected void DrawSupport() =>
        Omitted = new SupportMarks(Scene, Ink, plan.Style, plan.Type).Draw(
            [.. plan.Tree.Nodes.Where(node => plan.Support.Shows(node.Label))
                .Select(node => new Mark(node.Label!, At(node), Direction(node)))],
            plan.Support.AsDots);

    private void DrawBreak(ShownNode node, Pen pen)
    {
        Point along = Direction(node) * (Em / 8), slant = (along.Normal * 3) - along;
        Point middle = At(node, Scale * (node.Parent!.Depth - node.Depth) / 2);
        Stroke(pen, middle - along - slant, middle - along + slant);
        Stroke(pen, middle + along - slant, middle + along + slant);
    }

    private void DrawTriangle(ShownNode tip)
    {
        double far = Reach(tip), near = Math.Clamp(Scale * (tip.Near - tip.Depth), Math.Min(far, Em / 2), far);
        Point across = Direction(tip).Normal, apex = At(tip);
        Point first = At(tip, far) - (across * HalfWidth(tip, far));
        Point second = At(tip, near) + (across * HalfWidth(tip, near));
        var pen = new Pen(2, tip.IsGroup ? "#ffffff" : Tint(tip.Color), tip.Color, 0.7 * PenOf(tip).Width);
        Stroke(pen, apex, first, second, apex);
    }

    private static string Tint(string color) =>
        "#" + Convert.ToHexStringLower([.. Convert.FromHexString(color[1..]).Select(part => (byte)(191 + (part / 4)))]);
}

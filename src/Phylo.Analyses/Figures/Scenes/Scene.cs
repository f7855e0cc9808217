using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Scenes;

/// <summary>How a path is painted. Colours are <c>#rrggbb</c>.</summary>
/// <param name="Layer">Higher layers are painted later.</param>
/// <param name="Fill">Null for none.</param>
/// <param name="Stroke">Null for none.</param>
/// <param name="Width">The stroke's.</param>
/// <param name="Dash">The length of its dashes and of their gaps; 0 for a solid line.</param>
internal sealed record Pen(int Layer, string? Fill, string? Stroke, double Width = 0, double Dash = 0)
{
    public const string Black = "#000000", Grey = "#555555";

    public static Pen Guide { get; } = new(0, null, "#9a9a9a", 0.35, Dash: 1);

    public static Pen Pointer { get; } = new(1, null, "#8c8c8c", 0.3);

    public static Pen Dot { get; } = new(4, Black, null);

    public static Pen Patch(string color) => new(1, color, null);
}

/// <summary>A step of a path. A radius makes it an arc of at most half a turn, clockwise if it is positive.</summary>
internal readonly record struct Step(Point To, double Radius = 0, bool IsJump = false);

internal enum Anchor
{
    Start,
    Middle,
    End,
}

/// <summary>A line of text in its place: <paramref name="At"/> is half-way up it.</summary>
internal sealed record Label(TextLine Line, Point At, Point Axis, Anchor Anchor, string Color = Pen.Black)
{
    /// <summary>From the top of accents to the foot of descenders, in ems.</summary>
    public const double Height = 1.15;

    public Box Box => new(
        At + (Axis * (Line.Width * (1 - (int)Anchor) / 2)), Axis, Line.Width, Height * Line.Size);

    public Point Baseline => At + (Axis.Normal * (0.35 * Line.Size));

    public double Degrees => double.RadiansToDegrees(Math.Atan2(Axis.Y, Axis.X));

    /// <summary>It leads away from a point, and is never upside down.</summary>
    public static Label From(Point start, Point direction, TextLine line, string color) => direction.X >= 0
        ? new(line, start, direction, Anchor.Start, color)
        : new(line, start, direction * -1, Anchor.End, color);
}

/// <summary>Paths and labels, which any format can paint.</summary>
internal sealed class Scene
{
    private readonly OrderedDictionary<Pen, List<Step>> paths = [];
    private readonly List<Label> labels = [];

    public IEnumerable<KeyValuePair<Pen, List<Step>>> Paths => paths.OrderBy(path => path.Key.Layer);

    public IReadOnlyList<Label> Labels => labels;

    public Point Low { get; private set; } = new(double.MaxValue, double.MaxValue);

    public Point High { get; private set; } = new(double.MinValue, double.MinValue);

    public Point Size => High.X < Low.X ? default : High - Low;

    public void Include(Point point)
    {
        Low = new(Math.Min(Low.X, point.X), Math.Min(Low.Y, point.Y));
        High = new(Math.Max(High.X, point.X), Math.Max(High.Y, point.Y));
    }

    public void Add(Label label)
    {
        labels.Add(label);
        Array.ForEach(label.Box.Corners, Include);
    }

    public void Add(Pen pen, IEnumerable<Step> steps)
    {
        List<Step> path = paths.TryGetValue(pen, out List<Step>? found) ? found : paths[pen] = [];
        foreach (Step step in steps)
        {
            path.Add(step);
            Include(step.To);
        }
    }

    public void Add(Scene part, Point shift)
    {
        foreach ((Pen pen, List<Step> steps) in part.paths)
        {
            Add(pen, steps.Select(step => step with { To = step.To + shift }));
        }

        part.labels.ForEach(label => Add(label with { At = label.At + shift }));
    }

    public void Line(Pen pen, params Point[] points) =>
        Add(pen, points.Select((point, i) => new Step(point, IsJump: i == 0)));

    public void Dot(Point centre, double radius)
    {
        Point top = centre - new Point(0, radius);
        Add(Pen.Dot, [new(top, IsJump: true), new(centre + new Point(0, radius), radius), new(top, radius)]);
    }
}

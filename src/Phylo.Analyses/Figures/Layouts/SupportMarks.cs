using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>A label, with the place of its node and the way that its branch leads.</summary>
internal sealed record Mark(BranchLabel Label, Point Node, Point Direction);

/// <summary>
/// Puts each inner label where it touches neither text nor branch: beside its node if it can, or else a little way
/// off, with a line to the node.
/// </summary>
internal sealed class SupportMarks(Scene scene, List<Box> ink, FigureStyle style, Typesetter type)
{
    // Beyond this many, the labels are too crowded for a search to be worth its time.
    private const int MostSought = 1000;

    // From a node to the near end of a label that is off it, in the label's ems. The nearest come first.
    private static readonly Point[] Gaps =
    [
        .. from along in Enumerable.Range(-16, 25)
           from across in Enumerable.Range(-10, 21)
           let gap = new Point(along * 0.5, across * 0.3)
           where along != 0 && gap.Length > 0.5
           orderby gap.Length
           select gap,
    ];

    private readonly Obstacles lines = new(scene, style.Em);
    private readonly Obstacles text = new(scene, style.Em);

    public static double DotRadius(FigureStyle style) => 0.22 * style.Em;

    /// <summary>Gives the number that had no room.</summary>
    public int Draw(List<Mark> marks, bool asDots)
    {
        foreach ((_, Point node, _) in marks.Where(mark => asDots && mark.Label.IsSupport))
        {
            scene.Dot(node, DotRadius(style));
        }

        marks.RemoveAll(mark => asDots && mark.Label.IsSupport);
        if (marks.Count == 0 || (!style.HasNames && ink.Count > 10 * MostSought))
        {
            return marks.Count;
        }

        ink.ForEach(lines.Add);
        scene.Labels.ToList().ForEach(label => text.Add(label.Box));

        // All have their turn at the near places before any looks farther.
        marks.RemoveAll(mark => Place(mark, Near, hasPointer: false));
        return marks.Count - marks.Take(MostSought).Count(mark => Place(mark, Far, hasPointer: true));
    }

    // Places for a label's centre: X along the branch from its node, and Y across it.
    private IEnumerable<Point> Near(TextLine line)
    {
        double along = (line.Width / 2) + (0.25 * line.Size), across = (0.52 * line.Size) + (style.LineWidth / 2);
        return [new(-along, -across), new(-along, across), new(along, 0)];
    }

    private static IEnumerable<Point> Far(TextLine line) =>
        Gaps.Select(gap => (gap * line.Size) + new Point(Math.Sign(gap.X) * line.Width / 2, 0));

    private bool Place(Mark mark, Func<TextLine, IEnumerable<Point>> places, bool hasPointer)
    {
        TextLine line = type.Set(mark.Label.Text, style.SmallEm, 20 * style.Em);
        Point axis = mark.Direction.X >= 0 ? mark.Direction : mark.Direction * -1;
        double halo = 0.15 * line.Size;
        foreach (Point place in places(line))
        {
            Point centre = mark.Node + (mark.Direction * place.X) + (axis.Normal * place.Y);
            var label = new Label(line, centre, axis, Anchor.Middle, Pen.Grey);

            // Digits have no accents or descenders, so a line may pass nearer than other text.
            Box box = label.Box with { Length = line.Width + (2 * halo) };
            Point end = centre - (mark.Direction * (Math.Sign(place.X) * (box.Length + halo) / 2));
            Box pointer = Box.Between(mark.Node, end, Pen.Pointer.Width);
            if (lines.Block(box with { Height = (mark.Label.IsSupport ? 0.9 : 1) * line.Size }) || text.Block(box)
                || (hasPointer && text.Block(pointer)) || (style.IsRectangular && IsBesidePage(box)))
            {
                continue;
            }

            scene.Add(label);
            text.Add(box);
            if (hasPointer)
            {
                scene.Line(Pen.Pointer, mark.Node, end);
                lines.Add(pointer);
            }

            return true;
        }

        return false;
    }

    private bool IsBesidePage(Box box) =>
        box.Centre.X - (box.Length / 2) < scene.Low.X || box.Centre.X + (box.Length / 2) > scene.High.X;
}

using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>What stands under the tree: the scale bar, notes and keys, set like words in lines of some width.</summary>
internal sealed class Legend(FigureStyle style, Typesetter type, double width)
{
    private Point next;

    public Scene Scene { get; } = new();

    private double Em => style.Em;

    /// <summary>Gives the branch length that the bar stands for, as it is written there.</summary>
    /// <param name="scale">Points for each unit of length. Null takes the most room that a bar could.</param>
    public string AddScaleBar(double? scale)
    {
        double longest = Math.Min(width / 4, 10 * Em), length = Trait.RoundDown(longest / scale ?? 1e-6);
        string text = $"{length.ToString(length is >= 1e-6 and < 1e9 ? "0.######" : "0e0")} {style.Unit}".TrimEnd();
        Point start = Add(text, style.SmallEm, length * scale ?? longest);
        Point end = start + new Point(length * scale ?? longest, 0);
        var pen = new Pen(3, null, Pen.Black, style.LineWidth);
        var tick = new Point(0, Em / 4);
        Scene.Line(pen, start, end);
        Array.ForEach([start, end], point => Scene.Line(pen, point - tick, point + tick));
        return text;
    }

    /// <summary>One that is too long for a line is broken between words.</summary>
    public void AddNote(string note)
    {
        string[] words = note.Split(' ');
        while (words.Length > 0)
        {
            int count = words.Length;
            while (count > 1 && type.Set(string.Join(' ', words[..count]), style.SmallEm).Width > width)
            {
                count--;
            }

            Add(string.Join(' ', words[..count]), style.SmallEm, 0);
            words = words[count..];
        }
    }

    public void AddDot(string meaning)
    {
        double radius = SupportMarks.DotRadius(style);
        Scene.Dot(Add(meaning, style.SmallEm, 2 * radius) + new Point(radius, 0), radius);
    }

    public void AddKey(Trait trait, string title)
    {
        EndLine();
        Add(title, Em, 0);
        double indent = next.X < width / 3 ? next.X : 0;
        foreach ((string name, string color) in trait.Classes)
        {
            Point start = Add(name, Em, 0.9 * Em, indent);
            Scene.Line(Pen.Patch(color), Box.Between(start, start + new Point(0.9 * Em, 0), 0.9 * Em).Corners);
        }
    }

    private void EndLine() => next = next.X > 0 ? new(0, next.Y + (1.5 * Em)) : next;

    // Leaves room for a symbol before the text, and gives where that begins.
    private Point Add(string text, double size, double symbol, double indent = 0)
    {
        double lead = symbol > 0 ? symbol + (0.4 * Em) : 0;
        TextLine line = type.Set(text, size, width - lead - indent);
        if (next.X + lead + line.Width > width)
        {
            EndLine();
            next = next with { X = indent };
        }

        Point start = next;
        Scene.Include(start with { X = 0 });
        Scene.Add(new Label(line, start + new Point(lead, 0), Point.Right, Anchor.Start));
        next += new Point(lead + line.Width + (1.5 * Em), 0);
        return start;
    }
}

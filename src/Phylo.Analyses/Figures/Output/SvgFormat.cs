using System.Security;
using System.Text;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Output;

/// <summary>Users' text goes only between tags, and escaped. The unit is the point.</summary>
internal sealed class SvgFormat : IFormat
{
    private const string Fonts = "Arial,Helvetica,'Liberation Sans',Arimo,sans-serif";

    public double Measure(TextRun run) => ArialWidths.Of(run);

    public long Check(Scene scene, Point page, Action<string> warn) => 0;

    public V1.DrawResponse Write(Scene scene, Point page, string caption)
    {
        var svg = new StringBuilder("<svg xmlns=\"http://www.w3.org/2000/svg\" ");
        svg.Append($"width=\"{Number(page.X)}pt\" height=\"{Number(page.Y)}pt\" viewBox=\"0 0 {Pair(page)}\" ")
            .Append($"role=\"img\" font-family=\"{Fonts}\" stroke-linejoin=\"round\">")
            .Append($"<desc>{SecurityElement.Escape(caption)}</desc>")
            .Append($"<rect width=\"{Number(page.X)}\" height=\"{Number(page.Y)}\" fill=\"#ffffff\"/>");
        foreach ((Pen pen, List<Step> steps) in scene.Paths)
        {
            svg.Append($"<path fill=\"{pen.Fill ?? "none"}\"")
                .Append(pen.Stroke is null ? "" : $" stroke=\"{pen.Stroke}\" stroke-width=\"{Number(pen.Width)}\"")
                .Append(pen.Dash > 0 ? $" stroke-dasharray=\"{Number(pen.Dash)}\"" : " stroke-linecap=\"round\"")
                .Append($" d=\"{PathData(steps)}\"/>");
        }

        // The small print comes first, so that the names are read as one list.
        foreach (Label label in scene.Labels.OrderBy(label => label.Line.Size))
        {
            Write(svg, label);
        }

        return new() { Svg = svg.Append("</svg>").ToString() };
    }

    public static string PathData(List<Step> steps) => string.Concat(steps.Select(step =>
        step.IsJump ? $"M{Pair(step.To)}"
        : step.Radius == 0 ? $"L{Pair(step.To)}"
        : $"A{Pair(new Point(1, 1) * Math.Abs(step.Radius))} 0 0 {(step.Radius > 0 ? 1 : 0)} {Pair(step.To)}"));

    private static void Write(StringBuilder svg, Label label)
    {
        Point at = label.Baseline;
        svg.Append($"<text x=\"{Number(at.X)}\" y=\"{Number(at.Y)}\" font-size=\"{Number(label.Line.Size)}\"")
            .Append(label.Axis == Point.Right ? "" : $" transform=\"rotate({Number(label.Degrees)} {Pair(at)})\"")
            .Append(label.Anchor == Anchor.Start ? "" : $" text-anchor=\"{$"{label.Anchor}".ToLowerInvariant()}\"")
            .Append(label.Color == Pen.Black ? ">" : $" fill=\"{label.Color}\">");
        foreach (TextRun run in label.Line.Runs)
        {
            string text = SecurityElement.Escape(run.Text);
            svg.Append(run.IsItalic ? $"<tspan font-style=\"italic\">{text}</tspan>" : text);
        }

        svg.Append("</text>");
    }

    private static string Pair(Point point) => $"{Number(point.X)} {Number(point.Y)}";

    private static string Number(double value) => (Math.Round(value, 2) + 0.0).ToString();
}

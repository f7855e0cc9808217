using System.Text;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;
using SkiaSharp;

namespace Phylo.Analyses.Figures.Output;

/// <summary>What PDF and PNG share: Skia paints both, with the fonts that measured their text.</summary>
internal abstract class SkiaFormat(Fonts fonts) : IFormat
{
    private readonly Shaper shaper = new(fonts);

    public static IFormat For(V1.DrawRequest request)
    {
        try
        {
            return request.Format == V1.FigureFormat.Pdf
                ? new PdfFormat(Fonts.OfMachine)
                : new PngFormat(Fonts.OfMachine, request.Dpi);
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException missing)
        {
            throw new InputException("PDF and PNG need the libraries Skia and HarfBuzz, which this build lacks for "
                + $"this system. SVG needs neither. {missing.Message.Split('\n')[0]}");
        }
    }

    public double Measure(TextRun run) => shaper.Shape(run).Sum(glyphs => glyphs.Width);

    public virtual long Check(Scene scene, Point page, Action<string> warn)
    {
        Rune[] missing = [.. scene.Labels.SelectMany(label => label.Line.Runs).SelectMany(shaper.Missing).Distinct()];
        if (missing.Length > 0)
        {
            warn($"No installed font has {Phrase.Some(missing.Select(rune => $"'{rune}'"), missing.Length)}, so a box "
                + "stands for each. Install one, such as Debian's fonts-noto-core and fonts-noto-cjk, or draw an SVG.");
        }

        return 0;
    }

    public abstract V1.DrawResponse Write(Scene scene, Point page, string caption);

    protected void Paint(SKCanvas canvas, Scene scene)
    {
        foreach ((Pen pen, List<Step> steps) in scene.Paths)
        {
            using SKPathEffect? dashes =
                pen.Dash > 0 ? SKPathEffect.CreateDash([(float)pen.Dash, (float)pen.Dash], 0) : null;
            using var fill = new SKPaint { IsAntialias = true, Color = SKColor.Parse(pen.Fill ?? Pen.Black) };
            using var stroke = new SKPaint
            {
                IsAntialias = true,
                IsStroke = true,
                Color = SKColor.Parse(pen.Stroke ?? Pen.Black),
                StrokeWidth = (float)pen.Width,
                StrokeJoin = SKStrokeJoin.Round,
                StrokeCap = dashes is null ? SKStrokeCap.Round : SKStrokeCap.Butt,
                PathEffect = dashes,
            };
            foreach (List<Step> part in pen.Stroke is null ? [steps] : Parts(steps))
            {
                using SKPath path = SKPath.ParseSvgPathData(SvgFormat.PathData(part));
                SKPaint?[] paints = [pen.Fill is null ? null : fill, pen.Stroke is null ? null : stroke];
                paints.OfType<SKPaint>().ToList().ForEach(paint => canvas.DrawPath(path, paint));
            }
        }

        foreach (Label label in scene.Labels)
        {
            Paint(canvas, label);
        }
    }

    // Skia gives up on a path of too many dashes, and is slow on one of many crossings. A fill stays whole, so that its
    // cells have no seams.
    private static IEnumerable<List<Step>> Parts(List<Step> steps)
    {
        for (int start = 0, end; start < steps.Count; start = end)
        {
            end = steps.FindIndex(start + 1, step => step.IsJump) is >= 0 and var next ? next : steps.Count;
            yield return steps[start..end];
        }
    }

    private void Paint(SKCanvas canvas, Label label)
    {
        using var builder = new SKTextBlobBuilder();
        float size = (float)label.Line.Size, x = (float)(-label.Line.Width * (int)label.Anchor / 2);
        foreach (TextRun run in label.Line.Runs)
        {
            foreach (Glyphs glyphs in shaper.Shape(run))
            {
                using var font = new SKFont(glyphs.Font.Painted, size)
                {
                    SkewX = run.IsItalic && !glyphs.Font.Painted.IsItalic ? -0.2f : 0,
                    Hinting = SKFontHinting.None,
                    Subpixel = true,
                    LinearMetrics = true,
                };
                SKRawRunBuffer<SKPoint> into =
                    builder.AllocateRawPositionedTextRun(font, glyphs.Ids.Length, glyphs.Text.Length);
                glyphs.Ids.CopyTo(into.Glyphs);
                glyphs.Text.CopyTo(into.Text);
                glyphs.Clusters.CopyTo(into.Clusters);
                Array.ConvertAll(glyphs.Places, at => new SKPoint(x + (at.X * size), at.Y * size))
                    .CopyTo(into.Positions);
                x += glyphs.Width * size;
            }
        }

        using SKTextBlob? text = builder.Build();
        if (text is not null)
        {
            using var paint = new SKPaint { IsAntialias = true, Color = SKColor.Parse(label.Color) };
            using var restore = new SKAutoCanvasRestore(canvas);
            canvas.Translate((float)label.Baseline.X, (float)label.Baseline.Y);
            canvas.RotateDegrees((float)label.Degrees);
            canvas.DrawText(text, 0, 0, paint);
        }
    }
}

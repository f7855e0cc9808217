using System.Globalization;
using System.Text;

namespace Phylo.Analyses.Figures.Text;

/// <summary>
/// Measures the text of an SVG, which is set by whoever shows it: in Arial, or a font with the same widths. No font is
/// opened, so an SVG is the same on every machine.
/// </summary>
internal static class ArialWidths
{
    private const int PerLine = 16;

    // A line has a code point, and then the advances of the 16 characters from it on, upright and then italic. They are
    // Liberation Sans's, in thousandths of an em, and 0 where it has no such character.
    private static readonly Dictionary<int, string> Lines = ReadLines();

    /// <summary>In ems. Other scripts have the viewer's fonts, so they get more than they are likely to need.</summary>
    public static double Of(TextRun run)
    {
        double width = 0;
        foreach (Rune rune in run.Text.EnumerateRunes())
        {
            width += Listed(rune.Value, run.IsItalic) is > 0 and var listed ? listed / 1000.0
                : Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format ? 0
                : rune.Value switch { < 0x900 => 0.75, < 0x1F000 => 1.02, _ => 1.3 };
        }

        return width;
    }

    private static int Listed(int code, bool isItalic)
    {
        if (!Lines.TryGetValue(code / PerLine, out string? line))
        {
            return 0;
        }

        var fields = line.AsSpan().Split(' ');
        for (int left = 2 + (code % PerLine) + (isItalic ? PerLine : 0); left > 0; left--)
        {
            fields.MoveNext();
        }

        return int.Parse(line.AsSpan(fields.Current));
    }

    private static Dictionary<int, string> ReadLines()
    {
        using var reader = new StreamReader(typeof(ArialWidths).Assembly.GetManifestResourceStream("ArialWidths")!);
        return reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .ToDictionary(line => Convert.ToInt32(line[..4], 16) / PerLine);
    }
}

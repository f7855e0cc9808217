using System.Globalization;
using System.Text;
using HarfBuzzSharp;
using Phylo.Analyses.Figures.Text;
using SkiaSharp;

namespace Phylo.Analyses.Figures.Output;

/// <summary>Glyphs of one font, placed in ems, with their text in UTF-8 and each one's offset in it.</summary>
internal sealed record Glyphs(Typeface Font, ushort[] Ids, SKPoint[] Places, byte[] Text, uint[] Clusters, float Width);

/// <summary>Turns text into glyphs. It cuts it where the font, script or direction changes, for HarfBuzz.</summary>
internal sealed class Shaper(Fonts fonts)
{
    private const int LeftToRightMark = 0x200E;

    // A ligature would keep a reader from searching for a name with "fi".
    private static readonly Feature[] Features = [Feature.Parse("-liga")];

    private readonly Dictionary<TextRun, Glyphs[]> shaped = [];

    /// <summary>From left to right.</summary>
    public Glyphs[] Shape(TextRun run) =>
        shaped.TryGetValue(run, out Glyphs[]? known) ? known : shaped[run] = [.. InVisualOrder(Cut(run)).Select(Shape)];

    /// <summary>The characters that no font has.</summary>
    public IEnumerable<Rune> Missing(TextRun run) => run.Text.EnumerateRunes().Where(rune =>
        Rune.GetUnicodeCategory(rune) != UnicodeCategory.Format && fonts.For(rune.Value, run.IsItalic) is null);

    private static Script ScriptOf(Rune rune) => UnicodeFunctions.Default.GetScript(rune.Value);

    // The levels of Unicode's bidirectional algorithm, as far as a name in a left-to-right line needs them: 1 for a
    // right-to-left script and what stands within it, and 2 for a number there.
    private static int[] Levels(Rune[] runes)
    {
        var levels = new int[runes.Length];
        for (int i = 0, last = -1; i < runes.Length; i++)
        {
            bool isWithin = last >= 0 && levels[last] > 0;
            if (Rune.IsLetterOrDigit(runes[i]) || IsAttached(runes[i]))
            {
                levels[i] = runes[i].Value == LeftToRightMark ? 0
                    : Rune.IsDigit(runes[i]) ? (isWithin ? 2 : 0)
                    : IsAttached(runes[i]) ? (isWithin ? levels[last] : 0)
                    : ScriptOf(runes[i]).HorizontalDirection == Direction.RightToLeft ? 1 : 0;
                bool isInNumber =
                    isWithin && (levels[last], levels[i], i - last) == (2, 2, 2) && runes[i - 1].Value != ' ';
                levels.AsSpan((last + 1)..i).Fill(isInNumber ? 2 : isWithin && levels[i] > 0 ? 1 : 0);
                last = i;
            }
        }

        return levels;
    }

    private static bool IsAttached(Rune rune) => Rune.GetUnicodeCategory(rune)
        is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark or UnicodeCategory.Format;

    private static List<Segment> InVisualOrder(List<Segment> segments)
    {
        for (int level = 2; level > 0; level--)
        {
            for (int start = 0, end; start < segments.Count; start = end + 1)
            {
                end = segments.FindIndex(start, each => each.Level < level) is >= 0 and var at ? at : segments.Count;
                segments.Reverse(start, end - start);
            }
        }

        return segments;
    }

    private static Glyphs Shape(Segment segment)
    {
        byte[] text = Encoding.UTF8.GetBytes(segment.Text.ToString());
        using var buffer = new HarfBuzzSharp.Buffer();
        buffer.AddUtf8(text);
        buffer.Direction = segment.Level == 1 ? Direction.RightToLeft : Direction.LeftToRight;
        (buffer.Script, buffer.Language) = (segment.Script, new Language("und"));
        segment.Font.Shaped.Shape(buffer, Features);
        (GlyphInfo[] glyphs, float em, float x) = (buffer.GlyphInfos, segment.Font.Painted.UnitsPerEm, 0);
        SKPoint[] places = Array.ConvertAll(buffer.GlyphPositions, place =>
            new SKPoint(((x += place.XAdvance) - place.XAdvance + place.XOffset) / em, -place.YOffset / em));
        ushort[] ids = Array.ConvertAll(glyphs, glyph => (ushort)glyph.Codepoint);
        return new(segment.Font, ids, places, text, Array.ConvertAll(glyphs, glyph => glyph.Cluster), x / em);
    }

    private List<Segment> Cut(TextRun run)
    {
        Rune[] runes = [.. run.Text.EnumerateRunes()];
        List<Segment> segments = [];
        foreach ((Rune rune, int level) in runes.Zip(Levels(runes)))
        {
            Segment? last = segments.LastOrDefault();
            Typeface? found = fonts.For(rune.Value, run.IsItalic);
            Typeface font = last is not null && IsAttached(rune) && (found is null || last.Font.Has(rune.Value))
                ? last.Font
                : found ?? fonts.Main(run.IsItalic);
            Script script = ScriptOf(rune);
            script = script.Equals(Script.Common) || script.Equals(Script.Inherited) ? last?.Script ?? script : script;
            if (last is null || last.Font != font || last.Level != level || !last.Script.Equals(script))
            {
                segments.Add(new(font, script, level, new()));
            }

            segments[^1].Text.Append(rune.ToString());
        }

        return segments;
    }

    private sealed record Segment(Typeface Font, Script Script, int Level, StringBuilder Text);
}

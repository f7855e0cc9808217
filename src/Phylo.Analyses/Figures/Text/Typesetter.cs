using System.Globalization;
using System.Text;

namespace Phylo.Analyses.Figures.Text;

internal readonly record struct TextRun(string Text, bool IsItalic = false);

/// <summary>One line of text, measured. Sizes are in points.</summary>
internal sealed record TextLine(TextRun[] Runs, double Size, double Width)
{
    public bool IsShortened { get; init; }

    public string Text => string.Concat(Runs.Select(run => run.Text));
}

/// <summary>Makes lines of users' text.</summary>
/// <param name="measure">Gives a run's width in ems.</param>
internal sealed class Typesetter(Func<TextRun, double> measure)
{
    private const int MostCharacters = 400;

    public TextLine Set(string text, double size, double room = double.PositiveInfinity) =>
        Set([new TextRun(text)], "", size, room);

    /// <summary>A line that is too wide loses its middle, since names often differ only at their ends.</summary>
    /// <param name="runs">The text.</param>
    /// <param name="ending">What follows it, whole.</param>
    /// <param name="size">The font's.</param>
    /// <param name="room">The greatest width.</param>
    public TextLine Set(TextRun[] runs, string ending, double size, double room)
    {
        // The mark keeps a number from joining a name in a right-to-left script.
        bool mayTurn = Array.Exists(runs, run => run.Text.AsSpan().ContainsAnyInRange('\u0590', '\u08FF'));
        TextRun[] after = ending.Length == 0 ? [] : [new(mayTurn ? '\u200E' + ending : ending)];
        runs = [.. runs.Select(run => run with { Text = Printable(run.Text) }).Where(run => run.Text.Length > 0)];
        if (runs.Sum(run => run.Text.Length) <= MostCharacters && Measured([.. runs, .. after], size) is var whole
            && whole.Width <= room)
        {
            return whole;
        }

        TextRun[] letters = [.. runs.SelectMany(run => Letters(run.Text), (run, text) => run with { Text = text })];
        (int fits, int most) = (0, Math.Min(letters.Length - 1, MostCharacters));
        while (fits < most)
        {
            int tried = (fits + most + 1) / 2;
            (fits, most) = Keeping(tried).Width <= room ? (tried, most) : (fits, tried - 1);
        }

        return Keeping(fits) with { IsShortened = true };

        TextLine Keeping(int count) =>
            Measured([.. letters[..(count - (count / 3))], new("…"), .. letters[^(count / 3)..], .. after], size);
    }

    /// <summary>Without what XML forbids, what breaks a line, and what would turn the following text round.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            printable.Append(Rune.IsWhiteSpace(rune) ? " "
                : Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? "\uFFFD"
                : rune.Value is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069) ? ""
                : rune.ToString());
        }

        return printable.ToString();
    }

    private static IEnumerable<string> Letters(string text)
    {
        for (TextElementEnumerator each = StringInfo.GetTextElementEnumerator(text); each.MoveNext();)
        {
            yield return each.GetTextElement();
        }
    }

    private TextLine Measured(TextRun[] runs, double size)
    {
        List<TextRun> joined = [];
        foreach (TextRun run in runs)
        {
            if (joined.Count > 0 && joined[^1].IsItalic == run.IsItalic)
            {
                joined[^1] = run with { Text = joined[^1].Text + run.Text };
            }
            else
            {
                joined.Add(run);
            }
        }

        return new([.. joined], size, size * joined.Sum(measure));
    }
}

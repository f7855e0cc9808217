using System.Text;
using HarfBuzzSharp;

namespace Phylo.Analyses.Figures.Input;

/// <summary>Unicode spells one text in several ways, and .NET without ICU does not normalise them.</summary>
internal static class SameText
{
    private const int FirstAccent = 0x300;

    /// <summary>With each accent and its letter as one character, where macOS stores two.</summary>
    public static string Composed(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange((char)FirstAccent, char.MaxValue))
        {
            return text;
        }

        List<Rune> runes = [];
        foreach (Rune rune in text.EnumerateRunes())
        {
            if (runes.Count > 0 && UnicodeFunctions.Default.TryCompose(runes[^1].Value, rune.Value, out int both))
            {
                runes[^1] = new(both);
            }
            else
            {
                runes.Add(rune);
            }
        }

        return string.Concat(runes);
    }

    /// <summary>With ASCII for the full-width letters and digits of East Asian keyboards.</summary>
    public static string Narrow(string text) => !text.AsSpan().ContainsAnyInRange('！', '～') ? text
        : string.Concat(text.Select(c => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c));
}

using System.Globalization;

namespace Phylo.Core.Models;

/// <summary>The matrix of a model string, or one of its modifiers.</summary>
/// <param name="Sign">The + or * before it; nothing before the matrix.</param>
/// <param name="Name">As it was written.</param>
/// <param name="Groups">What each pair of braces after the name holds.</param>
internal sealed record ModelTerm(string Sign, string Name, List<string> Groups)
{
    /// <summary>NAME{...}{...}+NAME...; a plus inside braces is an exponent's, a path's or a mixture's.</summary>
    /// <exception cref="InputException">A brace or a plus is missing.</exception>
    public static List<ModelTerm> Split(string text)
    {
        var terms = new List<ModelTerm>();
        for (int at = 0; at <= text.Length; at++)
        {
            int end = text.IndexOfAny(['+', '*', '{'], at) is >= 0 and var found ? found : text.Length;
            var term = new ModelTerm(at == 0 ? "" : text[(at - 1)..at], text[at..end].Trim(), []);
            for (at = end; at < text.Length && text[at] is not ('+' or '*'); at++)
            {
                if (text[at] == '{')
                {
                    end = Closing(text, at);
                    term.Groups.Add(text[(at + 1)..end]);
                    at = end;
                }
                else if (!char.IsWhiteSpace(text[at]))
                {
                    throw Fault(text, $"'+' is missing before character {at + 1}.");
                }
            }

            terms.Add(term);
        }

        return terms;
    }

    /// <summary>The trimmed parts between the marks that are in no braces.</summary>
    public static List<string> Fields(string text, char mark)
    {
        var fields = new List<string>();
        for (int at = 0, start = 0; at <= text.Length; at++)
        {
            if (at == text.Length || text[at] == mark)
            {
                fields.Add(text[start..at].Trim());
                start = at + 1;
            }
            else if (text[at] == '{')
            {
                at = Closing(text, at);
            }
        }

        return fields;
    }

    public static string[] Words(string group) =>
        group.Split(['/', ',', ' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    public static double? Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;

    public static InputException Fault(string text, string cause) =>
        new($"Model '{(text.Length > 120 ? text[..120] + "..." : text)}': {cause}");

    public override string ToString() => Sign + Name + string.Concat(Groups.Select(group => $"{{{group}}}"));

    private static int Closing(string text, int open)
    {
        for (int at = open, depth = 0; at < text.Length; at++)
        {
            if ((depth += text[at] == '{' ? 1 : text[at] == '}' ? -1 : 0) == 0)
            {
                return at;
            }
        }

        throw Fault(text, $"the brace at character {open + 1} is never closed.");
    }
}

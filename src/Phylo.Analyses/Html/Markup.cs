using System.Text;

namespace Phylo.Analyses.Html;

/// <summary>Builds HTML from text. Only <see cref="Raw"/> takes markup, so a user's words stay words.</summary>
internal sealed class Markup
{
    private readonly StringBuilder html = new();

    /// <summary>The anchor and the title of each section so far.</summary>
    public List<(string Id, string Title)> Sections { get; } = [];

    public static string Escape(string text) =>
        text.Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;");

    /// <summary>Four significant digits, with a true minus sign and no exponent.</summary>
    public static string Number(double value) => !double.IsFinite(value) ? "–"
        : Math.Abs(value) >= 1000 ? Fixed(value, 0)
        : $"{double.Parse($"{value:G4}"):0.############}".Replace('-', '−');

    public static string Fixed(double value, int decimals) => value.ToString($"N{decimals}").Replace('-', '−');

    public static string Percent(double part, double whole = 1) => whole > 0 ? $"{100 * part / whole:0.#}%" : "–";

    public static string Count(long count, string one, string? many = null) =>
        $"{count:N0} {(count == 1 ? one : many ?? one + "s")}";

    public Markup Raw(string markup)
    {
        html.Append(markup);
        return this;
    }

    public Markup Element(string tag, string text, string style = "") =>
        Raw($"<{tag}{(style.Length > 0 ? $" class=\"{style}\"" : "")}>{Escape(text)}</{tag}>\n");

    /// <summary>The sentences that are there, as one paragraph.</summary>
    public Markup Say(params string?[] sentences) => Say(sentences, "");

    public Markup Say(string?[] sentences, string style) =>
        string.Join(' ', sentences.OfType<string>()) is [_, ..] text ? Element("p", text, style) : this;

    public Markup Section(string title)
    {
        Sections.Add((title.ToLowerInvariant().Replace(' ', '-'), title));
        return Raw($"<h2 id=\"{Escape(Sections[^1].Id)}\">{Escape(title)}</h2>\n");
    }

    /// <summary>A label without a value is left out.</summary>
    public Markup Facts(params IEnumerable<(string Label, string? Value)> facts)
    {
        Raw("<dl class=\"facts\">\n");
        foreach ((string label, string? value) in facts.Where(fact => !string.IsNullOrEmpty(fact.Value)))
        {
            Element("dt", label).Element("dd", value!);
        }

        return Raw("</dl>\n");
    }

    /// <param name="title">What it is called by those who do not see it.</param>
    /// <param name="heads">With bars between them. A column of numbers has # before its name.</param>
    /// <param name="rows">Their cells.</param>
    public Markup Table(string title, string heads, IEnumerable<IEnumerable<string>> rows)
    {
        string[] names = heads.Split('|');
        string Row(string tag, IEnumerable<string> cells) => $"<tr>{string.Concat(cells.Zip(names, (cell, name) =>
            $"<{tag}{(name is ['#', ..] ? " class=\"n\"" : "")}>{Escape(cell)}</{tag}>"))}</tr>\n";

        // A table that scrolls must be within the keyboard's reach.
        Raw($"<div class=\"scroll\" tabindex=\"0\" role=\"region\" aria-label=\"{Escape(title)}\"><table>\n<thead>");
        Raw(Row("th", names.Select(name => name.TrimStart('#')))).Raw("</thead><tbody>\n");
        html.AppendJoin("", rows.Select(row => Row("td", row)));
        return Raw("</tbody></table></div>\n");
    }

    /// <summary>The first few rows, and up to a thousand folded away.</summary>
    public Markup LongTable<T>(string title, string heads, IReadOnlyList<T> items, Func<T, string[]> cells, int shown)
    {
        const int Most = 1000;
        (shown, int end) = (items.Count > shown + 2 ? shown : items.Count, Math.Min(items.Count, Most));
        if (shown > 0)
        {
            Table(title, heads, items.Take(shown).Select(cells));
        }

        return shown == items.Count ? this : Folded(shown > 0 ? $"{end - shown:N0} more" : title, () =>
            Table(title, heads, items.Take(shown..end).Select(cells))
                .Say(end < items.Count ? $"The other {items.Count - end:N0} are not shown." : null));
    }

    public Markup Folded(string summary, Action content)
    {
        Raw("<details>").Element("summary", summary);
        content();
        return Raw("</details>\n");
    }

    public override string ToString() => html.ToString();
}

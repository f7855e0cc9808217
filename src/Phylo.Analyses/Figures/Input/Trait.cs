using System.Globalization;
using System.Text.RegularExpressions;

namespace Phylo.Analyses.Figures.Input;

/// <summary>A column as colours: a class for each value, or for each range of many numbers.</summary>
/// <param name="Title">The column's.</param>
/// <param name="Classes">In the legend's order.</param>
/// <param name="ClassOf">For each taxon, its class or <see cref="None"/>.</param>
internal sealed partial record Trait(string Title, (string Name, string Color)[] Classes, int[] ClassOf)
{
    public const int None = -1;

    private const int MostNumbers = 8;

    // All are dark enough for text. The first six are Okabe and Ito's, which colour-blind readers can tell apart.
    private static readonly string[] Distinct =
    [
        "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5b3794", "#8c5a2b", "#8a9a1b", "#a3123a",
        "#12545c", "#f0647a", "#9a86e0", "#2f6b1f", "#c21fb4", "#1c2c78", "#b59a6a", "#20b8b8", "#6b4a5e", "#62c246",
    ];

    // From light to dark, for numbers: one ramp for names, and the others for strips in turn.
    private static readonly (int Light, int Dark)[] Ramps =
        [(0xe0a81e, 0x3a0a6b), (0xd4d4d4, 0x202020), (0xa9d8a0, 0x06401a), (0xa6cee8, 0x08285c)];

    private static readonly string[] NoNumber = ["", "na", "n/a", "#n/a", "nan", "null", "none", "?", "-", "–", "."];

    /// <summary>No two of them share a colour, for as long as there are enough.</summary>
    public static List<Trait> Of(IEnumerable<Column> columns, Column? ofNames, Action<string> warn)
    {
        List<Trait> traits = [];
        (int colors, int ramps) = (0, 0);
        foreach (Column given in columns)
        {
            Column column = given with { Values = Array.ConvertAll(given.Values, SameText.Narrow) };
            int ramp = given == ofNames ? 0 : 1 + (ramps % (Ramps.Length - 1));
            Trait? ranges = column.Colors is null ? OfNumbers(column, Ramps[ramp], warn) : null;
            traits.Add(ranges ?? OfWords(column, colors, warn));
            (colors, ramps) = ranges is null ? (colors + traits[^1].Classes.Length, ramps) : (colors, ramps + 1);
        }

        return traits;
    }

    /// <summary>The greatest of 1, 2 and 5 times a power of ten that is at most this.</summary>
    public static double RoundDown(double value)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return power * (value >= 5 * power ? 5 : value >= 2 * power ? 2 : 1);
    }

    private static Trait OfWords(Column column, int firstColor, Action<string> warn)
    {
        // Each value, with the first taxon that has it.
        IGrouping<string, int>[] all = [.. Enumerable.Range(0, column.Values.Length)
            .Where(taxon => column.Values[taxon].Length > 0).GroupBy(taxon => column.Values[taxon])];
        WarnOfSlips(column, all, warn);
        int most = column.Colors is null ? Distinct.Length : 100;
        IGrouping<string, int>[] shown = [.. all.OrderByDescending(group => group.Count())
            .ThenBy(group => group.Key, StringComparer.Ordinal).Take(most)
            .OrderBy(
                group => Digits().Replace(group.Key, run => run.Value.PadLeft(20, '0')),
                StringComparer.OrdinalIgnoreCase)];
        List<(string, string)> classes = [.. shown.Select((group, i) =>
            (group.Key, OwnColor(column, group) ?? Distinct[(firstColor + i) % Distinct.Length]))];
        if (all.Length > most)
        {
            classes.Add(($"{all.Length - most} others", "#999999"));
            warn($"{Phrase.Quote(column.Title)} has {all.Length} values. All but the commonest {most} are grey.");
        }
        else if (all.Length == 0)
        {
            warn($"{Phrase.Quote(column.Title)} is empty for every taxon of the tree.");
        }

        Dictionary<string, int> classOf = shown.Index().ToDictionary(each => each.Item.Key, each => each.Index);
        return new(column.Title, [.. classes], Array.ConvertAll(
            column.Values, value => value.Length == 0 ? None : classOf.GetValueOrDefault(value, most)));
    }

    // They stay as they are, since Aa and AA may be two genotypes.
    private static void WarnOfSlips(Column column, IGrouping<string, int>[] values, Action<string> warn)
    {
        void Warn(IGrouping<string, int> value, string cause) =>
            warn(column.Fault(
                value.First(), $"{Phrase.Quote(value.Key)} in {Phrase.Quote(column.Title)} {cause}").Message);

        IGrouping<string, int>[] words = Array.FindAll(values, value => !NoNumber.Contains(value.Key.ToLowerInvariant())
            && !WithPoint().IsMatch(value.Key) && !WithComma().IsMatch(value.Key));
        if (words.Length > 0 && values.Length - words.Length > Math.Max(MostNumbers, words.Length))
        {
            Warn(words[0], "is no number, so each value has a colour of its own, and not its range.");
        }

        foreach (IGrouping<string, int>[] alike in words
            .GroupBy(value => TaxonMatcher.Spaced(value.Key.TrimEnd('.')), StringComparer.OrdinalIgnoreCase)
            .Select(group => group.OrderBy(value => value.Count()).ToArray()).Where(group => group.Length > 1).Take(3))
        {
            Warn(alike[0], $"is not {Phrase.Quote(alike[^1].Key)}, and has another colour.");
        }
    }

    private static string? OwnColor(Column column, IGrouping<string, int> taxa)
    {
        string? color = null;
        foreach (int taxon in taxa.Where(taxon => column.Colors?[taxon] is { Length: > 0 }))
        {
            string given = column.Colors![taxon].ToLowerInvariant();
            color = given is not ['#', _, _, _, _, _, _] || !given[1..].All(char.IsAsciiHexDigit)
                ? throw column.Fault(taxon, $"{Phrase.Quote(given)} is not a colour such as #0072b2.")
                : (color ?? given) == given ? given
                : throw column.Fault(taxon, $"{Phrase.Quote(taxa.Key)} is {given} here, and {color} in another row.");
        }

        return color;
    }

    private static Trait? OfNumbers(Column column, (int Light, int Dark) ramp, Action<string> warn)
    {
        if (Numbers(column, warn) is not { } values
            || values.Where(double.IsFinite).Distinct().Count() <= MostNumbers)
        {
            return null;
        }

        (double least, double most) = (values.Where(double.IsFinite).Min(), values.Where(double.IsFinite).Max());
        double step = RoundDown((most - least) / 3), first = Math.Floor((least / step) + 1e-9);
        int Class(double value) => double.IsNaN(value) ? None : (int)(Math.Floor((value / step) + 1e-9) - first);
        int count = Class(most) + 1;
        string Color(int i) => "#" + string.Concat(((int[])[16, 8, 0]).Select(shift =>
            $"{(int)double.Lerp((ramp.Light >> shift) & 255, (ramp.Dark >> shift) & 255, i / (count - 1.0)):x2}"));
        bool areWhole = step > 1 && Array.TrueForAll(values, value => double.IsNaN(value) || double.IsInteger(value));
        string Name(double from) =>
            $"{from + 0.0:G12} to {(areWhole ? $"{from + step - 1:G12}" : $"<{from + step:G12}")}";
        return new(
            column.Title,
            [.. Enumerable.Range(0, count).Select(i => (Name((first + i) * step), Color(i)))],
            Array.ConvertAll(values, Class));
    }

    // Null if some value is a word. A comma is decimal, or parts thousands, as the whole column allows.
    private static double[]? Numbers(Column column, Action<string> warn)
    {
        string[] texts = Array.ConvertAll(column.Values, value => NoNumber.Contains(value.ToLowerInvariant())
            ? ""
            : string.Concat(value.Replace('−', '-').Where(c => !char.IsWhiteSpace(c))));
        double[]? Read(Regex form, string thousands) => texts.All(text => text is "" || form.IsMatch(text))
            ? Array.ConvertAll(texts, text => text is "" ? double.NaN
                : double.Parse(text.Replace(thousands, "").Replace(',', '.'), CultureInfo.InvariantCulture))
            : null;
        (double[]? point, double[]? comma) = (Read(WithPoint(), ","), Read(WithComma(), "."));
        int unclear = Array.FindIndex(texts, text => text.Contains(','));

        // Three decimals in each number that has any are suspect beside whole hundreds, as 1.270 is beside 850.
        if (unclear < 0 && comma is not null && Array.FindIndex(texts, text => text.Contains('.')) is >= 0 and var first
            && Array.Exists(texts, text => text.Length == 3 && text.All(char.IsAsciiDigit)))
        {
            warn(column.Fault(first, $"the point of {Phrase.Quote(column.Values[first])} is read as decimal. If it "
                + "parts thousands, write the column without such points.").Message);
        }

        return point is null || comma is null || unclear < 0 || texts.Distinct().Count() <= MostNumbers
            ? point ?? comma
            : throw column.Fault(unclear, $"the comma of {Phrase.Quote(column.Values[unclear])} may be decimal, or "
                + "part thousands. Write the column with decimal points, and no commas.");
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(
        @"^[+-]?(([1-9][0-9]{0,2}(,[0-9]{3}){1,4}|[0-9]{1,15})(\.[0-9]*)?|\.[0-9]+)([eE][+-]?0?[0-9]{1,2})?$")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^[+-]?([1-9][0-9]{0,2}(\.[0-9]{3}){1,4}|[0-9]{1,15})(,[0-9]+)?([eE][+-]?0?[0-9]{1,2})?$")]
    private static partial Regex WithComma();
}

using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace Phylo.Analyses.Figures.Input;

/// <summary>A column of a metadata table.</summary>
/// <param name="Title">Its header.</param>
/// <param name="Values">For each taxon of the tree; empty where there is none.</param>
/// <param name="Colors">The same of the column TITLE_color, if there is one.</param>
/// <param name="Fault">Makes the error for a taxon's row.</param>
internal sealed record Column(string Title, string[] Values, string[]? Colors, Func<int, string, InputException> Fault);

/// <summary>
/// A TSV or CSV file with a row for each taxon. The header is the first row that has the columns that are asked for,
/// which also settles the delimiter and passes over any titles.
/// </summary>
internal sealed class MetadataTable
{
    private const int RowsAboveHeader = 50;

    private static readonly string[] Delimiters = ["\t", ",", ";", "|"];

    private readonly SourceText text;
    private readonly string content;
    private readonly Row header;
    private readonly Row?[] rowOfTaxon;

    /// <param name="text">The file.</param>
    /// <param name="taxa">The tree's names.</param>
    /// <param name="taxonColumn">Empty to have it found.</param>
    /// <param name="wanted">The columns that will be asked for. An entry may list several, with commas.</param>
    /// <param name="warn">Told of taxa that have no row, and of short rows.</param>
    public MetadataTable(SourceText text, string[] taxa, string taxonColumn, string[] wanted, Action<string> warn)
    {
        (this.text, content) = (text, Encoding.UTF8.GetString(text.Span));
        (string delimiter, header) = FindHeader(wanted, taxonColumn);
        List<Row> rows = [.. Rows(delimiter).Where(row => row.Line > header.Line)];
        if (rows.Find(row => row.IsMisquoted) is { } misquoted)
        {
            throw Fault(misquoted, "a cell opens with a quote, but does not end with one. Put the whole cell in "
                + "quotes, and double those within it.");
        }

        HashSet<string> known = [.. taxa.Select(Key)];
        int names = taxonColumn.Length > 0 ? Index(taxonColumn)
            : Enumerable.Range(0, header.Cells.Length).MaxBy(i => rows.Count(row => known.Contains(Key(row[i]))));
        int[] used = [.. wanted.SelectMany(Titles).Select(Index)];
        rows.RemoveAll(row => !known.Contains(Key(row[names])));
        Refuse.If(rows.Count == 0, $"{text.Name}: "
            + (taxonColumn.Length > 0 ? $"the column {Phrase.Quote(taxonColumn)} has none" : "no column has any")
            + $" of the tree's names, such as {Phrase.Quote(taxa[0])}.");
        CheckWidths(rows, used.Max(), warn);
        rowOfTaxon = Match(taxa, rows, names, used);
        if (taxa.Where((_, taxon) => rowOfTaxon[taxon] is null).ToList() is [_, ..] missing)
        {
            warn($"{text.Name}: there is no row for {Phrase.Count(missing.Count, "taxon", "taxa")}: "
                + $"{Phrase.Names(missing)}.");
        }
    }

    /// <summary>The column of that name, or else those that it lists.</summary>
    public IEnumerable<Column> Columns(string entry) => Titles(entry).Select(title =>
    {
        int index = Index(title), colors = Math.Max(header.Find($"{title} color"), header.Find($"{title} colour"));
        return new Column(
            header[index],
            Values(index),
            colors < 0 ? null : Values(colors),
            (i, cause) => Fault(rowOfTaxon[i]!, cause));
    });

    private static string Key(string name) => TaxonMatcher.Spaced(SameText.Narrow(SameText.Composed(name)));

    private static string[] Titles(string entry, Row row) =>
        row.Find(entry) >= 0 || !entry.Contains(',') ? [entry] : entry.Split(',', StringSplitOptions.TrimEntries);

    private string[] Titles(string entry) => Titles(entry, header);

    private string[] Values(int column) => Array.ConvertAll(rowOfTaxon, row => row?[column] ?? "");

    private int Index(string title)
    {
        int index = header.Find(title);
        return header.Cells.Count(cell => cell == header[index]) == 1
            ? index
            : throw Fault(header, $"two columns are called {Phrase.Quote(header[index])}.");
    }

    private InputException Fault(Row row, string cause) => new($"{text.Name}, line {row.Line}: {cause}");

    private (string Delimiter, Row Header) FindHeader(string[] wanted, string taxonColumn)
    {
        string[] needed = taxonColumn.Length > 0 ? [taxonColumn, .. wanted] : wanted;
        string[] Lacking(Row row) =>
            [.. needed.SelectMany(each => Titles(each, row)).Where(title => row.Find(title) < 0)];
        (string Delimiter, Row Row)[] heads =
        [
            .. Delimiters.SelectMany(each => Rows(each).Take(RowsAboveHeader), (each, row) => (each, row))
                .Where(head => head.row.Cells.Length > 1)
                .OrderBy(head => Lacking(head.row).Length)
                .ThenByDescending(head => head.row.Cells.Count(cell => cell.Length > 0) > 1)
                .ThenBy(head => head.row.Line),
        ];
        if (heads is not [(_, var best), ..])
        {
            throw text.Fault("this is no table: it needs a header, and columns parted by tabs, commas or semicolons.");
        }

        string columns =
            $"The columns are {string.Join(", ", best.Cells.Take(30).Select(cell => Phrase.Quote(cell)))}.";
        return Lacking(best) is [var title, ..]
            ? throw Fault(
                best, $"there is no column {Phrase.Quote(title)}.{Phrase.Suggest(title, best.Cells)} {columns}")
            : wanted.Length == 0
            ? throw text.Fault($"say what to show of it, with --color, --strips, --names or --collapse-by. {columns}")
            : heads[0];
    }

    private IEnumerable<Row> Rows(string delimiter)
    {
        bool isMisquoted = false;
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = [' '],

            // A quote within a cell, as in 5", is plain text.
            BadDataFound = bad => isMisquoted |= bad.Field.TrimStart().StartsWith('"'),
        };
        using var parser = new CsvParser(new StringReader(content), settings);
        for (int line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            isMisquoted = false;
            string[] cells = Array.ConvertAll(parser.Record!, cell => SameText.Composed(cell.Trim()));
            if (Array.Exists(cells, cell => cell.Length > 0))
            {
                yield return new(line, cells, isMisquoted);
            }
        }
    }

    private void CheckWidths(List<Row> rows, int lastUsed, Action<string> warn)
    {
        int width = header.Cells.Length;
        if (rows.Find(row => row.Cells.Skip(width).Any(cell => cell.Length > 0)) is { } wide)
        {
            throw Fault(wide, $"the row has {wide.Cells.Length} cells, and the header {width}. A cell that holds the "
                + "delimiter needs quotes, and every column a header.");
        }

        if (rows.FindAll(row => row.Cells.Length <= lastUsed) is [var first, ..] narrow)
        {
            warn(Fault(first, $"the row ends early, so {Phrase.Quote(header[lastUsed])} is taken as empty"
                + (narrow.Count > 1 ? $", here and in {narrow.Count - 1} more." : ".")).Message);
        }
    }

    // Underscores match spaces, but a name as it is written comes first.
    private Row?[] Match(string[] taxa, List<Row> rows, int names, int[] used)
    {
        Dictionary<string, Row> exact = [], spaced = [];
        foreach (Row row in rows)
        {
            spaced.TryAdd(Key(row[names]), row);
            if (!exact.TryAdd(row[names], row) && exact[row[names]] is var first && used.Any(i => first[i] != row[i]))
            {
                throw Fault(row, $"{Phrase.Quote(row[names])} has other values on line {first.Line}.");
            }
        }

        return Array.ConvertAll(taxa, taxon =>
            exact.GetValueOrDefault(SameText.Composed(taxon)) ?? spaced.GetValueOrDefault(Key(taxon)));
    }

    private sealed record Row(int Line, string[] Cells, bool IsMisquoted)
    {
        public string this[int column] => column < Cells.Length ? Cells[column] : "";

        public int Find(string title) => Array.IndexOf(Cells, title) is >= 0 and var exact ? exact
            : Array.FindIndex(Cells, cell => Key(cell).Equals(Key(title), StringComparison.OrdinalIgnoreCase));
    }
}

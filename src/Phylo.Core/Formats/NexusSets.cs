using System.Buffers;
using System.Globalization;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

/// <summary>
/// Partitions from CHARSET commands. A CHARPARTITION, or MrBayes's PARTITION, chooses and groups them;
/// in IQ-TREE's form it also gives their models.
/// </summary>
internal sealed class NexusSets
{
    private static readonly SearchValues<byte> ItemEnds = SearchValues.Create(" \t\n[;,{"u8);

    private static readonly SiteRange Everything = new(1, null, 1);

    private readonly SourceText text;
    private readonly Scanner scanner;
    private readonly List<PartitionEntry> sets = [];
    private readonly Dictionary<string, PartitionEntry> setNamed = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(string Name, List<PartitionEntry> Entries, string[] Warnings)> schemes = [];
    private string? chosen;

    // Sets that name other sets could otherwise double their ranges at every line.
    private long rangesLeft;

    private NexusSets(SourceText text, int start) =>
        (this.text, scanner, rangesLeft) = (text, new Scanner(text, start), 8L * text.Length);

    public static bool IsSetsBlock(string block) => block is "SETS" or "ASSUMPTIONS";

    /// <param name="text">A NEXUS file.</param>
    /// <param name="anyBlock">Whether other programs' blocks count too.</param>
    /// <param name="start">Where the NEXUS text starts.</param>
    public static PartitionScheme Read(SourceText text, bool anyBlock, int start = 0)
    {
        var reader = new NexusSets(text, start);
        foreach ((_, string command) in Nexus.Commands(reader.scanner).Where(c => anyBlock || IsSetsBlock(c.Block)))
        {
            reader.Read(command);
        }

        int index = reader.schemes.FindIndex(scheme =>
            scheme.Name.Equals(reader.chosen, StringComparison.OrdinalIgnoreCase));
        (_, List<PartitionEntry> entries, string[] warnings) =
            reader.schemes.Count > 0 ? reader.schemes[Math.Max(index, 0)] : ("", reader.sets, []);
        return new PartitionScheme(text, entries) { Warnings = warnings };
    }

    private static string OneLine(string name) => name.Replace('\t', ' ').Trim();

    // CODON1 is a data type to IQ-TREE, but as a label it is a codon position.
    private static bool IsModel(string label) =>
        ModelParser.NamesAModel(label) && !label.StartsWith("CODON", StringComparison.OrdinalIgnoreCase);

    // Some peers' models, such as EX2 and C10, are likely names of genes too.
    private static bool IsSurelyModel(string label) =>
        MatrixFamily.Find(label) is not null || (label.IndexOfAny(['+', '{']) > 0 && IsModel(label));

    private void Read(string command)
    {
        if (command == "SET" && Nexus.Keyword(scanner) == "PARTITION" && scanner.Take('='))
        {
            chosen = Nexus.Word(scanner);
        }
        else if (command is "CHARSET" or "CHARPARTITION" or "PARTITION")
        {
            bool starred = scanner.Take('*');
            scanner.Peek();
            int offset = scanner.At;
            string name = ReadName();
            if (command == "CHARSET")
            {
                sets.Add(setNamed[TaxonMatcher.Spaced(name)] = ReadSet(name, offset));
            }
            else
            {
                (List<PartitionEntry> entries, string[] warnings) = ReadGroups(labelled: command == "CHARPARTITION");
                schemes.Add((name, entries, warnings));
                chosen = starred ? name : chosen;
            }
        }
    }

    // name (qualifiers) =
    private string ReadName()
    {
        string name = OneLine(Nexus.Word(scanner));
        while (!scanner.Take('='))
        {
            if (scanner.Peek() != '(' || text.Span[scanner.At..].IndexOf((byte)')') is not (> 0 and var close))
            {
                throw scanner.Expected("'='");
            }

            if (text.Word(new Piece(scanner.At, scanner.At + close)).Contains(
                "VECTOR", StringComparison.OrdinalIgnoreCase))
            {
                throw text.Fault(scanner.At, "sets in VECTOR form are not supported; list their sites as ranges.");
            }

            scanner.At += close + 1;
        }

        return name.Length > 0 ? name : throw text.Fault(scanner.At, "the set has no name.");
    }

    // IQ-TREE's form is [files:] [type,] [sites]. With files, '*' or no sites means all.
    private PartitionEntry ReadSet(string name, int offset)
    {
        string[] files = ReadFiles();
        scanner.Peek();
        int start = scanner.At;
        string word = scanner.Word(ItemEnds);
        Piece type = new(start, scanner.At);
        if (!PartitionModels.IsSetType(word) || setNamed.ContainsKey(TaxonMatcher.Spaced(word))
            || !(scanner.Take(',') || (files.Length > 0 && Nexus.AtCommandEnd(scanner))))
        {
            (scanner.At, type) = (start, default);
        }

        List<SiteRange> ranges = ReadItems(commaEnds: false).Ranges;
        if (files.Length > 0)
        {
            ranges = ranges.TrueForAll(range => range == Everything)
                ? [.. files.Select(file => Everything with { File = file })]
                : files is [var only] ? ranges.ConvertAll(range => range with { File = only })
                : throw text.Fault(offset, $"set {Phrase.Quote(name)} names several files, and does not say which of "
                    + "its sites are in which. Write a CHARSET for each, and list those after one model.");
        }

        return new PartitionEntry(name, offset, ranges) { Type = type };
    }

    // The paths before a colon, or a path that is all that the set holds.
    private string[] ReadFiles()
    {
        scanner.Peek();
        ReadOnlySpan<byte> rest = text.Span[scanner.At..];
        rest = rest.IndexOfAny(";[\n"u8) is >= 0 and var end ? rest[..end] : rest;
        int colon = rest.LastIndexOf((byte)':'), length = colon >= 0 ? colon : rest.Length;
        if (!rest.ContainsAny(":."u8) || length > text.Limits.MaxNameBytes || rest.Contains((byte)'=')
            || (colon >= 0 && rest.LastIndexOfAny("'\""u8) > colon))
        {
            return [];
        }

        string paths = text.Word(new Piece(scanner.At, scanner.At + length)).Trim();
        if (colon < 0 && (paths.Any(char.IsWhiteSpace) || !Path.GetExtension(paths).Skip(1).Take(1).Any(char.IsLetter)
            || paths.Contains(',') || setNamed.ContainsKey(TaxonMatcher.Spaced(paths.Trim('\'', '"')))))
        {
            return [];
        }

        scanner.At += colon >= 0 ? colon + 1 : length;
        return [.. paths.Split(',').Select(path => path.Trim().Trim('\'', '"')).Distinct()];
    }

    private (List<PartitionEntry> Entries, string[] Warnings) ReadGroups(bool labelled)
    {
        if (!labelled)
        {
            ReadLabel();
        }

        var groups = new List<(Piece Piece, string Label, PartitionEntry Entry)>();
        while (!Nexus.AtCommandEnd(scanner))
        {
            int offset = scanner.At;
            (Piece piece, string label) = labelled ? ReadLabel() : (default, "");
            (List<SiteRange> ranges, PartitionEntry? only) = ReadItems(commaEnds: true);
            var entry = new PartitionEntry(only?.Name ?? $"part{groups.Count + 1}", offset, ranges);
            groups.Add((piece, label, entry with { Type = only?.Type ?? default, TreeLength = ReadTreeLength() }));
            scanner.Take(',');
        }

        // The labels are all models or all names. A label that is only a number says less than the set's name.
        string[] possible = [.. groups.Where(group => IsModel(group.Label) && group.Label != group.Entry.Name)
            .Select(group => group.Label)];
        bool models = groups.Exists(group => IsSurelyModel(group.Label) || group.Entry.TreeLength is not null)
            || possible.Length == groups.Count || groups.TrueForAll(group => group.Label.Contains('+'))
            || groups.TrueForAll(group => PartitionModels.IsAuto(group.Label));
        string[] warnings = models || possible.Length == 0 ? [] : [$"{text.Place(groups[0].Entry.Offset)}: the labels "
            + $"were read as names, since not all are models as {Phrase.Quote(possible[0])} is."];
        return (groups.ConvertAll(group => models ? group.Entry with { Model = group.Piece }
            : group.Label.All(char.IsAsciiDigit) ? group.Entry
            : group.Entry with { Name = group.Label }), warnings);
    }

    private double? ReadTreeLength()
    {
        if (!scanner.Take('{'))
        {
            return null;
        }

        int start = scanner.At, length = text.Span[start..].IndexOf((byte)'}');
        scanner.At += length + 1;
        return length >= 0
            && double.TryParse(text.Span.Slice(start, length), CultureInfo.InvariantCulture, out double value)
            && value is >= 1e-30 and <= 1e30
            ? value
            : throw text.Fault(start, "the braces after a set must hold one number above zero: its tree's length.");
    }

    private (Piece Piece, string Label) ReadLabel()
    {
        bool quoted = scanner.Peek() is '\'' or '"';
        int start = scanner.At;
        if (quoted)
        {
            string label = OneLine(Nexus.Word(scanner));
            var inside = new Piece(start + 1, scanner.At - 1);
            return scanner.Take(':') ? (inside, label) : throw scanner.Expected("':'");
        }

        // A mixture has colons within its braces.
        int end = start;
        for (int depth = 0; end < text.Length && text.Span[end] is var b && b != ';' && (b != ':' || depth > 0); end++)
        {
            depth += b == '{' ? 1 : b == '}' ? -1 : 0;
        }

        if (text.Span[end..] is not [(byte)':', ..])
        {
            throw scanner.Expected("a name or model with ':' after it");
        }

        scanner.At = end + 1;
        Piece piece = text.Trim(new Piece(start, end));
        return (piece, OneLine(text.Word(piece).Replace('\n', ' ')));
    }

    // Ranges and the names of earlier sets, with the set if one is all there is.
    private (List<SiteRange> Ranges, PartitionEntry? Only) ReadItems(bool commaEnds)
    {
        var ranges = new List<SiteRange>();
        PartitionEntry? only = null;
        while (!Nexus.AtCommandEnd(scanner) && !(commaEnds && scanner.Peek() is ',' or '{'))
        {
            if (scanner.Take(','))
            {
                continue;
            }

            int offset = scanner.At, before = ranges.Count;
            string word = scanner.Word(ItemEnds);
            if (!word.All(char.IsAsciiDigit) && setNamed.TryGetValue(
                TaxonMatcher.Spaced(word), out PartitionEntry? set))
            {
                ranges.AddRange(set.Ranges);
                only = before == 0 ? set : null;
            }
            else if (word == "*" || word.Equals("ALL", StringComparison.OrdinalIgnoreCase))
            {
                ranges.Add(Everything);
            }
            else
            {
                scanner.At = offset;
                ranges.Add((word.Any(char.IsLetter) ? null : PartitionReader.ReadRange(scanner))
                    ?? throw Unknown(offset, word));
                only = null;
            }

            if ((rangesLeft -= ranges.Count - before) < 0)
            {
                throw text.Fault(offset, "the sets name each other too many times over.");
            }
        }

        return (ranges, only);
    }

    private InputException Unknown(int offset, string word) => text.Fault(
        offset,
        $"{(word.Length > 0 ? Phrase.Quote(word) : text.Excerpt(offset))} is neither a range of sites "
            + "nor an earlier CHARSET."
            + Phrase.Suggest(word, sets.Select(set => set.Name)));
}

using System.Buffers;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

/// <summary>
/// Partitions from CHARSET commands. A CHARPARTITION, or MrBayes's PARTITION, chooses and groups them;
/// in IQ-TREE's form it also gives their models.
/// </summary>
internal sealed class NexusSets
{
    private static readonly SearchValues<byte> ItemEnds = SearchValues.Create(" \t\n[;,{"u8);

    private readonly SourceText text;
    private readonly Scanner scanner;
    private readonly List<PartitionEntry> sets = [];
    private readonly Dictionary<string, PartitionEntry> setNamed = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(string Name, List<PartitionEntry> Entries)> schemes = [];
    private string? chosen;

    // Sets that name other sets could otherwise double their ranges at every line.
    private long rangesLeft;

    private NexusSets(SourceText text) => (this.text, scanner, rangesLeft) = (text, new Scanner(text, 0), 8L * text.Length);

    public static bool IsSetsBlock(string block) => block is "SETS" or "ASSUMPTIONS";

    /// <param name="text">A NEXUS file.</param>
    /// <param name="anyBlock">Whether other programs' blocks count too.</param>
    public static PartitionScheme Read(SourceText text, bool anyBlock)
    {
        var reader = new NexusSets(text);
        foreach ((_, string command) in Nexus.Commands(reader.scanner).Where(c => anyBlock || IsSetsBlock(c.Block)))
        {
            reader.Read(command);
        }

        int index = reader.schemes.FindIndex(scheme => scheme.Name.Equals(reader.chosen, StringComparison.OrdinalIgnoreCase));
        return new PartitionScheme(text, reader.schemes.Count > 0 ? reader.schemes[Math.Max(index, 0)].Entries : reader.sets);
    }

    private static string OneLine(string name) => name.Replace('\t', ' ').Trim();

    private static bool IsModel(string label) =>
        label.IndexOfAny(['+', '{']) is var end && MatrixFamily.Find(end < 0 ? label : label[..end].Trim()) is not null;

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
                sets.Add(setNamed[TaxonMatcher.Spaced(name)] = new PartitionEntry(name, offset, ReadItems(commaEnds: false).Ranges));
            }
            else
            {
                schemes.Add((name, ReadGroups(labelled: command == "CHARPARTITION")));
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

            if (text.Word(new Piece(scanner.At, scanner.At + close)).Contains("VECTOR", StringComparison.OrdinalIgnoreCase))
            {
                throw text.Fault(scanner.At, "sets in VECTOR form are not supported; list their sites as ranges.");
            }

            scanner.At += close + 1;
        }

        return name.Length > 0 ? name : throw text.Fault(scanner.At, "the set has no name.");
    }

    private List<PartitionEntry> ReadGroups(bool labelled)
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
            (List<SiteRange> ranges, string? only) = ReadItems(commaEnds: true);
            groups.Add((piece, label, new PartitionEntry(only ?? $"part{groups.Count + 1}", offset, ranges)));
            scanner.Take(',');
        }

        // The labels are all models or all names. A label that is only a number says less than the set's name.
        bool models = groups.Exists(group => IsModel(group.Label)) || (groups.Count > 0 && groups.TrueForAll(group => group.Label.Contains('+')));
        return groups.ConvertAll(group =>
            models ? group.Entry with { Model = group.Piece } : group.Label.All(char.IsAsciiDigit) ? group.Entry : group.Entry with { Name = group.Label });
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

        int end = text.Span[start..].IndexOfAny(":;"u8) is >= 0 and var step ? start + step : text.Length;
        if (text.Span[end..] is not [(byte)':', ..])
        {
            throw scanner.Expected("a name or model with ':' after it");
        }

        scanner.At = end + 1;
        Piece piece = text.Trim(new Piece(start, end));
        return (piece, OneLine(text.Word(piece).Replace('\n', ' ')));
    }

    // Ranges and the names of earlier sets, with the name if one set is all there is.
    private (List<SiteRange> Ranges, string? Only) ReadItems(bool commaEnds)
    {
        var ranges = new List<SiteRange>();
        string? only = null;
        while (!Nexus.AtCommandEnd(scanner) && !(commaEnds && scanner.Peek() == ','))
        {
            if (scanner.Take(','))
            {
                continue;
            }

            int offset = scanner.At, before = ranges.Count;
            string word = scanner.Word(ItemEnds);
            if (!word.All(char.IsAsciiDigit) && setNamed.TryGetValue(TaxonMatcher.Spaced(word), out PartitionEntry? set))
            {
                ranges.AddRange(set.Ranges);
                only = before == 0 ? set.Name : null;

                // IQ-TREE writes the partition's fitted rate in braces after its name.
                scanner.At += scanner.Peek() == '{' ? text.Span[scanner.At..].IndexOf((byte)'}') + 1 : 0;
            }
            else if (word.Equals("ALL", StringComparison.OrdinalIgnoreCase))
            {
                ranges.Add(new SiteRange(1, null, 1));
            }
            else if (before == 0 && !commaEnds && PartitionReader.TypeNamed(word) is not null && scanner.Peek() == ',')
            {
                // IQ-TREE 3 writes the data type first, which the model says too.
                continue;
            }
            else
            {
                scanner.At = offset;
                ranges.Add((word.Any(char.IsLetter) ? null : PartitionReader.ReadRange(scanner)) ?? throw Unknown(offset, word));
                only = null;
            }

            if ((rangesLeft -= ranges.Count - before) < 0)
            {
                throw text.Fault(offset, "the sets name each other too many times over.");
            }
        }

        return (ranges, only);
    }

    private InputException Unknown(int offset, string word) => text.Fault(offset, word.Contains(':')
        ? $"{Phrase.Quote(word)} takes sites from another file, which is not supported. Put the alignments in one folder and give that."
        : $"{(word.Length > 0 ? Phrase.Quote(word) : text.Excerpt(offset))} is neither a range of sites nor an earlier CHARSET."
            + Phrase.Suggest(word, sets.Select(set => set.Name)));
}

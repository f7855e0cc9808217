using System.Text;
using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>Reads one MATRIX command.</summary>
internal sealed class NexusMatrix(Scanner scanner, NexusFormat format, IReadOnlyList<string> taxonLabels)
{
    private readonly SourceText text = scanner.Text;
    private readonly byte[] run = new byte[4096];

    // A set of states is stored as an ambiguity code, which has to wait until the data type is known.
    private readonly List<(Row Row, int Site, string States)> stateSets = [];

    public void Read(Alignment alignment, DataType? type, Action<string> warn)
    {
        int start = scanner.At;
        int sites = format.Sites ?? throw text.Fault(start, "DIMENSIONS must give NCHAR before the MATRIX.");
        if ((format.Transposed || !format.Labelled) && taxonLabels.Count == 0)
        {
            throw text.Fault(start, "this matrix does not name its taxa, so TAXLABELS must come before it.");
        }

        Alignment rows = format.Transposed ? new Alignment(text, alignment.DigitsAreStates) : alignment;
        int? count = format.Transposed ? sites : format.Taxa ?? (format.Labelled ? null : taxonLabels.Count);
        int length = format.Transposed ? taxonLabels.Count : sites;
        if (format.Interleaved || (format.Labelled && FirstNameRecurs(length)))
        {
            ReadInterleaved(rows, count, length);
        }
        else
        {
            ReadSequential(rows, count, length);
        }

        if (count is { } declared && rows.Rows.Count != declared)
        {
            throw text.Fault(start, $"DIMENSIONS says {(format.Transposed ? "NCHAR" : "NTAX")}={declared}, but the "
                + $"matrix has {rows.Rows.Count}."
                + (scanner.Peek() == Scanner.End ? " The file may be cut short." : ""));
        }

        rows.Check(length);
        ResolveStateSets(rows, type, warn);
        if (format.Transposed)
        {
            for (int taxon = 0; taxon < length; taxon++)
            {
                alignment.Add(taxonLabels[taxon], start, sites)
                    .Append([.. rows.Rows.Select(site => site.Characters()[taxon])]);
            }
        }
        else if (taxonLabels.Count > 0 && rows.Rows.Select((row, index) => row.Name == $"{index + 1}").All(numbered =>
            numbered)
            && rows.Rows.Count <= taxonLabels.Count && (!format.Labelled || !taxonLabels.Contains("1")))
        {
            rows.Rows.Zip(taxonLabels).ToList().ForEach(pair => pair.First.Name = pair.Second);
        }

        alignment.Check();
        if (format.HasMatchCharacter)
        {
            alignment.CopyMatches((byte)'.');
            alignment.DotsAreGaps = true;
        }
    }

    // Files are often interleaved without saying so: the first line is short, and a later one starts with the same
    // name.
    private bool FirstNameRecurs(int length)
    {
        var ahead = new Scanner(text, scanner.At);
        ahead.Peek();
        int start = ahead.At;
        Nexus.Name(ahead);
        var name = new Piece(start, ahead.At);
        SourceText matrix =
            text.UpTo(text.Span[name.End..].IndexOf((byte)';') is >= 0 and var step ? name.End + step : text.Length);
        return !name.IsEmpty && SitesInLine() < length && matrix.Lines(after: name.End).Select(text.Trim)
            .Any(line => line.Length > name.Length && text[line].StartsWith(text[name])
                && SourceText.IsSpace(text[line][name.Length]));

        int SitesInLine()
        {
            ReadOnlySpan<byte> line = text.Span[name.End..matrix.EndOfLine(name.End)];
            line = line.IndexOfAny("[({"u8) is >= 0 and var mark ? line[..mark] : line;
            return line.Length - line.Count((byte)' ') - line.Count((byte)'\t');
        }
    }

    private void ReadSequential(Alignment alignment, int? count, int length)
    {
        while (!Nexus.AtCommandEnd(scanner))
        {
            int offset = scanner.At;
            string name = format.Labelled ? Nexus.Name(scanner) : $"{alignment.Rows.Count + 1}";
            if (alignment.Rows.Count == count && IsEnd(name))
            {
                scanner.At = offset;
                return;
            }

            Row row = alignment.Add(name, offset, length);
            ReadLine(alignment, row, length);
            int before = 0;
            while (row.Length < length && !Nexus.AtCommandEnd(scanner))
            {
                // A line that does not fit is more likely the next taxon's, after a sequence that is too short.
                before = row.Length;
                try
                {
                    ReadLine(alignment, row, length);
                }
                catch (InputException e)
                {
                    throw new InputException($"{e.Message} If that line starts another taxon, {Phrase.Quote(name)} has "
                        + $"only {before} of {length} sites.");
                }
            }

            if (row.Length != length)
            {
                int found = row.Length > length && before is > 0 && before < length ? before : row.Length;
                throw text.Fault(
                    offset, $"taxon {Phrase.Quote(name)} has {Phrase.Count(found, "site")}, but NCHAR is {length}. "
                    + Alignment.LengthAdvice(alignment.Rows.Count > 1 && scanner.Peek() != Scanner.End));
            }
        }
    }

    private void ReadInterleaved(Alignment alignment, int? count, int length)
    {
        var rows = new Dictionary<string, Row>();
        Row? previous = null;
        for (int line = 0; !Nexus.AtCommandEnd(scanner); line++)
        {
            int offset = scanner.At;
            string name = format.Labelled ? Nexus.Name(scanner) : $"{(line % count) + 1}";
            if (rows.TryGetValue(name, out Row? row))
            {
                // A taxon's second line can only come after every taxon's first.
                if (rows.Count < count && (row != alignment.Rows[0] || row == previous) && line == rows.Count)
                {
                    throw alignment.Repeated(row, offset);
                }
            }
            else if (rows.Count == count && IsEnd(name))
            {
                scanner.At = offset;
                return;
            }
            else if (line > rows.Count || (rows.Count == count && previous!.Length < length))
            {
                row = alignment.Rows[line % rows.Count];
                if (!TaxonMatcher.Spaced(row.Name).Equals(
                    TaxonMatcher.Spaced(name), StringComparison.OrdinalIgnoreCase))
                {
                    throw text.Fault(
                        offset, $"{Phrase.Quote(name)} is not among the {rows.Count} taxa that the matrix starts with."
                        + Phrase.Suggest(name, rows.Keys));
                }
            }
            else
            {
                rows[name] = row = alignment.Add(name, offset, length);
            }

            ReadLine(alignment, previous = row, int.MaxValue);
        }
    }

    // The semicolon after the matrix is sometimes forgotten.
    private static bool IsEnd(string name) => name.Equals("END", StringComparison.OrdinalIgnoreCase);

    // Reads to the end of the line or matrix, or to a space once the row is full and another row can follow on the
    // line.
    private void ReadLine(Alignment alignment, Row row, int full)
    {
        ReadOnlySpan<byte> span = text.Span;
        byte[] stored = format.Characters;
        while (scanner.At < span.Length && span[scanner.At] is not ((byte)'\n' or (byte)';'))
        {
            int at = scanner.At;
            byte next = span[at];
            if (SourceText.IsSpace(next))
            {
                if (row.Length == full && !IsLastWord(at))
                {
                    return;
                }

                while (scanner.At < span.Length && span[scanner.At] != '\n' && SourceText.IsSpace(span[scanner.At]))
                {
                    scanner.At++;
                }
            }
            else if (next == '[')
            {
                scanner.SkipComment();
            }
            else if (next is (byte)'{' or (byte)'(' || stored[next] == NexusFormat.Equated)
            {
                stateSets.Add((row, row.Length, format.Equates.GetValueOrDefault(next) ?? ReadStates(alignment, row)));
                alignment.AppendChecked(row, "?"u8, at);
                scanner.At++;
            }
            else
            {
                int count = 0;
                for (; count < run.Length && at + count < span.Length && stored[span[at + count]] > NexusFormat.Equated;
                    count++)
                {
                    run[count] = stored[span[at + count]];
                }

                alignment.AppendChecked(
                    row, count > 0 ? run.AsSpan(0, count) : throw alignment.Stray(row, row.Length, at), at);
                scanner.At += count;
            }
        }
    }

    private bool IsLastWord(int at)
    {
        ReadOnlySpan<byte> rest = text.Span[at..].TrimStart(" \t"u8);
        return format.Labelled && (rest.IndexOfAny(" \t\n"u8) is var end
            && (end < 0 || rest[end..].TrimStart(" \t"u8) is [] or [(byte)'\n', ..]));
    }

    // Leaves the scanner on the closing bracket.
    private string ReadStates(Alignment alignment, Row row)
    {
        var states = new StringBuilder();
        int start = scanner.At++;
        for (int next; (next = scanner.Peek()) is not ('}' or ')'); scanner.At++)
        {
            if (next is Scanner.End or ';' || states.Length > 2 * Alphabet.Protein.Symbols.Length)
            {
                throw text.Fault(start, $"taxon {Phrase.Quote(row.Name)} has a set of states in column "
                    + $"{row.Length + 1} that is never closed.");
            }

            if (next is not (',' or '/' or '&'))
            {
                byte state = format.Characters[next];
                states.Append(
                    state > NexusFormat.Equated ? (char)state : throw alignment.Stray(row, row.Length, scanner.At));
            }
        }

        return states.ToString();
    }

    private void ResolveStateSets(Alignment alignment, DataType? type, Action<string> warn)
    {
        if (stateSets.Count == 0)
        {
            return;
        }

        byte[][] rows = [.. alignment.Rows.Select(row => row.Characters())];
        DataType whole = type ?? (rows.Sum(row => Composition.DigitsOverLetters(row)) > 0 ? DataType.Discrete
            : Composition.HasProteinLetters(rows) ? DataType.Protein
            : DataType.Dna);
        int widened = 0;
        foreach ((Row row, int site, string states) in stateSets)
        {
            PartitionEntry? part = type is null
                ? format.Mixed.Find(entry => entry.Ranges.Any(r => site + 1 >= r.First && !(site + 1 > r.Last)))
                : null;
            var alphabet = Alphabet.Of(part is null ? whole : NexusFormat.TypeOf(text.Word(part.Model))!.Value);

            // A letter that the data type lacks is kept, to be reported like any other.
            char stranger = states.FirstOrDefault(state => alphabet.Encode((byte)state) == Alphabet.Invalid);
            ulong mask = stranger != 0
                ? 0
                : states.Aggregate(0UL, (all, state) => all | alphabet.Masks[alphabet.Encode((byte)state)]);
            int code = Array.IndexOf(alphabet.Masks, mask);
            widened += code < 0 && stranger == 0 ? 1 : 0;
            row.Characters()[site] = (byte)(stranger != 0 ? stranger : code < 0 ? '?' : alphabet.Symbols[code]);
        }

        if (widened > 0)
        {
            warn($"{text.Name}: read {Phrase.Count(widened, "set")} of states that no ambiguity code stands for as "
                + "unknown.");
        }
    }
}

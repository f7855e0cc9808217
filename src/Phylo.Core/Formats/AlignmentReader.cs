namespace Phylo.Core.Formats;

/// <summary>Tells an alignment's format by its content, and reads it.</summary>
internal static class AlignmentReader
{
    /// <summary>Reads a file. Where that fails and its format is another that is known, the error names it.</summary>
    public static Alignment Read(SourceText text, DatasetSource source, bool expectsDiscrete, Action<string> warn)
    {
        if (GenomeReader.FormatOf(text) is not null)
        {
            var expanded = new Alignment(text, digitsAreStates: false);
            GenomeReader.Expand(expanded, source, warn);
            return expanded;
        }

        try
        {
            return ReadOurs(text, source, expectsDiscrete, warn);
        }
        catch (InputException) when (ForeignFormats.Refusal(text) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>The file and line of a character of an alignment that was read without fault.</summary>
    public static string Locate(Gene gene, DatasetSource source, int row, int site)
    {
        if (GenomeReader.FormatOf(gene.Text) is not null)
        {
            return gene.Text.Name;
        }

        var again = new Alignment(gene.Text, gene.DigitsAreStates) { Sought = (row, site) };
        Fill(again, source, _ => { });
        return gene.Text.Place(again.Found ?? again.Rows[row].Offset);
    }

    // Digits are read as states if that is expected, or if the file is plainly of such data and fails otherwise.
    private static Alignment ReadOurs(SourceText text, DatasetSource source, bool expectsDiscrete, Action<string> warn)
    {
        var alignment = new Alignment(text, expectsDiscrete);
        var warnings = new List<string>();
        try
        {
            Fill(alignment, source, warnings.Add);
        }
        catch (InputException) when (!expectsDiscrete)
        {
            warnings.Clear();
            if (AsDiscrete(text, source, warnings.Add) is not { } discrete)
            {
                throw;
            }

            alignment = discrete;
        }

        warnings.ForEach(warn);
        ResolveDots(alignment, warn);
        return alignment;
    }

    // Null if the data is not discrete after all, so that the first reading's fault stands.
    private static Alignment? AsDiscrete(SourceText text, DatasetSource source, Action<string> warn)
    {
        var alignment = new Alignment(text, digitsAreStates: true);
        bool IsDiscrete() => alignment.DeclaresDiscrete
            || (alignment.Rows.Count == 0 ? Composition.DigitsOverLetters(text.Span)
                : alignment.Rows.Sum(row => Composition.DigitsOverLetters(row.Characters()))) > 0;
        try
        {
            Fill(alignment, source, warn);
        }
        catch (InputException) when (!IsDiscrete())
        {
            return null;
        }

        return IsDiscrete() ? alignment : null;
    }

    private static void Fill(Alignment alignment, DatasetSource source, Action<string> warn)
    {
        SourceText text = alignment.Text;
        if (Nexus.Is(text))
        {
            NexusReader.Read(alignment, source, warn);
            return;
        }

        Piece? stranger = null;
        int titles = 0;
        foreach (Piece line in text.Lines().Select(text.Trim))
        {
            Action? read = text.Span[line.Start] == '>' ? () => FastaReader.Read(alignment, line.Start, warn)
                : PhylipReader.IsHeader(text, line) ? () => PhylipReader.Read(alignment, line, source, warn)
                : BlockReader.IsStockholm(text, line) ? () => BlockReader.ReadStockholm(alignment, line, warn)
                : BlockReader.IsClustal(text, line) ? () => BlockReader.ReadClustal(alignment, line, warn)
                : null;
            if (read is not null)
            {
                if (stranger is not null || text[line] is [_, _, _, (byte)';', ..])
                {
                    ForeignFormats.RefuseLookalikes(text);
                }

                if (stranger is { } title)
                {
                    warn($"{text.Place(title.Start)}: the text before the alignment, {text.Excerpt(title.Start)}, was "
                        + "skipped.");
                }

                read();
                return;
            }

            // A title is skipped, but not what may be a sequence that has lost its header.
            const int MostTitles = 5, ShortestSequence = 20;
            if (text.Span[line.Start] is not ((byte)'#' or (byte)';'))
            {
                stranger ??= line;
                if (++titles > MostTitles || text.SplitWord(line).Word is { Length: >= ShortestSequence } word
                    && alignment.Measure(word).Clean)
                {
                    break;
                }
            }
        }

        throw stranger is { } first ? Unknown(text, first) : text.Fault("the file is empty.");
    }

    private static InputException Unknown(SourceText text, Piece line) => text.Fault(
        line.Start, $"{text.Excerpt(line.Start)} starts no FASTA, PHYLIP, NEXUS, Clustal or Stockholm alignment.");

    // A dot repeats the first sequence, unless that has dots itself: then they can only be gaps.
    private static void ResolveDots(Alignment alignment, Action<string> warn)
    {
        long dots = alignment.DotsAreGaps
            ? 0
            : alignment.Rows.Sum(row => (long)row.Characters().AsSpan().Count((byte)'.'));
        if (dots == 0)
        {
            return;
        }

        Row first = alignment.Rows[0];
        string start = $"{alignment.Text.Name}: read {Phrase.Count(dots, "dot")} as";
        if (first.Characters().Contains((byte)'.'))
        {
            warn($"{start} gaps, because the first sequence has dots too.");
            return;
        }

        alignment.CopyMatches((byte)'.');
        warn($"{start} the same as in the first sequence, {Phrase.Quote(first.Name)}. If a dot is meant as a gap, "
            + "write '-'.");
    }
}

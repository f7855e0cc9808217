namespace Phylo.Core.Formats;

/// <summary>Tells an alignment's format by its content, and reads it.</summary>
internal static class AlignmentReader
{
    /// <summary>Digits are read as states if <paramref name="expectsDiscrete"/>, or if the file makes no sense otherwise and is plainly of such data.</summary>
    public static Alignment Read(SourceText text, DatasetSource source, bool expectsDiscrete, Action<string> warn)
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

    /// <summary>The file and line of a character of an alignment that was read without fault.</summary>
    public static string Locate(Gene gene, DatasetSource source, int row, int site)
    {
        var again = new Alignment(gene.Text, gene.DigitsAreStates) { Sought = (row, site) };
        Fill(again, source, _ => { });
        return gene.Text.Place(again.Found ?? again.Rows[row].Offset);
    }

    // Null if the data is not discrete after all, so that the first reading's fault stands.
    private static Alignment? AsDiscrete(SourceText text, DatasetSource source, Action<string> warn)
    {
        var alignment = new Alignment(text, digitsAreStates: true);
        bool IsDiscrete() => alignment.DeclaresDiscrete
            || (alignment.Rows.Count == 0 ? Composition.DigitsOverLetters(text.Span) : alignment.Rows.Sum(row => Composition.DigitsOverLetters(row.Characters()))) > 0;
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
            Action? read = text.Span[line.Start] == '>' ? () => FastaReader.Read(alignment, line.Start)
                : PhylipReader.IsHeader(text, line) ? () => PhylipReader.Read(alignment, line, source)
                : BlockReader.IsStockholm(text, line) ? () => BlockReader.ReadStockholm(alignment, line, warn)
                : BlockReader.IsClustal(text, line) ? () => BlockReader.ReadClustal(alignment, line)
                : null;
            if (read is not null)
            {
                if (stranger is { } title)
                {
                    warn($"{text.Place(title.Start)}: the text before the alignment, {text.Excerpt(title.Start)}, was skipped.");
                }

                read();
                return;
            }

            // A title is skipped, but not what may be a sequence that has lost its header.
            const int MostTitles = 5, ShortestSequence = 20;
            if (text.Span[line.Start] is not ((byte)'#' or (byte)';'))
            {
                stranger ??= line;
                if (++titles > MostTitles || text.SplitWord(line).Word is { Length: >= ShortestSequence } word && alignment.Measure(word).Clean)
                {
                    break;
                }
            }
        }

        throw stranger is { } first ? Unknown(text, first) : text.Fault("the file is empty.");
    }

    private static InputException Unknown(SourceText text, Piece line)
    {
        string? kind = text.Span[line.Start] switch
        {
            (byte)'(' => "a tree, where an alignment is needed",
            (byte)'@' => "FASTQ reads or a SAM file, which are not a multiple alignment",
            _ when text.StartsWith(new Piece(0, text.Length), "#MEGA") => "a MEGA file; export it as FASTA",
            (byte)'<' => "a web page or XML; a download may have failed",
            _ when text.StartsWith(line, "LOCUS ") || text.StartsWith(line, "ID   ") => "GenBank or EMBL records, which are not aligned",
            _ when text.StartsWith(line, "version https://git-lfs") => "a Git LFS pointer, not the file itself",
            _ => null,
        };
        return text.Fault(line.Start, $"{text.Excerpt(line.Start)} starts no FASTA, PHYLIP, NEXUS, Clustal or Stockholm alignment."
            + (kind is null ? "" : $" It looks like {kind}."));
    }

    // A dot repeats the first sequence, unless that has dots itself: then they can only be gaps.
    private static void ResolveDots(Alignment alignment, Action<string> warn)
    {
        long dots = alignment.DotsAreGaps ? 0 : alignment.Rows.Sum(row => (long)row.Characters().AsSpan().Count((byte)'.'));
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
        warn($"{start} the same as in the first sequence, {Phrase.Quote(first.Name)}. If a dot is meant as a gap, write '-'.");
    }
}

using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>Reads bases three at a time. Every character must be one of DNA.</summary>
internal sealed class CodonReader(JoinedAlignment alignment, DatasetSource source)
{
    private const byte Unknown = (byte)'-';

    private long partial;
    private string? firstPartial;

    public static bool IsInFirstFrame(Partition partition) =>
        partition.Patterns.Alphabet.Code is not null && Array.TrueForAll(partition.Columns, column => column % 3 == 0);

    /// <summary>The first column of each codon, and the codons' patterns.</summary>
    /// <param name="columns">All the columns of one partition.</param>
    /// <param name="code">Which codons are stops.</param>
    /// <param name="partition">Its name, if a partition file defines it.</param>
    /// <exception cref="InputException">There is a stop codon, or the frame is broken.</exception>
    public (int[] Columns, SitePatterns Patterns) Read(int[] columns, GeneticCode code, string? partition)
    {
        int[] starts =
            [.. columns.Chunk(3).Select(three => three is [var a, _, var c] && c == a + 2 ? a : throw Cut(three))];
        var symbols = new byte[GeneticCode.Codons];
        foreach ((int state, int codon) in code.Sense.Index())
        {
            symbols[codon] = (byte)code.Alphabet.Symbols[state];
        }

        byte[][] rows = [.. alignment.Rows.Select((_, taxon) => Translate(taxon, starts, symbols, code))];
        return (starts, SitePatterns.Compress(code.Alphabet, rows, [.. Enumerable.Range(0, starts.Length)], true));

        InputException Cut(int[] three)
        {
            Gene gene = alignment.GeneAt(three[0]);
            string what = partition is null ? "the alignment" : $"partition {Phrase.Quote(partition)}";
            string cause = three.Length < 3
                ? $"{what} has {columns.Length} columns, which is no multiple of three"
                : $"{what} takes column {three[0] - gene.Start + 1} without the two that follow it";
            return gene.Text.Fault(
                $"{cause}, so the frame is broken at codon {Array.IndexOf(columns, three[0]) / 3 + 1} "
                + $"of every taxon, {Phrase.Quote(alignment.Taxa[gene.Taxa[0]])} first. "
                + "A codon model needs whole codons.");
        }
    }

    public void Report(Action<string> warn)
    {
        if (partial > 0)
        {
            warn($"Read {Phrase.Count(partial, "codon")} with a gap or an ambiguous base as unknown. The first is at "
                + $"{firstPartial}.");
        }
    }

    private byte[] Translate(int taxon, int[] starts, byte[] symbols, GeneticCode code)
    {
        byte[] bases = alignment.Rows[taxon], row = new byte[starts.Length];
        int shift = -1, gaps = 0;
        for (int site = 0; site < starts.Length; site++)
        {
            int codon = 0, known = 0, before = gaps;
            foreach (byte character in bases.AsSpan(starts[site], 3))
            {
                int state = Alphabet.Dna.Encode(character);
                (codon, known) = ((4 * codon) + (state & 3), known + (state < 4 ? 1 : 0));
                gaps += character == '-' ? 1 : 0;
            }

            shift = gaps % 3 == 0 ? -1 : before % 3 == 0 ? site : shift;
            row[site] = known == 3 ? symbols[codon] : Unknown;
            if (row[site] == 0)
            {
                string cause = shift < 0 ? "" : $" A gap at {Site(shift)} is no whole number of codons, and may have "
                    + "broken the frame.";
                throw new InputException(
                    $"{Place(site)} has the stop codon {GeneticCode.Spell(codon)} at {Site(site)}, "
                    + $"under genetic code {code.Number}.{cause} "
                    + "Check the frame and --genetic-code, or write --- there.");
            }

            if (known is 1 or 2 && partial++ == 0)
            {
                firstPartial = $"{Place(site)}, {Site(site)}";
            }
        }

        return row;

        string Site(int site) => starts[site] - alignment.GeneAt(starts[site]).Start is var column
            ? $"codon {site + 1} (columns {column + 1} to {column + 3})"
            : "";

        string Place(int site)
        {
            Gene gene = alignment.GeneAt(starts[site]);
            string line =
                AlignmentReader.Locate(gene, source, Array.IndexOf(gene.Taxa, taxon), starts[site] - gene.Start);
            return $"{line}: taxon {Phrase.Quote(alignment.Taxa[taxon])}";
        }
    }
}

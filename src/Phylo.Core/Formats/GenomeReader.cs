using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>The formats that hold only differences from a reference.</summary>
internal static class GenomeReader
{
    /// <summary>"VCF", "MAPLE", or null for any other text.</summary>
    public static string? FormatOf(SourceText text) =>
        VcfReader.Is(text) ? "VCF" : MapleReader.Is(text) == true ? "MAPLE" : null;

    /// <summary>Whether a file has such a format. Only as much of it is unpacked as it takes to tell.</summary>
    public static bool HoldsDifferences(InputFile file, InputLimits limits, string? encoding)
    {
        for (long room = 1 << 16; ; room *= 16)
        {
            ReadOnlyMemory<byte> head = Compression.Undo(file, Math.Min(room, limits.MaxBytes));
            if (head.Length <= room || room > limits.MaxBytes || Compression.IsPacked(head.Span))
            {
                InputFile whole = head.Length <= Math.Min(room, limits.MaxBytes) ? file with { Content = head } : file;
                return FormatOf(TextDecoder.Decode(whole, _ => { }, limits, encoding)) is not null;
            }

            SourceText text = TextDecoder.Decode(file with { Content = head[..(int)room] }, _ => { }, limits, encoding);
            text = text.UpTo(text.StartOfLine(text.Length));
            if ((VcfReader.Is(text) ? true : MapleReader.Is(text)) is { } answer)
            {
                return answer;
            }
        }
    }

    public static GenomeSet Read(SourceText text, DatasetSource source, Action<string> warn) => VcfReader.Is(text)
        ? VcfReader.Read(text, ReferenceGenome.Of(source, warn), warn)
        : MapleReader.Read(text, ReferenceGenome.Of(source, warn));

    /// <summary>
    /// The only alignment round its consensus, with each whole header that is more than a name. Null unless it holds
    /// differences or is a FASTA file that can be streamed.
    /// </summary>
    /// <param name="source">The files.</param>
    /// <param name="holdsDifferences">What <see cref="HoldsDifferences"/> says of it.</param>
    /// <param name="warn">Takes what is odd in them.</param>
    /// <param name="mostShare">See <see cref="FastaStream.MostShare"/>.</param>
    public static (GenomeSet Genomes, string?[] Headers)? ReadUnexpanded(
        DatasetSource source, bool holdsDifferences, Action<string> warn, double mostShare = 1)
    {
        InputFile file = source.Alignments[0];
        if (holdsDifferences)
        {
            SourceText text = TextDecoder.Decode(file, warn, source.Limits, source.Encoding);
            GenomeSet genomes = Masked(Read(text, source, warn));
            return (genomes, new string?[genomes.Taxa.Length]);
        }

        // Stored checkpoints number the tips by these differences, so both readers of rows must give the same.
        return new FastaStream(file.Name, source.Limits) { MostShare = mostShare }.Read(file) is var (rows, headers)
            ? (Masked(rows).WithinKnownSites(), headers)
            : null;

        GenomeSet Masked(GenomeSet genomes) => genomes.AroundConsensus(SiteMask.Read(source, genomes.Sites, warn));
    }

    /// <summary>Writes out every sample's sequence, for the dense engine.</summary>
    public static void Expand(Alignment alignment, DatasetSource source, Action<string> warn)
    {
        SourceText text = alignment.Text;
        GenomeSet genomes = Read(text, source, warn);
        if ((long)genomes.Taxa.Length * genomes.Sites * source.Alignments.Count > text.Limits.MaxBytes)
        {
            throw text.Fault($"written out, its {genomes.Taxa.Length:N0} sequences are over the limit of "
                + $"{text.Limits.MaxBytes:N0} bytes. The sparse engine of infer, search and add reads it as it is.");
        }

        (alignment.Format, alignment.DeclaredType) = (FormatOf(text)!, DataType.Dna);
        foreach ((int sample, string name) in genomes.Taxa.Index())
        {
            alignment.Add(name, 0, genomes.Sites).Append(genomes.Row(sample));
        }
    }
}

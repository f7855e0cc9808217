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

using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>The formats that hold only differences from a reference.</summary>
internal static class GenomeReader
{
    /// <summary>"VCF", "MAPLE", or null for any other text.</summary>
    public static string? FormatOf(SourceText text) =>
        VcfReader.Is(text) ? "VCF" : MapleReader.Is(text) ? "MAPLE" : null;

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

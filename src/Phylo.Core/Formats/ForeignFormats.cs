using System.Text;
using System.Text.RegularExpressions;

namespace Phylo.Core.Formats;

/// <summary>Names the files that people have and that are not read, and says what to do with each.</summary>
internal static class ForeignFormats
{
    private const string Align = "Export the sequences as FASTA, and align them, with MAFFT for instance.";
    private const string Reads = "Assemble or map the reads, and align one sequence for each taxon.";
    private const string Export = "Export the alignment as FASTA, PHYLIP or NEXUS.";
    private const string Seqret = "Convert it to FASTA, with EMBOSS's seqret for instance.";
    private const string Blocks = "Write each block as FASTA with one sequence for each taxon, and give their folder.";
    private const string Unpack = "Unpack it first; only gzip, xz and Zstandard are read as they are.";
    private const string Save = "Save it as plain text.";
    private const string Table = "Write the names and sequences as FASTA.";
    private const string IqTree = "The models and partitions of that run are in its .best_model.nex.";
    private const string RaxmlNg = "Give the alignment of that run, and its .raxml.bestModel as the model.";

    // These could pass for FASTA or PHYLIP under a title, so they are looked for even where reading would succeed.
    private static readonly (string Pattern, string What)[] Lookalikes =
    [
        (@"\A[^>]*?^[ \t]*xread\b", "a TNT or Hennig86 matrix. Export it as NEXUS, which TNT's 'export' command does."),
        (@"\A@.*\n[A-Z.]+\n\+", $"a FASTQ file of reads. {Reads}"),
        (@"\A>(P1|F1|D[LC]|R[LC]|N[13]|XX);.*\n.+\n[^>]", $"a PIR (NBRF) file. {Seqret}"),
    ];

    // The first that matches the start of the text names it.
    private static readonly (string Pattern, string What)[] Others =
    [
        (@"\A##fileformat=VCF|^#CHROM\s+POS\b", "a VCF file. It is given with --msa, and its --reference."),
        (@"\A@(HD|SQ|RG|PG|CO)\t|\A\S+\t\d+\t\S+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t", $"a SAM file of reads. {Reads}"),
        (@"\A#\s*MEGA\b", $"a MEGA file. {Export}"),
        (@"\A##maf\b|^a\b.*\ns\s+\S+\s+\d+\s+\d+\s+[+-]\s", $"a MAF file of genome alignments. {Blocks}"),
        (@"\A#FormatVersion|^> ?\d+:\d+-\d+ [+-]|\A[>#](.*\n)+=\s*$", $"an XMFA file of genome alignments. {Blocks}"),
        (@"^LOCUS\s+\S", $"a GenBank file. {Align}"),
        (@"\AID   \S", $"an EMBL or UniProt file. {Align}"),
        (@"\A##gff-version", $"a GFF file of annotations. {Align}"),
        (@"\A!!(AA|NA)_MULTIPLE|\APileUp\b|\bMSF:\s*\d+\s", $"an MSF (GCG) file. {Seqret}"),
        (@"\A<(?s:.*)<(\w+:)?nexml\b", $"a NeXML file. {Export}"),
        (@"\A<(?s:.*)<phyloxml\b", $"a phyloXML file. {Export}"),
        (@"\A<(?s:.*)(?<=<)beast\b", $"a BEAST XML file. {Export}"),
        (@"\A<", "a web page or XML. A download may have failed."),
        (@"\Aversion https://git-lfs", "a Git LFS pointer, not the file itself. Run 'git lfs pull'."),
        (@"\Ars#\s+alleles\b", $"a HapMap table of genotypes. {Table}"),
        (@"\A\[Profile\]", $"an Arlequin project. {Table}"),
        (@"\AHMMER\d", "a HMMER profile. Give the alignment that it was built from."),
        (@"\AT?BLAST[NPX] \d", $"a BLAST report. {Align}"),
        (@"\A#+\n# Program: ", $"an EMBOSS report. {Export}"),
        (@"\A\s*\d+\s*\n\S+\s+0(\.0+)?\s", "a matrix of distances. Give the alignment that they came from."),
        (@"\A(\(|\[&[RU]\])", "a tree. Trees are given with --tree."),
        (@"\AIQ-TREE .*(built|version)", $"a report or log of IQ-TREE. {IqTree}"),
        (@"\A--- # IQ-TREE", $"a checkpoint of IQ-TREE. {IqTree}"),
        (@"^RAxML-NG v", $"a log of RAxML-NG. {RaxmlNg}"),
        (@"^This is RAxML version", "a RAxML_info file. Give the alignment and the partition file of that run."),
        (@"^(ModelTest-NG|modeltest) (v|x\.|\d)", "a report of ModelTest-NG. Give its .part.bic, or the best model."),
        (@"^\[data_blocks\]", "PartitionFinder's configuration. Give the best_scheme.txt that it writes."),
        (@"\ASettings used\b", "a report of PartitionFinder. Copy its RAxML-style partitions into a file."),
    ];

    // A RAxML-style partition file has commas too, so this is tried for alignments alone.
    private static readonly (string Pattern, string What) Tables =
        (@"\A([^\n,;\t=>#\d][^\n,;\t=]*)?[,;\t][^\n=]*\n[^\n,;\t=>]+[,;\t]", $"a table (CSV or TSV). {Table}");

    /// <summary>The error for a text that could not be read, if its format is known.</summary>
    public static InputException? Refusal(SourceText text, bool tables = true) =>
        Nexus.Is(text) ? null : Find(text, [.. Lookalikes, .. Others]) ?? (tables ? Find(text, [Tables]) : null);

    /// <summary>Throws if the text is of a format that could be misread as one of ours.</summary>
    public static void RefuseLookalikes(SourceText text)
    {
        if (Find(text, Lookalikes) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>Throws if the bytes, with any compression undone, are of a known kind that is not plain text.</summary>
    public static void RefuseBinary(string name, ReadOnlySpan<byte> bytes)
    {
        string? what = bytes switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] =>
                bytes.IndexOf("xl/workbook."u8) >= 0 ? $"an Excel workbook (xlsx). {Table}"
                : bytes.IndexOf("word/document.xml"u8) >= 0 ? $"a Word document (docx). {Save}"
                : "a zip archive, or an office document. Unpack it, or save it as plain text.",
            [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', (byte)'A', (byte)'Y', ..] => $"a bzip2 file. {Unpack}",
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => $"a 7-Zip archive. {Unpack}",
            [0xD0, 0xCF, 0x11, 0xE0, ..] => $"a Word or Excel file. {Save}",
            [0x43, 0x27, 0x41, 0x1A, ..] => $"a 2bit file. {Align}",
            [0x6C, 0x1B, 0x01, ..] => "a PLINK .bed file. Export it as VCF.",
            _ when bytes.StartsWith("Rar!\x1A"u8) => $"a RAR archive. {Unpack}",
            _ when bytes.StartsWith("BAM\x01"u8) => $"a BAM file of reads. {Reads}",
            [(byte)'C', (byte)'R', (byte)'A', (byte)'M', <= 4, ..] => $"a CRAM file of reads. {Reads}",
            _ when bytes.StartsWith("BCF\x02"u8) => "a BCF (binary VCF) file. Turn it into VCF, with bcftools view.",
            _ when bytes.StartsWith("ABIF\0"u8) => $"an ABI chromatogram. {Align}",
            _ when bytes.StartsWith("RBAF\x13"u8) => $"a binary alignment of RAxML-NG (.rba). {RaxmlNg}",
            _ when name.Contains("RAxML_binaryModelParameters") && bytes.Contains((byte)0) =>
                "RAxML 8's binary model file. Give the partition file of that run, and fit the values with optimize.",
            _ when bytes.StartsWith("X\n\0\0"u8) || bytes.StartsWith("RDX3\n"u8) || bytes.StartsWith("RDX2\n"u8) =>
                $"an R data file. {Export}",
            _ when bytes.StartsWith("{\\rtf"u8) => $"a rich-text (RTF) file. {Save}",
            _ when bytes.StartsWith("%PDF-"u8) => $"a PDF file. {Save}",
            _ when bytes.Length > 263 && bytes[257..].StartsWith("ustar"u8) && bytes[..257].Contains((byte)0) =>
                "a tar archive. Unpack it, and give the folder.",
            _ => null,
        };
        if (what is not null)
        {
            throw new InputException($"{name}: this is {what}");
        }
    }

    private static InputException? Find(SourceText text, (string Pattern, string What)[] kinds)
    {
        // The head is short because some patterns take quadratic time.
        const int Head = 4096;
        const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.Multiline | RegexOptions.ExplicitCapture;
        ReadOnlySpan<byte> all = text[text.Trim(new Piece(0, text.Length))];
        string head = Encoding.UTF8.GetString(all[..Math.Min(all.Length, Head)]);
        return kinds.Where(kind => Regex.IsMatch(head, kind.Pattern, Options))
            .Select(kind => text.Fault($"this is {kind.What}"))
            .FirstOrDefault();
    }
}

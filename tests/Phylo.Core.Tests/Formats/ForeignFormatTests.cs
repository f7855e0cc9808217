using System.IO.Compression;
using System.Text;
using Phylo.Core.Formats;
using static Phylo.Core.Tests.Formats.Reading;

namespace Phylo.Core.Tests.Formats;

/// <summary>Files of other formats, and text after an alignment.</summary>
public class ForeignFormatTests
{
    [Theory]
    [InlineData("TNT", "xread\n'title'\n3 2\na 010\nb 011\n;\nproc/;\n")]
    [InlineData("TNT", "mxram 100;\nnstates dna;\nxread\n2 2\na AC\nb AG\n;\n")]
    [InlineData("VCF", "##source=x\n#CHROM\tPOS\tID\tREF\tALT\n")]
    [InlineData("GenBank", "LOCUS       AB01  8 bp DNA\nORIGIN\n        1 acgtacgt\n//\n")]
    [InlineData("EMBL", "ID   X56734; SV 1; linear\nSQ   Sequence 4 BP;\n     acgt 4\n//\n")]
    [InlineData("FASTQ", "@r1\nACGT\n+\n>III\nACGT\n")]
    [InlineData("SAM", "@HD\tVN:1.6\n@SQ\tSN:ref\tLN:45\n")]
    [InlineData("SAM", "r1\t99\tref\t7\t30\t4M\t=\t37\t39\tACGT\t*\n")]
    [InlineData("MEGA", "\n#mega\n!Title x;\n#a\nACGT\n#b\nACGA\n")]
    [InlineData("MAF", "##maf version=1\na score=1\ns hg.1 0 4 + 9 ACGT\n")]
    [InlineData("MAF", "track name=x\na score=1\ns hg.1 0 4 + 9 ACGT\n")]
    [InlineData("MSF", "PileUp\n\n  MSF: 4 Type: N Check: 1 ..\n Name: a\n//\na ACGT\n")]
    [InlineData("PIR", ">P1;a\nkinase\nMKVL*\n>P1;b\nkinase\nMKIL*\n")]
    [InlineData("XMFA", "> 1:1-4 + a.fa\nACGT\n> 2:1-4 + b.fa\nACGA\n=\n")]
    [InlineData("XMFA", ">a\nACGT\n>b\nACGA\n=\n>a\nAC\n>b\nAG\n=\n")]
    [InlineData("NeXML", "<?xml version=\"1.0\"?>\n<nex:nexml version=\"0.9\">\n")]
    [InlineData("BEAST", "<beast version=\"2.0\">\n")]
    [InlineData("web page", "<!DOCTYPE html>\n<html>\n")]
    [InlineData("GFF", "##gff-version 3\nc\t.\tgene\t1\t4\n")]
    [InlineData("CSV", "name,sequence\na,ACGT\nb,ACGA\n")]
    [InlineData("distances", "2\na 0.0 0.1\nb 0.1 0.0\n")]
    [InlineData("--tree", "(a,b,c);")]
    public void A_text_format_is_named(string name, string text) => Refused(() => Read(text), "a.txt: this is", name);

    [Theory]
    [InlineData("BAM", "BAM\u0001\0\0")]
    [InlineData("CRAM", "CRAM\u0003\0")]
    [InlineData("BCF", "BCF\u0002\u0002\0")]
    [InlineData("xlsx", "PK\u0003\u0004\0\0xl/workbook.xml")]
    [InlineData("chromatogram", "ABIF\0e")]
    [InlineData(".rba", "RBAF\u0013\u0012")]
    public void A_binary_format_is_named_through_gzip(string name, string bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.Latin1.GetBytes(bytes));
        }

        var source = new DatasetSource { Alignments = [new InputFile("f", packed.ToArray())] };
        Refused(() => Read(source), "f: this is", name);
    }

    [Theory]
    [InlineData("LOCUS cox1\n>a\nACGT\n>b\nACGA\n")]
    [InlineData(">P1;a\nACGT\n>P1;b\nACGA\n")]
    public void What_only_resembles_one_is_read(string text) => Assert.Equal(4, Read(text).Sites);

    [Theory]
    [InlineData("2 8\na ACGTACGT\nb ACGTACGA\n")]
    [InlineData("2 8\na\nACGT\nACGT\nb\nACGT\nACGA\n")]
    [InlineData("2 8\nalpha ACGT\nbeta ACGT\n\nACGT\nACGA\n")]
    [InlineData("2 8\nalpha ACGT\nbeta ACGT\n\nalpha ACGT\nbeta ACGA\n")]
    [InlineData("2 8\na 01010101\nb 01010111\n")]
    [InlineData("2 8\na MKVLEEPQ\nb MKILEEPQ\n")]
    [InlineData(">a\nACGTACGT\n>b\nACGT\nACGA\n")]
    [InlineData("CLUSTAL\n\na ACGT\nb ACGT\n\na ACGT\nb ACGA\n")]
    [InlineData("# STOCKHOLM 1.0\na ACGTACGT\nb ACGTACGA\n//\n")]
    [InlineData("#NEXUS begin data; dimensions nchar=8; matrix a ACGTACGT b ACGTACGA; end;\n", 0)]
    public void Notes_after_the_matrix_are_skipped(string matrix, int warned = 1) => Assert.All(
        ["Notes\nColumns 1 to 3 were checked.\n", "From Brown et al. (1982)\n", "//end of file\n", "1\n(a,b);\n"],
        notes =>
        {
            var warnings = new List<string>();
            Assert.Equal(Rows(Read(matrix)), Rows(Read($"{matrix}\n{notes}", warnings)));
            Assert.Equal(warned, warnings.Count(warning => warning.Contains("after the alignment")));
        });

    [Theory]
    [InlineData("2 4\nalpha ACGT\nbeta ACGA\n\ngamma ACRY\n")]
    [InlineData("2 4\nalpha ACGT\nbeta ACGA\n\ngamma\nACRY\n")]
    [InlineData("2 4\nalpha ACGT\nbeta ACGA\n\nAC\nAG\n")]
    [InlineData("2 4\nalpha ACGT\nbeta ACGA\n\nGene two\n2 3\nalpha ACG\nbeta ACG\n")]
    [InlineData("2 4\nalpha ACGT\nbeta ACGA\n\n1 3\nalpha ACG\n")]
    [InlineData("2 6\nalpha ACGTAC\nbeta ACGA\n\nNotes (1)\n")]
    [InlineData(">a\nACGT\n>b\nACGA\n\nACG\n")]
    [InlineData("CLUSTAL\n\na ACGT\nb ACGT\n\nc ACGT\n\nd AC\n")]
    public void Data_is_never_taken_for_notes(string text) => Refused(() => Read(text), "a.txt, line");
}

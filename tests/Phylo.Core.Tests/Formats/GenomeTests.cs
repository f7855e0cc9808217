using System.Text;
using Phylo.Core.Data;
using Phylo.Core.Formats;

namespace Phylo.Core.Tests.Formats;

/// <summary>MAPLE and VCF files, masks, and the compression that they come in.</summary>
public sealed class GenomeTests
{
    private const string Reference = ">one first\nACGTAC\nGT\n>two\nAAAC\n";
    private const string Head = "##fileformat=VCFv4.3\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c\n";
    private const string Maple = ">ref\nacgtac\ngt\n>a\n>b c\nt\t1\nn\t3\t2\nr 8\n>d\n-\t7\t2\n";

    [Theory]
    [InlineData("one 2 . C T . . . GT 0 1 .", "ACGTACGTAAAC ATGTACGTAAAC ANGTACGTAAAC")]
    [InlineData("two 4 . C T,G . . . GT:DP 0/1:9 2|2:3 ./1:0", "ACGTACGTAAAY ACGTACGTAAAG ACGTACGTAAAN")]
    [InlineData("one 1 . A *,<DEL> . . END=3 GT 1 2 0/0", "NNNTACGTAAAC NNNTACGTAAAC ACGTACGTAAAC")]
    [InlineData("one 2 . CGT C,CGTT,AGA . . . GT 1 2 3", "ACNNACGTAAAC ACGTACGTAAAC AAGAACGTAAAC")]
    [InlineData("two 1 . AAA AA . . . GT 1 0 0/1", "ACGTACGTANAC ACGTACGTAAAC ACGTACGTANAC")]
    [InlineData("one 1 . AC C . . . GT 1 0 0", "NCGTACGTAAAC ACGTACGTAAAC ACGTACGTAAAC")]
    [InlineData("one 5 . A C . . . GT 1 1 .\none 5 . A G . . . GT 0 1 1", "ACGTCCGTAAAC ACGTSCGTAAAC ACGTNCGTAAAC")]
    public void A_call_gives_the_bases_of_its_alleles(string records, string rows)
    {
        Assert.Equal(rows, Rows(Read(Head + records)));
        Assert.Equal(rows, Rows(Read((Head + records).Replace(' ', '\t'))));
    }

    [Fact]
    public void A_MAPLE_file_has_its_reference_or_is_given_it()
    {
        GenomeSet genomes = Read(Maple, null);
        Assert.Equal(["a", "b c", "d"], genomes.Taxa);
        Assert.Equal("ACGTACGT TCNNACGR ACGTACNN", Rows(genomes));
        Assert.Equal(Rows(genomes), Rows(Read(Maple[Maple.IndexOf(">b", StringComparison.Ordinal)..], ">r\nACGTACGT"))
            .Insert(0, "ACGTACGT "));
    }

    [Theory]
    [InlineData(Head + "one 2 . G T . . . GT 0 1 0", "line 3", "REF 'G' is not what the reference has at 2")]
    [InlineData(Head + "two 5 . C T . . . GT 0 1 0", "line 3", "not within 1 to 4")]
    [InlineData(Head + "three 1 . A T . . . GT 0 1 0", "line 3", "no contig 'three'")]
    [InlineData(Head + "one 2 . C T . . . GT 0 2 0", "line 3", "'2' is no genotype")]
    [InlineData(Head + "one 2 . C T . . . GT 0 1", "line 3", "11 columns")]
    [InlineData(Head + "one 2 . C T . . . DP 0 1 1", "line 3", "does not start with GT")]
    [InlineData(Head + "one 2 . C Z! . . . GT 0 1 1", "line 3", "'Z!' is not DNA")]
    [InlineData("#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a a", "line 1", "'a' is repeated")]
    [InlineData("##fileformat=VCFv4.3\n", "in.txt", "no sample")]
    [InlineData(Maple, "in.txt", "not that of ref.fa")]
    [InlineData(">a\nt 13\n", "line 2", "site 13 is past")]
    [InlineData(">a\nt 3\nn 1 5\n", "line 3", "in order")]
    [InlineData(">a\nt 3 2\n", "line 2", "only n and -")]
    [InlineData(">a\nt 3\nt 0\n", "line 3", "position from 1")]
    [InlineData(">a\nt 3\n>a\n", "line 3", "'a' is repeated")]
    public void A_fault_is_named_with_its_place(string text, string place, string cause)
    {
        string message = Assert.Throws<InputException>(() => Read(text)).Message;
        Assert.All([place, cause], part => Assert.Contains(part, message));
    }

    [Theory]
    [InlineData("m.txt", "2, 4-5 # odd\n12\n", "1 3 4 11")]
    [InlineData("m.txt", "1 2 3", "0 1 2")]
    [InlineData("m.bed", "track x\nChrom Start End\none 0 2 why\ntwo\t3\t4\n", "0 1 11")]
    public void A_mask_is_a_list_or_BED(string name, string text, string sites) => Assert.Equal(
        sites,
        string.Join(' ', SiteMask.Read(Source("") with { Mask = File(name, text) }, 12, _ => { })!
            .Index().Where(each => each.Item).Select(each => each.Index)));

    [Fact]
    public void The_consensus_changes_no_sample_but_at_masked_sites()
    {
        GenomeSet genomes = Read(">r\nACNTAC\n>a\nt 1\ng 3\n>b\nt 1\nn 4 2\n>c\ng 2\ny 6\n>d\nn 1 2\n", null);
        GenomeSet around = genomes.AroundConsensus([false, false, false, false, false, true]);
        Assert.Equal([8, 2, 4, 8, 1, 15], around.Reference.Select(bases => (int)bases));
        Assert.Equal("TCGTAN TCNNNN AGNTAN NNNTAN", Rows(around));
    }

    [Theory]
    [InlineData("fd377a585a000004e6d6b4460200210116000000742fe5a30100073e610a4143"
        + "47540a006ee094ec33738eea00012008bb19d9bb1fb6f37d010000000004595a")]
    [InlineData("28b52ffd04584100003e610a414347540a05978629")]
    public void Joined_streams_are_read_whole_and_a_cut_one_is_refused(string hex)
    {
        byte[] one = Convert.FromHexString(hex), two = [.. one, .. one];
        Assert.Equal(">a\nACGT\n>a\nACGT\n", TextDecoder.ReadString(new("f", two), _ => { }));
        Assert.All(Enumerable.Range(one.Length + 1, one.Length - 1), length => Assert.Contains(
            "cut short",
            Assert.Throws<InputException>(() => Compression.Undo(new("f", two.AsMemory(..length)), 999)).Message));
        one[one.AsSpan().IndexOf("ACGT"u8)]++;
        Assert.Throws<InputException>(() => Compression.Undo(new("f", one), 999));
    }

    private static InputFile File(string name, string text) => new(name, Encoding.UTF8.GetBytes(text));

    private static DatasetSource Source(string text, string? reference = Reference) =>
        new() { Alignments = [File("in.txt", text)], Reference = reference is null ? null : File("ref.fa", reference) };

    private static GenomeSet Read(string text, string? reference = Reference)
    {
        DatasetSource source = Source(text, reference);
        SourceText decoded = TextDecoder.Decode(source.Alignments[0], _ => { }, source.Limits, null);
        Assert.NotNull(GenomeReader.FormatOf(decoded));
        return GenomeReader.Read(decoded, source, _ => { });
    }

    private static string Rows(GenomeSet genomes) =>
        string.Join(' ', genomes.Taxa.Select((_, sample) => Encoding.ASCII.GetString(genomes.Row(sample))));
}

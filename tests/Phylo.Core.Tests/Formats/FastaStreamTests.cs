using System.IO.Compression;
using System.Text;
using Phylo.Core.Data;
using Phylo.Core.Formats;

namespace Phylo.Core.Tests.Formats;

public sealed class FastaStreamTests
{
    [Theory]
    [InlineData(3, 50, 50, "\n")]
    [InlineData(30, 9000, 70, "\r\n")]
    [InlineData(9, 70_000, 100_000, "\n\n")]
    public void It_reads_what_the_general_reader_does(int taxa, int sites, int width, string end)
    {
        var rng = new Rng((ulong)taxa);
        char[] genome = [.. Enumerable.Range(0, sites).Select(_ => "ACGT"[rng.Next(4)])];
        var text = new StringBuilder("\uFEFF");
        for (int taxon = 0; taxon < taxa; taxon++)
        {
            char[] row = [.. genome];
            Array.ForEach([.. "ACGTUacgtRYkmNn?-"], letter => row[rng.Next(sites)] = letter);
            row.AsSpan(0, taxon < 8 ? 20 : 5).Fill(taxon % 2 == 0 ? 'N' : '-');
            row[sites - 1] = taxon < 8 ? 'R' : 'a';
            text.Append($"> é{taxon}{(taxon % 2 == 0 ? " from > here" : "")}{end}")
                .AppendJoin(end, row.Chunk(width).Select(line => new string(line))).Append(taxon < taxa - 1 ? end : "");
        }

        InputFile file = Packed($"{text}");
        Dataset general = DatasetReader.Read(new() { Alignments = [file] }, _ => { });
        GenomeSet expected = GenomeSet.Of(general.Partitions[0].Patterns, general.Taxa);
        (GenomeSet streamed, string?[] headers) = new FastaStream(file.Name, InputLimits.Default).Read(file)!.Value;
        streamed = streamed.AroundConsensus(null).WithinKnownSites();
        Assert.Equal(general.Taxa, streamed.Taxa);
        Assert.Equal(general.Headers, headers);
        Assert.Equal(expected.Reference, streamed.Reference);
        Assert.Equal(expected.Samples, streamed.Samples);

        // With few taxa the last column has no sure base, and so counts as unknown.
        Assert.Equal(general.Partitions[0].Patterns.Count - (taxa < 8 ? 1 : 0), streamed.CountPatterns());
    }

    [Theory]
    [InlineData(5, true)]
    [InlineData(4000, false)]
    public void Only_near_identical_genomes_are_packed_as_they_are_read_and_held_to_a_share(int changes, bool isClose)
    {
        var rng = new Rng(1);
        char[] genome = [.. Enumerable.Range(0, 5000).Select(_ => "ACGT"[rng.Next(4)])];
        byte[] text = Encoding.ASCII.GetBytes(string.Concat(Enumerable.Range(0, 300).Select(taxon =>
        {
            char[] row = [.. genome];
            Array.ForEach(new int[changes], _ => row[rng.Next(row.Length)] = "ACGT"[rng.Next(4)]);
            return $">t{taxon}\n{new string(row)}\n";
        })));
        var stream = new MemoryStream(text);
        ReadOnlyMemory<byte>? packed = PackedFasta.Of(stream, bytesOnTrial: 500_000);
        Assert.Equal((isClose, 0), (packed is not null, stream.Position));
        var file = new InputFile("in", packed ?? text);
        Assert.Equal(isClose ? text.Length : null, PackedFasta.PlainSize(file.Content.Span));
        Assert.Equal(text, Compression.Undo(file, int.MaxValue).ToArray());
        Assert.Equal(isClose, new FastaStream("in", InputLimits.Default) { MostShare = 0.05 }.Read(file) is not null);
    }

    [Theory]
    [InlineData("title\n>a\nACGT\n")]
    [InlineData(">a\nACGT\n>b\nAC.T\n")]
    [InlineData(">a\nACGT\n>b\nACG\n")]
    [InlineData(">a\nACGT\n>a\nACGT\n")]
    [InlineData(">a\nMEEP\n")]
    [InlineData(">a\rACGT\r>b\rACGT\r")]
    [InlineData(">a\u00A0b\nACGT\n")]
    [InlineData("")]
    public void It_leaves_any_other_file(string text) =>
        Assert.Null(new FastaStream("in", InputLimits.Default).Read(Packed(text)));

    [Fact]
    public void A_file_that_is_too_large_to_leave_gets_its_own_message()
    {
        string rest = new('A', 200_000);
        string Fault(string text) => Assert.Throws<InputException>(() =>
            new FastaStream("in", new() { MaxBytes = 100_000 }).Read(Packed(text))).Message;
        Assert.Equal("in, line 4: '!T' is neither a header nor DNA.", Fault($">a\nACGT\n>b\nAC!T\n{rest}"));
        Assert.Contains("over the limit of 100,000 bytes", Fault($">a\n{rest}"));
        InputFile cut = Packed($">a\n{rest}");
        Assert.Contains("cut short", Assert.Throws<InputException>(() =>
            new FastaStream("in", InputLimits.Default).Read(cut with { Content = cut.Content[..^20] })).Message);
    }

    [Theory]
    [InlineData(">a\nt 1\n", true)]
    [InlineData(">a\nACGT\n", false)]
    [InlineData("", false)]
    public void A_format_is_told_past_a_long_first_sequence(string rest, bool expected)
    {
        string text = $">ref\n{new string('A', 3_000_000)}\n{rest}{(expected ? new string('\n', 20_000_000) : "")}";
        Assert.All(
            [Packed(text), new("in", Encoding.UTF8.GetBytes(text))],
            file => Assert.Equal(expected, GenomeReader.HoldsDifferences(file, InputLimits.Default, null)));
    }

    private static InputFile Packed(string text)
    {
        var bytes = new MemoryStream();
        using (var packer = new GZipStream(bytes, CompressionLevel.Fastest))
        {
            packer.Write(Encoding.UTF8.GetBytes(text));
        }

        return new("in", bytes.ToArray());
    }
}

using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Models;
using static Phylo.Core.Tests.Formats.Reading;

namespace Phylo.Core.Tests.Formats;

public class PartitionTests
{
    private const string Dna = ">a\nACGTACGTA\n>b\nACGTACGTT\n";
    private const string NexusDna = "#NEXUS\nbegin data; dimensions nchar=9; matrix a ACGTACGTA b ACGTACGTT; end;\n";

    [Theory]
    [InlineData("HKY, x = 1-9\\3, 2-9/3\nJC, y=3-.\\3")]
    [InlineData("# genes\n\nhky , x = 1 - 2, 4–5 7-8;\nDNA,y = 9,3,6 # third = fast\n")]
    [InlineData("HKY, x = 1-7\\3, 2-8\\3\ncharset y = 3-11\\3;")]
    [InlineData("#nexus\nbegin sets; charset x = 1-.\\3 2-.\\3; charset y = 3-9\\3; charset unused = "
        + "all;\ncharpartition p = HKY: x, JC:y{1.5}; end;")]
    public void Every_way_to_write_two_partitions_reads_the_same(string text)
    {
        Dataset data = Read(Source(Dna, text) with { Model = "JC" });
        Assert.Equal("HKY+FO, x = 1-7\\3, 2-8\\3\nJC, y = 3-9\\3\n", Written(data));
        Assert.True(data.IsPartitioned && !data.ModelWasDefaulted);
    }

    [Theory]
    [InlineData("sets; charset x = 1-4; charset 'y z' = 5-.;", "x = 1-4|y z = 5-9")]
    [InlineData("assumptions; charset a=1-4; charset 5.8S=5-9; charset both=a 5.8s; charpartition one=1:both; "
        + "charpartition * two=1:A, 2:5.8S;", "a = 1-4|5.8S = 5-9")]
    [InlineData("sets; charpartition p (CHARACTERS=m) = 'first one': 1-2 9, second: 3-8;",
        "first one = 1-2, 9|second = 3-8")]
    [InlineData("sets; charset x = 3-5;", "x = 3-5|rest = 1-2, 6-9")]
    [InlineData("sets; charset x = 1-5; charset y = 3-9;", "all = 1-9")]
    [InlineData("mrbayes; charset x = 1-5;", "all = 1-9")]
    public void An_alignment_offers_its_own_sets(string block, string expected) =>
        Assert.Equal(string.Concat(expected.Split('|').Select(line => $"JC, {line}\n")),
            Written(Read(Source($"{NexusDna}begin {block} end;") with { Model = "JC" })));

    [Fact]
    public void Sets_that_cannot_be_used_get_a_warning_and_a_partition_file_replaces_them()
    {
        const string Overlapping = NexusDna + "begin sets; charset x = 1-5; charset y = 3-9; end;";
        var warnings = new List<string>();
        Assert.False(Read(Overlapping, warnings).IsPartitioned);
        Warned(warnings, "line 3", "overlap", "not used");
        Assert.Equal("z", Assert.Single(Read(Source(Overlapping, "JC, z = 1-9"), warnings).Partitions).Name);
        Assert.Single(warnings);
    }

    [Fact]
    public void The_models_in_an_alignment_yield_to_the_one_that_is_asked_for()
    {
        Dataset data = Read(NexusDna + "begin sets; charpartition p = HKY: 1-4, K80+I: 5-9; end;");
        Assert.Equal(("HKY+FO, part1 = 1-4\nK80+I, part2 = 5-9\n", false), (Written(data), data.ModelWasDefaulted));
        Assert.Equal("JC, part1 = 1-4\nJC, part2 = 5-9\n", Written(data.WithModel("JC")));
    }

    [Fact]
    public void A_MrBayes_block_serves_as_a_partition_file()
    {
        const string Block = "begin mrbayes; charset x=1-3; charset y=4-9; partition one=1:all; partition two=2:x,y; "
            + "set partition=two; end;";
        Assert.Equal(["x", "y"], Read(Source(Dna, Block)).Partitions.Select(p => p.Name));
    }

    [Fact]
    public void DNA_and_protein_mix_and_the_model_goes_where_it_suits()
    {
        Dataset data = Read(Source(
            ">a\nACGTMKLEAAPQ\n>b\nACGAMRLEAGPE\n", "DNA, d = 1-4\nPROT, p = 5-8\nWAGF, old = 9-10\nLGX+G, x = 11-12"));
        Assert.Equal(["GTR+FO+G4", "LG+G4", "WAG+FC", "LG+FO+G4"], data.Partitions.Select(p => $"{p.Model}"));
        Dataset other = data.WithModel("JTT");
        Assert.Equal(["GTR+FO+G4", "JTT", "WAG+FC", "LG+FO+G4"], other.Partitions.Select(p => $"{p.Model}"));
        Assert.Same(data.Partitions[1].Patterns, other.Partitions[1].Patterns);

        Dataset mixed = Read("#NEXUS begin data; dimensions nchar=6; format datatype=mixed(dna:1-3,protein:4-6); "
            + "matrix a AC{AG}ML{ND};");
        Assert.Equal(["a=ACRMLB"], Rows(mixed));
        Assert.Equal([4, 20], mixed.Partitions.Select(p => p.Patterns.Alphabet.States));
    }

    [Fact]
    public void A_PAML_file_is_replaced_by_its_numbers()
    {
        InputFile file = File(
            "p.txt", "PROTGTR{my.dat}+G4, a = 1-2\r\nAA, b = 3\r\n[prot~my.dat], c = 4\r\nLGF, d = 5\r\n");
        var asked = new List<string>();
        PamlMatrix wag = PamlMatrix.Published("WAG");
        InputFile filled = PartitionModels.WithFiles(file, path =>
        {
            asked.Add(path);
            var rates = new Queue<double>(wag.Rates);
            double[][] upper = [.. Enumerable.Range(0, 20)
                .Select(i => Enumerable.Range(0, 20).Select(j => j > i ? rates.Dequeue() : 0).ToArray())];
            return string.Join(' ', Enumerable.Range(0, 20)
                .SelectMany(j => upper[..j].Select(row => row[j])).Concat(wag.Frequencies));
        });
        Assert.Equal(["my.dat", "my.dat"], asked);
        Partition[] partitions = Read(Source(">a\nMKLEP\n") with { Partitions = filled }).Partitions;
        Assert.Equal(["PROTGTR 4", "LG 4", "PROTGTR 1", "LG 1"], partitions.Select(p =>
            $"{p.Model.Family.Name} {p.Model.Categories}"));
        Assert.Equal(wag.Rates, partitions[2].Model.Exchange);
    }

    [Theory]
    [InlineData("JC, x = 1-5\nJC, y = 5-9", "line 2|'x' and 'y' overlap|site 5")]
    [InlineData("JC, x = 1-5, 3", "site 3 twice")]
    [InlineData("JC, x = 1-10", "site 10|has 9")]
    [InlineData("JC, x = 0-5", "from 1 up")]
    [InlineData("JC, x = 5-1", "backwards")]
    [InlineData("JC, x = 1-9\\0", "step")]
    [InlineData("JC, x = 1..9 a", "range of sites")]
    [InlineData("JC, x =", "no sites")]
    [InlineData("JC, x = 1\nJC, x = 2", "two partitions named 'x'")]
    [InlineData("JC, x = 1\nGRT+G, y = 2", "line 2|GRT|GTR")]
    [InlineData("GTR+G x = 1-9", "comma")]
    [InlineData("LG, x = 1-9", "line 1|model for protein|read as DNA")]
    [InlineData("x 1-9", "not a partition")]
    [InlineData("# nothing", "no partition")]
    [InlineData("#nexus\nbegin sets; charset gene1 = 1-9;\ncharpartition p = JC: gnee1;",
        "line 3|Did you mean 'gene1'")]
    [InlineData("#nexus\nbegin sets; charset g = other.phy: 1-9;", "another file")]
    public void A_fault_is_named_with_its_place(string text, string parts) =>
        Refused(() => Read(Source(Dna, text)), ["p.txt", .. parts.Split('|')]);

    [Fact]
    public void Sets_cannot_grow_without_bound() => Refused(
        () => Read(Source(Dna, "#nexus begin sets; charset s0 = 1;"
            + string.Concat(Enumerable.Range(0, 60).Select(i => $"charset s{i + 1} = s{i} s{i};")))),
        "too many times");

    [Fact]
    public void Two_codon_positions_are_written_as_two_ranges() =>
        Assert.Equal(["1-298\\3", "2-299\\3"],
            PartitionWriter.Ranges([.. Enumerable.Range(0, 300).Where(column => column % 3 < 2)]));

    private static string Written(Dataset data) =>
        PartitionWriter.Write(data, [.. data.Partitions.Select(p => p.Model)], fixValues: false);
}

using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Models;
using static Phylo.Core.Tests.Formats.Reading;

namespace Phylo.Core.Tests.Formats;

/// <summary>Partition files in the layouts that other programs write.</summary>
public class PeerPartitionTests
{
    private const string Dna = ">a\nACGTAC\n>b\nCGTACG\n", Protein = ">a\nMKLEPQ\n>b\nKLEPQM\n";
    private const string Binary = ">a\n010101\n>b\n101010\n";
    private const string Sets = "#nexus\nbegin sets; charset x=1-2; charset y=3-6;";

    private const string PartitionFinder = "Settings used\n\nalignment : ./a.phy\n\nNexus formatted character sets\n"
        + "begin sets;\n\tcharset Subset1 = 1-6;\n\tcharpartition PartitionFinder = Group1:Subset1;\nend;\n\n\n"
        + "Nexus formatted character sets for IQtree\nWarning: don't [\n\n#nexus\nbegin sets;\n"
        + "\tcharset Subset1 = 1-6;\n\tcharpartition PartitionFinder = TRN+I+G+X:Subset1;\nend;\n\n"
        + "RaxML-style partition definitions\nDNA, Subset1 = 1-6\n";

    [Theory]
    [InlineData(Dna, "ASC_DNA, x = 1-2\nASC_DNAF, y = 3-6", "GTR+FO+G4+ASC_LEWIS|GTR+FO+G4+ASC_LEWIS")]
    [InlineData(Dna, "TPM2uf+I+G4, x = all", "TPM2uf+FO+I+G4")]
    [InlineData(Dna, PartitionFinder, "TN93+FO+I+G4")]
    [InlineData(Protein, "ASC_WAGF, x = 1-2\nLG+G+X, y = 3-6", "WAG+FC+ASC_LEWIS|LG+FO+G4")]
    [InlineData(Binary, "BINX, x = 1-2\nBINF, y = 3-4\nMULTIX, z = 5-6", "BIN+FO|BIN+FC|MULTI2_MK+G4")]
    [InlineData(Binary, Sets + "charpartition p = BINARY+G+A:x, MULTISTATE+G:y;", "BIN+FC+G4+ASC_LEWIS|MULTI2_MK+G4")]
    public void Their_words_become_our_models(string alignment, string text, string models) =>
        Assert.Equal(models.Split('|'), Read(Source(alignment, text)).Partitions.Select(p => $"{p.Model}"));

    [Theory]
    [InlineData("a.phy.part.bic", "TIM2uf+FO+G4")]
    [InlineData("a.raxml.bestModel", "TIM2+G4")]
    public void TIM2_means_what_its_writer_means(string name, string model) => Assert.Equal(
        model, $"{Read(Source(Dna) with { Partitions = File(name, "TIM2+G4, x = 1-6") }).Partitions[0].Model}");

    [Fact]
    public void A_correction_over_a_missing_taxon_is_pointed_out()
    {
        var warnings = new List<string>();
        Read(Source(Dna + ">c\n--ACGT\n", "JC+ASC, x = 1-2\nJC+ASC, y = 3-6"), warnings);
        Warned(warnings, "1 partition with +ASC ('x')");
    }

    [Fact]
    public void A_correction_is_added_to_the_model_that_is_asked_for_with_the_counts_in_its_file()
    {
        InputFile file = File("p.txt", "[asc~four.txt], ASC_DNA, x = 1-2\n[asc~one.txt], ASC_DNA, y = 3-6\n");
        InputFile filled = PartitionModels.WithFiles(file, path => path == "one.txt" ? "70\n" : "1 2 3 4\n");
        var warnings = new List<string>();
        Dataset data = Read(Source(Dna) with { Partitions = filled, Model = "K80" }, warnings);
        Assert.Equal(["K80+ASC_STAM{1/2/3/4}", "K80+ASC_FELS{70}"], data.Partitions.Select(p => $"{p.Model}"));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData(Sets + "charpartition p = JC: x{fast}, JC: y{1};", "one number")]
    [InlineData("CODON_GYF, x = 1-6", "CODON_GYF")]
    [InlineData("[prot~/etc/hostname], x = 1-6", "a server opens no path")]
    [InlineData("#nexus begin sets; charset x = /etc/hostname: *;", "not among the alignments")]
    [InlineData("IQ-TREE 2.0.7 built Jan 21 2022\n\nPartition file name: p\n", ".best_model.nex")]
    [InlineData("## ALIGNMENT ##\nalignment = a.phy;\n[data_blocks]\nx = 1-6;\n", "best_scheme.txt")]
    public void What_cannot_be_run_is_refused_by_name(string text, string part) =>
        Refused(() => Read(Source(Protein, text)), "p.txt", part);

    [Theory]
    [InlineData("codon1", "codon2", 0)]
    [InlineData("ex1", "ex2", 1)]
    public void Labels_that_resemble_models_are_names(string first, string second, int warned)
    {
        var warnings = new List<string>();
        Dataset data = Read(Source(Dna, $"{Sets} charpartition p = {first}: x, {second}: y;"), warnings);
        Assert.Equal([first, second], data.Partitions.Select(p => p.Name));
        Assert.Equal(warned, warnings.Count);
    }

    [Theory]
    [InlineData("charset x = two/g.fa: 2-.\\2; charset y = 'one/g.fa': DNA, 1-2;", "7 9 11|0 1")]
    [InlineData("charset x = C:\\data\\two\\g.fa: *; charset y = h.fa: ;", "6 7 8 9 10 11|12 13 14 15 16 17")]
    [InlineData("charset x = one/g.fa,h.fa: DNA;", "0 1 2 3 4 5 12 13 14 15 16 17")]
    [InlineData("charset x = genes/h.fa; charset y = 1-2 [note: first];", "12 13 14 15 16 17|0 1")]
    [InlineData("charset x = g.fa: 1;", "error:2 of the alignments have that name")]
    [InlineData("charset x = one/g.fa: 1-7;", "error:reaches site 7, but 'one/g.fa' has 6")]
    [InlineData("charset x = one/g.fa,h.fa: 1-2 1-3;", "error:several files")]
    public void A_set_counts_its_sites_within_the_alignment_that_it_names(string sets, string columns)
    {
        DatasetSource source = Source(Dna, $"#nexus begin sets; {sets} end;") with
        {
            Alignments = [File("d/one/g.fa", Dna), File("d/two/g.fa", Dna), File("h.fa", Dna)],
        };
        if (columns.Split(':') is ["error", var cause])
        {
            Refused(() => Read(source), "p.txt, line 1", cause);
            return;
        }

        Assert.Equal(columns.Split('|'), Read(source).Partitions.Select(p => string.Join(' ', p.Columns)));
    }

    [Theory]
    [InlineData(6, 15, 1, 1)]
    [InlineData(12, 7.5, 2, 0.5)]
    public void Tree_lengths_become_rates_over_the_taxa_that_have_data(double x, double y, double first, double second)
    {
        // The tree is 15 long, and 6 without d and the branch to it.
        const string Gappy = ">a\nACGTAC\n>b\nCGTACG\n>c\nGTACGT\n>d\n--CGTA\n";
        Dataset data = Read(Source(Gappy, $"{Sets} charpartition p = JC: x{{{x}}}, JC: y{{{y}}};"));
        Model[] models = PartitionRates.OnTree(
            [.. data.Partitions.Select(p => p.Model)],
            [.. data.Partitions.Select(p => p.Patterns)],
            ReadTree("((a:1,b:1):1,c:3,d:9);", data));
        Assert.Equal(first, models[0].Multiplier, 1e-12);
        Assert.Equal(second, models[1].Multiplier, 1e-12);
    }
}

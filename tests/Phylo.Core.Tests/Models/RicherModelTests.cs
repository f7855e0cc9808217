using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Tests.Models;

/// <summary>Mixtures, codon models and ordered characters.</summary>
public sealed class RicherModelTests
{
    [Theory]
    [InlineData("LG+C60+F+G", 244, 80)]
    [InlineData("C20", 80, 1)]
    [InlineData("WAG+C10Opt+R3", 30, 13)]
    [InlineData("LG+FMIX{C10pi1,C10pi2}", 2, 1)]
    [InlineData("LG4M", 4, 1)]
    [InlineData("PROTGAMMALG4X", 4, 6)]
    [InlineData("EX3+I", 3, 3)]
    [InlineData("MIX{HKY{2}+FO,JC}+G4{1}", 8, 4)]
    [InlineData("GY+F3X4", 1, 11)]
    [InlineData("MG+F1X4+G4+CODON2", 4, 5)]
    [InlineData("KOSI07", 1, 0)]
    [InlineData("MULTI6_ORDERED", 1, 0)]
    public void A_model_has_a_mean_rate_of_one_and_reads_back_from_its_text(string text, int categories, int parameters)
    {
        Model model = ModelParser.Parse(text);
        Assert.Equal(parameters, ModelParser.Parse(model.ToString()).DegreesOfFreedom);
        SiteProcess process = new(model), again = new(ModelParser.Parse(model.ToFixedString()));
        Assert.Equal((categories, parameters), (process.Categories, model.DegreesOfFreedom));
        Assert.Equal(1, process.Rates.Zip(process.Weights, (rate, weight) => rate * weight).Sum(), 1e-12);
        Assert.Equal(Numbers(process), Numbers(again), (a, b) => Math.Abs(a - b) < 1e-7);

        static double[] Numbers(SiteProcess of) =>
            [.. of.Rates, .. of.Weights, .. of.Matrices.SelectMany(matrix => matrix.Entries)];
    }

    [Theory]
    [InlineData(1, "TAA TAG TGA")]
    [InlineData(2, "AGA AGG TAA TAG")]
    [InlineData(4, "TAA TAG")]
    [InlineData(6, "TGA")]
    [InlineData(22, "TAA TCA TGA")]
    [InlineData(23, "TAA TAG TGA TTA")]
    public void Each_code_has_its_stops(int number, string stops) => Assert.Equal(
        stops.Split(' '),
        Enumerable.Range(0, 64).Except(ModelParser.Parse($"GY+CODON{number}").Alphabet.Code!.Sense.Select(c => (int)c))
            .Select(GeneticCode.Spell));

    [Fact]
    public void A_codon_changes_one_base_at_a_time_by_kappa_and_omega()
    {
        Model model = ModelParser.Parse("GY{0.2/3}+FQ");
        List<string> codons = [.. Enumerable.Range(0, 61).Select(model.Alphabet.Spell)];
        double[] q = new SiteProcess(model).Matrices[0].Entries;
        double Rate(string to) => q[(64 * codons.IndexOf("CTT")) + codons.IndexOf(to)];
        double[] relative = Array.ConvertAll(["CTC", "TTT", "ATT", "ATC"], (string to) => Rate(to) / Rate("CTA"));
        Assert.Equal([3, 0.6, 0.2, 0], relative, (a, b) => Math.Abs(a - b) < 1e-12);
    }
}

using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Tests.Models;

public sealed class ModelTests
{
    [Theory]
    [InlineData("gtr+g", "GTR+FO+G4")]
    [InlineData("HKY{4}+F", "HKY{1/4}+FC")]
    [InlineData("TN{3,6}+FQ+I", "TN93{1/3/6}+FE+I")]
    [InlineData("GTR{1.3,4.1,0.8,1.1,5.2}+F{3,2,2,3}+I{0.2}+G{0.6}",
        "GTR{1.3/4.1/0.8/1.1/5.2/1}+FU{0.3/0.2/0.2/0.3}+IU{0.2}+G4{0.6}")]
    [InlineData("JC+R2{0.25,2.5,0.75,0.5}", "JC+R2{2.5/0.5}{0.25/0.75}")]
    [InlineData(" TPM2u + F + G8a ", "TPM2uf+FC+G8a")]
    [InlineData("k2p{1e+1}+G4m{1}+BU{2}", "K80{1/10}+G4{1}+BU{2}")]
    [InlineData("mtrev24+fo+r3", "mtREV+FO+R3")]
    [InlineData("F84{2}", "F84{2}+FC")]
    public void Either_program_s_spelling_is_written_as_RAxML_NG_s(string text, string expected) =>
        Assert.Equal(expected, ModelParser.Parse(text).ToString());

    [Theory]
    [InlineData("GRT+G", "Did you mean 'GTR'?")]
    [InlineData("GTR+Q", "no '+Q'")]
    [InlineData("GTR+GAMMA", "no '+GAMMA'")]
    [InlineData("GTR{1/2}", "6 values, or 5, not 2")]
    [InlineData("LG{1}", "takes no values")]
    [InlineData("HKY{-1}", "'-1'")]
    [InlineData("HKY{NaN}", "'NaN'")]
    [InlineData("GTR+FU{1/1/1}", "4 frequencies, not 3")]
    [InlineData("GTR+FU{0/0/0/1}", "above zero")]
    [InlineData("GTR+G+R3", "+G and +R3")]
    [InlineData("GTR+G{0.5", "never closed")]
    [InlineData("GTR+G99", "from 1 to 32")]
    [InlineData("GTR+I{1}", "one value")]
    [InlineData("GTR+R3{1/2}", "3 rates")]
    [InlineData("", "no matrix")]
    public void A_bad_model_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => ModelParser.Parse(text)).Message);

    [Fact]
    public void Every_matrix_is_reversible_has_rate_one_and_reads_back_fixed()
    {
        foreach (MatrixFamily family in MatrixFamily.All.Concat(MatrixFamily.Others))
        {
            Model free = ModelParser.Parse(family.Name + "+I+R3");
            var rng = new Rng(1);
            Model model = FreeParameters.At(
                free, [.. FreeParameters.Of(free).Select(parameter => parameter.Value + rng.NextDouble())]);
            Model read = ModelParser.Parse(model.ToFixedString());
            Assert.False(read.HasFreeParameters);
            SiteProcess process = new(model), again = new(read);
            int n = process.States;
            double[] q = process.Matrices[0].Entries, pi = process.Frequencies;
            Assert.Equal(-1, Enumerable.Range(0, n).Sum(i => pi[i] * q[(i * n) + i]), 1e-12);
            Assert.Equal(1, process.Rates.Zip(process.Weights, (rate, weight) => rate * weight).Sum(), 1e-12);
            Assert.All(Enumerable.Range(0, n * n), ij =>
                Assert.Equal(pi[ij / n] * q[ij], pi[ij % n] * q[(ij % n * n) + (ij / n)], 1e-14));
            Assert.Equal([.. q, .. process.Rates, .. process.Weights],
                [.. again.Matrices[0].Entries, .. again.Rates, .. again.Weights], (double a, double b) =>
                    Math.Abs(a - b) < 1e-8);
        }
    }

    [Fact]
    public void F84_has_the_expected_ratio_of_transitions_to_transversions()
    {
        var process = new SiteProcess(ModelParser.Parse("F84{1.45}+FU{0.1/0.2/0.3/0.4}"));
        double transitions = 2 * ((0.1 * process.Matrices[0].Entries[2]) + (0.2 * process.Matrices[0].Entries[7]));
        Assert.Equal(1.45, transitions / (1 - transitions), 1e-12);
    }

    [Fact]
    public void Gamma_rates_match_the_exponential_s_closed_form_and_rise_at_any_shape()
    {
        // With alpha = 1, the share of the mean above the quantile q is (1 − q)(1 − ln(1 − q)).
        static double Above(double q) => q == 1 ? 0 : (1 - q) * (1 - Math.Log(1 - q));
        Assert.Equal(Enumerable.Range(0, 4).Select(c => 4 * (Above(c / 4.0) - Above((c + 1) / 4.0))),
            GammaRates.Means(1, 4), (a, b) => Math.Abs(a - b) < 1e-10);
        foreach (double alpha in new[] { 0.005, 0.02, 0.3, 20, 100, 1e4 })
        {
            foreach (double[] rates
                in new[] { GammaRates.Means(alpha, 4), GammaRates.Means(alpha, 32), GammaRates.Medians(alpha, 8) })
            {
                Assert.Equal(1, rates.Average(), 1e-9);
                Assert.Equal(rates.Order(), rates);
                Assert.True(rates[0] >= 0 && rates[0] < rates[^1]);
            }
        }
    }

    [Fact]
    public void A_PAML_file_takes_the_place_of_its_path()
    {
        PamlMatrix wag = PamlMatrix.Published("WAG");
        Assert.Equal("my+matrix.dat", ModelParser.MatrixFile("PROTGTR{my+matrix.dat}+G4"));
        Assert.Equal("wag.dat", ModelParser.MatrixFile("wag.dat+G4"));
        Assert.Null(ModelParser.MatrixFile("WAG+G4"));
        Model model = ModelParser.Parse(ModelParser.WithMatrix("wag.dat+G4", wag));
        Assert.Equal(new SiteProcess(ModelParser.Parse("WAG")).Matrices[0].Entries,
            new SiteProcess(model).Matrices[0].Entries, (a, b) =>
            Math.Abs(a - b) < 1e-8);
        Assert.Equal(4, model.Categories);
        static string Fault(string text) =>
            Assert.Throws<InputException>(() => PamlMatrix.Parse(text, "m.dat").Rates).Message;
        Assert.Contains("m.dat, line 2: 'x'", Fault("1\n2 x"));
        Assert.Contains("has 3 numbers", Fault("1\n2 3"));
    }

    [Fact]
    public void Equal_columns_share_a_pattern_and_counting_shares_out_ambiguity()
    {
        SitePatterns patterns =
            SitePatterns.Compress(Alphabet.Dna, ["AcaR-TA"u8.ToArray(), "TCuA?CT"u8.ToArray()], [0, 1, 2, 3, 4, 5, 6]);
        Assert.Equal([0, 1, 0, 2, 3, 4, 0], patterns.PatternOfSite);
        Assert.Equal([3, 1, 1, 1, 1], patterns.Weights);
        Assert.Equal([4.5 / 12, 3.0 / 12, 0.5 / 12, 4.0 / 12], patterns.CountFrequencies());
        Assert.Equal([0u, 2, 1, 15, 0], patterns.ConstantStates());
    }
}

using System.Text;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Tests.Models;

public sealed class PeerSpellingTests
{
    private const string Paml = "GTR{1/2/4/3/5/6}+FU{0.1/0.2/0.3/0.4}";

    [Theory]
    [InlineData("BIN{1.000000}+FU{0.4/0.6}+G4m{1.5}", "BIN+FU{0.4/0.6}+G4{1.5}")]
    [InlineData("MULTI3_MK+M{012}{-?}+B+GA", "MULTI3_MK+G4a")]
    [InlineData("DNA120120{1/2/3}+FC", "DNA120120{1/2/3}+FC")]
    [InlineData("120130{2,3,4}+FQ", "DNA012032{2/3/1/4}+FE")]
    [InlineData("GTR+F+I+I+R4", "GTR+FC+I+R4")]
    [InlineData("JC+I{0.2}+I", "JC+IU{0.2}")]
    [InlineData("JC+I+I{0.2}+I{0.2}", "JC+IU{0.2}")]
    [InlineData("JC+I{0.99995}", "JC+IU{0.99995}")]
    [InlineData("MK{1,1,1}+FQ", "MK")]
    [InlineData("GTRX{2,3,1}+FQ", "MULTI3_GTR{2/3/1}+FE")]
    [InlineData("LG+FU+G4", "LG+G4")]
    [InlineData("TRN+I+G+X", "TN93+FO+I+G4")]
    [InlineData("BINARY+G+A", "BIN+FC+G4+ASC_LEWIS")]
    [InlineData("MULTISTATE+G", "MK+G4")]
    [InlineData("REV", "GTR+FO")]
    [InlineData("GTRGAMMAI", "GTR+FC+I+G4")]
    [InlineData("gtrgammax", "GTR+FO+G4")]
    [InlineData("ASC_GTRGAMMA+ASC_FELS{9}", "GTR+FC+G4+ASC_FELS{9}")]
    [InlineData("PROTGAMMAIJTTDCMUTF", "JTT-DCMut+FC+I+G4")]
    [InlineData("PROTGAMMAGTR_UNLINKED_X", "PROTGTR+FO+G4")]
    [InlineData("ASC_MULTIGAMMA", "GTRX+FC+G4+ASC_LEWIS")]
    [InlineData("ASC_WAGF", "WAG+FC+ASC_LEWIS")]
    [InlineData("BINX", "BIN+FO")]
    [InlineData("q.lg+g", "Q.LG+G4")]
    public void A_peer_s_spelling_is_read(string text, string expected)
    {
        Assert.Equal(expected, ModelParser.Parse(text).ToString());
        Assert.Equal(expected, ModelParser.Parse(expected).ToString());
        Assert.Null(ModelParser.MatrixFile(text));
    }

    [Theory]
    [InlineData("HKY*G2", "mixture")]
    [InlineData("GTR+FO+H4", "+H4 is a model of heterotachy")]
    [InlineData("NQ.bird+G", "NQ.bird is a non-reversible")]
    [InlineData("RY5.6b", "RY5.6b is a Lie-Markov")]
    [InlineData("GT16+FO+E", "GT16 is a genotype")]
    [InlineData("GTR+FRY", "+FRY ties")]
    [InlineData("MK+ASC_INF", "+ASC_INF is a correction")]
    [InlineData("MULTI3_MK+M{ABC}{-}", "Recode the alignment with 012")]
    [InlineData("GTRCAT", "Write GTR+FC+G4.")]
    [InlineData("PROTCATILGF", "Write LG+FC+I+G4.")]
    [InlineData("PROTGAMMAAUTO", "Write auto")]
    [InlineData("010023+G4", "Add +FE")]
    [InlineData("JC+I{0.1}+I{0.2}", "cannot both hold")]
    [InlineData("JC{4}", "takes no values")]
    public void What_cannot_be_run_is_refused_by_name_and_is_no_label_or_path(string text, string cause)
    {
        Assert.Contains(cause, Assert.Throws<InputException>(() => ModelParser.Parse(text)).Message);
        Assert.True(ModelParser.NamesAModel(text));
        Assert.Null(ModelParser.MatrixFile(text));
    }

    [Fact]
    public void Names_of_genes_and_files_are_no_models() => Assert.DoesNotContain(
        ["rev", "codon1", "binary", "DNA", "AUTO", "S16", "cox", "1", "", "GTRGAMMA.txt", "nq.dat", "PROTCATS"],
        ModelParser.NamesAModel);

    [Theory]
    [InlineData("TIM2+G4", true)]
    [InlineData("TIM2+F+G4", false)]
    [InlineData("TIM2ef", false)]
    [InlineData("TIM2{1/2/1/3}", false)]
    public void A_name_that_programs_read_differently_has_a_caveat(string text, bool has) =>
        Assert.Equal(has, ModelParser.Parse(text).Caveat is not null);

    [Theory]
    [InlineData("GTR{a/b.txt}", "1\n2 3\n4 5 6\n\n.1 .2 .3 .4;\nnotes = 1, 2", Paml)]
    [InlineData("b.txt", "1 2 4 3 5 6 .1 .2 .3 .4", Paml)]
    [InlineData("GTR{2024/b}+F+G", "1 2 3 4 5 6 .1 .2 .3 .4", "GTR{1/2/4/3/5/6}+FC+G4")]
    [InlineData("GTR{b}", "1 2 3 4 5 6", "GTR{1/2/3/4/5/6}+FO")]
    [InlineData("HKY{b}", "1 4", "HKY{1/4}+FO")]
    [InlineData("BIN{b}", "2 .3 .7", "BIN+FU{0.3/0.7}")]
    [InlineData("F81+FU{b}+G", "1 2 3 4", "F81+FU{0.1/0.2/0.3/0.4}+G4")]
    public void A_file_s_numbers_take_the_place_of_its_path(string text, string file, string expected)
    {
        Assert.Equal(expected, ModelParser.WithMatrix(text, PamlMatrix.Parse(file, "b")));
        Assert.Throws<InputException>(() => ModelParser.Parse(text));
    }

    [Theory]
    [InlineData("GTR{b}", "1 2 3", "b: GTR takes 6 rates, or a PAML matrix")]
    [InlineData("GTR{b}", "1 2 3 4 5 6\n0,1 0,2 0,3 0,4", "b, line 2: '0,1'")]
    [InlineData("b", "-1 0.5 0.5", "Non-reversible")]
    public void A_file_with_other_numbers_is_refused(string text, string file, string cause) => Assert.Contains(
        cause, Assert.Throws<InputException>(() => ModelParser.WithMatrix(text, PamlMatrix.Parse(file, "b"))).Message);

    [Fact]
    public void Every_layout_of_a_protein_matrix_gives_the_same_rates()
    {
        PamlMatrix wag = PamlMatrix.Published("WAG");
        double[] lower = wag.Triangle();
        double At(int i, int j) => i == j ? 0 : i < j ? At(j, i) : lower[(i * (i - 1) / 2) + j];
        string square = string.Join(' ', Enumerable.Range(0, 400).Select(n => At(n / 20, n % 20)).Concat(lower[190..]));
        foreach (string file in new[] { square, string.Join(' ', lower) + "\n2001 Whelan and Goldman" })
        {
            Model model = ModelParser.Parse(ModelParser.WithMatrix("PROTGTR{b}", PamlMatrix.Parse(file, "b")));
            Assert.Equal(wag.Rates, model.Exchange);
            Assert.Equal(wag.Frequencies, model.Frequencies, (a, b) => Math.Abs(a - b) < 1e-9);
        }

        Assert.Equal(wag.Rates[..189], ModelParser.Parse($"GTR20{{{string.Join(',', lower[..189])}}}").Exchange[..189]);
    }

    [Theory]
    [InlineData("F81+F+IC")]
    [InlineData("GTR+FO+I")]
    public void Known_constant_sites_count_as_they_would_in_the_alignment(string text)
    {
        string constant = new string('A', 3) + new string('C', 1000) + "T";
        Model whole = ModelParser.Parse(text).For(Patterns("AG-T" + constant, "RCTT" + constant, "CCAT" + constant));
        SitePatterns variable = Patterns("AG-T", "RCTT", "CCAT");
        Model model = ModelParser.Parse(text + "+ASC_STAM{3/1000/0/1}").For(variable);
        Assert.Equal(whole.Frequencies, model.Frequencies, (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal(whole.Invariant, model.Invariant, 1e-12);
        Assert.Equal(1008, model.SitesOf(variable));
        Assert.Equal(1005.0 / 1008, ModelParser.Parse("JC+IC+ASC_FELS{1004}").For(variable).Invariant, 1e-12);
    }

    [Fact]
    public void Only_a_state_that_the_data_lacks_may_have_no_frequency()
    {
        Model model = ModelParser.Parse("F81+F{0.2,0.3,0.5,0}");
        Assert.Equal(1, model.For(Patterns("ACG", "AYG")).Frequencies.Sum(), 1e-12);
        Assert.Contains("gives T no", Assert.Throws<InputException>(() => model.For(Patterns("ACG", "ATG"))).Message);
    }

    private static SitePatterns Patterns(params string[] rows) => SitePatterns.Compress(
        Alphabet.Dna, Array.ConvertAll(rows, Encoding.ASCII.GetBytes), [.. Enumerable.Range(0, rows[0].Length)]);
}

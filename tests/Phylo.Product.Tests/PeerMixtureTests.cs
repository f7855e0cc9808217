using System.Text.RegularExpressions;

namespace Phylo.Tests;

/// <summary>Mixtures, PMSF, codons and ordered characters mean what they do in IQ-TREE and PAML.</summary>
public class PeerMixtureTests
{
    private const string Protein = "LG+C10+G4{0.7}", Codons = "GY{0.25/3}+F1X4{0.3/0.2/0.35/0.15}";

    // IQ-TREE's C10 to C60 bring a +G of their own, which hides the value of a +G4{0.7} after them and is fitted. So
    // the table has the scores at its least alpha, and the scores at 0.7 are what it gives with -a 0.7.
    private static readonly Dictionary<string, double> AtTheStatedAlpha =
        new() { ["mixture-1"] = -3775.256, ["mixture-2"] = -3748.187, ["mixture-3"] = -3669.174 };

    [SkippableTheory]
    [InlineData("cpu")]
    [InlineData("scalar")]
    public async Task The_shared_cases_hold(string backend)
    {
        string home = Places.Shared("models");
        string[][] cases = [.. File.ReadLines($"{home}/cases.tsv").Skip(1).Select(line => line.Split('\t'))];
        Assert.NotEmpty(cases);
        using var folder = new Folder();
        foreach (string[] row in cases)
        {
            string model = row[3];
            if (AtTheStatedAlpha.TryGetValue(row[0], out double stated))
            {
                Assert.Equal(stated, await Score(model), 1e-3);
                model = model.Replace("{0.7}", "{0.02}");
            }

            Assert.Equal(double.Parse(row[4]), await Score(model), 1e-3);

            async Task<double> Score(string text) => (await folder.Phylo(
                $"evaluate --json --backend {backend} --model {text} --msa",
                $"{home}/{row[1]}", "--tree", $"{home}/{row[2]}")).LogLikelihood;
        }
    }

    [SkippableTheory]
    [InlineData(Protein, "WAG+C20+G4{0.7}", "WAG+C20+G4 -a 0.7")]
    [InlineData(Protein, "C30+G4{0.7}", "C30+G4 -a 0.7")]
    [InlineData(Protein, "JTT+C40+G4{0.7}", "JTT+C40+G4 -a 0.7")]
    [InlineData(Protein, "LG+C50+G4{0.7}", "LG+C50+G4 -a 0.7")]
    [InlineData(Protein, "LG4M+G4{0.7}", "MIX{LG4M1,LG4M2,LG4M3,LG4M4}*G4{0.7}")]
    [InlineData("MULTI5_ORDERED", "ORDERED+G4{0.7}", "ORDERED+G4{0.7} -st MORPH")]
    public async Task A_fixed_model_has_IQ_TREE_s_score(string truth, string ours, string theirs)
    {
        using Folder folder = Sample.Of(6, 40, truth).Saved();
        Assert.Equal(await Iqtree(folder, $"{theirs} -blfix"), await Evaluate(folder, ours), 2e-3);
    }

    [SkippableTheory]
    [InlineData("EX3", "EX3", "", "")]
    [InlineData("EHO+G4{1}", "EHO+G4{1}", "", "")]
    [InlineData("UL2", "UL2", "", "")]
    [InlineData("UL3", "UL3", "", "")]
    [InlineData(Protein, "LG+C60+G4", "", "")]
    [InlineData(Codons, "GY+F", "", " -st CODON")]
    [InlineData(Codons, "MGK+F1X4", "", " -st CODON")]
    [InlineData(Codons + "+CODON2", "GY+F3X4", " --genetic-code 2", " -st CODON2")]
    [InlineData(Codons + "+CODON6", "MG+F3X4", " --genetic-code 6", " -st CODON6")]
    public async Task A_model_is_fitted_to_IQ_TREE_s_score(string truth, string model, string ours, string theirs)
    {
        using Folder folder = Sample.Of(5, truth == Protein ? 60u : 500, truth).Saved();
        Outcome fit = await folder.Phylo($"optimize --json --msa a.fasta --tree a.nwk --model {model}{ours}");
        Assert.InRange(fit.LogLikelihood - await Iqtree(folder, model + theirs), -0.1, 0.2);
    }

    [SkippableFact]
    public async Task Site_profiles_are_IQ_TREE_s_and_either_program_s_file_gives_the_same_score()
    {
        using Folder folder = Sample.Of(8, 90, Protein).Saved();
        double expected = await Iqtree(folder, "LG+C10+G4 -a 0.7 -blfix -ft a.nwk");
        Assert.Equal(expected, await Evaluate(folder, $"{Protein} --pmsf --prefix ours"), 2e-3);
        Assert.Equal(Numbers("iq.sitefreq"), Numbers("ours.sitefreq"), (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(expected, await Evaluate(folder, "LG+G4{0.7} --site-frequencies iq.sitefreq"), 2e-3);
        Assert.Equal(expected, await Iqtree(folder, "LG+C10+G4 -a 0.7 -blfix -fs ours.sitefreq"), 2e-3);

        IEnumerable<double> Numbers(string file) =>
            Regex.Matches(folder.Read(file), @"\S+").Select(word => double.Parse(word.Value));
    }

    [SkippableFact]
    public async Task A_user_s_own_profiles_mean_the_same()
    {
        using Folder folder = Sample.Of(6, 60, Protein).Saved();
        string low = string.Join(' ', Enumerable.Repeat("0.02", 10)), high = low.Replace('2', '8');
        folder.Write("own.nex", $"#nexus\nbegin models;\nfrequency A = {low} {high};\n[a comment]\n"
            + $"frequency B = {high} {low};\nfrequency OWN = FMIX{{A:1:0.3,B:1:0.7}};\nend;\n");
        Assert.Equal(
            await Iqtree(folder, "LG+OWN -blfix -mdef own.nex"),
            await Evaluate(folder, "LG+OWN --model-definitions own.nex"),
            2e-3);
    }

    [SkippableTheory]
    [InlineData("FQ", 0)]
    [InlineData("F1X4", 1)]
    [InlineData("F3X4", 2)]
    public async Task Omega_and_kappa_are_codeml_s(string frequencies, int number)
    {
        using Folder folder = Sample.Of(6, 250, Codons).Saved();
        folder.Write("codeml.ctl", $"seqfile = a.fasta\ntreefile = a.nwk\noutfile = out\nseqtype = 1\nmodel = 0\n"
            + $"NSsites = 0\nCodonFreq = {number}\nfix_kappa = 0\nkappa = 2\nfix_omega = 0\nomega = 0.4\n"
            + "fix_alpha = 1\nalpha = 0\nfix_blength = 1\n");
        await folder.Run(Places.Program("codeml"));
        Outcome fit = await folder.Phylo($"optimize --json --msa a.fasta --tree a.nwk --model GY+{frequencies}");
        (string theirs, string ours) = (folder.Read("out"), $"{fit.Json["model"]}");
        Assert.Equal(Number(theirs, @"lnL\(.*\):\s+(\S+)"), fit.LogLikelihood, 0.01);
        Assert.Equal(1, Number(ours, @"GY\{([\d.]+)/") / Number(theirs, @"omega \(dN/dS\) =\s+(\S+)"), 0.01);
        Assert.Equal(1, Number(ours, @"/([\d.]+)\}") / Number(theirs, @"kappa \(ts/tv\) =\s+(\S+)"), 0.01);
    }

    private static double Number(string text, string pattern) =>
        double.Parse(Regex.Match(text, pattern).Groups[1].Value);

    private static async Task<double> Evaluate(Folder folder, string model) =>
        (await folder.Phylo($"evaluate --json --msa a.fasta --tree a.nwk --model {model}")).LogLikelihood;

    private static async Task<double> Iqtree(Folder folder, string model)
    {
        string line = $"-s a.fasta -te a.nwk -keep-ident -T 1 -redo --prefix iq -m {model}";
        (await folder.Run(Places.Program("iqtree2"), line.Split(' '))).Succeeded();
        return Number(folder.Read("iq.iqtree"), @"Log-likelihood of the tree: (\S+)");
    }
}

using System.Text.RegularExpressions;
using Phylo.Analyses.Diagnosis;
using Phylo.Analyses.Reporting;
using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Trees;
using InputFile = Phylo.Compute.V1.InputFile;

namespace Phylo.Tests;

public class DiagnosticsTests
{
    private static readonly Sample Clean = Sample.Of(16, 1000, "HKY{1/4}+FE");
    private static readonly string First = Clean.Fasta.Split('>')[1].Split('\n', 2)[1].Replace("\n", "");

    [Fact]
    public void Sound_data_has_no_finding()
    {
        SearchResult result = Search(Clean.Fasta, bootstrap: 20);
        Assert.Empty(result.Diagnostics.Findings);
        Assert.Empty(result.Warnings);
        Assert.Equal((13u, 16), (result.Diagnostics.InnerBranches, result.Diagnostics.Sequences.Count));
    }

    [Theory]
    [InlineData("reversed", FindingKind.LongBranch)]
    [InlineData("tiny", FindingKind.RogueTaxon)]
    [InlineData("short", FindingKind.MostlyMissing)]
    [InlineData("biased", FindingKind.Composition)]
    public void A_faulty_sequence_is_named_in_a_finding_and_its_warning(string fault, FindingKind kind)
    {
        string sequence = fault switch
        {
            "reversed" => new([.. First.Reverse()]),
            "tiny" => First[..4].PadRight(First.Length, '-'),
            "short" => First[..200].PadRight(First.Length, '-'),
            _ => First[..600].Replace('G', 'A') + First[600..],
        };
        SearchResult result = Search($"{Clean.Fasta}>{fault}\n{sequence}\n", kind == FindingKind.RogueTaxon ? 20u : 0);
        Finding finding = Assert.Single(result.Diagnostics.Findings, each => each.Kind == kind);
        Assert.Equal([fault], finding.Taxa);
        Assert.Contains(finding.Message, result.Warnings);
        Assert.Contains($"'{fault}'", finding.Message);
    }

    [Fact]
    public void A_missing_gene_of_another_composition_is_no_bias()
    {
        string Row(int taxon) => taxon == 0 ? "ACGTAATTAT".PadRight(20, '-') : "ACGTAATTATGGCCGCGGCC";
        string fasta = string.Concat(Enumerable.Range(0, 4).Select(taxon =>
            $">t{taxon}\n{string.Concat(Enumerable.Repeat(Row(taxon), 50))}\n"));
        Diagnostics found = Search(fasta, 0).Diagnostics;
        Assert.Equal(("t0", 0.5), (found.Sequences[0].Taxon, found.Sequences[0].Missing));
        Assert.All(found.Sequences, sequence => Assert.Equal(1, sequence.CompositionP, 1e-6));
    }

    [SkippableFact]
    public async Task The_counts_the_composition_test_and_the_criteria_are_those_of_iqtree()
    {
        Skip.IfNot(File.Exists("/usr/bin/iqtree2"), "it needs Debian's iqtree");
        using Folder folder = Sample.Small.Saved();
        (await folder.Run("iqtree2", "-s a.fasta -te a.nwk -m HKY+F+G4 -nt 1".Split(' '))).Succeeded();
        string theirs = folder.Read("a.fasta.log") + folder.Read("a.fasta.iqtree");
        double Value(string pattern) => double.Parse(Regex.Match(theirs, pattern + @"\s+([\d.]+)").Groups[1].Value);
        Diagnostics ours = Sample.InProcess(new()
        {
            Optimize = new() { Data = new(Sample.Small.Data) { Model = "HKY+F+G4" }, Tree = Sample.Small.Tree },
        }).Optimize.Diagnostics;
        Assert.Equal(Value("Number of constant sites:"), ours.Partitions[0].Constant);
        Assert.Equal(Value("Number of parsimony informative sites:"), ours.Partitions[0].Informative);
        Assert.Equal(Value(@"#model parameters\):"), ours.Parameters);
        Assert.Equal(Value(@"\(BIC\) score:"), ours.Bic, 0.1);
        Assert.Equal(Value(@"\(AICc\) score:"), ours.Aicc, 0.1);
        Assert.Equal(Value("Sum of internal branch lengths:"), ours.InnerLength, 0.01);
        Assert.All(ours.Sequences, each =>
            Assert.Equal(Value($@"\s{each.Taxon}\s+0.00%\s+\w+") / 100, each.CompositionP, 1e-3));
    }

    [Fact]
    public void Blame_is_that_of_trying_every_taxon_on_every_branch()
    {
        const int Taxa = 8;
        string[] names = [.. Enumerable.Range(0, Taxa).Select(taxon => $"t{taxon}")];
        Tree[] trees = [.. Enumerable.Range(0, 60).Select(i => RandomTree.Uniform(Taxa, Rng.Stream(3, i)))];
        foreach (Tree given in trees[..5])
        {
            var tree = new ResultTree(NewickWriter.Write(given, names), names);
            var expected = new double[Taxa];
            foreach (HashSet<int> theirs in trees.Select(Sides))
            {
                foreach (int side in Sides(given).Except(theirs))
                {
                    for (int taxon = 0; taxon < Taxa; taxon++)
                    {
                        bool isToBlame = (side >> taxon & 1) == 1 && theirs.Contains(side ^ (1 << taxon));
                        expected[taxon] += isToBlame ? 1.0 / trees.Length : 0;
                    }
                }
            }

            Assert.True(expected.Sum() > 0.5);
            Assert.Equal(expected, RogueTaxa.Blame(tree, tree.Inner, trees), (a, b) => Math.Abs(a - b) < 1e-9);
        }

        // Both sides of each inner branch, with a bit for each taxon.
        static HashSet<int> Sides(Tree tree)
        {
            var clades = new Clades(RootedTree.Of(tree));
            return [.. Enumerable.Range(1, clades.Nodes - 1).Where(node => clades.Lighter(node) > 1)
                .Select(node => clades.Order[clades.Run(node)].Sum(taxon => 1 << taxon))
                .SelectMany(side => new[] { side, side ^ ((1 << Taxa) - 1) })];
        }
    }

    [Fact]
    public void Genomes_have_the_site_counts_of_their_sequences()
    {
        byte[][] rows = [.. "AAAA-CRNT AACC-CANT ACCG-CGAT AACG-NGAA AAATNTYNA".Split(' ')
            .Select(System.Text.Encoding.ASCII.GetBytes)];
        SitePatterns patterns = SitePatterns.Compress(Alphabet.Dna, rows, [.. Enumerable.Range(0, 9)]);
        Assert.Equal(new SiteTally(9, 3, 2), SiteTally.Of(patterns));
        Assert.Equal(SiteTally.Of(patterns), SiteTally.Of(GenomeSet.Of(patterns, ["a", "b", "c", "d", "e"])));
    }

    private static SearchResult Search(string fasta, uint bootstrap) => Sample.InProcess(new()
    {
        Search = new()
        {
            Data = new() { Alignments = { new InputFile { Text = fasta } }, Model = "K80" },
            Strategy = Strategy.Fast,
            Support = new() { Bootstrap = bootstrap },
        },
    }).Search;
}

using Google.Protobuf;
using Phylo.Analyses.Running;
using Phylo.Inference.Checkpoints;

namespace Phylo.Tests;

/// <summary>What holds for every analysis holds for mixtures, PMSF, codons, schemes and genes.</summary>
public class PhylogenomicsTests
{
    private const string Four = "DNA, a = 1-150\\nDNA, b = 151-300\\nDNA, c = 301-450\\nDNA, d = 451-600";

    [Theory]
    [InlineData("LG+C10+G4{0.7}", "search", "'model': 'LG+C10+F+G2'", "'strategy': 'STRATEGY_FAST'")]
    [InlineData("LG+C10+G4{0.7}", "infer", "'model': 'LG+C10+F+G4', 'pmsf': true", "")]
    [InlineData("LG4M+G4{0.7}", "search", "'model': 'auto+mixtures'", "'strategy': 'STRATEGY_FAST'")]
    [InlineData("GY{0.3/2}+FQ", "infer", "'model': 'MGK+F3X4'", "")]
    [InlineData("MULTI4_ORDERED", "infer", "'model': 'ORDERED+G4'", "")]
    [InlineData(Sample.Model, "infer", "PARTS, 'merge': true", "")]
    [InlineData(Sample.Model, "infer", "PARTS, 'model': 'HKY+G4'", "'branches': 'BRANCHES_UNLINKED'")]
    [InlineData(Sample.Model, "genes", "PARTS", "")]
    public void Neither_threads_nor_memory_nor_a_resume_changes_a_bit(
        string truth, string kind, string data, string more)
    {
        Sample sample = Sample.Of(9, truth == Sample.Model ? 600u : 70, truth);
        var states = new List<byte[]>();
        IMessage expected = Run("'threads': 1", new() { Checkpoints = new Keeper(states) });
        Assert.Equal(expected, Run("'threads': 3", new()));
        Assert.Equal(expected, Run("'threads': 1, 'memory': '50%'", new()));
        Assert.InRange(states.Count, 1, int.MaxValue);
        Assert.All(
            states.Where((_, i) => i % (1 + (states.Count / 5)) == 0 || i == states.Count - 1),
            state => Assert.Equal(expected, Run("'threads': 2", new() { Resume = state })));

        IMessage Run(string engine, RunContext context)
        {
            string search = $"{{'data': {{{data.Replace("PARTS", $"'partitions': {{'text': '{Four}'}}")}}}, "
                + $"{more}{(more == "" ? "" : ",")} 'engine': {{{engine}}}}}";
            search = kind == "search" ? search : $"{{'search': {search}}}";
            AnalysisRequest request = AnalysisRequest.Parser.ParseJson($"{{'{kind}': {search}}}".Replace('\'', '"'));
            (request.Search ?? request.Infer?.Search ?? request.Genes.Search).Data.Alignments
                .Add(sample.Data.Alignments);
            AnalysisResult result = Sample.Prepare(request).Run(context);
            result.Search?.Usage = null;
            result.Genes?.Usage = null;
            return result;
        }
    }

    [Fact]
    public void Merging_finds_the_partitions_that_evolved_alike()
    {
        // The one seed gives the one tree.
        string[] truths = ["HKY{1/12}+FU{0.4/0.1/0.1/0.4}+G4{0.4}", "JC", "F81+FU{0.1/0.4/0.4/0.1}+G4{3}"];
        var data = new Data { Merge = true, Model = "GTR+FO+G4" };
        foreach ((int t, string truth) in truths.Index())
        {
            string[] lines = Sample.Of(10, 1200, truth).Fasta.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            data.Alignments.Add(Enumerable.Range(0, 3).Select(i => new InputFile
            {
                Name = $"g{t}{i}.fa",
                Text = string.Join('\n', lines.Select(line => line[0] == '>' ? line : line.Substring(400 * i, 400))),
            }));
        }

        SearchResult result = Sample.InProcess(new() { Search = new() { Data = data } }).Search;
        Assert.Equal(
            ["g00 g01 g02", "g10 g11 g12", "g20 g21 g22"],
            result.Scheme.Select(each => string.Join(' ', each.Members)));
        Assert.Equal([(9u, 1200u), (10u, 1200u), (10u, 1200u)], result.Scheme.Select(s => (s.Parameters, s.Sites)));
    }

    [Fact]
    public async Task Unlinked_partitions_score_as_they_do_alone_and_one_that_lacks_a_taxon_has_no_say_in_its_length()
    {
        Sample first = Sample.Of(7, 300), second = Sample.Of(7, 200, "JC");
        using Folder folder = first.Saved();
        folder.Write("genes/a.fa", first.Fasta);
        folder.Write("genes/b.fa", ">" + string.Join('>', second.Fasta.Split('>')[1..^1]));
        const string Fit = "optimize --json --quiet --model HKY+FO --tree a.nwk --msa";
        folder.Write("b.fa", folder.Read("genes/b.fa") + ">t7\n" + new string('-', 200) + "\n");
        Outcome both = await folder.Phylo($"{Fit} genes --branches unlinked");
        Outcome a = await folder.Phylo($"{Fit} genes/a.fa"), b = await folder.Phylo($"{Fit} b.fa");
        Assert.Equal(a.LogLikelihood + b.LogLikelihood, both.LogLikelihood, 0.05);
        Assert.Equal(LengthOfLast(a), LengthOfLast(both), 1e-3);

        static double LengthOfLast(Outcome fit) =>
            double.Parse($"{fit.Json["newick"]}".Split("t7:")[1].Split(',', ')')[0]);
    }

    [Fact]
    public async Task A_bad_or_tiny_gene_is_reported_and_the_rest_get_the_trees_that_they_get_alone()
    {
        using Folder folder = Sample.Small.Saved();
        folder.Write("genes/good.fa", Sample.Small.Fasta);
        folder.Write("genes/=other.fa", Sample.Of(6, 80, "WAG").Fasta);
        folder.Write("genes/ragged.fa", ">a\nACGT\n>b\nACG\n>c\nACGT\n>d\nACGA\n");
        folder.Write("genes/tiny.fa", ">a\nACGT\n>b\nACGA\n>c\nACTT\n>d\n----\n");
        folder.Write("genes/same.fa", ">a\nACGT\n>b\nACGT\n>c\nACGT\n>d\nACGN\n");
        (await folder.Phylo("genes --msa genes --prefix all")).Succeeded();
        string skipped = folder.Read("all.genes.skipped.tsv");
        Assert.Matches("ragged\t.*line 3.*\nsame\tIt has no variable site.\ntiny\tIt has data for 3 taxa", skipped);
        Assert.Contains("\n'=other\t6\t80\t", folder.Read("all.genes.tsv"));
        string[] trees = folder.Read("all.genes.nwk").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Outcome alone = await folder.Phylo("infer --json --quiet --msa genes/good.fa --alrt 0");
        Assert.Equal($"{alone.Json["newick"]}", trees[1]);

        (await folder.Phylo("genes --msa genes --prefix firm --min-support 95")).Succeeded();
        IEnumerable<double> Labels(string file) => System.Text.RegularExpressions.Regex
            .Matches(folder.Read(file), @"\)([\d.]+):").Select(label => double.Parse(label.Groups[1].Value)).Order();
        Assert.Contains(Labels("all.genes.nwk"), label => label < 95);
        Assert.Equal(Labels("all.genes.nwk").Where(label => label >= 95), Labels("firm.genes.nwk"));
    }

    [Fact]
    public void Concordance_counts_only_the_genes_and_sites_that_can_tell()
    {
        BranchConcordance branch = Assert.Single(Sample.InProcess(new()
        {
            Concordance = new()
            {
                Tree = new() { Text = "(a,b,(c,d)95);" },
                GeneTrees =
                {
                    new InputFile { Text = "(a,b,(c,d));(c,d,(a,b));(a,c,(b,d));(a,b,c);(a,b,c,d);" },
                },
                Data = new Sample(">a\nAAAAAA\n>b\nAAACAA\n>c\nCCCAC-\n>d\nCCCCGC", "").Data,
            },
        }).Concordance.Branches);
        Assert.Equal((50, 4), (branch.Genes.Concordant, branch.Genes.Decisive));
        Assert.Equal(25, branch.Genes.Discordant1 + branch.Genes.Discordant2);
        Assert.Equal((75, 4, "95"), (branch.Sites.Concordant, branch.Sites.Decisive, branch.Label));
    }

    [Theory]
    [InlineData("--msa stop.fa --model GY", "stop.fa, line 4", "'b'", "TGA", "codon 2 (columns 4 to 6)")]
    [InlineData("--msa stop.fa --model GY --genetic-code 2", "'c'", "AGA", "codon 1", "genetic code 2")]
    [InlineData("--msa stop.fa --genetic-code 7", "no genetic code 7")]
    [InlineData("--msa frame.fa --model GY", "frame.fa", "5 columns", "codon 2")]
    [InlineData("--msa stop.fa --partitions short.part", "partition 'x' has 5 columns")]
    [InlineData("--msa a.fasta --model LG+G4 --pmsf", "--pmsf needs a profile mixture")]
    [InlineData("--msa a.fasta --merge", "--merge needs partitions")]
    [InlineData("--msa a.fasta --model LG --site-frequencies short.sitefreq", "short.sitefreq", "line 1")]
    [InlineData("--msa a.fasta --model LG+X --model-definitions bad.nex", "bad.nex, line 3", "3 frequencies")]
    public async Task Bad_input_is_named(string flags, params string[] words)
    {
        using Folder folder = Sample.Of(5, 10, "LG").Saved();
        folder.Write("stop.fa", ">a\nAAAAAC\n>b\nAAATGA\n>c\nAGAAAC\n>d\nAACAAC\n");
        folder.Write("frame.fa", ">a\nAAAAA\n>b\nAAATG\n>c\nAGAAA\n>d\nAACAA\n");
        folder.Write("short.part", "CODON, x = 1-5\n");
        folder.Write("short.sitefreq", "1 0.5 0.5\n");
        folder.Write("bad.nex", "#nexus\nbegin models;\nfrequency X = 0.2 0.3 0.5;\nend;\n");
        (await folder.Phylo($"search {flags}")).Refused(words);
    }

    private sealed class Keeper(List<byte[]> states) : ICheckpointSink
    {
        public bool IsDue => true;

        public void Save(byte[] state) => states.Add(state);
    }
}

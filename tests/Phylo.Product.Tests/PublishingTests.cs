using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Phylo.Tests;

/// <summary>Model choice, support, constraints and the rest, as a user reaches them.</summary>
public class PublishingTests
{
    private static readonly Sample Data = Sample.Of(8, 300);

    [SkippableTheory]
    [InlineData("tutorial.md", "figure.svg", @"[\d.]+/[\d.]+</text>.*>t40", "rejects tree 2 at 5%")]
    [InlineData("tutorial-genes.md", "concordance.svg", @"([\d.]+/){3}[\d.]+</text>.*>t12", "20 with a tree")]
    public async Task A_tutorial_s_commands_run_and_end_in_a_figure(
        string page, string figure, string labels, string said)
    {
        using var folder = new Folder();
        folder.Variables["PYTHONPATH"] = Path.Combine(Places.Checkout, "clients/python/src");
        folder.Variables["PYTHONDONTWRITEBYTECODE"] = "1";
        folder.Variables["PATH"] = string.Join(Path.PathSeparator, Path.GetDirectoryName(Folder.Command), "/usr/bin",
            Environment.GetEnvironmentVariable("PATH"));
        Skip.If((await folder.Run("sh", "-c", "python3 -c 'import phylo_compute'")).Status != 0,
            "Python lacks grpcio or protobuf");
        Directory.CreateSymbolicLink(folder["examples"], Path.Combine(Places.Checkout, "examples"));
        string tutorial = await File.ReadAllTextAsync(Path.Combine(Places.Checkout, "docs", page));
        Outcome outcome = (await folder.Run("sh", "-ec", string.Concat(Regex.Matches(
            tutorial, "(?s)```sh\n(.*?)```").Select(block => block.Groups[1].Value)))).Succeeded();
        Assert.Matches($"^<svg .*>{labels}</text>", folder.Read(figure));
        Assert.Contains(said, outcome.Errors);
        Assert.All(Regex.Matches(tutorial, @"`((example|all|each|both)(\.\w+){2,}|example\.model)`"), file =>
            Assert.Contains(file.Groups[1].Value, folder.Files));
    }

    [Fact]
    public async Task The_commands_of_the_page_on_genomes_write_its_files()
    {
        using var folder = new Folder();
        Directory.CreateSymbolicLink(folder["examples"], Path.Combine(Places.Checkout, "examples"));
        string page = await File.ReadAllTextAsync(Path.Combine(Places.Checkout, "docs", "genomes.md"));
        foreach (Match line in Regex.Matches(page, "(?m)^phylo (.*)"))
        {
            (await folder.Phylo(line.Groups[1].Value)).Succeeded();
        }

        Assert.Equal(11, folder.Read("tuesday.placements.tsv").Count('\n'));
        Assert.All(
            Regex.Matches(page, @"`(\w+day\.[\w.]+)`"), file => Assert.Contains(file.Groups[1].Value, folder.Files));
    }

    [Fact]
    public async Task Every_command_gives_the_same_here_on_a_server_and_as_a_job()
    {
        await using TestServer server = await TestServer.StartAsync();
        Folder folder = server.Folder;
        folder.Write("a.fasta", Data.Fasta);
        folder.Write("a.nwk", Data.Newick);
        folder.Write("two.nwk", Data.Newick + "(t1,t2,(t3,(t4,(t5,(t6,(t7,t8))))));");
        folder.Write("a.part", "DNA, a = 1-150\nDNA, b = 151-300\n");
        string[] lines =
        [
            "infer --msa a.fasta --ultrafast 50 --ultrafast-trees --bootstrap 3 --metric both --outgroup t3",
            "optimize --msa a.fasta --tree a.nwk --model HKY --alrt 100 --bootstrap 2 --midpoint",
            "models --msa a.fasta --tree a.nwk --criterion aicc",
            "support --tree a.nwk --trees two.nwk --metric transfer",
            "compare --msa a.fasta --trees two.nwk --model K80 --replicates 100",
            "ancestors --msa a.fasta --tree a.nwk --model K80",
            "rates --msa a.fasta --tree a.nwk --model K80+G",
            "genes --msa a.fasta --partitions a.part --min-support 50",
            "concordance --tree a.nwk --gene-trees two.nwk --msa a.fasta",
            "search --msa a.fasta --partitions a.part --merge",
        ];
        foreach (string line in lines)
        {
            string name = line.Split(' ')[0];
            (await folder.Phylo($"{line} --prefix here/{name}")).Succeeded();
            (await folder.Phylo($"{line} --prefix called/{name} --server {server.Address}")).Succeeded();
            string job = (await folder.Phylo($"{line} --detach --server {server.Address}")).Succeeded().Output.Trim();
            (await folder.Phylo($"jobs wait {job} --prefix queued/{name} --server {server.Address}")).Succeeded();
        }

        Dictionary<string, string> Files(string where) => Directory.GetFiles(folder[where])
            .Where(path => Path.GetExtension(path) is not (".json" or ".html" or ".log")).ToDictionary(
                path => Path.GetFileName(path), File.ReadAllText);
        Assert.Equal(
            "ancestors.ancestors.fasta ancestors.ancestors.nwk ancestors.ancestors.tsv compare.tests.nwk "
                + "compare.tests.tsv concordance.concordance.methods.txt concordance.concordance.nwk "
            + "concordance.concordance.tsv genes.genes.methods.txt genes.genes.nwk genes.genes.skipped.tsv "
            + "genes.genes.tsv infer.best.alrt.nwk "
            + "infer.best.felsenstein.nwk infer.best.models.tsv infer.best.nwk infer.best.transfer.nwk "
            + "infer.best.ultrafast.nwk infer.bootstrap-trees.nwk "
            + "infer.methods.txt infer.model infer.ultrafast-trees.nwk models.models.tsv models.models.txt "
            + "optimize.best.alrt.nwk optimize.best.felsenstein.nwk "
            + "optimize.best.nwk optimize.bootstrap-trees.nwk optimize.model rates.rates.tsv "
            + "search.best.nwk search.model search.scheme.tsv search.scheme.txt support.support.nwk",
            string.Join(' ', Files("here").Keys.Order(StringComparer.Ordinal)));
        Assert.Equal(Files("here"), Files("called"));
        Assert.Equal(Files("here"), Files("queued"));

        // The replicates that were written give the support that was.
        Assert.Equal(folder.Read("here/infer.best.ultrafast.nwk"),
            (await folder.Phylo("support --tree here/infer.best.nwk --trees here/infer.ultrafast-trees.nwk")).Output);
        (await folder.Phylo($"{lines[6]} --prefix here/rates")).Refused("rates.rates.tsv is there already");
    }

    [Fact]
    public async Task Each_partition_gets_its_own_model_and_infer_keeps_those_that_are_given()
    {
        using Folder folder = Data.Saved();
        string[] parts = ["JC", "mtMAM+G4{0.4}", "MULTI3_MK"];
        foreach ((int index, string model) in parts.Index())
        {
            folder.Write($"genes/{index}.fasta", Sample.Of(8, 200, model).Fasta);
        }

        JsonNode chosen = (await folder.Phylo("models --json --msa genes")).Json;
        Assert.Equal("JC, 0 = 1-200\nmtMAM+G4, 1 = 201-400\nMULTI3_MK, 2 = 401-600\n", (string)chosen["model"]!);
        Assert.Equal(1, chosen["choices"]![1]!["candidates"]!.AsArray().Sum(candidate => (double)candidate!["weight"]!),
            1e-9);
        string corrected =
            (string)(await folder.Phylo("models --json --msa genes --model auto+ASC --drop-constant")).Json["model"]!;
        Assert.Matches(@"^JC, 0 = 1-200\nmtMAM\+G4, 1 = 201-400\nMULTI3_MK\+ASC_LEWIS, 2 = ", corrected);
        folder.Write("some.part", "DNA, =one = 1-200\nWAG, two = 201-400\nMULTI, three = 401-600");
        JsonNode inferred =
            (await folder.Phylo("infer --json --msa genes --partitions some.part --ultrafast 0 --prefix run")).Json;
        Assert.Contains("The models were JC for =one, WAG for two and MULTI3_MK for three (Lewis 2001; Jukes and "
            + "Cantor 1969; Whelan and Goldman 2001)", folder.Read("run.methods.txt"));
        Assert.Contains("\n'=one\tJC\t", folder.Read("run.best.models.tsv"));
        Assert.Equal((double)inferred["logLikelihood"]!, (await folder.Phylo("evaluate --json --msa genes --tree "
            + "run.best.nwk --model run.model")).LogLikelihood, 1e-4);
    }

    [Fact]
    public async Task A_bootstrap_that_is_stopped_goes_on_with_the_same_bits()
    {
        using Folder folder = Sample.Rough.Saved();
        const string Line = "search --json --msa a.fasta --model JC --strategy fast --bootstrap 60";
        using var stopped = folder.Start(Folder.Command, [.. Line.Split(' '), "--prefix", "run"]);
        while (await stopped.StandardError.ReadLineAsync() is { } step && !step.Contains(" 6 of 60 bootstrap"))
        {
        }

        Folder.Signal(stopped, "TERM");
        Assert.Equal(1, (await Folder.EndOf(stopped)).Status);
        Outcome resumed = await folder.Phylo($"{Line} --prefix run");
        Assert.DoesNotContain(" 6 of 60 bootstrap", resumed.Errors);
        Assert.Equal((await folder.Phylo(Line)).Json["support"]!.ToJsonString(),
            resumed.Json["support"]!.ToJsonString());
        Assert.DoesNotContain("run.checkpoint", folder.Files);
    }

    [Fact]
    public async Task A_search_that_the_first_release_left_is_resumed()
    {
        using Folder folder = Sample.Small.Saved();
        File.Copy(Path.Combine(Places.Checkout, "tests", "Phylo.Product.Tests", "Fixtures", "v1-search.checkpoint"),
            folder["run.checkpoint"]);
        Outcome resumed =
            (await folder.Phylo("search --msa a.fasta --starts 3 --strategy thorough --prefix run")).Succeeded();
        Assert.Matches(@"Resuming from run.checkpoint.\n.*start [23], ", resumed.Errors);
    }

    [Fact]
    public async Task What_cannot_hold_is_refused_with_its_cause()
    {
        using Folder folder = Data.Saved();
        folder.Write("c.nwk", "((t1,t2),(t3,t4),(t5,t6),(t7,t8));");
        folder.Write("odd.nwk", "((t1,t2),t3,T4x);");
        folder.Write("twice.nwk", Data.Newick + Data.Newick);
        foreach ((string line, string cause) in new[]
        {
            ("search --bootstrap many", "whole number or auto"),
            ("search --metric transfer", "needs --bootstrap"),
            ("search --ultrafast 200000", "over the limit"),
            ("search --outgroup t1,t9", "no taxon 't9'"),
            ("search --outgroup t1 --midpoint", "not both"),
            ("search --constraint odd.nwk", "odd.nwk, line 1"),
            ("search --constraint twice.nwk", "a second tree"),
            ("search --constraint c.nwk --tree a.nwk", "Start tree 1"),
            ("search --constraint c.nwk --strategy raxml2", "know no constraint"),
            ("search --model auto+G", "only +ASC"),
            ("search --model JC --criterion aic", "--model auto"),
            ("infer --json --model auto+ASC", "--drop-constant"),
            ("evaluate --tree a.nwk --model auto", "phylo models"),
            ("models --model JC", "to be chosen"),
            ("compare --trees twice.nwk", "the same tree 2 times"),
        })
        {
            (await folder.Phylo($"{line} --msa a.fasta")).Refused(cause);
        }

        (await folder.Phylo("support --tree twice.nwk --trees a.nwk")).Refused("several trees");
        (await folder.Phylo("support --tree c.nwk --trees a.nwk --midpoint")).Refused(
            "c.nwk", "a length on every branch");
    }
}

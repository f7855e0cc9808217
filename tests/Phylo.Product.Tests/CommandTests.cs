using System.Diagnostics;
using System.IO.Hashing;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Phylo.Analyses.Messages;

namespace Phylo.Tests;

public class CommandTests
{
    [Fact]
    public async Task A_search_of_the_example_prints_a_tree_that_beats_the_true_one_and_says_which_model_it_chose()
    {
        using var folder = new Folder();
        string example = Path.Combine(Places.Checkout, "examples", "example");
        Outcome search = (await folder.Phylo("search --msa", example + ".fasta")).Succeeded();
        Assert.Contains("using GTR+FO+G4", search.Errors);
        Assert.Empty(folder.Files);

        Outcome found = await folder.Phylo(
            "optimize --json --tree", folder.Write("found.nwk", search.Output), "--msa", example + ".fasta");
        Outcome truth = await folder.Phylo("optimize --json --tree", example + ".nwk", "--msa", example + ".fasta");
        Assert.True(found.LogLikelihood > truth.LogLikelihood - 0.05);
    }

    [Theory]
    [InlineData("--model HKY+F+I+G4")]
    [InlineData("--partitions a.part")]
    [InlineData("--partitions a.part --branches linked")]
    public async Task The_tree_and_model_that_optimize_gives_evaluate_to_its_score(string flags)
    {
        using Folder folder = Sample.Small.Saved();
        folder.Write("a.part", "GTR+G4, first = 1-120\nK80, second = 121-300\n");
        Outcome fitted = await folder.Phylo($"optimize --json --prefix fit --msa a.fasta --tree a.nwk {flags}");
        string model = (string)fitted.Json["model"]!;
        Assert.Equal(flags == "--partitions a.part", model.Contains("+BU{"));
        foreach (string given in new[] { model, "fit.model" })
        {
            Outcome again = await folder.Phylo("evaluate --json --msa a.fasta --tree fit.best.nwk --model", given);
            Assert.Equal(fitted.LogLikelihood, again.LogLikelihood, 1e-4);
            Assert.Empty(again.Errors);
        }
    }

    [Fact]
    public async Task A_result_records_how_it_was_made()
    {
        using Folder folder = Sample.Small.Saved();
        JsonNode result = (await folder.Phylo("search --json --msa a.fasta --seed 42 --starts 2 --tree random "
            + "--strategy FAST --backend cpu --model jc")).Json;
        string hash = Convert.ToHexStringLower(XxHash128.Hash(File.ReadAllBytes(folder["a.fasta"])));
        string[] recorded = [.. new[] { "version", "seed", "model", "backend", "inputHash" }.Select(key =>
            (string)result["provenance"]![key]!)];
        Assert.Equal([Core.Product.Version, "42", "JC", "cpu", "xxh128:" + hash], recorded);
        Assert.Equal(("STRATEGY_FAST", 2), ((string)result["strategy"]!, result["starts"]!.AsArray().Count));
    }

    [Fact]
    public async Task Site_values_follow_the_columns_and_sum_to_the_score_of_each_tree()
    {
        using Folder folder = Sample.Small.Saved();
        folder.Write("two.nwk", Sample.Small.Newick + Sample.Of(14, 1, seed: 8).Newick);
        folder.Write("a.part", "JC, odd = 1-299\\2\nJC, even = 2-298\\2\n");
        JsonArray whole = (await folder.Phylo("evaluate --json --per-site --msa a.fasta --tree two.nwk "
            + "--model JC")).Json["trees"]!.AsArray();
        string[] table = (await folder.Phylo("evaluate --per-site --msa a.fasta --tree two.nwk --partitions a.part"))
            .Succeeded().Output.TrimEnd().Split('\n');
        Assert.Equal(["site\ttree1\ttree2", "300\t0\t0"], [table[0], table[^1]]);
        for (int tree = 0; tree < 2; tree++)
        {
            double[] sites = [.. whole[tree]!["siteLogLikelihoods"]!.AsArray().Select(value => (double)value!)];
            Assert.Equal((double)whole[tree]!["logLikelihood"]!, sites.Sum(), 1e-7);
            Assert.All(Enumerable.Range(0, 299), site =>
                Assert.Equal(sites[site], double.Parse(table[site + 1].Split('\t')[tree + 1]), 1e-9));
        }
    }

    [Fact]
    public async Task An_alignment_comes_from_standard_input_or_from_a_folder_of_genes()
    {
        using var folder = new Folder();
        Process piped = folder.Start(Folder.Command, "check", "--json", "--msa", "-");
        await piped.StandardInput.WriteAsync(Sample.Of(9, 20_000).Fasta);
        piped.StandardInput.Close();
        JsonNode read = (await Folder.EndOf(piped)).Json;
        Assert.Equal((9, 20_000), ((int)read["taxa"]!, (int)read["sites"]!));

        folder.Write("genes/rbcL.fa", Sample.Small.Fasta);
        folder.Write("genes/cox1.fasta", Sample.Of(12, 50, "LG").Fasta);
        folder.Write("genes/README.txt", "notes");
        Outcome joined = await folder.Phylo("check --json --msa genes");
        Assert.Equal(["cox1 DATA_TYPE_PROTEIN", "rbcL DATA_TYPE_DNA"],
            joined.Json["partitions"]!.AsArray().Select(part => $"{part!["name"]} {part["dataType"]}"));
        Assert.Contains("README.txt", joined.Errors);
    }

    [Fact]
    public async Task A_matrix_in_a_paml_file_scores_as_the_built_in_one_does()
    {
        using Folder folder = Sample.Of(6, 40, "WAG").Saved();
        folder.Write("own/wag.dat",
            File.ReadAllText(Path.Combine(Places.Checkout, "src/Phylo.Core/Models/Matrices/WAG.txt")));
        folder.Write("own/a.part", "PROTGTR{wag.dat}+G4{1}, all = 1-40");
        double expected =
            (await folder.Phylo("evaluate --json --msa a.fasta --tree a.nwk --model WAG+G4{1}")).LogLikelihood;
        foreach (string flag in new[] { "--model own/wag.dat+G4{1}", "--partitions own/a.part" })
        {
            Assert.Equal(expected,
                (await folder.Phylo($"evaluate --json --msa a.fasta --tree a.nwk {flag}")).LogLikelihood, 1e-5);
        }
    }

    [Theory]
    [InlineData("serch --msa a.fasta", "Did you mean 'search'?")]
    [InlineData("search --msa a.fasta --treads 2", "Did you mean '--threads'?")]
    [InlineData("search --msa b.fasta", "Did you mean 'a.fasta'?")]
    [InlineData("search --msa a.fasta --strategy quick", "fast, standard, thorough")]
    [InlineData("search --msa a.fasta --seed -1", "--seed")]
    [InlineData("search --msa a.fasta --memory lots", "512M")]
    [InlineData("search --msa a.fasta --memory 1K", "--memory")]
    [InlineData("search --msa a.fasta --detach", "--server")]
    [InlineData("search --msa a.fasta --prefix a.nwk/run", "cannot be written")]
    [InlineData("evaluate --msa a.fasta", "--tree")]
    [InlineData("serve --listen 50051", "--listen")]
    public async Task Bad_usage_ends_with_status_2_and_its_cause(string line, string cause)
    {
        using Folder folder = Sample.Small.Saved();
        (await folder.Phylo(line)).Refused(cause);
    }

    [Fact]
    public async Task A_finished_result_is_kept_until_redo()
    {
        using var folder = new Folder();
        (await folder.Phylo("simulate --taxa 8 --sites 90 --model JC --prefix a")).Succeeded();
        (await folder.Phylo("search --msa a.fasta --prefix a --starts 2")).Succeeded();
        Assert.Equal(
            ["a.best.nwk", "a.fasta", "a.log", "a.model", "a.nwk", "a.report.html", "a.result.json",
                "a.starts.consensus.nwk", "a.starts.distances.tsv", "a.starts.nwk"],
            folder.Files);
        string first = folder.Read("a.result.json");

        (await folder.Phylo("search --msa a.fasta --prefix a --model JC")).Refused("a.result.json", "--redo");
        (await folder.Phylo("simulate --taxa 5 --sites 5 --prefix a")).Refused("a.fasta", "--redo");
        (await folder.Phylo("search --msa a.fasta --prefix a --model nonsense --redo")).Refused("nonsense");
        (await folder.Phylo("search --msa a.fasta --prefix own --model", folder.Write("own.model", "JC"))).Refused(
            "own.model", "--redo");
        Assert.Equal(first, folder.Read("a.result.json"));

        (await folder.Phylo("search --msa a.fasta --prefix a --model JC --redo")).Succeeded();
        Assert.Equal("JC\n", folder.Read("a.model"));
        Assert.DoesNotContain("a.starts.nwk", folder.Files);
    }

    [Fact]
    public async Task An_interrupted_search_leaves_its_best_tree_and_resumes_to_the_same_bits()
    {
        using Folder folder = Sample.Rough.Saved();
        const string Line = "search --msa a.fasta --starts 40 --prefix run";
        Process process = folder.Start(Folder.Command, Line.Split(' '));
        while (await process.StandardError.ReadLineAsync() is { } step && !step.Contains("rearrange"))
        {
        }

        // SIGTERM takes the path that Ctrl-C does, and a test runner in the background has SIGINT ignored.
        Folder.Signal(process, "TERM");
        Outcome stopped = await Folder.EndOf(process);
        Assert.Equal(1, stopped.Status);
        Assert.Contains("run.unfinished.nwk", stopped.Errors);
        Assert.Equal(1,
            (int)(await folder.Phylo("check --json --msa a.fasta --tree run.unfinished.nwk")).Json["trees"]!);

        (await folder.Phylo(Line + " --seed 2")).Refused("run.checkpoint", "other input or options");
        (await folder.Phylo(Line + " --redo --model nonsense")).Refused("nonsense");
        Assert.Contains("Resuming", (await folder.Phylo(Line + " --threads 1")).Succeeded().Errors);
        SearchResult undisturbed =
            Sample.InProcess(new() { Search = new() { Data = Sample.Rough.Data, Starts = 40 } }).Search;
        Sample.AssertSameBits(undisturbed, SearchResult.Parser.ParseJson(folder.Read("run.result.json")));
        Assert.DoesNotContain(folder.Files, name => name is "run.checkpoint" or "run.unfinished.nwk");
    }

    [SkippableFact]
    public async Task A_local_run_loads_nothing_of_the_service_the_gpu_or_the_live_display()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "it reads /proc");
        using Folder folder = Sample.Rough.Saved();
        Process process = folder.Start(
            StartUpTests.OnRuntime, "search", "--msa", "a.fasta", "--starts", "100000", "--prefix", "run", "--json");
        while (await process.StandardError.ReadLineAsync() is { } step && !step.Contains("start 2"))
        {
        }

        string mapped = await File.ReadAllTextAsync($"/proc/{process.Id}/maps");
        process.Kill();
        await Folder.EndOf(process);
        Assert.Contains("Phylo.Inference.dll", mapped);
        Assert.All(["/Microsoft.AspNetCore.", "/Grpc.", "Sqlite", "/ILGPU", "/Spectre", "libssl"], name =>
            Assert.DoesNotContain(name, mapped.Replace("AspNetCore.App/", "")));
    }

    [Fact]
    public void The_json_is_what_protobufs_own_formatter_writes()
    {
        Sample odd = Sample.Small with { Fasta = Sample.Small.Fasta.Replace(">t1\n", ">\"é\\<😀>\n") };
        AnalysisResult search = Sample.InProcess(new() { Search = new() { Data = odd.Data, Starts = 2, Seed = 0 } });
        IMessage[] messages =
        [
            search,
            Sample.InProcess(new() { Evaluate = new(Sample.Small.Evaluate()) { PerSite = true } }),
            Sample.InProcess(new() { Check = new() { Data = odd.Data } }),
            Sample.InProcess(new() { Simulate = new() { Taxa = 3, Sites = 5 } }),
            new Job
            {
                State = (JobState)99,
                CreateTime = new() { Seconds = 5 },
                Result = search,
                Error = "a\u0001\tb\n",
                Best = new() { LogLikelihood = double.NegativeInfinity },
            },
            new Info { Administrator = true, Backends = { Backend.Cpu, Backend.Unspecified }, Limits = new() },
        ];
        Assert.All(messages, message => Assert.True(JsonNode.DeepEquals(
            JsonNode.Parse(JsonFormatter.Default.Format(message)), JsonNode.Parse(ProtoJson.Format(message)))));
    }
}

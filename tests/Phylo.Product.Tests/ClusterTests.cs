using System.Diagnostics;
using System.Text.Json.Nodes;
using NATS.Client.Core;
using Phylo.Cluster;

namespace Phylo.Tests;

/// <summary>
/// Searches on a real broker and real workers. Whatever befalls those, the result is the one found in process.
/// </summary>
public class ClusterTests
{
    private const string One = "search --json --quiet --threads 1 --msa a.fasta";
    private const string Many = One + " --strategy fast --starts 10";

    private static readonly Sample Data = Sample.Of(110, 900);
    private static readonly Lazy<SearchResult> OneHere =
        new(() => Sample.InProcess(new() { Search = new() { Data = Data.Data } }).Search);

    private static readonly Lazy<SearchResult> ManyHere =
        new(() => Sample.InProcess(
            new() { Search = new() { Data = Data.Data, Strategy = Strategy.Fast, Starts = 10 } }).Search);

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public async Task Any_number_of_workers_gives_the_same_bits_and_leaves_nothing_behind(int workers)
    {
        await using TestCluster cluster = await StartAsync(workers);
        Assert.DoesNotContain("orker", await SameAs(OneHere, cluster.StartSearch(One)));
        int spans = cluster.Reported(ReportKind.Result);
        Assert.InRange(spans, (3 * workers) + 1, int.MaxValue);
        await SameAs(ManyHere, cluster.StartSearch(Many));
        Assert.Equal(10, cluster.Reported(ReportKind.Result) - spans);
        Assert.Equal(0, await cluster.MessagesAsync());
    }

    [SkippableTheory]
    [InlineData("genes --msa a.fasta --partitions a.part")]
    [InlineData("search --msa a.fasta --partitions a.part --merge --model auto")]
    [InlineData("search --msa a.fasta --partitions a.part --branches unlinked --bootstrap 3")]
    [InlineData("search --msa b.fasta --model LG+C10+G2 --pmsf --bootstrap 3")]
    [InlineData("search --msa c.fasta --model MGK+F3X4 --starts 3")]
    public async Task Workers_give_the_same_bits_for_genes_schemes_profiles_and_codons(string line)
    {
        await using TestCluster cluster = await TestCluster.StartAsync(Sample.Of(20, 4000).Saved());
        Folder folder = cluster.Folder;
        folder.Write("a.part", string.Concat("1234".Select(first => $"DNA, p{first} = {first}-4000\\4\n")));
        folder.Write("b.fasta", Sample.Of(8, 60, "LG+C10").Fasta);
        folder.Write("c.fasta", Sample.Of(7, 50, "GY{0.3/2}+FQ").Fasta);
        await cluster.AddWorkerAsync("w0");
        line += " --json --quiet --threads 1";
        Outcome shared = await Folder.EndOf(cluster.StartSearch(line));
        Assert.DoesNotContain("orker", shared.Errors);
        JsonNode here = (await folder.Phylo(line)).Json, there = shared.Json;
        here["usage"] = there["usage"] = null;
        Assert.Equal(here.ToJsonString(), there.ToJsonString());
        await Folder.Until(() => cluster.Reported(ReportKind.Result) > 0);
    }

    [SkippableTheory]
    [InlineData("KILL")]
    [InlineData("STOP")]
    [InlineData("TERM")]
    public async Task A_worker_s_unit_goes_to_another_when_it_is_killed_frozen_or_leaves(string signal)
    {
        await using TestCluster cluster = await StartAsync(1);
        Process victim = await cluster.AddWorkerAsync("victim", "--backend", "scalar");
        Process search = cluster.StartSearch(Many);
        await Folder.Until(() => cluster.Reported(ReportKind.Begun, "victim") > 0);
        Folder.Signal(victim, signal);
        await SameAs(ManyHere, search);
        Assert.Equal((0, 10),
            (cluster.Reported(ReportKind.Result, "victim"), cluster.Reported(ReportKind.Result, "w0")));
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_restart_of_the_broker_is_survived(bool keepData)
    {
        await using TestCluster cluster = await StartAsync(2);
        Process search = cluster.StartSearch(Many);
        await Folder.Until(() => cluster.Reported(ReportKind.Result) > 0);
        await cluster.RestartBrokerAsync(keepData);
        Assert.False(search.HasExited);
        await SameAs(ManyHere, search);
    }

    [SkippableFact]
    public async Task A_killed_coordinator_resumes_and_clears_what_it_left()
    {
        await using TestCluster cluster = await StartAsync(1);
        const string Line = Many + " --prefix run --checkpoint-seconds 0";
        Process first = cluster.StartSearch(Line);
        await Folder.Until(() =>
            cluster.Reported(ReportKind.Result) >= 3 && File.Exists(cluster.Folder["run.checkpoint"]));
        first.Kill();
        await first.WaitForExitAsync();
        Assert.True(await cluster.MessagesAsync() > 0);
        Assert.Contains("Resuming", await SameAs(ManyHere, cluster.StartSearch(Line.Replace(" --quiet", ""))));
        Assert.Equal(0, await cluster.MessagesAsync());
    }

    [SkippableTheory]
    [InlineData(true, "claims a score")]
    [InlineData(false, "false result")]
    public async Task A_false_score_or_a_malformed_tree_is_refused(bool falseScore, string cause)
    {
        await using TestCluster cluster = await StartAsync(0);
        await using var liar = new FalseWorker(cluster.Broker, result =>
            _ = falseScore ? result.Fit.LogLikelihood += 5 : result.Fit.Tree.Upper[0] = 0);
        string errors = await SameAs(ManyHere, cluster.StartSearch(Many));
        Assert.Contains("Worker liar is refused", errors);
        Assert.Contains(cause, errors);
    }

    [SkippableFact]
    public async Task Sending_each_unit_twice_catches_what_scoring_again_cannot()
    {
        await using TestCluster cluster = await StartAsync(2);
        await SameAs(OneHere, cluster.StartSearch(One + " --verify-twice"));
        Assert.Equal(cluster.Reported(ReportKind.Result, "w0"), cluster.Reported(ReportKind.Result, "w1"));
        await using var liar = new FalseWorker(cluster.Broker, result => result.InsertionsTried++);
        Assert.Contains("disagree", await SameAs(ManyHere, cluster.StartSearch(Many + " --verify-twice")));
    }

    [SkippableFact]
    public async Task A_worker_of_another_version_is_refused_and_with_no_worker_the_search_goes_on_here()
    {
        await using TestCluster cluster = await StartAsync(0);
        await using INatsSub<string> refusals =
            await cluster.Broker.Connection.SubscribeCoreAsync<string>(Protocol.Refusal("liar"));
        await using var stranger = new FalseWorker(cluster.Broker, _ => { }, version: 99);
        string errors = await SameAs(OneHere, cluster.StartSearch(One));
        Assert.Contains("No worker is at", errors);
        Assert.Contains("version 99", errors);
        Assert.Contains("version 99", (await refusals.Msgs.ReadAsync()).Data);
    }

    [SkippableFact]
    public async Task A_unit_that_always_fails_fails_its_search_with_the_cause_unless_another_worker_can()
    {
        await using TestCluster cluster = await StartAsync(0);
        await cluster.AddWorkerAsync("cramped", "--memory", "1K");
        Outcome failed = await Folder.EndOf(cluster.StartSearch(One));
        Assert.Equal(1, failed.Status);
        Assert.Contains("failed on every worker. The last cause was: A memory limit of 1024 bytes", failed.Errors);
        await cluster.AddWorkerAsync("roomy");
        Assert.Contains("cramped keeps failing", await SameAs(OneHere, cluster.StartSearch(One)));
    }

    [SkippableFact]
    public async Task A_long_unit_is_kept_alive_and_a_cancel_reaches_it()
    {
        await using TestCluster cluster = await StartAsync(0);
        Process[] slow = [await cluster.AddWorkerAsync("a", "--backend", "scalar"),
            await cluster.AddWorkerAsync("b", "--backend", "scalar")];
        Process search = cluster.StartSearch(One + " --starts 2 --strategy thorough");
        await Folder.Until(() => cluster.Reported(ReportKind.Begun) >= 2);
        await cluster.AddWorkerAsync("idle");

        // Twice the unit timeout.
        await Task.Delay(4000);
        Assert.Equal(2, cluster.Reported(ReportKind.Begun));
        Folder.Signal(search, "TERM");
        Assert.Equal(1, (await Folder.EndOf(search)).Status);
        foreach (Process worker in slow)
        {
            Assert.StartsWith("Stopped a unit", await worker.StandardError.ReadLineAsync().WaitAsync(Folder.Patience));
        }

        Assert.Equal(0, await cluster.MessagesAsync());
    }

    [SkippableFact]
    public async Task The_example_broker_lets_workers_work_over_TLS_with_large_messages_and_do_no_more()
    {
        await using TestCluster cluster =
            await TestCluster.StartAsync(Data.Saved(), secure: true, largestMessage: 6000);
        await cluster.AddWorkerAsync("w", "--nats-creds", "worker.creds", "--nats-ca", "tls/cert.pem");
        Assert.DoesNotContain("orker",
            await SameAs(OneHere, cluster.StartSearch($"{One} --nats-creds coordinator.creds --nats-ca tls/cert.pem")));
        Assert.True(cluster.Reported(ReportKind.Result, "w") > 3);
        Assert.Equal(0, await cluster.MessagesAsync());
        foreach ((string flags, string cause) in new[]
        {
            ("--nats-ca tls/cert.pem", "Could not join"),
            ("--nats-creds coordinator.creds", "Could not join"),
            ("--nats-creds worker.creds --nats-ca tls/cert.pem", "gave no queue"),
        })
        {
            Outcome refused = await Folder.EndOf(cluster.StartSearch($"{One} {flags}"));
            Assert.True(refused.Status == 1 && refused.Errors.Contains(cause) && !refused.Errors.Contains("   at "),
                refused.Errors);
        }
    }

    [SkippableFact]
    public async Task A_server_shares_its_searches_and_lists_its_workers()
    {
        await using TestCluster cluster = await StartAsync(2);
        using ServerProcess server =
            await ServerProcess.StartAsync(cluster.Folder, "--data", "data", "--nats", cluster.Url);
        await Folder.Until(() => server.Client.Info.GetInfo(new()).Workers.Count == 2);
        Sample.AssertSameBits(OneHere.Value, (await server.Client.EndOfAsync(
            await server.Client.SubmitAsync(new() { Data = Data.Data }))).Result.Search);
        await Folder.Until(() => server.Client.Info.GetInfo(new()).Workers.Sum(worker => worker.UnitsPerSecond) > 0);
        Assert.Equal(["w0", "w1"], server.Client.Info.GetInfo(new()).Workers.Select(worker => worker.Name));
    }

    [SkippableFact]
    public async Task Workers_share_the_choice_of_a_model_and_both_bootstraps()
    {
        const string Line = "infer --json --quiet --threads 1 --msa a.fasta --bootstrap 4 --ultrafast 100";
        await using TestCluster cluster = await TestCluster.StartAsync(Sample.Of(14, 1500).Saved());
        await cluster.AddWorkerAsync("w0");
        await cluster.AddWorkerAsync("w1");
        Outcome shared = await Folder.EndOf(cluster.StartSearch(Line));
        SearchResult expected = SearchResult.Parser.ParseJson((await cluster.Folder.Phylo(Line)).Output),
        actual = SearchResult.Parser.ParseJson(shared.Succeeded().Output);
        Assert.Equal(new SearchResult(expected) { Usage = null }, new SearchResult(actual) { Usage = null });
        Assert.DoesNotContain("orker", shared.Errors);
        Assert.True(cluster.Reported(ReportKind.Result) > 4, "Only the standard replicates went to workers.");
        Assert.Equal(0, await cluster.MessagesAsync());
    }

    [Fact]
    public async Task The_flags_of_a_cluster_need_a_broker()
    {
        using Folder folder = Sample.Small.Saved();
        (await folder.Phylo("worker")).Refused("--nats");
        (await folder.Phylo($"{One} --verify-twice")).Refused("--verify-twice needs --nats");
        (await folder.Phylo($"{One} --nats nats://127.0.0.1:1 --nats-creds none.creds")).Refused("none.creds");
    }

    private static async Task<TestCluster> StartAsync(int workers)
    {
        TestCluster cluster = await TestCluster.StartAsync(Data.Saved());
        for (int i = 0; i < workers; i++)
        {
            await cluster.AddWorkerAsync($"w{i}");
        }

        return cluster;
    }

    // Gives what the search wrote to standard error.
    private static async Task<string> SameAs(Lazy<SearchResult> expected, Process search)
    {
        Outcome outcome = await Folder.EndOf(search);
        JsonNode result = outcome.Json;
        Sample.AssertSameBits(expected.Value, SearchResult.Parser.ParseJson(result.ToJsonString()));
        return outcome.Errors;
    }
}

using System.Net;
using System.Text.Json.Nodes;
using Phylo.Service.State;
using Phylo.Service.Work;

namespace Phylo.Tests;

/// <summary>For how long a server keeps jobs and alignments, and what it says of them.</summary>
public class RetentionTests
{
    private readonly LaterClock clock = new();

    [Fact]
    public async Task A_temporary_alignment_goes_with_its_last_job_but_not_from_under_the_next()
    {
        await using TestServer server = await StartAsync();
        PhyloClient client = server.Client;
        string alignment = (await client.UploadForOneJobAsync(Sample.Small.Fasta)).Id;
        await client.Alignments.KeepAlignmentAsync(new() { Id = alignment, Temporary = true });
        await client.Jobs.DeleteJobAsync(new() { Id = await CheckAsync(client, alignment) });
        string[] jobs = [await CheckAsync(client, alignment), await CheckAsync(client, alignment)];

        await client.Jobs.DeleteJobAsync(new() { Id = jobs[0] });
        Sweep(server, days: 1000);
        Assert.True(Stored(client) is [{ Temporary: true, Jobs: 1, ExpireTime: null }]);
        await client.Jobs.DeleteJobAsync(new() { Id = jobs[1] });
        Assert.Empty(Stored(client));
        Assert.Empty(Directory.GetFiles(server.Folder["data/alignments"]));
    }

    [Fact]
    public async Task Without_the_setting_only_a_temporary_alignment_expires_a_day_after_its_last_use()
    {
        await using TestServer server = await StartAsync();
        PhyloClient client = server.Client;
        string kept = (await client.UploadAsync(Sample.Rough.Fasta)).Id;
        Assert.False((await client.UploadForOneJobAsync(Sample.Rough.Fasta)).Temporary);
        await client.Jobs.DeleteJobAsync(new() { Id = await CheckAsync(client, kept) });
        string job = await client.SubmitAsync(new() { Data = Sample.Small.Data });
        await client.EndOfAsync(job);

        Task<HttpResponseMessage> Post(string temporary) =>
            server.Http().PostAsync($"/v1/alignments?temporary={temporary}", new StringContent(Sample.Small.Fasta));
        Assert.Equal(HttpStatusCode.BadRequest, (await Post("soon")).StatusCode);
        string passing = (string)JsonNode.Parse(await (await Post("true")).Content.ReadAsStringAsync())!["id"]!;
        Sweep(server, days: 0.9);
        await client.Analyses.EvaluateAsync(Sample.Small.Evaluate(passing));
        Sweep(server, days: 1.8);
        Assert.Equal([passing, kept], Stored(client).Select(one => one.Id));
        Sweep(server, days: 2);
        Assert.Equal([kept], Stored(client).Select(one => one.Id));
        Sweep(server, days: 10_000);
        Assert.Equal([kept], Stored(client).Select(one => one.Id));
        Assert.Equal(JobState.Succeeded, (await client.EndOfAsync(job)).State);
    }

    [Fact]
    public async Task With_the_setting_old_jobs_and_their_alignments_go_and_an_unfinished_job_keeps_its_own()
    {
        await using TestServer server = await StartAsync(expireDays: 30);
        PhyloClient client = server.Client;
        string old = (await client.UploadAsync(Sample.Small.Fasta)).Id;
        string needed = (await client.UploadAsync(Sample.Rough.Fasta)).Id;
        string ended = await CheckAsync(client, old);
        string running = await client.SubmitAsync(new(Sample.Endless) { Data = Sample.Rough.Evaluate(needed).Data });
        IEnumerable<string> Jobs() => client.Jobs.ListJobs(new()).Jobs.Select(job => job.Id);

        Sweep(server, days: 29);
        Assert.Equal([running, ended], Jobs());
        Assert.Empty((await client.Alignments.PruneAlignmentsAsync(new())).Alignments);
        Sweep(server, days: 31);
        Assert.Equal([running], Jobs());
        Assert.Equal([needed], AlignmentStore.Stored(server.Folder["data/alignments"]));
    }

    [Fact]
    public async Task A_file_outlasts_its_owner_s_copy_for_as_long_as_an_administrator_s_job_needs_it()
    {
        await using TestServer server = await StartAsync();
        (PhyloClient ann, PhyloClient admin) =
            (server.Connect(server.Token("ann")), server.Connect(server.Token("root", administrator: true)));
        string alignment = (await ann.UploadAsync(Sample.Rough.Fasta)).Id;
        string id = await admin.SubmitAsync(new(Sample.Endless) { Data = Sample.Rough.Evaluate(alignment).Data });
        Assert.Single((await ann.Alignments.PruneAlignmentsAsync(new())).Alignments);
        Sweep(server, days: 0);
        Assert.Equal([alignment], AlignmentStore.Stored(server.Folder["data/alignments"]));

        await admin.Jobs.CancelJobAsync(new() { Id = id });
        Sweep(server, days: 0);
        Assert.Empty(AlignmentStore.Stored(server.Folder["data/alignments"]));
    }

    [Fact]
    public async Task An_upgraded_folder_s_alignments_stay_and_its_queued_job_names_its_own()
    {
        await using TestServer server = await TestServer.StartAsync(change: options =>
        {
            TestServer.WithDatabase(options, "v2.sql");
            using var old = new Microsoft.Data.Sqlite.SqliteConnection($"Data Source={options.Data}/phylo.db");
            old.Open();
            old.Execute("INSERT INTO alignments VALUES (2, 'a', 'fixture', 'a', 1, 0), (3, 'b', 'fixture', 'b', 1, 0);"
                + "INSERT INTO alignment_uses VALUES ('192e6f731ac0b974', 'a'), ('192e6f731ac0b974', 'a')");
            options.Limits.ExpireDays = 30;
            return options with { Clock = clock };
        });
        server.Get<AlignmentStore>().Expire();
        Assert.Equal([("b", false, 0u), ("a", false, 1u)],
            Stored(server.Connect(server.Token("fixture"))).Select(one => (one.Id, one.Temporary, one.Jobs)));
    }

    [Fact]
    public async Task The_commands_list_count_delete_and_prune()
    {
        await using TestServer server = await StartAsync();
        PhyloClient client = server.Client;
        Task<Outcome> Phylo(string line) => server.Folder.Phylo($"{line} --server {server.Address}");
        Alignment named = await client.UploadAsync(Sample.Small.Fasta);
        Alignment unused = await client.UploadAsync(Sample.Rough.Fasta);
        await CheckAsync(client, named.Id);

        UserUsage usage = Assert.Single(GetUsageResponse.Parser.ParseJson((await Phylo("usage --json")).Output).Users);
        Assert.Equal((1u, 2u, unused.SizeBytes), (usage.Jobs, usage.Alignments, usage.UnusedAlignmentBytes));
        Assert.Equal(
            server.Get<Quota>().Left("local"), (long)(usage.LimitBytes - usage.JobBytes - usage.AlignmentBytes));
        Assert.Contains(unused.Id[..12], (await Phylo("alignments prune")).Succeeded().Output);
        string row = Assert.Single((await Phylo("alignments list")).Output.TrimEnd().Split('\n')[1..]);
        (await Phylo($"alignments delete {unused.Id}")).Refused("No alignment");
        (await Phylo($"alignments delete {row.Split(' ')[0]}")).Succeeded();
        Assert.Empty(Stored(client));
    }

    [Fact]
    public async Task What_the_command_uploads_for_a_job_goes_with_it()
    {
        await using TestServer server = await TestServer.StartAsync(limits => limits.MessageBytes = 2 << 20);
        server.Folder.Write("large.fasta", Sample.Of(4, 300_000, "JC").Fasta);
        Outcome submitted = await server.Folder.Phylo($"check --msa large.fasta --detach --server {server.Address}");
        Assert.Single(Stored(server.Client));
        await server.Client.Jobs.DeleteJobAsync(new() { Id = submitted.Succeeded().Output.Trim() });
        Assert.Empty(Stored(server.Client));
    }

    [Fact]
    public async Task A_server_with_the_flag_expires_jobs_by_itself()
    {
        using var folder = new Folder();
        (await folder.Phylo("serve --listen 127.0.0.1:0 --data data --expire-days 0")).Refused("--expire-days");
        using ServerProcess server = await ServerProcess.StartAsync(folder, "--data", "data", "--expire-days", "1e-6");
        await server.Client.SubmitAsync(new() { Data = Sample.Small.Data });
        await Folder.Until(() => server.Client.Jobs.ListJobs(new()).Jobs.Count == 0);
        Assert.Contains("has expired", (await server.StopAsync("TERM")).Succeeded().Errors);
    }

    private static Alignment[] Stored(PhyloClient client) => [.. client.Alignments.ListAlignments(new()).Alignments];

    private static async Task<string> CheckAsync(PhyloClient client, string alignment)
    {
        var check = new CheckRequest { Data = Sample.Small.Evaluate(alignment).Data };
        Job job = await client.Jobs.SubmitJobAsync(new() { Analysis = new() { Check = check } });
        Assert.Equal(JobState.Succeeded, (await client.EndOfAsync(job.Id)).State);
        return job.Id;
    }

    private Task<TestServer> StartAsync(double expireDays = 0) =>
        TestServer.StartAsync(limits => limits.ExpireDays = expireDays, options => options with { Clock = clock });

    private void Sweep(TestServer server, double days)
    {
        clock.Ahead = TimeSpan.FromDays(days);
        server.Get<Expiry>().Sweep(default);
    }

    private sealed class LaterClock : TimeProvider
    {
        public TimeSpan Ahead { get; set; }

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Ahead;
    }
}

using System.Text.Json.Nodes;
using Phylo.Analyses.Checkpoints;
using Phylo.Core;
using Phylo.Service.State;

namespace Phylo.Tests;

public class DurabilityTests
{
    private static readonly string Fixtures = Path.Combine(Places.Checkout, "tests", "Phylo.Product.Tests", "Fixtures");

    [Fact]
    public async Task A_server_killed_at_twenty_random_moments_loses_no_job_and_ends_with_the_same_bits()
    {
        using var folder = new Folder();
        var search = new SearchRequest { Data = Sample.Rough.Data, Starts = 16 };
        var random = new Random(1);
        List<string> searches = [], others = [];
        int resumed = 0;
        for (int kill = 0; kill < 20; kill++)
        {
            using ServerProcess server =
                await ServerProcess.StartAsync(folder, "--data", "data", "--checkpoint-seconds", "0");
            Job Now() => server.Client.Jobs.GetJob(new() { Id = searches[^1] });

            // However fast the machine, every kill finds a search under way.
            if (searches.Count == 0 || JobStore.HasEnded(Now()))
            {
                searches.Add(await server.Client.SubmitAsync(search));
            }

            // One kill in four comes at once, while the job is being read and resumed.
            Progress before = Now().Progress;
            await Folder.Until(() =>
                kill % 4 == 3 || (Now() is var job && (!Equals(job.Progress, before) || JobStore.HasEnded(job))));
            await Task.Delay(random.Next(60));
            others.Add((await server.Client.Jobs.SubmitJobAsync(
                new() { Analysis = new() { Simulate = new() { Taxa = 4, Sites = 4 } } })).Id);
            resumed += (await server.StopAsync("KILL")).Errors.Contains("\"Resumed\":true") ? 1 : 0;
        }

        Assert.True(resumed >= 5, $"Only {resumed} lives began at a checkpoint.");
        using ServerProcess last = await ServerProcess.StartAsync(folder, "--data", "data");
        SearchResult undisturbed = Sample.InProcess(new() { Search = search }).Search;
        foreach (string id in searches)
        {
            SearchResult result = (await last.Client.EndOfAsync(id)).Result.Search;
            Sample.AssertSameBits(undisturbed, result);
        }

        foreach (string id in others)
        {
            Assert.Equal(JobState.Succeeded, (await last.Client.EndOfAsync(id)).State);
        }
    }

    [Fact]
    public async Task Sigterm_writes_a_checkpoint_and_exits_cleanly_with_structured_logs()
    {
        using var folder = new Folder();
        using ServerProcess server =
            await ServerProcess.StartAsync(folder, "--data", "data", "--checkpoint-seconds", "9999");
        (await folder.Phylo("serve --listen 127.0.0.1:0 --data data")).Refused("Another server");
        string id = await server.Client.SubmitAsync(Sample.Endless);
        await server.Client.UntilAsync(id, job => job.Best is not null);
        Assert.False(File.Exists(folder[$"data/checkpoints/{id}"]));

        Outcome stopped = (await server.StopAsync("TERM")).Succeeded();
        Assert.True(File.Exists(folder[$"data/checkpoints/{id}"]));
        JsonNode[] lines = [.. stopped.Errors.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!)];
        Assert.Contains(lines, line => (string?)line["State"]!["JobId"] == id);
        Assert.All(lines, line => Assert.Equal("Information", (string)line["LogLevel"]!));
    }

    [SkippableFact]
    public async Task A_checkpoint_that_meets_a_full_disk_fails_its_job_clearly_and_leaves_the_rest_whole()
    {
        Skip.IfNot(File.Exists("/dev/full"), "there is no /dev/full");
        await using TestServer server =
            await TestServer.StartAsync(change: options => options with { CheckpointInterval = TimeSpan.Zero });
        PhyloClient client = server.Client;
        Job earlier = await client.EndOfAsync(await client.SubmitAsync(new() { Data = Sample.Small.Data }));
        string ahead = await client.SubmitAsync(Sample.Endless), id = await client.SubmitAsync(Sample.Endless);
        File.CreateSymbolicLink(server.Folder[$"data/checkpoints/{id}.partial"], "/dev/full");
        await client.Jobs.CancelJobAsync(new() { Id = ahead });

        Job failed = await client.EndOfAsync(id);
        Assert.Equal((JobState.Failed, StatusCode.ResourceExhausted), (failed.State, (StatusCode)failed.ErrorCode));
        Assert.Contains("disk is full", failed.Error);
        await server.RestartAsync();
        Assert.All([earlier, failed], job => Assert.Equal(job, server.Client.Jobs.GetJob(new() { Id = job.Id })));
    }

    [SkippableFact]
    public async Task A_server_on_a_full_file_system_refuses_new_work_and_recovers_when_there_is_room()
    {
        using var folder = new Folder();
        Directory.CreateDirectory(folder["disk"]);
        Skip.If(
            (await folder.Run(Places.Program("mount"), "-t", "tmpfs", "-o", "size=8m", "tmpfs", "disk")).Status != 0,
            "a small file system cannot be mounted here");
        try
        {
            using ServerProcess server =
                await ServerProcess.StartAsync(folder, "--data", "disk/data", "--checkpoint-seconds", "0");
            PhyloClient client = server.Client;
            string alignment = (await client.UploadAsync(Sample.Small.Fasta)).Id;
            Job earlier = await client.EndOfAsync(await client.SubmitAsync(new() { Data = Sample.Small.Data }));
            string id = await client.SubmitAsync(Sample.Endless);
            await client.UntilAsync(id, job => job.Best is not null);

            // Each checkpoint frees the one before it, so the filler goes on until the job has met a full disk.
            Task<Job> ending = client.EndOfAsync(id);
            while (!ending.IsCompleted)
            {
                await folder.Run("sh", "-c", "cat /dev/zero >> disk/filler");
            }

            Assert.Equal(JobState.Failed, (await ending).State);
            Assert.Contains("disk is full", (await ending).Error);
            await folder.Run("sh", "-c", "cat /dev/zero >> disk/filler");
            await TestServer.Refused(StatusCode.ResourceExhausted, () => client.UploadAsync(Sample.Rough.Fasta));
            await TestServer.Refused(
                StatusCode.ResourceExhausted, () => client.SubmitAsync(new() { Data = Sample.Of(20, 50_000).Data }));
            Assert.Equal(earlier, await client.EndOfAsync(earlier.Id));
            Assert.True((await client.Analyses.EvaluateAsync(Sample.Small.Evaluate(alignment))).LogLikelihood < 0);

            File.Delete(folder["disk/filler"]);
            Assert.Equal(JobState.Succeeded,
                (await client.EndOfAsync(await client.SubmitAsync(new() { Data = Sample.Small.Data }))).State);
            (await server.StopAsync("TERM")).Succeeded();
            using ServerProcess next = await ServerProcess.StartAsync(folder, "--data", "disk/data");
            Assert.Equal([JobState.Succeeded, JobState.Failed, JobState.Succeeded],
                (await next.Client.Jobs.ListJobsAsync(new())).Jobs.Select(job => job.State));
        }
        finally
        {
            await folder.Run("umount", "disk");
        }
    }

    [Fact]
    public void A_checkpoint_of_version_1_opens_and_any_damage_to_it_is_noticed()
    {
        using var folder = new Folder();
        byte[] stored = File.ReadAllBytes(Path.Combine(Fixtures, "v1.checkpoint"));
        byte[]? Load(byte[] content, string fingerprint = "fingerprint")
        {
            File.WriteAllBytes(folder["file"], content);
            return new CheckpointFile(folder["file"], fingerprint, TimeSpan.Zero).Load();
        }

        Assert.Equal("state"u8.ToArray(), Load(stored));
        Assert.Contains("other input", Assert.Throws<InputException>(() => Load(stored, "other")).Message);
        for (int at = 0; at < stored.Length; at++)
        {
            Assert.Throws<InputException>(() => Load(stored[..at]));
            Assert.Throws<InputException>(() => Load([.. stored[..at], (byte)(stored[at] ^ 1), .. stored[(at + 1)..]]));
        }
    }

    [Fact]
    public async Task A_data_folder_of_version_1_opens_and_its_queued_job_runs()
    {
        await using TestServer server =
            await TestServer.StartAsync(change: options => TestServer.WithDatabase(options, "v1.sql"));
        PhyloClient client = server.Connect(File.ReadAllText(Path.Combine(Fixtures, "v1.token")));
        Job[] jobs = await Task.WhenAll((await client.Jobs.ListJobsAsync(new())).Jobs.Select(job =>
            client.EndOfAsync(job.Id)));
        Assert.Equal(["queued", "finished"], jobs.Select(job => job.Name));
        Assert.Equal(jobs[1].Result.Search.LogLikelihood, jobs[0].Result.Search.LogLikelihood, 0.1);
    }

    [Fact]
    public void A_database_from_a_newer_version_is_left_alone()
    {
        using var folder = new Folder();
        using (var database = new Database(folder.Root))
        {
            database.Change(connection => connection.Execute("PRAGMA user_version = 99"));
        }

        Assert.Contains("newer phylo", Assert.Throws<InputException>(() => new Database(folder.Root)).Message);
    }
}

using System.Collections.Concurrent;
using Phylo.Service;
using Phylo.Service.State;

namespace Phylo.Tests;

public class BackupTests
{
    private static readonly Sample Tiny = Sample.Of(6, 60);

    [Fact]
    public async Task Each_of_twenty_backups_of_a_busy_server_restores_every_job_acknowledged_before_it()
    {
        await using TestServer server =
            await TestServer.StartAsync(change: options => options with { CheckpointInterval = TimeSpan.Zero });
        PhyloClient client = server.Client;
        var acknowledged = new ConcurrentQueue<string>();
        using var done = new CancellationTokenSource();

        // Every job has an alignment of its own, which is deleted as soon as the job has ended.
        Task[] users = [.. Enumerable.Range(0, 3).Select(user => Task.Run(async () =>
        {
            for (int n = 0; !done.IsCancellationRequested; n++)
            {
                string alignment = (await client.UploadAsync(Tiny.Fasta + new string('\n', (3 * n) + user))).Id;
                string id = await client.SubmitAsync(new() { Data = Tiny.Evaluate(alignment).Data });
                acknowledged.Enqueue(id);
                await client.EndOfAsync(id);
                await client.Alignments.DeleteAlignmentAsync(new() { Id = alignment });
                await Task.Delay(30);
            }
        }))];
        var before = new List<string[]>();
        int unfinished = 0;
        for (int round = 0; round < 20 || (unfinished == 0 && round < 200); round++)
        {
            int count = acknowledged.Count;
            await Folder.Until(() => acknowledged.Count > count || users.Any(user => user.IsCompleted));
            before.Add([.. acknowledged]);
            BackupSummary made = Backup.Take(server.Folder["data"], server.Folder[$"{round}"], default);
            Assert.Empty(made.Faults);
            unfinished += (int)made.Unfinished;
        }

        await done.CancelAsync();
        await Task.WhenAll(users);
        Assert.True(unfinished > 0, "No backup met a job under way.");
        SearchResult expected = (await client.EndOfAsync(acknowledged.First())).Result.Search;
        foreach ((int round, string[] ids) in before.Index())
        {
            await using TestServer restored = await ServeAsync(server.Folder[$"{round}"]);
            PhyloClient again = restored.Client;
            foreach (Job job in await Task.WhenAll(ids.Select(again.EndOfAsync)))
            {
                Assert.True(job.State == JobState.Succeeded, $"Backup {round}: {job.Error}");
                Sample.AssertSameBits(expected, job.Result.Search);
            }
        }
    }

    [Fact]
    public async Task A_backup_has_the_alignment_and_checkpoint_that_are_removed_while_it_is_written()
    {
        await using TestServer server =
            await TestServer.StartAsync(change: options => options with { CheckpointInterval = TimeSpan.Zero });
        string token = server.Token("ann");
        PhyloClient ann = server.Connect(token);
        string alignment = (await ann.UploadForOneJobAsync(Sample.Rough.Fasta)).Id;
        string id = await ann.SubmitAsync(new(Sample.Endless) { Data = Sample.Rough.Evaluate(alignment).Data });
        await Folder.Until(() => File.Exists(server.Folder[$"data/checkpoints/{id}"]));

        Backup.Take(server.Folder["data"], server.Folder["copy"], default, () => ann.Jobs.DeleteJob(new() { Id = id }));
        Assert.Empty(Directory.GetFiles(server.Folder["data/alignments"]));
        Assert.True(File.Exists(server.Folder[$"copy/checkpoints/{id}"]));

        await using TestServer restored = await ServeAsync(server.Folder["copy"]);
        Job first = await restored.Connect(token).Jobs.GetJobAsync(new() { Id = id });
        Job later = await restored.Connect(token).UntilAsync(id, job => !Equals(job.Progress, first.Progress));
        Assert.DoesNotContain(later.Warnings, warning => warning.Contains("checkpoint"));
        await TestServer.Refused(
            StatusCode.Unauthenticated, async () => await restored.Client.Info.GetInfoAsync(new()));
    }

    [Fact]
    public async Task The_command_copies_a_running_server_names_damage_and_overwrites_nothing()
    {
        await using TestServer server = await TestServer.StartAsync();
        Folder folder = server.Folder;
        string alignment = (await server.Client.UploadAsync(Tiny.Fasta)).Id;
        Job job = await server.Client.EndOfAsync(await server.Client.SubmitAsync(new() { Data = Tiny.Data }));
        Assert.Contains("Jobs: 1,", (await folder.Phylo("backup --data data --to copy")).Succeeded().Output);
        Assert.Equal([folder["copy/phylo.db"]], Directory.GetFiles(folder["copy"]));
        Assert.Equal("700\n", (await folder.Run("stat", "-c", "%a", "copy")).Output);
        (await folder.Phylo("backup --data data --to copy")).Refused("copy", "overwrites nothing");
        (await folder.Phylo("backup --data data --to data/copy")).Refused("within the data folder");
        (await folder.Phylo("backup --data none --to other")).Refused("none", "phylo.db");

        folder.Write($"data/alignments/{alignment}", "spoilt");
        Outcome damaged = await folder.Phylo("backup --data data --to other");
        Assert.Equal(1, damaged.Status);
        Assert.Contains($"{alignment} is damaged", damaged.Errors);
        await using TestServer restored = await ServeAsync(folder["other"]);
        Assert.Equal(job, await restored.Client.Jobs.GetJobAsync(new() { Id = job.Id }));
    }

    [Fact]
    public async Task A_backup_that_is_stopped_leaves_nothing_and_one_that_is_killed_is_not_served()
    {
        using var folder = new Folder();
        new Database(folder["data"]).Dispose();
        using var stop = new CancellationTokenSource();
        Assert.Throws<OperationCanceledException>(() => Backup.Take(folder["data"], folder["copy"], stop.Token, () =>
        {
            Assert.Contains(
                "not finished", Assert.Throws<Core.InputException>(() => new Database(folder["copy"])).Message);
            stop.Cancel();
        }));
        Assert.False(Directory.Exists(folder["copy"]));

        folder.Write("bad/phylo.db", "This is not a database, though it has the name of one.");
        Outcome outcome = await folder.Phylo("backup --data bad --to copy");
        Assert.Matches("^error: No backup of bad .*not a database", outcome.Errors);
        Assert.False(Directory.Exists(folder["copy"]));
    }

    [Fact]
    public async Task A_backup_of_an_older_server_s_folder_upgrades_nothing_in_it()
    {
        using var folder = new Folder();
        TestServer.WithDatabase(new ServerOptions { Data = folder["data"] }, "v1.sql");
        byte[] before = await File.ReadAllBytesAsync(folder["data/phylo.db"]);
        Assert.Equal(2, Backup.Take(folder["data"], folder["copy"], default).Jobs);
        Assert.Equal(before, await File.ReadAllBytesAsync(folder["data/phylo.db"]));

        await using TestServer restored = await ServeAsync(folder["copy"]);
        Assert.NotEmpty(restored.Get<JobStore>().Find("de87036d95fed9fe")!.Result.Search.Newick);
    }

    private static Task<TestServer> ServeAsync(string data) =>
        TestServer.StartAsync(change: options => options with { Data = data });
}

using Phylo.Service.State;
using FileSystem = Phylo.Service.State.FileSystem;

namespace Phylo.Tests;

/// <summary>Results that are large or cannot be saved, and data folders that machines share.</summary>
public class JobStorageTests
{
    [Fact]
    public async Task A_result_longer_than_a_row_may_be_is_saved_whole()
    {
        await using TestServer server = await TestServer.StartAsync();
        LimitRows(server, JobStore.PartBytes);
        Job job = await SimulateAsync(server, sites: JobStore.PartBytes / 2);
        Assert.Equal(JobState.Succeeded, job.State);

        await server.RestartAsync();
        Assert.Equal(job, await server.Client.Jobs.GetJobAsync(new() { Id = job.Id }));
        Assert.Equal((long)server.Client.Info.GetInfo(new()).Limits.StorageBytesPerUser - job.CalculateSize(),
            server.Get<Quota>().Left(job.Owner));
        await server.Client.Jobs.DeleteJobAsync(new() { Id = job.Id });
        Assert.Empty(server.Get<Database>().Read(row => row.GetString(0), "SELECT job FROM job_parts"));
    }

    [Fact]
    public async Task A_job_whose_result_cannot_be_saved_fails_with_the_cause_and_is_not_run_again()
    {
        await using TestServer server = await TestServer.StartAsync();
        LimitRows(server, 2000);
        Job job = await SimulateAsync(server, sites: 1000);
        Assert.Equal((JobState.Failed, null), (job.State, job.Result));
        Assert.Matches("result could not be saved.*too long", job.Error);

        Assert.Empty(server.Get<JobStore>().Unfinished());
        await server.RestartAsync();
        Assert.Equal(job, await server.Client.Jobs.GetJobAsync(new() { Id = job.Id }));
    }

    [Fact]
    public async Task A_result_too_large_for_a_message_is_refused_by_name()
    {
        await using TestServer server = await TestServer.StartAsync();
        var job = new Job { Warnings = { Enumerable.Repeat(new string('x', 1 << 20), 2100) } };
        RpcException refusal = Assert.Throws<RpcException>(() => server.Get<JobStore>().Save(job));
        Assert.Contains("2 GiB", refusal.Status.Detail);
    }

    [Fact]
    public async Task A_data_folder_of_each_version_has_the_same_finished_job_as_that_of_version_1()
    {
        var jobs = new List<Job>();
        foreach (string fixture in new[] { "v1.sql", "v2.sql", "v3.sql" })
        {
            await using TestServer server =
                await TestServer.StartAsync(change: options => TestServer.WithDatabase(options, fixture));
            jobs.Add(server.Get<JobStore>().Find("de87036d95fed9fe")!);
        }

        Assert.NotEmpty(jobs[1].Result.Search.Newick);
        Assert.Single(jobs.Distinct());
    }

    [Theory]
    [InlineData("nfs4", "delete")]
    [InlineData("lustre", "delete")]
    [InlineData("beegfs", "delete")]
    [InlineData("fuse.sshfs", "delete")]
    [InlineData("fuseblk", "wal")]
    [InlineData("ext4", "wal")]
    public void Only_a_local_file_system_gets_a_write_ahead_log(string system, string journal)
    {
        using var folder = new Folder();
        foreach (string name in new[] { "xfs", system })
        {
            using var served = new Database(folder.Root);
            served.ChooseJournal(FileSystem.Named(name));
        }

        // As `phylo token` opens it, perhaps on the machine whose local disk it is.
        using var database = new Database(folder.Root);
        Assert.Equal([journal], database.Read(row => row.GetString(0), "PRAGMA journal_mode"));
    }

    [SkippableFact]
    public async Task A_server_on_a_shared_file_system_warns_and_keeps_its_jobs_without_shared_memory()
    {
        using var folder = new Folder();
        Directory.CreateDirectory(folder["disk"]);
        Directory.CreateDirectory(folder["mount"]);
        Skip.If((await folder.Run(Places.Program("bindfs"), "disk", "mount")).Status != 0, "FUSE cannot mount here");
        try
        {
            using ServerProcess server = await ServerProcess.StartAsync(folder, "--data", "mount/data");
            string id = await server.Client.SubmitAsync(new() { Data = Sample.Small.Data });
            Assert.Equal(JobState.Succeeded, (await server.Client.EndOfAsync(id)).State);
            Assert.Empty(Directory.GetFiles(folder["disk/data"], "phylo.db-shm"));
            Assert.Contains("is on fuse", (await server.StopAsync("TERM")).Succeeded().Errors);
        }
        finally
        {
            await folder.Run("fusermount", "-u", "mount");
        }
    }

    // Stands for SQLite's limit, which a test cannot afford to reach.
    private static void LimitRows(TestServer server, int bytes) =>
        server.Get<Database>().Change(connection => connection.Execute($"""
            CREATE TRIGGER short_jobs BEFORE UPDATE ON jobs WHEN LENGTH(NEW.job) > {bytes}
            BEGIN SELECT RAISE(ABORT, 'too long'); END
            """));

    private static async Task<Job> SimulateAsync(TestServer server, uint sites)
    {
        var request = new AnalysisRequest { Simulate = new() { Taxa = 5, Sites = sites, Model = "JC" } };
        Job submitted = await server.Client.Jobs.SubmitJobAsync(new() { Analysis = request });
        return await server.Client.EndOfAsync(submitted.Id);
    }
}

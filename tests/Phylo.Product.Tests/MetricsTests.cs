namespace Phylo.Tests;

/// <summary>It runs alone, since an exporter counts for every server in the process.</summary>
[CollectionDefinition(nameof(MetricsTests), DisableParallelization = true)]
[Collection(nameof(MetricsTests))]
public class MetricsTests
{
    [Fact]
    public async Task Calls_and_ended_jobs_are_counted()
    {
        await using TestServer server = await TestServer.StartAsync();
        PhyloClient client = server.Client;
        await client.Info.GetInfoAsync(new());
        await client.EndOfAsync(await client.SubmitAsync(new() { Data = Sample.Small.Data }));
        string metrics = await server.Http().GetStringAsync("/metrics");
        Assert.Matches("""phylo_jobs_ended_total\{.*state="Succeeded".*\} 1\b""", metrics);
        Assert.Matches("""phylo_call_duration_seconds_count\{.*GetInfo.*\} 1\b""", metrics);
    }
}

namespace Phylo.Service.State;

/// <summary>What each user keeps on the server, counted as the <see cref="Quota"/> counts it.</summary>
internal sealed class UsageReport(Database database, JobStore jobs, ServerOptions options)
{
    public IEnumerable<UserUsage> For(Caller caller)
    {
        Dictionary<string, UserUsage> users = [];
        UserUsage Of(string user) => users.GetValueOrDefault(user)
            ?? (users[user] = new() { User = user, LimitBytes = options.Limits.StorageBytesPerUser });

        Of(caller.User);
        foreach ((Job job, long bytes) in jobs.Summaries(caller.OwnerFilter))
        {
            UserUsage usage = Of(job.Owner);
            usage.Jobs++;
            usage.UnfinishedJobs += JobStore.HasEnded(job) ? 0u : 1u;
            usage.JobBytes += (ulong)bytes;
            usage.JobSeconds += Seconds(job);
        }

        foreach ((string owner, long bytes, bool isNamed) in database.Read(
            row => (row.GetString(0), row.GetInt64(1), row.GetBoolean(2)),
            $"SELECT owner, size, {AlignmentStore.Jobs} > 0 FROM alignments WHERE ?1 IS NULL OR owner = ?1",
            caller.OwnerFilter))
        {
            UserUsage usage = Of(owner);
            usage.Alignments++;
            usage.AlignmentBytes += (ulong)bytes;
            usage.UnusedAlignmentBytes += isNamed ? 0 : (ulong)bytes;
        }

        return users.Values.OrderByDescending(usage => usage.JobBytes + usage.AlignmentBytes)
            .ThenBy(usage => usage.User, StringComparer.Ordinal);
    }

    // An analysis that reports no progress never makes way for another, so it has run from its start to its end.
    private static double Seconds(Job job) => job.Progress is { Seconds: > 0 } progress ? progress.Seconds
        : job is { StartTime: { } start, EndTime: { } end } ? (end - start).ToTimeSpan().TotalSeconds
        : 0;
}

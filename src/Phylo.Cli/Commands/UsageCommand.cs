using System.CommandLine;
using Phylo.Analyses.Input;
using Phylo.Analyses.Reporting;
using Phylo.Cli.Running;
using Phylo.Compute.V1;

namespace Phylo.Cli.Commands;

internal static class UsageCommand
{
    public static Command Create() => ServerCalls.Command(
        "usage", $"Show what you keep on a server, or each user if you are an admin. {ServerCalls.DefaultServer}")
        .Does(Show);

    private static void Show(ParseResult parsed)
    {
        static string Size(ulong bytes) => Sizes.Format((long)bytes);

        (GetUsageResponse usage, Info info) = Remote.Call(
            parsed, async client => (await client.Info.GetUsageAsync(new()), await client.Info.GetInfoAsync(new())));
        string table = Tables.Aligned(
            ["JOBS", "UNFINISHED", "HOURS", "JOB SIZE", "ALIGNMENTS", "SIZE", "UNUSED", "OF LIMIT", "USER"],
            usage.Users.Select(user => new[]
            {
                $"{user.Jobs}",
                $"{user.UnfinishedJobs}",
                $"{user.JobSeconds / 3600:F2}",
                Size(user.JobBytes),
                $"{user.Alignments}",
                Size(user.AlignmentBytes),
                Size(user.UnusedAlignmentBytes),
                $"{100.0 * (user.JobBytes + user.AlignmentBytes) / user.LimitBytes:F1}%",
                user.User,
            }));
        string expiry = info.Limits.ExpireDays > 0
            ? $"Days until an ended job or an unused alignment is deleted: {info.Limits.ExpireDays}."
            : "Jobs do not expire.";
        ServerCalls.Show(
            parsed, usage, $"{table}\nEach user may keep {Size(info.Limits.StorageBytesPerUser)}. {expiry}");
    }
}

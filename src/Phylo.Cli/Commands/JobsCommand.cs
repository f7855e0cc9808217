using System.CommandLine;
using Grpc.Core;
using Phylo.Analyses;
using Phylo.Analyses.Reporting;
using Phylo.Cli.Output;
using Phylo.Cli.Running;
using Phylo.Compute.V1;

namespace Phylo.Cli.Commands;

internal static class JobsCommand
{
    private static readonly Argument<string> Id = new("ID") { Description = "What --detach printed." };

    public static Command Create() =>
        new("jobs", $"Follow and manage the jobs on a server. {ServerCalls.DefaultServer}")
    {
        ServerCalls.Command("list", "List your jobs, newest first.").Does(List),
        OfOne("status", "Show a job, with its best tree so far.").Does(Status),
        OfOne("wait", "Wait for a job, and give its result as a local run would.")
            .With(RunFlags.Prefix, RunFlags.Redo, RunFlags.Quiet).Does(Wait),
        OfOne("cancel", "Stop a job, and keep its best tree so far.").Does(Cancel),
        OfOne("delete", "Stop a job, and remove it with its result.").Does(Delete),
    };

    private static Command OfOne(string name, string description) => ServerCalls.Command(name, description, Id);

    private static string IdOf(ParseResult parsed) => parsed.GetRequiredValue(Id);

    private static void List(ParseResult parsed)
    {
        ListJobsResponse all = Remote.Call(parsed, async client =>
        {
            var pages = new ListJobsResponse();
            do
            {
                ListJobsResponse page =
                    await client.Jobs.ListJobsAsync(new() { PageSize = 1000, PageToken = pages.NextPageToken });
                pages.Jobs.Add(page.Jobs);
                pages.NextPageToken = page.NextPageToken;
            }
            while (pages.NextPageToken.Length > 0);
            return pages;
        });
        ServerCalls.Show(parsed, all, Table(all.Jobs));
    }

    private static void Status(ParseResult parsed) =>
        Show(parsed, Remote.Call(parsed, client => client.Jobs.GetJobAsync(new() { Id = IdOf(parsed) }).ResponseAsync));

    private static void Cancel(ParseResult parsed) => Show(
        parsed, Remote.Call(parsed, client => client.Jobs.CancelJobAsync(new() { Id = IdOf(parsed) }).ResponseAsync));

    private static void Delete(ParseResult parsed)
    {
        DeleteJobResponse deleted =
            Remote.Call(parsed, client => client.Jobs.DeleteJobAsync(new() { Id = IdOf(parsed) }).ResponseAsync);
        ServerCalls.Show(parsed, deleted, $"Deleted job {IdOf(parsed)}.");
    }

    private static void Wait(ParseResult parsed)
    {
        ResultFiles? files = parsed.Get(RunFlags.Prefix) is { } prefix
            ? new(prefix, parsed.Has(RunFlags.Redo), kind: null, mayResume: false)
            : null;
        Session.Finish(parsed, files, (watcher, cancel) =>
        {
            Job job = Remote.Call(parsed, c => c.WaitAsync(IdOf(parsed), watcher.Report, cancel: cancel), cancel);
            string cause = job.State == JobState.Cancelled ? $"Job {job.Id} was cancelled." : job.Error;
            return job.Result ?? throw Remote.Failure((StatusCode)job.ErrorCode, cause);
        });
    }

    private static void Show(ParseResult parsed, Job job)
    {
        string? tree = (job.Result is null ? job.Best : job.Result.Text().Best)?.Newick;
        ServerCalls.Show(parsed, job,
            Table([job]) + (job.Error.Length > 0 ? $"\n{job.Error}" : "") + (tree is null ? "" : $"\n{tree}"));
    }

    private static string Table(IEnumerable<Job> jobs) => Tables.Aligned(
        ["ID", "STATE", "KIND", "OWNER", "SUBMITTED", "LOG-LIKELIHOOD", "NAME"],
        jobs.Select(job => new[]
        {
            job.Id,
            job.State.ToString().ToLowerInvariant(),
            job.Kind,
            job.Owner,
            ServerCalls.Time(job.CreateTime),
            job.Progress is { HasLogLikelihood: true } ? job.Progress.LogLikelihood.ToString("F3") : "-",
            job.Name,
        }));
}

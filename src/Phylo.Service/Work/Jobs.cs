using System.Collections.Concurrent;
using System.Security.Cryptography;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Phylo.Analyses;
using Phylo.Analyses.Messages;
using Phylo.Analyses.Running;
using Phylo.Service.State;

namespace Phylo.Service.Work;

/// <summary>All jobs: the unfinished ones in memory and on disk, the others on disk alone.</summary>
internal sealed class Jobs(JobStore store, AlignmentStore alignments, JobRunner runner, Budget budget, DataCache cache,
    IHostApplicationLifetime lifetime, ILogger<Jobs> log)
{
    private const int MostSaves = 360;

    private readonly ConcurrentDictionary<string, LiveJob> live = [];
    private readonly Lock submitting = new();

    /// <summary>Queues the jobs that the last server left, and says how many.</summary>
    public int Resume()
    {
        var unfinished = store.Unfinished();
        runner.KeepOnly(unfinished.Select(one => one.Job.Id));
        foreach ((Job job, Demand demand) in unfinished)
        {
            job.State = JobState.Queued;
            Start(job, budget.Enqueue(job.Owner, demand, accepted: true));
        }

        return unfinished.Count;
    }

    /// <summary>Once the server is stopping, completes when every job has written its checkpoint.</summary>
    public Task DrainAsync() => Task.WhenAll(live.Values.Select(job => job.Ended));

    public async Task<Job> SubmitAsync(Caller caller, SubmitJobRequest request, CancellationToken cancel)
    {
        AnalysisRequest analysis = request.Analysis ?? new AnalysisRequest();
        string? requestId = Labels.Check(request.RequestId, "A request id") is { Length: > 0 } given ? given : null;
        Labels.Check(request.Name, "A job's name");
        byte[] hash = SHA256.HashData(analysis.ToByteArray());
        if (store.FindSubmitted(caller.User, requestId, hash) is { } earlier)
        {
            return Get(caller, earlier);
        }

        PreparedAnalysis prepared =
            await budget.RunShortAsync(caller.User, () => cache.Prepare(caller, analysis), cancel);
        budget.CheckFits(prepared.Demand);
        var job = new Job
        {
            Id = RandomNumberGenerator.GetHexString(16, lowercase: true),
            Name = request.Name.Length > 0
                ? request.Name
                : Labels.Shorten(Fields.Files(analysis).FirstOrDefault()?.Name ?? ""),
            Owner = caller.User,
            Kind = analysis.KindCase.Name(),
            State = JobState.Queued,
            CreateTime = Timestamp.FromDateTime(DateTime.UtcNow),
            Warnings = { prepared.Warnings },
        };
        lock (submitting)
        {
            // A retry can overtake its first attempt.
            if (store.FindSubmitted(caller.User, requestId, hash) is { } meanwhile)
            {
                return Get(caller, meanwhile);
            }

            Budget.Ticket ticket = budget.Enqueue(caller.User, prepared.Demand);
            try
            {
                store.Add(job, requestId, hash, analysis, prepared.Demand);
            }
            catch
            {
                ticket.Dispose();
                throw;
            }

            Start(job, ticket);
            return job;
        }
    }

    public Job Get(Caller caller, string id) => Watch(caller, id).Job;

    /// <summary>The job, and a task that completes when it is worth asking again.</summary>
    public (Job Job, Task Changed) Watch(Caller caller, string id)
    {
        (Job? job, Task changed) = live.TryGetValue(id, out LiveJob? running)
            ? running.Watch()
            : (store.Find(id), Task.CompletedTask);
        return job is not null && caller.Sees(job.Owner)
            ? (job, changed)
            : throw Refusal.Of(StatusCode.NotFound, $"There is no job '{Labels.Shorten(id)}'.");
    }

    public ListJobsResponse List(Caller caller, ListJobsRequest request)
    {
        var (jobs, next) = store.List(caller.OwnerFilter, request);
        return new ListJobsResponse
        {
            Jobs = { jobs.Select(job =>
                live.TryGetValue(job.Id, out LiveJob? running) ? JobStore.Summary(running.Job) : job) },
            NextPageToken = next,
        };
    }

    public async Task<Job> CancelAsync(Caller caller, string id)
    {
        Get(caller, id);
        if (live.TryGetValue(id, out LiveJob? running))
        {
            await running.CancelAsync();
        }

        return Get(caller, id) is var job && JobStore.HasEnded(job) ? job : throw Refusal.Stopping();
    }

    public async Task DeleteAsync(Caller caller, string id)
    {
        await CancelAsync(caller, id);
        Remove(id);
        alignments.Expire();
    }

    /// <summary>Deletes the jobs that ended before a time.</summary>
    public void Expire(DateTimeOffset before, CancellationToken cancel)
    {
        foreach ((Job job, _) in store.Summaries(null).TakeWhile(_ => !cancel.IsCancellationRequested))
        {
            if (JobStore.HasEnded(job) && job.EndTime?.ToDateTimeOffset() < before)
            {
                Remove(job.Id);
                log.Expired("Job", job.Id, job.Owner);
            }
        }
    }

    private void Remove(string id)
    {
        store.Delete(id);
        live.TryRemove(id, out _);
    }

    private void Start(Job job, Budget.Ticket ticket)
    {
        LiveJob running = live[job.Id] = new LiveJob(job);
        log.JobChanged(job.Id, job.Owner, job.State);

        // The job must not keep the submitting request's context alive.
        using (ExecutionContext.SuppressFlow())
        {
            _ = Task.Run(() => SeeThroughAsync(running, ticket));
        }
    }

    private async Task SeeThroughAsync(LiveJob job, Budget.Ticket ticket)
    {
        CancellationToken stopping = lifetime.ApplicationStopping;
        bool saved;
        using (job)
        {
            saved = await runner.RunAsync(job, ticket, stopping);
        }

        // A failure or cancellation that found no room is served from memory, and tried for an hour. After that the
        // next server takes the job up from its checkpoint.
        for (int tries = 0; !saved && tries < MostSaves && !stopping.IsCancellationRequested; tries++)
        {
            await Task.Delay(TimeSpan.FromSeconds(10), stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            saved = runner.TrySave(job.Job) is null;
        }

        if (saved && JobStore.HasEnded(job.Job))
        {
            live.TryRemove(job.Job.Id, out _);
        }
    }
}

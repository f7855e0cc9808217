using Google.Protobuf.WellKnownTypes;
using Microsoft.Extensions.Logging;
using Phylo.Analyses;
using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Running;
using Phylo.Inference.Checkpoints;
using Phylo.Service.State;

namespace Phylo.Service.Work;

/// <summary>Takes one job from the queue to its end, or to the server's.</summary>
internal sealed class JobRunner(
    JobStore store, TimeSlicer slicer, DataCache cache, Metrics metrics, ServerOptions options, ILogger<JobRunner> log)
{
    private readonly string folder =
        Directory.CreateDirectory(Path.Combine(options.Data, JobStore.CheckpointFolder)).FullName;

    /// <summary>Removes the checkpoints of jobs that ended just as their server was killed.</summary>
    public void KeepOnly(IEnumerable<string> ids)
    {
        foreach (string path in Directory.GetFiles(folder).Except(ids.Select(PathOf)))
        {
            File.Delete(path);
        }
    }

    /// <summary>Whether the job's last state is on disk. If not, a restart would take it up again.</summary>
    public async Task<bool> RunAsync(LiveJob live, Budget.Ticket ticket, CancellationToken stopping)
    {
        using var cancel = CancellationTokenSource.CreateLinkedTokenSource(live.Cancelled, stopping);
        var checkpoints = new Checkpoints(() =>
        {
            store.Save(live.Job);
            metrics.CheckpointWritten();
        });
        Job last;
        try
        {
            AnalysisResult result = await slicer.RunAsync(
                ticket, checkpoints, context => RunSlice(live, checkpoints, context), () =>
                    live.Publish(live.With(job => job.State = JobState.Queued)), cancel.Token);
            last = live.With(job => Succeed(job, result));
        }
        catch (Exception) when (cancel.IsCancellationRequested)
        {
            // Even a checkpoint that failed on the way out leaves the one before it.
            last = live.With(job =>
                job.State = live.Cancelled.IsCancellationRequested ? JobState.Cancelled : JobState.Queued);
        }
        catch (Exception error)
        {
            last = live.With(job => Fail(job, error));
        }
        finally
        {
            ticket.Dispose();
        }

        if (JobStore.HasEnded(last))
        {
            last.EndTime = Timestamp.FromDateTime(DateTime.UtcNow);
        }

        // Nobody is shown an outcome that a restart would take back, unless not even a failure can be stored.
        Exception? fault = TrySave(last);
        if (fault is not null && JobStore.HasEnded(last))
        {
            last = Bare(last, fault);
            fault = TrySave(last);
        }

        if (JobStore.HasEnded(last))
        {
            metrics.JobEnded(last.State);
        }

        live.Publish(last);
        log.JobChanged(last.Id, last.Owner, last.State);
        return fault is null;
    }

    /// <summary>Gives what kept the job from the disk, or null.</summary>
    public Exception? TrySave(Job job)
    {
        try
        {
            store.Save(job);
        }
        catch (Exception error)
        {
            log.JobNotSaved(job.Id, error);
            return error;
        }

        try
        {
            if (JobStore.HasEnded(job))
            {
                File.Delete(PathOf(job.Id));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next server removes it.
        }

        return null;
    }

    /// <summary>An ended job without all that can be large. One that loses its result so has failed.</summary>
    private static Job Bare(Job job, Exception fault)
    {
        Job bare = JobStore.Summary(job);
        Status status = Refusal.StatusOf(fault);
        if (job.State == JobState.Succeeded)
        {
            (bare.State, bare.ErrorCode) = (JobState.Failed, (uint)status.StatusCode);
            bare.Error = $"The result could not be saved. {status.Detail}";
        }
        else
        {
            bare.Warnings.Add($"The job's progress could not be saved. {status.Detail}");
        }

        return bare;
    }

    private static void Succeed(Job job, AnalysisResult result)
    {
        (job.State, job.Result, job.Best) = (JobState.Succeeded, result, null);
        if (result.Text().Best is { } tree)
        {
            job.Progress ??= new();
            (job.Progress.Phase, job.Progress.LogLikelihood) = ("done", tree.LogLikelihood);
        }
    }

    private void Fail(Job job, Exception error)
    {
        Status status = Refusal.StatusOf(error);
        (job.State, job.Error, job.ErrorCode) = (JobState.Failed, status.Detail, (uint)status.StatusCode);
        log.JobFailed(job.Id, status.Detail);
        if (status.StatusCode == StatusCode.Internal)
        {
            log.Fault(job.Id, error);
        }
    }

    private string PathOf(string id) => Path.Combine(folder, id);

    // The input is read anew in every slice, so that a job in the queue takes no memory.
    private AnalysisResult RunSlice(LiveJob live, Checkpoints checkpoints, RunContext context)
    {
        string id = live.Job.Id;
        live.Publish(live.With(job =>
            (job.State, job.StartTime) = (JobState.Running, job.StartTime ?? Timestamp.FromDateTime(DateTime.UtcNow))));
        PreparedAnalysis analysis = cache.PrepareAccepted(store.Request(id));
        checkpoints.File = new CheckpointFile(PathOf(id), analysis.Fingerprint, options.CheckpointInterval);
        byte[]? resume = null;
        try
        {
            resume = checkpoints.File.Load();
        }
        catch (Core.InputException)
        {
            live.Publish(live.With(job =>
                job.Warnings.Add("The job's checkpoint could not be used, so it started again.")));
        }

        log.JobRuns(id, context.Grant!.Value.Threads, context.Grant.Value.MemoryBytes, resume is not null);
        return analysis.Run(
            context with { Resume = resume, Progress = live.Report, SecondsBefore = live.Job.Progress?.Seconds ?? 0 });
    }

    private sealed class Checkpoints(Action saved) : ICheckpointSink
    {
        public CheckpointFile? File { get; set; }

        public bool IsDue => File!.IsDue;

        public void Save(byte[] state)
        {
            try
            {
                File!.Save(state);
            }
            catch (UnauthorizedAccessException) when (OperatingSystem.IsWindows())
            {
                // Windows replaces no file that a backup has open. The checkpoint before this one stays good.
            }

            saved();
        }
    }
}

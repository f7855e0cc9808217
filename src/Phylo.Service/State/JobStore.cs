using Google.Protobuf;
using Grpc.Core;
using Phylo.Analyses;
using Phylo.Compute.V1;

namespace Phylo.Service.State;

/// <summary>Jobs on disk, each as its own message. The request is kept for as long as the job is unfinished.</summary>
internal sealed class JobStore(Database database, Quota quota)
{
    public static bool HasEnded(Job job) => job.State is not (JobState.Queued or JobState.Running);

    /// <summary>A job as lists show it.</summary>
    public static Job Summary(Job job) => new()
    {
        Id = job.Id,
        Name = job.Name,
        Owner = job.Owner,
        Kind = job.Kind,
        State = job.State,
        CreateTime = job.CreateTime,
        StartTime = job.StartTime,
        EndTime = job.EndTime,
        Progress = job.Progress,
        Error = job.Error,
        ErrorCode = job.ErrorCode,
    };

    public void Add(Job job, string? requestId, byte[] requestHash, AnalysisRequest request, Demand demand) => database.Add(connection =>
    {
        byte[] requestBytes = request.ToByteArray();
        connection.Execute(
            "INSERT INTO jobs (id, owner, request_id, request_hash, size, summary, job) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            job.Id, job.Owner, requestId, requestHash, requestBytes.Length, Summary(job).ToByteArray(), job.ToByteArray());
        connection.Execute(
            "INSERT INTO unfinished VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            job.Id, demand.Threads, demand.LeastBytes, demand.WantedBytes, demand.Work, demand.IsResumable, requestBytes);
        foreach (InputFile file in Requests.Files(request).Where(file => file.HasAlignmentId))
        {
            // It may have been deleted since the request was checked.
            if (connection.Execute("INSERT INTO alignment_uses SELECT ?1, id FROM alignments WHERE id = ?2 LIMIT 1", job.Id, file.AlignmentId) == 0)
            {
                throw AlignmentStore.Missing(file.AlignmentId);
            }
        }

        quota.Check(connection, job.Owner);
        return job;
    });

    /// <summary>The id of the job that an earlier submission with this request id made, or null.</summary>
    public string? FindSubmitted(string owner, string? requestId, byte[] requestHash) =>
        database.Read(row => (row.GetString(0), row.Blob(1)), "SELECT id, request_hash FROM jobs WHERE owner = ?1 AND request_id = ?2", owner, requestId) switch
        {
            [var (id, hash)] when hash.AsSpan().SequenceEqual(requestHash) => id,
            [var (id, _)] => throw Refusal.Of(StatusCode.AlreadyExists, $"This request id made job {id}, which is a different analysis."),
            _ => null,
        };

    public Job? Find(string id) => database.Read(row => Job.Parser.ParseFrom(row.Blob(0)), "SELECT job FROM jobs WHERE id = ?1", id).SingleOrDefault();

    public AnalysisRequest Request(string id) =>
        database.Read(row => AnalysisRequest.Parser.ParseFrom(row.Blob(0)), "SELECT request FROM unfinished WHERE job = ?1", id).Single();

    public (IEnumerable<Job> Jobs, string NextToken) List(string? owner, ListJobsRequest request) =>
        database.Page(row => Job.Parser.ParseFrom(row.Blob(0)), "summary", "jobs", owner, request.PageSize, request.PageToken);

    /// <summary>In the order of their submission.</summary>
    public List<(Job Job, Demand Demand)> Unfinished() => database.Read(
        row => (Job.Parser.ParseFrom(row.Blob(0)), new Demand(row.GetInt32(1), row.GetInt64(2), row.GetInt64(3), row.GetDouble(4), row.GetBoolean(5))),
        "SELECT jobs.job, threads, least_bytes, wanted_bytes, work, resumable FROM unfinished JOIN jobs ON jobs.id = unfinished.job ORDER BY number");

    public void Save(Job job) => database.Change(connection =>
    {
        connection.Execute("UPDATE jobs SET summary = ?2, job = ?3 WHERE id = ?1", job.Id, Summary(job).ToByteArray(), job.ToByteArray());
        return HasEnded(job) ? connection.Execute("UPDATE jobs SET size = LENGTH(job) WHERE id = ?1; DELETE FROM unfinished WHERE job = ?1", job.Id) : 0;
    });

    public void Delete(string id) => database.Change(connection => connection.Execute("DELETE FROM jobs WHERE id = ?1", id));
}

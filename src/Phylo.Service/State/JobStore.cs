using Google.Protobuf;
using Phylo.Analyses.Messages;
using Phylo.Analyses.Running;

namespace Phylo.Service.State;

/// <summary>
/// Jobs on disk, each as its own message. The request is kept for as long as the job is unfinished. A row of SQLite
/// ends at a billion bytes, so a job's row has the beginning of its message, and <c>job_parts</c> any more.
/// </summary>
internal sealed class JobStore(Database database, Quota quota)
{
    public const int PartBytes = 4 << 20;

    /// <summary>In the data folder. It has a file for each unfinished job that has a checkpoint, by its id.</summary>
    public const string CheckpointFolder = "checkpoints";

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

    public void Add(Job job, string? requestId, byte[] requestHash, AnalysisRequest request, Demand demand) =>
        database.Add(connection =>
    {
        byte[] requestBytes = request.ToByteArray();
        connection.Execute(
            "INSERT INTO jobs (id, owner, request_id, request_hash, size, summary, job) VALUES (?1, ?2, ?3, ?4, ?5, "
                + "?6, ?7)",
            job.Id, job.Owner, requestId, requestHash, requestBytes.Length, Summary(job).ToByteArray(),
            job.ToByteArray());
        connection.Execute(
            "INSERT INTO unfinished VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            job.Id, demand.Threads, demand.LeastBytes, demand.WantedBytes, demand.Work, demand.IsResumable,
            requestBytes);
        foreach (InputFile file in
            Fields.Files(request).Where(file => file.HasAlignmentId).DistinctBy(file => file.AlignmentId))
        {
            // It may have been deleted since the request was checked.
            if (connection.Execute("INSERT INTO alignment_uses SELECT ?1, id FROM alignments WHERE id = ?2 LIMIT 1",
                job.Id, file.AlignmentId) == 0)
            {
                throw AlignmentStore.Missing(file.AlignmentId);
            }

            connection.Execute(
                "INSERT INTO job_alignments VALUES (?3, ?1, ?2); "
                    + "UPDATE alignments SET claims = MAX(0, claims - 1) WHERE id = ?1 AND owner = ?2",
                file.AlignmentId, job.Owner, job.Id);
        }

        quota.Check(connection, job.Owner);
        return job;
    });

    /// <summary>The id of the job that an earlier submission with this request id made, or null.</summary>
    public string? FindSubmitted(string owner, string? requestId, byte[] requestHash) =>
        database.Read(row => (row.GetString(0), row.Blob(1)),
            "SELECT id, request_hash FROM jobs WHERE owner = ?1 AND request_id = ?2", owner, requestId) switch
        {
            [var (id, hash)] when hash.AsSpan().SequenceEqual(requestHash) => id,
            [var (id, _)] => throw Refusal.Of(
                StatusCode.AlreadyExists, $"This request id made job {id}, which is a different analysis."),
            _ => null,
        };

    public Job? Find(string id)
    {
        // One statement, so that all parts are of one version.
        var parts = database.Read(
            row => (Number: row.GetInt32(0), Bytes: row.Blob(1)),
            "SELECT 0, job FROM jobs WHERE id = ?1 UNION ALL SELECT number, bytes FROM job_parts WHERE job = ?1", id);
        using var whole = new MemoryStream(parts.Sum(part => part.Bytes.Length));
        foreach ((_, byte[] bytes) in parts.OrderBy(part => part.Number))
        {
            whole.Write(bytes);
        }

        return parts.Count == 0 ? null : Job.Parser.ParseFrom(whole.GetBuffer(), 0, (int)whole.Length);
    }

    public AnalysisRequest Request(string id) =>
        database.Read(row => AnalysisRequest.Parser.ParseFrom(row.Blob(0)), "SELECT request FROM unfinished WHERE "
            + "job = ?1", id).Single();

    public (IEnumerable<Job> Jobs, string NextToken) List(string? owner, ListJobsRequest request) =>
        database.Page(
            row => Job.Parser.ParseFrom(row.Blob(0)), "summary", "jobs", owner, request.PageSize, request.PageToken);

    /// <summary>One owner's jobs or, for null, everyone's, each with what it counts towards the quota.</summary>
    public List<(Job Job, long Bytes)> Summaries(string? owner) => database.Read(
        row => (Job.Parser.ParseFrom(row.Blob(0)), row.GetInt64(1)),
        "SELECT summary, size FROM jobs WHERE ?1 IS NULL OR owner = ?1", owner);

    /// <summary>In the order of their submission.</summary>
    public List<(Job Job, Demand Demand)> Unfinished() => database.Read(
        row => (
            Find(row.GetString(0))!,
            new Demand(row.GetInt32(1), row.GetInt64(2), row.GetInt64(3), row.GetDouble(4), row.GetBoolean(5))),
        "SELECT id, threads, least_bytes, wanted_bytes, work, resumable "
            + "FROM unfinished JOIN jobs ON jobs.id = unfinished.job ORDER BY number");

    /// <exception cref="RpcException">The job is too large to be a message.</exception>
    public void Save(Job job)
    {
        byte[] bytes = Serialize(job);
        database.Change(connection =>
        {
            connection.Execute("DELETE FROM job_parts WHERE job = ?1", job.Id);
            foreach ((int number, byte[] part) in bytes.Chunk(PartBytes).Index())
            {
                const string First = "UPDATE jobs SET job = ?2, summary = ?3 WHERE id = ?1";
                const string Further = "INSERT INTO job_parts SELECT id, ?3, ?2 FROM jobs WHERE id = ?1";
                _ = number == 0
                    ? connection.Execute(First, job.Id, part, Summary(job).ToByteArray())
                    : connection.Execute(Further, job.Id, part, number);
            }

            const string End = "UPDATE jobs SET size = ?2 WHERE id = ?1; DELETE FROM unfinished WHERE job = ?1";
            return HasEnded(job) ? connection.Execute(End, job.Id, bytes.Length) : 0;
        });
    }

    public void Delete(string id) =>
        database.Change(connection => connection.Execute("DELETE FROM jobs WHERE id = ?1", id));

    // Past 2 GiB a message's size wraps round: to below zero, or to less than is then written.
    private static byte[] Serialize(Job job)
    {
        try
        {
            return job.ToByteArray();
        }
        catch (Exception error) when (error is OverflowException or CodedOutputStream.OutOfSpaceException)
        {
            throw Refusal.Of(
                StatusCode.ResourceExhausted,
                "It is over the 2 GiB that a message can hold. Ask for less, or run it without a server.");
        }
    }
}

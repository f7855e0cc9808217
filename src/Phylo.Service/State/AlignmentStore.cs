using System.Security.Cryptography;
using Google.Protobuf.WellKnownTypes;
using Microsoft.Data.Sqlite;
using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Input;

namespace Phylo.Service.State;

/// <summary>
/// Uploaded files. Each is on disk once, under its hash, with a row for every user who has sent its bytes. A file is
/// removed only within a write transaction, on which <see cref="Backup"/> relies.
/// </summary>
/// <remarks>
/// A temporary upload adds a claim to its row, and the job that it was sent for takes one away. So deleting one job
/// cannot take the file from under a client that is about to submit another.
/// </remarks>
internal sealed class AlignmentStore
{
    public const string FolderName = "alignments";

    /// <summary>The files that must be on disk, in every version of the schema.</summary>
    public const string Needed = "SELECT id FROM alignments UNION SELECT alignment FROM alignment_uses";

    /// <summary>How many of its owner's jobs name a row of <c>alignments</c>.</summary>
    public const string Jobs = "(SELECT COUNT(*) FROM job_alignments WHERE alignment = alignments.id "
        + "AND job_alignments.owner = alignments.owner)";

    private const string Used = "MAX(created, used)";
    private const string Columns = $"id, name, size, owner, created, temporary, {Jobs}, {Used}";
    private const double Day = 86_400_000;

    // A use is written down no more often than this, so that repeated calls do not wait for the disk.
    private const long UseMilliseconds = 60_000;

    private readonly Database database;
    private readonly Quota quota;
    private readonly ServerOptions options;
    private readonly string folder;

    public AlignmentStore(Database database, Quota quota, ServerOptions options)
    {
        (this.database, this.quota, this.options) = (database, quota, options);
        folder = Directory.CreateDirectory(Path.Combine(database.Folder, FolderName)).FullName;

        // What an upload left when its server was killed.
        Array.ForEach(Directory.GetFiles(folder, "*.partial"), File.Delete);
    }

    private long Now => options.Clock.GetUtcNow().ToUnixTimeMilliseconds();

    // For how long a row that no job names outlasts its last use. Null is for ever.
    private double? KeptLife => options.Limits.ExpireDays > 0 ? options.Limits.ExpireDays * Day : null;

    private double TemporaryLife => Math.Min(Day, KeptLife ?? Day);

    /// <summary>The files in a folder of alignments, without the uploads that are under way.</summary>
    public static IEnumerable<string> Stored(string folder) => Directory.GetFiles(folder)
        .Where(path => !Path.HasExtension(path)).Select(path => Path.GetFileName(path));

    public static RpcException Missing(string id) =>
        Refusal.Of(StatusCode.NotFound, $"There is no alignment '{Labels.Shorten(id)}'. Upload it first.");

    public async Task<Alignment> AddAsync(
        Caller caller, string name, bool temporary, IAsyncEnumerable<ReadOnlyMemory<byte>> chunks)
    {
        name = Labels.Check(name, "An alignment's name") is { Length: > 0 } ? name : "alignment";
        string partial = Path.Combine(folder, $"{Guid.NewGuid():N}.partial");
        try
        {
            (string id, long size) = await ReceiveAsync(partial, name, chunks, quota.Left(caller.User));
            return database.Add(connection =>
            {
                connection.Execute(
                    "INSERT OR IGNORE INTO alignments (id, name, size, owner, created, temporary) "
                        + "VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
                    id, name, size, caller.User, Now, temporary);
                quota.Check(connection, caller.User);
                DurableFile.Replace(partial, Path.Combine(folder, id));
                return Claim(connection, caller, id, temporary);
            });
        }
        finally
        {
            File.Delete(partial);
        }
    }

    public Alignment Keep(Caller caller, string id, bool temporary) =>
        database.Change(connection => Claim(connection, caller, id, temporary));

    /// <summary>As <see cref="Get"/>, for an analysis, which puts off the alignment's expiry.</summary>
    public Alignment Use(Caller caller, string id)
    {
        (Alignment found, long used) = Find(caller, id);
        try
        {
            if (Now - used > Math.Min(UseMilliseconds, TemporaryLife / 10))
            {
                database.Change(connection => connection.Execute(
                    "UPDATE alignments SET used = ?3 WHERE id = ?1 AND owner = ?2", id, found.Owner, Now));
            }
        }
        catch (SqliteException error) when (Refusal.IsFullDisk(error))
        {
            // What is stored stays usable on a full disk.
        }

        return found;
    }

    /// <summary>The caller's copy or, for an administrator who has none, anyone's.</summary>
    public Alignment Get(Caller caller, string id) => Find(caller, id).Alignment;

    /// <summary>The bytes of an alignment whose id <see cref="Get"/> has accepted.</summary>
    public byte[] Content(string id)
    {
        try
        {
            return File.ReadAllBytes(Path.Combine(folder, id));
        }
        catch (FileNotFoundException)
        {
            throw Missing(id);
        }
    }

    public ListAlignmentsResponse List(Caller caller, ListAlignmentsRequest request)
    {
        var (rows, next) =
            database.Page(Row, Columns, "alignments", caller.OwnerFilter, request.PageSize, request.PageToken);
        return new ListAlignmentsResponse { Alignments = { rows }, NextPageToken = next };
    }

    public void Delete(Caller caller, string id, string owner)
    {
        owner = owner.Length > 0 ? owner : Get(caller, id).Owner;
        database.Change(connection =>
        {
            if (!caller.Sees(owner)
                || connection.Execute("DELETE FROM alignments WHERE id = ?1 AND owner = ?2", id, owner) == 0)
            {
                throw Missing(id);
            }

            const string Users = "SELECT jobs.id FROM alignment_uses JOIN jobs ON jobs.id = alignment_uses.job WHERE "
                + "alignment = ?1 AND owner = ?2 LIMIT 1";
            return connection.Query(row => row.GetString(0), Users, id, owner) is [var job]
                ? throw Refusal.Of(
                    StatusCode.FailedPrecondition, $"Job {job} still needs this alignment. Wait for it, or cancel it.")
                : id;
        });

        RemoveFiles([id]);
    }

    public List<Alignment> Prune(Caller caller, PruneAlignmentsRequest request) =>
        request.UnusedDays is >= 0 and <= ServerOptions.MostDays
            ? RemoveUnnamed($"(?1 IS NULL OR owner = ?1) AND {Used} <= ?2", request.DryRun,
                request.AllUsers ? caller.OwnerFilter : caller.User, Now - (request.UnusedDays * Day))
            : throw new InputException($"unused_days takes a number from 0 to {ServerOptions.MostDays}.");

    /// <summary>Removes the alignments whose jobs have all been deleted, or whose time has come.</summary>
    public List<Alignment> Expire() => RemoveUnnamed(
        $"(temporary AND (claims = 0 OR {Used} <= ?1)) OR {Used} <= ?2", false, Now - TemporaryLife, Now - KeptLife);

    /// <summary>
    /// Removes the files that have no row: those that a killed server left, and those that outlasted their owner's copy
    /// for an administrator's job.
    /// </summary>
    public void RemoveStrays() => RemoveFiles([.. Stored(folder)]);

    private Alignment Claim(SqliteConnection connection, Caller caller, string id, bool temporary) => connection.Query(
        Row,
        "UPDATE alignments SET temporary = temporary AND ?3, claims = claims + ?3, used = ?4 WHERE id = ?1 AND "
            + $"owner = ?2; SELECT {Columns} FROM alignments WHERE id = ?1 AND owner = ?2",
        id, caller.User, temporary, Now) is [var kept] ? kept : throw Missing(id);

    private (Alignment Alignment, long Used) Find(Caller caller, string id) => database.Read(
        row => (Row(row), row.GetInt64(7)),
        $"SELECT {Columns} FROM alignments WHERE id = ?1 AND (?2 IS NULL OR owner = ?2) ORDER BY owner <> ?3, number "
            + "LIMIT 1",
        id, caller.OwnerFilter, caller.User) is [var found] ? found : throw Missing(id);

    private List<Alignment> RemoveUnnamed(string condition, bool dryRun, params object?[] values)
    {
        string rows = $"FROM alignments WHERE ({condition}) AND {Jobs} = 0";
        List<Alignment> removed = database.Change(connection =>
        {
            List<Alignment> found = connection.Query(Row, $"SELECT {Columns} {rows} ORDER BY number DESC", values);
            _ = dryRun ? 0 : connection.Execute($"DELETE {rows}", values);
            return found;
        });
        RemoveFiles(dryRun ? [] : [.. removed.Select(alignment => alignment.Id)]);
        return removed;
    }

    // Apart from the transaction that deleted their rows, so that a row never outlives its file.
    private void RemoveFiles(string[] ids)
    {
        if (ids.Length > 0)
        {
            database.Change(connection =>
            {
                foreach (string id in ids.Except(connection.Query(row => row.GetString(0), Needed)))
                {
                    File.Delete(Path.Combine(folder, id));
                }

                return ids;
            });
        }
    }

    private Alignment Row(SqliteDataReader row)
    {
        static Timestamp At(double milliseconds) =>
            Timestamp.FromDateTimeOffset(DateTimeOffset.FromUnixTimeMilliseconds((long)milliseconds));

        (bool temporary, int jobs) = (row.GetBoolean(5), row.GetInt32(6));
        return new Alignment
        {
            Id = row.GetString(0),
            Name = row.GetString(1),
            SizeBytes = (ulong)row.GetInt64(2),
            Owner = row.GetString(3),
            CreateTime = At(row.GetInt64(4)),
            Temporary = temporary,
            Jobs = (uint)jobs,
            ExpireTime = jobs == 0 && (temporary ? TemporaryLife : KeptLife) is { } life
                ? At(row.GetInt64(7) + life)
                : null,
        };
    }

    private async Task<(string Id, long Size)> ReceiveAsync(
        string path, string name, IAsyncEnumerable<ReadOnlyMemory<byte>> chunks, long room)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        await using var file =
            new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        long size = 0, largest = (long)options.Limits.UploadBytes;
        await foreach (ReadOnlyMemory<byte> chunk in chunks)
        {
            size += chunk.Length;
            if (size > largest)
            {
                throw Refusal.Of(StatusCode.ResourceExhausted,
                    $"{name} is larger than this server's limit of {Sizes.Format(largest)}.");
            }

            if (size > room)
            {
                throw quota.Exceeded();
            }

            hash.AppendData(chunk.Span);
            await file.WriteAsync(chunk);
        }

        file.Flush(flushToDisk: true);
        return size > 0
            ? (Convert.ToHexStringLower(hash.GetHashAndReset()), size)
            : throw Refusal.Of(StatusCode.InvalidArgument, $"{name} is empty.");
    }
}

using System.Security.Cryptography;
using Microsoft.Data.Sqlite;
using Phylo.Analyses.Checkpoints;

namespace Phylo.Service.State;

/// <summary>What a backup holds. <paramref name="Faults"/> names the files that were missing or damaged.</summary>
internal sealed record BackupSummary(long Jobs, long Unfinished, long Alignments, long Bytes, List<string> Faults);

/// <summary>
/// Copies a data folder as it was at one moment, whether or not a server is using it, and changes nothing in it.
/// </summary>
/// <remarks>
/// A server removes an alignment only within a write transaction, and a checkpoint only after one. So while the write
/// lock is held, the files match the database. It is held just long enough to begin reading the database, and to open
/// the files that have not been copied yet: an open file can be read after it has been removed.
/// </remarks>
internal sealed class Backup : IDisposable
{
    private const int SqliteReadOnly = 8, SqliteCannotOpen = 14;

    private readonly string data, to;
    private readonly CancellationToken cancel;
    private readonly Dictionary<string, FileStream> held = [];

    // Each alignment that has been copied, and whether it had the hash that is its name.
    private readonly Dictionary<string, bool> copied = [];

    private Backup(string data, string to, CancellationToken cancel) =>
        (this.data, this.to, this.cancel) = (data, to, cancel);

    private string Partial => Path.Combine(to, Database.PartialName);

    /// <param name="data">The server's folder.</param>
    /// <param name="to">A new or empty folder. If the backup fails, it is left as it was.</param>
    /// <param name="cancel">Stops the backup.</param>
    /// <param name="atMoment">Called when the moment has been fixed, and the server can write again.</param>
    public static BackupSummary Take(string data, string to, CancellationToken cancel, Action? atMoment = null)
    {
        using var backup = new Backup(Path.GetFullPath(data), Path.GetFullPath(to), cancel);
        backup.CheckFolders();
        bool isNew = !Directory.Exists(backup.to);
        backup.Begin();
        try
        {
            return backup.Write(atMoment);
        }
        catch (Exception error)
        {
            backup.Undo(isNew);
            if (error is SqliteException or IOException or UnauthorizedAccessException)
            {
                throw new IOException($"No backup of {data} was made in {to}. {Cause(error)}", error);
            }

            throw;
        }
    }

    public void Dispose()
    {
        foreach (FileStream file in held.Values)
        {
            file.Dispose();
        }
    }

    private static string Cause(Exception error) =>
        Refusal.IsFullDisk(error) ? "The disk is full."
        : error is SqliteException { SqliteErrorCode: SqliteReadOnly or SqliteCannotOpen }
            ? $"Once a server has used {Database.FileName}, it can be read only by one who may write to its folder."
        : error.Message;

    private static string AlignmentPath(string id) => Path.Combine(AlignmentStore.FolderName, id);

    // Not a Database, which would upgrade the schema under an older server.
    private static SqliteConnection Connect(string path)
    {
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder
        {
            DataSource = path,
            Mode = SqliteOpenMode.ReadWrite,
            Pooling = false,
            DefaultTimeout = 600,
        }.ToString());
        connection.Open();
        return connection;
    }

    private void CheckFolders()
    {
        Database.RefusePartial(data);
        if (!File.Exists(Path.Combine(data, Database.FileName)))
        {
            throw new InputException($"{data} has no {Database.FileName} that can be read. Give the server's --data.");
        }

        if (Path.Join(to, Path.DirectorySeparatorChar.ToString()).StartsWith(
            Path.TrimEndingDirectorySeparator(data) + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            throw new InputException($"--to: {to} is within the data folder. Give a folder outside it.");
        }

        // A file system's own top folder is as good as empty.
        if (File.Exists(to) || (Directory.Exists(to)
            && Directory.EnumerateFileSystemEntries(to).Any(path => Path.GetFileName(path) != "lost+found")))
        {
            throw new InputException($"--to: {to} is in use, and a backup overwrites nothing. Give a new folder.");
        }
    }

    // The database's file comes first, so that no server takes the folder, and no second backup writes to it.
    private void Begin()
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            FileSystem.CreatePrivateFolder(to);
            new FileStream(Partial, options).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"--to: {to} cannot be written. {Cause(error)}", error);
        }
    }

    private BackupSummary Write(Action? atMoment)
    {
        FileSystem.CreatePrivateFolder(Path.Combine(to, AlignmentStore.FolderName));
        FileSystem.CreatePrivateFolder(Path.Combine(to, JobStore.CheckpointFolder));

        // Alignments never change, so most are copied beforehand. The second pass takes those sent during the first.
        string stored = Path.Combine(data, AlignmentStore.FolderName);
        for (int pass = 0; pass < 2 && Directory.Exists(stored); pass++)
        {
            foreach (string id in AlignmentStore.Stored(stored).Where(id => !copied.ContainsKey(id)))
            {
                Hold(AlignmentPath(id));
                CopyAlignment(id);
            }
        }

        List<string> needed, unfinished;
        long jobs;
        using (SqliteConnection source = Connect(Path.Combine(data, Database.FileName)))
        {
            (needed, unfinished) = FixMoment(source);
            atMoment?.Invoke();
            jobs = source.Number("SELECT COUNT(*) FROM jobs");
            using SqliteConnection copy = Connect(Partial);

            // The copy is one file, with no log or shared memory beside it, so any program can copy it in turn.
            copy.Execute("PRAGMA locking_mode = EXCLUSIVE");
            source.BackupDatabase(copy);
            source.Close();
            copy.Execute("PRAGMA journal_mode = DELETE");
            if (copy.Query(row => row.GetString(0), "PRAGMA quick_check(1)") is [not "ok" and var damage])
            {
                throw new IOException($"{Database.FileName} is damaged. {damage}");
            }
        }

        needed.ForEach(CopyAlignment);
        unfinished.ForEach(id => Copy(Path.Combine(JobStore.CheckpointFolder, id)));
        foreach (string id in copied.Keys.Except(needed))
        {
            File.Delete(Path.Combine(to, AlignmentPath(id)));
        }

        cancel.ThrowIfCancellationRequested();
        DurableFile.Replace(Partial, Path.Combine(to, Database.FileName));
        long bytes = new[] { "", AlignmentStore.FolderName, JobStore.CheckpointFolder }
            .SelectMany(name => new DirectoryInfo(Path.Combine(to, name)).GetFiles()).Sum(file => file.Length);
        return new BackupSummary(jobs, unfinished.Count, needed.Count(copied.ContainsKey), bytes, [..
            needed.Where(id => !copied.GetValueOrDefault(id)).Select(id =>
                $"{Path.Combine(data, AlignmentPath(id))} is {(copied.ContainsKey(id) ? "damaged" : "missing")}.")]);
    }

    /// <summary>Leaves <paramref name="source"/> in a read transaction, and its files copied or open.</summary>
    private (List<string> Alignments, List<string> Unfinished) FixMoment(SqliteConnection source)
    {
        using SqliteConnection writer = Connect(source.DataSource);
        try
        {
            writer.Execute("BEGIN IMMEDIATE");
        }
        catch (SqliteException error) when (error.SqliteErrorCode == SqliteReadOnly)
        {
            // As when a backup on a read-only disk is restored. No server writes there.
        }

        source.Execute("BEGIN");
        Database.VersionOf(source);
        List<string> needed = source.Query(row => row.GetString(0), AlignmentStore.Needed);
        List<string> unfinished = source.Query(row => row.GetString(0), "SELECT job FROM unfinished");
        needed.FindAll(id => !copied.ContainsKey(id)).ForEach(id => Hold(AlignmentPath(id)));
        unfinished.ForEach(id => Hold(Path.Combine(JobStore.CheckpointFolder, id)));
        return (needed, unfinished);
    }

    private void Hold(string name)
    {
        try
        {
            held[name] = new FileStream(
                Path.Combine(data, name), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            // A job need have no checkpoint, and an alignment that is needed is reported at the end.
        }
    }

    private void CopyAlignment(string id)
    {
        if (Copy(AlignmentPath(id)) is { } hash)
        {
            copied[id] = hash == id;
        }
    }

    /// <summary>Copies a file if it is held, and gives its SHA-256.</summary>
    private string? Copy(string name)
    {
        if (!held.Remove(name, out FileStream? file))
        {
            return null;
        }

        using (file)
        {
            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            DurableFile.Write(Path.Combine(to, name), copy =>
            {
                byte[] buffer = new byte[1 << 16];
                for (int count; (count = file.Read(buffer)) > 0;)
                {
                    cancel.ThrowIfCancellationRequested();
                    hash.AppendData(buffer, 0, count);
                    copy.Write(buffer, 0, count);
                }
            });
            return Convert.ToHexStringLower(hash.GetHashAndReset());
        }
    }

    private void Undo(bool isNew)
    {
        try
        {
            foreach (string name in new[] { AlignmentStore.FolderName, JobStore.CheckpointFolder })
            {
                if (Directory.Exists(Path.Combine(to, name)))
                {
                    Directory.Delete(Path.Combine(to, name), recursive: true);
                }
            }

            Array.ForEach(Directory.GetFiles(to, Database.PartialName + "*"), File.Delete);
            if (isNew)
            {
                Directory.Delete(to);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The first fault is the one to report, and what is left is marked as unfinished.
        }
    }
}

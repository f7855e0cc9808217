using Microsoft.Data.Sqlite;

namespace Phylo.Service.State;

/// <summary>The SQLite file in the data folder. A write has reached the disk when it returns.</summary>
internal sealed class Database : IDisposable
{
    public const string FileName = "phylo.db";

    /// <summary>The name that the file has in a backup until all else is there.</summary>
    public const string PartialName = FileName + ".partial";

    private const int ReserveBytes = 1 << 20;

    // With a rollback journal, the server waits for as long as a backup reads, and no job may fail for that.
    private const int WaitSeconds = 3600;

    // Entry n takes the schema from version n to n + 1. Released entries never change.
    private static readonly string[] Migrations =
    [
        """
        CREATE TABLE tokens (
            id TEXT PRIMARY KEY, user TEXT NOT NULL, administrator INTEGER NOT NULL, hash BLOB NOT NULL UNIQUE,
            created INTEGER NOT NULL, revoked INTEGER);
        CREATE TABLE alignments (
            number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL, owner TEXT NOT NULL, name TEXT NOT NULL,
            size INTEGER NOT NULL, created INTEGER NOT NULL, UNIQUE (id, owner));
        CREATE INDEX alignments_by_owner ON alignments (owner, number);
        CREATE TABLE jobs (
            number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, owner TEXT NOT NULL, request_id TEXT,
            request_hash BLOB NOT NULL, size INTEGER NOT NULL, summary BLOB NOT NULL, job BLOB NOT NULL,
            UNIQUE (owner, request_id));
        CREATE INDEX jobs_by_owner ON jobs (owner, number, size);
        CREATE TABLE unfinished (
            job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, threads INTEGER NOT NULL,
            least_bytes INTEGER NOT NULL,
            wanted_bytes INTEGER NOT NULL, work REAL NOT NULL, resumable INTEGER NOT NULL, request BLOB NOT NULL);
        CREATE TABLE alignment_uses (
            job TEXT NOT NULL REFERENCES unfinished (job) ON DELETE CASCADE, alignment TEXT NOT NULL);
        CREATE INDEX uses_by_job ON alignment_uses (job);
        CREATE INDEX uses_by_alignment ON alignment_uses (alignment);
        """,
        """
        CREATE TABLE job_parts (
            job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE, number INTEGER NOT NULL, bytes BLOB NOT NULL,
            PRIMARY KEY (job, number));
        """,
        """
        ALTER TABLE alignments ADD COLUMN temporary INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE alignments ADD COLUMN claims INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE alignments ADD COLUMN used INTEGER NOT NULL DEFAULT 0;
        UPDATE alignments SET used = 1000 * unixepoch();
        CREATE TABLE job_alignments (
            job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE, alignment TEXT NOT NULL, owner TEXT NOT NULL,
            PRIMARY KEY (job, alignment));
        CREATE INDEX jobs_by_alignment ON job_alignments (alignment, owner);
        INSERT INTO job_alignments SELECT DISTINCT id, alignment, owner FROM alignment_uses JOIN jobs
            ON jobs.id = alignment_uses.job;
        """,
    ];

    private readonly string connectionString;
    private readonly string reserve;
    private readonly Lock writing = new();

    public Database(string folder)
    {
        Folder = Path.GetFullPath(folder);
        RefusePartial(Folder);
        FileSystem.CreatePrivateFolder(Folder);
        string path = Path.Combine(Folder, FileName);
        reserve = Path.Combine(Folder, "reserve");
        connectionString =
            new SqliteConnectionStringBuilder { DataSource = path, DefaultTimeout = WaitSeconds }.ToString();
        try
        {
            Migrate();
        }
        catch (SqliteException error)
        {
            string advice = FileSystem.Of(Folder) is { IsShared: true } system
                ? $" It is on {system.Name}, whose locks may not work. Give --data a folder on a local disk."
                : "";
            throw new IOException($"{path}: {error.Message}{advice}", error);
        }
    }

    public string Folder { get; }

    public static void RefusePartial(string folder)
    {
        if (File.Exists(Path.Combine(folder, PartialName)))
        {
            throw new InputException($"{folder} holds a backup that was not finished. Use another, or make it again.");
        }
    }

    /// <summary>The file's schema version, if it is one that this release knows.</summary>
    public static int VersionOf(SqliteConnection connection) =>
        (int)connection.Number("PRAGMA user_version") is var version && version <= Migrations.Length
            ? version
            : throw new InputException($"{connection.DataSource} has schema version {version}, and this phylo knows "
                + $"{Migrations.Length}. Use a newer phylo.");

    /// <summary>
    /// With a write-ahead log no write blocks a read, but its index is in memory that processes share. A command on
    /// another machine would not see it and could damage the file, so a shared folder gets a rollback journal.
    /// The mode stays with the file, and only the server that holds the folder sets it.
    /// </summary>
    public void ChooseJournal(FileSystem system)
    {
        using SqliteConnection connection = Open();
        connection.DefaultTimeout = 30;
        try
        {
            connection.Execute($"PRAGMA journal_mode = {(system.IsShared ? "DELETE" : "WAL")}");
        }
        catch (SqliteException error)
        {
            throw new IOException($"{connection.DataSource}: {error.Message}", error);
        }
    }

    public List<T> Read<T>(Func<SqliteDataReader, T> row, string sql, params object?[] values)
    {
        using SqliteConnection connection = Open();
        return connection.Query(row, sql, values);
    }

    /// <summary>One transaction that stores something new, and so is refused on a full disk.</summary>
    public T Add<T>(Func<SqliteConnection, T> change)
    {
        lock (writing)
        {
            if (new FileInfo(reserve) is not { Exists: true, Length: ReserveBytes })
            {
                File.WriteAllBytes(reserve, new byte[ReserveBytes]);
            }

            return Commit(change);
        }
    }

    /// <summary>One transaction that must pass on a full disk too, for which a reserve of space is given up.</summary>
    public T Change<T>(Func<SqliteConnection, T> change)
    {
        lock (writing)
        {
            try
            {
                return Commit(change);
            }
            catch (SqliteException error) when (Refusal.IsFullDisk(error) && File.Exists(reserve))
            {
                File.Delete(reserve);
                return Commit(change);
            }
        }
    }

    public void Dispose()
    {
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
    }

    private void Migrate()
    {
        using (SqliteConnection connection = Open())
        {
            // Deleted rows give their space back to the disk, which can only be chosen while the file is empty.
            connection.Execute("PRAGMA auto_vacuum = FULL");
        }

        Commit(connection =>
        {
            int version = VersionOf(connection);
            for (; version < Migrations.Length; version++)
            {
                connection.Execute($"{Migrations[version]} PRAGMA user_version = {version + 1}");
            }

            return version;
        });
    }

    private SqliteConnection Open()
    {
        var connection = new SqliteConnection(connectionString);
        connection.Open();
        return connection;
    }

    private T Commit<T>(Func<SqliteConnection, T> change)
    {
        using SqliteConnection connection = Open();
        connection.Execute("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 16777216");
        using SqliteTransaction transaction = connection.BeginTransaction();
        T result = change(connection);
        transaction.Commit();
        return result;
    }
}

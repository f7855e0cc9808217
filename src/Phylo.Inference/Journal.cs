using Phylo.Core;

namespace Phylo.Inference;

/// <summary>Keeps an analysis's state, so that it can go on after a stop and end with the same bits.</summary>
internal interface ICheckpointSink
{
    /// <summary>Asked between steps.</summary>
    bool IsDue { get; }

    /// <summary>Called when a checkpoint is due, and once more if the analysis is cancelled.</summary>
    void Save(byte[] state);
}

/// <summary>The long parts of an analysis. The numbers are stored in checkpoints.</summary>
internal enum Stage
{
    Search = 0,

    /// <summary>The search for the tree that models are compared on.</summary>
    FirstTree = 1,
    Models = 2,
    Bootstrap = 3,
    Ultrafast = 4,

    /// <summary>The fitting of trees that were given.</summary>
    Fits = 5,
}

/// <summary>
/// How far each stage has got. A resumed analysis goes through all its stages again, and each takes up its own page.
/// Whoever stores the bytes guards their integrity and ties them to the input.
/// </summary>
internal sealed class Journal
{
    // Version 1 is the page of a search, alone.
    private const int Version = 2;

    private readonly SortedDictionary<Stage, Lazy<byte[]>> pages = [];
    private readonly ICheckpointSink? sink;

    /// <param name="saved">What the sink of an analysis with the same data and options was given.</param>
    /// <param name="sink">Null if nothing is to be kept.</param>
    public Journal(byte[]? saved = null, ICheckpointSink? sink = null)
    {
        this.sink = sink;
        foreach ((Stage stage, byte[] page) in saved is null ? [] : Open(saved, reader => reader.ReadInt32() switch
        {
            1 => [(Stage.Search, saved)],
            Version => reader.ReadList(() => ((Stage)reader.ReadInt32(), reader.ReadArray<byte>())),
            var later => throw new InputException($"The checkpoint has format version {later}, and this release reads up to version {Version}."),
        }))
        {
            pages[stage] = new(page);
        }
    }

    public Page this[Stage stage] => new(this, stage);

    public void Save() => sink?.Save(Wire.Pack(writer =>
    {
        writer.Write(Version);
        writer.WriteList(pages, page =>
        {
            writer.Write((int)page.Key);
            writer.WriteArray(page.Value.Value);
        });
    }));

    private static T Open<T>(byte[] bytes, Func<BinaryReader, T> read)
    {
        try
        {
            return Wire.Unpack(bytes, read);
        }
        catch (InvalidDataException fault)
        {
            throw new InputException($"The checkpoint is damaged, or belongs to other data. {fault.Message}");
        }
    }

    internal sealed class Page(Journal journal, Stage stage)
    {
        /// <summary>Null if the stage has not begun.</summary>
        public T? Read<T>(Func<BinaryReader, T> read)
            where T : class => journal.pages.TryGetValue(stage, out Lazy<byte[]>? page) ? Open(page.Value, read) : null;

        /// <summary>Notes the stage's state, and saves all if that is due. <paramref name="write"/> may be called later, so the state must not change.</summary>
        public void Write(Action<BinaryWriter> write)
        {
            journal.pages[stage] = new(() => Wire.Pack(write));
            if (journal.sink is { IsDue: true })
            {
                journal.Save();
            }
        }

        /// <summary>A stage that is a list of results.</summary>
        /// <param name="read">Reads one.</param>
        /// <param name="write">Writes one.</param>
        /// <param name="add">Adds one to the list and to the page.</param>
        public IReadOnlyList<T> List<T>(Func<BinaryReader, T> read, Action<BinaryWriter, T> write, out Action<T> add)
        {
            List<T> done = [.. Read(reader => reader.ReadList(() => read(reader))) ?? []];
            add = result =>
            {
                done.Add(result);
                int count = done.Count;
                Write(writer => writer.WriteList(done.GetRange(0, count), each => write(writer, each)));
            };
            return done;
        }
    }
}

using System.Buffers.Binary;
using Google.Protobuf;
using Phylo.Inference.Messages;

namespace Phylo.Inference.Checkpoints;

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

    /// <summary>The search for the guide tree of PMSF.</summary>
    Guide = 6,

    /// <summary>The fit of the mixture on that tree.</summary>
    Mixture = 7,

    /// <summary>The mixtures among the candidate models.</summary>
    Mixtures = 8,

    /// <summary>The search for the tree that partitions are merged on.</summary>
    MergeTree = 9,
    Merge = 10,

    /// <summary>The climb under unlinked branch lengths.</summary>
    Unlinked = 11,
    Genes = 12,

    /// <summary>The search of the sparse engine.</summary>
    Genomes = 13,
}

/// <summary>
/// How far each stage has got. A resumed analysis goes through all its stages again, and each takes up its own page.
/// The state is the format's version in four bytes, and a <see cref="Checkpoint"/>. Whoever stores it guards its
/// integrity and ties it to the input.
/// </summary>
/// <param name="sink">Null if nothing is to be kept.</param>
internal sealed class CheckpointLog(ICheckpointSink? sink = null)
{
    private const byte Version = 3;

    private readonly SortedDictionary<Stage, Lazy<Page>> pages = [];

    /// <summary>Takes up what the sink of an analysis with the same data and options was given.</summary>
    public CheckpointLog(ICheckpointSink? sink, byte[]? saved, int partitions)
        : this(sink)
    {
        foreach ((int stage, Page page) in saved is null ? [] : Checked(() => Open(saved, partitions)).Pages)
        {
            pages[(Stage)stage] = new(page);
        }
    }

    /// <summary>Null if the stage has not begun.</summary>
    public T? Read<T>(Stage stage, Func<Page, T> read)
        where T : class => pages.TryGetValue(stage, out Lazy<Page>? page) ? Checked(() => read(page.Value)) : null;

    /// <summary>Notes how to get a stage's page, which is asked for when a save is due, as it may be now.</summary>
    public void Write(Stage stage, Func<Page> page)
    {
        pages[stage] = new(page);
        if (sink is { IsDue: true })
        {
            Save();
        }
    }

    public void Save() => sink?.Save(
    [
        Version, 0, 0, 0,
        .. new Checkpoint { Pages = { pages.ToDictionary(
            page => (int)page.Key, page => page.Value.Value) } }.ToByteArray(),
    ]);

    private static Checkpoint Open(byte[] saved, int partitions) =>
        (saved.Length < 4 ? 0 : BinaryPrimitives.ReadInt32LittleEndian(saved)) switch
        {
            < Version => ReleasedFormats.Read(saved, partitions),
            Version => Checkpoint.Parser.Read(saved.AsSpan(4)),
            var later => throw new InputException(
                $"The checkpoint has format version {later}, and this release reads up to version {Version}."),
        };

    private static T Checked<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception fault) when (fault is InvalidDataException or EndOfStreamException or FormatException)
        {
            throw new InputException($"The checkpoint is damaged, or belongs to other data. {fault.Message}");
        }
    }
}

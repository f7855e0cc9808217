using Phylo.Core.Trees;

namespace Phylo.Inference;

internal enum Strategy
{
    Standard,
    Fast,
    Thorough,
}

internal enum StartKind
{
    Parsimony,
    Random,
}

/// <summary>Keeps a search's state, so that it can go on after a stop and end with the same bits.</summary>
internal interface ICheckpointSink
{
    /// <summary>Asked between steps.</summary>
    bool IsDue { get; }

    /// <summary>Called when a checkpoint is due, and once more if the search is cancelled.</summary>
    void Save(byte[] state);
}

internal sealed record SearchOptions
{
    public Strategy Strategy { get; init; }

    public ulong Seed { get; init; }

    /// <summary>The number of searches. Each of <see cref="StartTrees"/> gets one at least.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>How start trees are made if none is given.</summary>
    public StartKind StartKind { get; init; }

    /// <summary>Taken in turn.</summary>
    public IReadOnlyList<Tree> StartTrees { get; init; } = [];

    /// <summary>A state that <see cref="Checkpoints"/> was given by a search with the same data and options.</summary>
    public byte[]? Resume { get; init; }

    public ICheckpointSink? Checkpoints { get; init; }
}

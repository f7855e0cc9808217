using Phylo.Core.Trees;

namespace Phylo.Inference;

internal enum Strategy
{
    Standard,
    Fast,
    Thorough,
    Raxml2,
    Stepwise,
}

internal enum StartKind
{
    Parsimony,
    Random,
}

/// <summary>RAxML-II's rStart and rMax: the width of a window of distances, and the distance that no window reaches.</summary>
internal sealed record Raxml2Options(int StartDistance = 5, int MaxDistance = 21);

internal sealed record StepwiseOptions
{
    /// <summary>The nodes that a subtree may cross in the rearrangements after each addition.</summary>
    public int LocalLevel { get; init; } = 1;

    /// <summary>The same, once all taxa are in.</summary>
    public int GlobalLevel { get; init; } = 1;

    /// <summary>Whether the order is drawn by lot, and not the alignment's.</summary>
    public bool Shuffle { get; init; }

    /// <summary>More than one are all shuffled, and built without local rearrangements.</summary>
    public int Orders { get; init; } = 1;

    /// <summary>Whether the distance heuristic is on.</summary>
    public bool SkipDistant { get; init; }

    /// <summary>Whether each step adds whichever remaining taxon gives the most likely tree.</summary>
    public bool BestTaxon { get; init; }

    /// <summary>The search leaves out columns with no more known characters than this.</summary>
    public int DropGappy { get; init; }

    /// <summary>The search leaves out this share of the patterns: those that contribute least.</summary>
    public double DropLeast { get; init; }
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

    public Raxml2Options Raxml2 { get; init; } = new();

    public StepwiseOptions Stepwise { get; init; } = new();

    /// <summary>For the strategies fast, standard and thorough. Any start trees must obey it.</summary>
    public Constraint? Constraint { get; init; }
}

namespace Phylo.Storage;

/// <summary>Which page leaves a full tier.</summary>
internal enum Replacement
{
    /// <summary>The one that the operation list needs last; if it needs none, the one cheapest to lose.</summary>
    Lookahead,
    Random,

    /// <summary>The least recently used.</summary>
    Lru,

    /// <summary>The least frequently used.</summary>
    Lfu,

    /// <summary>The one furthest in the tree from the page that is wanted.</summary>
    Topological,
}

/// <summary>What becomes of a page that leaves a full tier.</summary>
internal enum Eviction
{
    /// <summary>Whichever of the other two is cheaper for that page.</summary>
    Auto,

    /// <summary>It is written to the tier below.</summary>
    Spill,

    /// <summary>It is dropped, and computed again if it is wanted.</summary>
    Recompute,
}

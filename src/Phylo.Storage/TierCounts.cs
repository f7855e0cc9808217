namespace Phylo.Storage;

/// <summary>What one tier did, in pages.</summary>
internal sealed record TierCounts
{
    /// <summary>Accesses to a page that was in the tier, or that had no content anywhere yet.</summary>
    public long Hits { get; set; }

    /// <summary>Accesses to a page that had been evicted.</summary>
    public long Misses { get; set; }

    /// <summary>Pages fetched from the tier below.</summary>
    public long Reads { get; set; }

    /// <summary>Misses that fetched nothing, because the page was about to be overwritten.</summary>
    public long ReadsSkipped { get; set; }

    /// <summary>Pages written to the tier below.</summary>
    public long Writes { get; set; }

    /// <summary>Misses that were answered by computing the page again.</summary>
    public long Recomputations { get; set; }

    public long BytesRead { get; set; }

    public long BytesWritten { get; set; }

    /// <summary>The most that the tier held at once.</summary>
    public long PeakBytes { get; set; }

    public static TierCounts operator +(TierCounts a, TierCounts b) => new()
    {
        Hits = a.Hits + b.Hits,
        Misses = a.Misses + b.Misses,
        Reads = a.Reads + b.Reads,
        ReadsSkipped = a.ReadsSkipped + b.ReadsSkipped,
        Writes = a.Writes + b.Writes,
        Recomputations = a.Recomputations + b.Recomputations,
        BytesRead = a.BytesRead + b.BytesRead,
        BytesWritten = a.BytesWritten + b.BytesWritten,
        PeakBytes = a.PeakBytes + b.PeakBytes,
    };
}

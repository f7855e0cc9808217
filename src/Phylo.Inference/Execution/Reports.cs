using Phylo.Inference.Messages;
using Phylo.Inference.Search;

namespace Phylo.Inference.Execution;

/// <param name="Phase">What has just been done.</param>
/// <param name="Start">The start that is under way, from 1.</param>
/// <param name="Round">The steps that it has taken, or the items that are done.</param>
/// <param name="LogLikelihood">That start's best so far, in ranking precision until its last step; or NaN.</param>
/// <param name="Better">Gives the tree, if it is the best of all so far.</param>
internal sealed record Progress(string Phase, int Start, int Round, double LogLikelihood, Func<Fit>? Better)
{
    /// <summary>How many items there are, if <see cref="Round"/> counts towards a known end.</summary>
    public int Total { get; init; }

    /// <summary>The candidate that is being tried, in a choice of model.</summary>
    public Model? Model { get; init; }
}

/// <summary>What an analysis ran on, and what each tier did.</summary>
internal sealed record EngineReport(
    string Backend, string BackendNote, int Threads, long AllVectorBytes, long MemoryLimitBytes, BackendCounts Counts);

/// <summary>
/// What a search would need and get, and how many pieces could run side by side, in how much room each.
/// </summary>
internal sealed record MemoryNeed(
    long AllVectorBytes, long SmallestLimitBytes, long LimitBytes, int Threads, int Shares, long ShareBytes);

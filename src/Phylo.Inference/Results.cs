using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Storage;

namespace Phylo.Inference;

/// <summary>A tree, each partition's model, and their log-likelihood.</summary>
internal sealed record Fit(Tree Tree, Model[] Models, double LogLikelihood);

/// <param name="Best">The most likely of <paramref name="Starts"/>; the first, if several are equal.</param>
/// <param name="Starts">Where each start ended.</param>
/// <param name="Insertions">What stepwise addition did, over all starts.</param>
/// <param name="Patterns">The site patterns that the search used.</param>
internal sealed record SearchResult(Fit Best, IReadOnlyList<Fit> Starts, Insertions Insertions, int Patterns);

/// <summary>The places at which stepwise addition tried a taxon, and those that the distance heuristic ruled out.</summary>
internal readonly record struct Insertions(long Tried, long Skipped)
{
    public static Insertions operator +(Insertions a, Insertions b) => new(a.Tried + b.Tried, a.Skipped + b.Skipped);
}

/// <param name="Phase">What has just been done.</param>
/// <param name="Start">The start that is under way, from 1.</param>
/// <param name="Round">The steps that it has taken, or the items that are done.</param>
/// <param name="LogLikelihood">The best of that start so far. Until its last step this is in ranking precision. NaN if there is none.</param>
/// <param name="Better">Gives the tree, if it is the best of all so far.</param>
internal sealed record Progress(string Phase, int Start, int Round, double LogLikelihood, Func<Fit>? Better);

/// <summary>What an analysis ran on, and what each tier did.</summary>
internal sealed record EngineReport(
    string Backend,
    string BackendNote,
    int Threads,
    long AllVectorBytes,
    long MemoryLimitBytes,
    TierCounts? Device,
    TierCounts Ram,
    TierCounts? Disk,
    long KernelLaunches);

/// <summary>What a search would need and get, and how many tasks could run side by side, in how much room each.</summary>
internal sealed record MemoryNeed(long AllVectorBytes, long SmallestLimitBytes, long LimitBytes, int Threads, int Lanes, long LaneBytes);

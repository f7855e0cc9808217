using Phylo.Inference.Support;
using Phylo.Likelihood;

namespace Phylo.Inference.Units;

/// <summary>Where tasks on one data set are done: in this process, or by any workers that have been given the data.</summary>
internal sealed record Station(Host Host, SharedData Data, IWorkers? Workers)
{
    private Resampling? resampling;

    public SiteLayout Layout { get; } = Workspace.LayOut(Data.Partitions, Data.Models);

    /// <summary>It is drawn once for all the tasks that ask for the same.</summary>
    public Resampling Resampling(ulong seed, int replicates) =>
        resampling = resampling is { } kept && (kept.Seed, kept.Replicates) == (seed, replicates) ? kept : new Resampling(Data.Partitions, seed, replicates, Host.Cancel);
}

/// <summary>Items that each open a workspace of their own, since they differ in their weights, models or partition.</summary>
/// <param name="station">Where they are done.</param>
/// <param name="kind">Their kind.</param>
/// <param name="items">How many there are.</param>
/// <param name="finished">Takes each result, in their order and on any thread.</param>
internal abstract class TaskBatch<T>(Station station, BatchKind kind, int items, Action<T>? finished) : Batch(kind, items, station.Workers)
    where T : class
{
    private readonly InOrder<T> results = new(items, finished);

    protected Station Station => station;

    protected SharedData Data => station.Data;

    /// <summary>What the vectors of one item take at most.</summary>
    protected virtual long VectorBytes => station.Layout.AllVectorBytes;

    public T[] Run()
    {
        RunAll();
        return results.All;
    }

    public override void RunHere(ItemSpan span) => station.Host.ForEach(span.Count, VectorBytes, (lane, i) => results.Take(span.First + i, Do(lane, span.First + i)));

    protected abstract T Do(Host lane, int item);

    protected abstract void Write(BinaryWriter writer, T result);

    /// <summary>Reads a worker's result, and throws unless it is true.</summary>
    protected abstract T Read(BinaryReader reader, int item);

    protected override void WriteResults(BinaryWriter writer) => Array.ForEach(results.All, result => Write(writer, result));

    protected override void ReadResults(BinaryReader reader, ItemSpan span)
    {
        T[] found = [.. Enumerable.Range(span.First, span.Count).Select(item => Read(reader, item))];
        for (int i = 0; i < found.Length; i++)
        {
            results.Take(span.First + i, found[i]);
        }
    }
}

using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Inference.Search;

namespace Phylo.Inference.Units;

/// <summary>
/// Replicates of the standard bootstrap: each is a whole search under other site weights. It starts from a parsimony
/// tree of its own, since a start from the best tree would favour that tree's branches.
/// </summary>
/// <param name="station">Its models are the starting values.</param>
/// <param name="strategy">That of each search.</param>
/// <param name="seed">With a replicate's number, it gives the weights and the search's seed.</param>
/// <param name="replicates">Their numbers.</param>
/// <param name="finished">Takes each replicate's tree.</param>
internal sealed class ReplicateBatch(Station station, Strategy strategy, ulong seed, ItemSpan replicates, Action<Fit>? finished)
    : TaskBatch<Fit>(station, BatchKind.Replicate, replicates.Count, finished)
{
    protected override double Cost => double.PositiveInfinity;

    public static ReplicateBatch Read(Station station, BinaryReader reader) =>
        new(station, (Strategy)reader.ReadInt32(), reader.ReadUInt64(), reader.ReadArray<ItemSpan>(1)[0], null);

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        writer.Write((int)strategy);
        writer.Write(seed);
        writer.WriteArray([new ItemSpan(replicates.First + span.First, replicates.First + span.End)]);
    }

    protected override Fit Do(Host lane, int item) => lane.UseBench(Data with { Partitions = Weighted(item, out Rng rng) }, null, bench =>
    {
        // Only the topology counts, so the last fit of lengths and model is left out.
        SearchSteps steps = SearchSteps.Of(bench, new SearchOptions { Strategy = strategy, Seed = rng.NextBits() });
        var state = new SearchState();
        while (state.Phase != Phase.Finish)
        {
            state = steps.Advance(state);
        }

        return state.Best!;
    });

    protected override void Write(BinaryWriter writer, Fit result) => writer.WriteFit(result);

    protected override Fit Read(BinaryReader reader, int item)
    {
        Fit claimed = reader.ReadFit(Data.Taxa, Data.Models);
        Claims.RequireObedience(Data.Constraint, claimed.Tree);
        Station.Host.Use(Weighted(item, out _), Data.Models, engine => Claims.RequireFit(engine, claimed, Data.Models));
        return claimed;
    }

    // Sites are drawn within each partition.
    private SitePatterns[] Weighted(int item, out Rng rng)
    {
        Rng own = rng = Rng.Stream(seed, replicates.First + item);
        return Array.ConvertAll(Data.Partitions, patterns => patterns.Resampled(own));
    }
}

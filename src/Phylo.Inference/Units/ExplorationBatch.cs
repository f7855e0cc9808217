using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Support;

namespace Phylo.Inference.Units;

/// <summary>One climb of the ultrafast bootstrap: from a parsimony tree, or from a good tree that is perturbed.</summary>
internal sealed record Exploration(Tree? Source, ulong Seed);

/// <summary>The top that a climb reached, and the replicates in which a tree on its way beat the leader.</summary>
internal sealed record Finds(Fit Top, Winners Winners);

/// <summary>Climbs that each offer every tree they meet to every replicate.</summary>
/// <param name="station">Its models are used as they are.</param>
/// <param name="reference">The tree that the replicates' scores are reckoned from.</param>
/// <param name="seed">That of the replicates.</param>
/// <param name="bars">For each replicate, the score to beat.</param>
/// <param name="climbs">The items.</param>
/// <param name="finished">Takes what each found.</param>
internal sealed class ExplorationBatch(Station station, Tree reference, ulong seed, float[] bars, Exploration[] climbs, Action<Finds>? finished)
    : TaskBatch<Finds>(station, BatchKind.Exploration, climbs.Length, finished)
{
    private readonly Resampling resampling = station.Resampling(seed, bars.Length);

    protected override double Cost => 200.0 * Data.Taxa * Station.Layout.UpdateCost;

    public static ExplorationBatch Read(Station station, BinaryReader reader) => new(
        station,
        reader.ReadTree(station.Data.Taxa),
        reader.ReadUInt64(),
        reader.ReadArray<float>(),
        reader.ReadList(() => new Exploration(reader.ReadBoolean() ? reader.ReadTree(station.Data.Taxa) : null, reader.ReadUInt64())),
        null);

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        writer.WriteTree(reference);
        writer.Write(seed);
        writer.WriteArray(bars);
        writer.WriteList(climbs[span.First..span.End], climb =>
        {
            writer.Write(climb.Source is not null);
            if (climb.Source is not null)
            {
                writer.WriteTree(climb.Source);
            }

            writer.Write(climb.Seed);
        });
    }

    protected override Finds Do(Host lane, int item) => lane.UseBench(Data, null, bench =>
    {
        var contest = new Contest(bench, resampling, reference, bars);
        Fit top = new InterchangeClimb(bench, contest).From(climbs[item].Source, new Rng(climbs[item].Seed));
        return new Finds(top, contest.Close());
    });

    protected override void Write(BinaryWriter writer, Finds result)
    {
        result.Winners.Write(writer);
        writer.WriteFit(result.Top);
    }

    protected override Finds Read(BinaryReader reader, int item)
    {
        var winners = Winners.Read(reader, Data.Taxa, bars.Length);
        Fit top = reader.ReadFit(Data.Taxa, Data.Models) with { Models = Data.Models };
        return Station.Host.UseBench(Data, null, bench =>
        {
            var contest = new Contest(bench, resampling, reference, bars);
            foreach (IGrouping<Tree, int> won in winners.ByTree())
            {
                Claims.RequireObedience(Data.Constraint, won.Key);
                float[] scores = contest.ScoresOf(won.Key);
                won.ToList().ForEach(replicate => Claims.RequireScore(winners.Scores[replicate], scores[replicate], 4 * bench.Noise));
            }

            Claims.RequireObedience(Data.Constraint, top.Tree);
            bench.Load(top.Tree, Data.Models);
            Claims.RequireScore(top.LogLikelihood, bench.Engine.LogLikelihood(), 4 * bench.Noise);
            return new Finds(top, winners);
        });
    }
}

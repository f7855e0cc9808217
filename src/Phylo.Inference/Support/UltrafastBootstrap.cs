using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Units;

namespace Phylo.Inference.Support;

/// <summary>
/// The ultrafast bootstrap (Minh, Nguyen and von Haeseler 2013; ties as in Hoang and others 2018). No replicate is searched.
/// Many climbs explore the good trees of the data itself, and each replicate takes whichever of all those does best in it.
/// </summary>
internal sealed class UltrafastBootstrap(Station station, Fit reference, ulong seed, int replicates)
{
    // The climbs of a round see the same bars and sources, so they can run side by side. The first round starts afresh.
    private const int ClimbsInRound = 20;
    private const int BestKept = 5;
    private const int RoundsInStretch = 5;
    private const int MostRounds = 50;

    // It has converged when a stretch changes the support of the reference's branches by a mean of fewer points than this.
    private const double Settled = 2.5;

    /// <summary>Each replicate's tree, the best tree that was met, and whether the support settled.</summary>
    public (Tree[] Trees, Fit Best, bool HasConverged) Run(Journal.Page page, Action<Progress>? progress)
    {
        State state = page.Read(Read) ?? new State(0, Contest.Opening(reference.Tree, replicates), [reference], [], false);
        while (!state.HasConverged && state.Rounds < MostRounds)
        {
            State after = state = Round(state);
            page.Write(writer => Write(writer, after));
            progress?.Invoke(new Progress("ultrafast bootstrap", 1, state.Rounds, state.Best[0].LogLikelihood, null));
        }

        return (Array.ConvertAll(state.Winners.Trees, tree => tree!), state.Best[0], state.HasConverged);
    }

    // The best trees are all much alike. Climbs from the replicates' leaders reach the other good regions, without which support is too high.
    private static Tree Source(State state, Rng rng) =>
        rng.Next(2) == 0 ? state.Winners.Trees[rng.Next(state.Winners.Trees.Length)]! : state.Best[rng.Next(state.Best.Length)].Tree;

    private static void Write(BinaryWriter writer, State state)
    {
        writer.Write(state.Rounds);
        state.Winners.Write(writer);
        writer.WriteList(state.Best, writer.WriteFit);
        writer.WriteArray(state.Support);
        writer.Write(state.HasConverged);
    }

    private State Read(BinaryReader reader) => new(
        reader.ReadInt32(),
        Winners.Read(reader, reference.Tree.Taxa, replicates),
        reader.ReadList(() => reader.ReadFit(reference.Tree.Taxa, reference.Models)),
        reader.ReadArray<double>(),
        reader.ReadBoolean());

    private State Round(State state)
    {
        var rng = Rng.Stream(seed, -1 - state.Rounds);
        Exploration[] climbs = Wire.Repeat(ClimbsInRound, () => new Exploration(state.Rounds == 0 ? null : Source(state, rng), rng.NextBits()));
        Finds[] finds = new ExplorationBatch(station, reference.Tree, seed, state.Winners.Scores, climbs, null).Run();
        state = state with
        {
            Rounds = state.Rounds + 1,
            Winners = finds.Aggregate(state.Winners, (winners, found) => winners.Or(found.Winners)),
            Best = [.. state.Best.Concat(finds.Select(found => found.Top))
                .OrderByDescending(fit => fit.LogLikelihood).DistinctBy(fit => new Splits(fit.Tree).Topology()).Take(BestKept)],
        };

        // The first stretch is measured against its own middle.
        if (state.Rounds % RoundsInStretch is not 0 && state.Rounds != RoundsInStretch / 2)
        {
            return state;
        }

        double[] support = SupportIn(state.Winners);
        bool hasConverged = state.Support.Length > 0 && support.Zip(state.Support).Average(pair => Math.Abs(pair.First - pair.Second)) < Settled;
        return state with { Support = support, HasConverged = hasConverged };
    }

    private double[] SupportIn(Winners winners)
    {
        var own = new Splits(reference.Tree);
        ulong[] keys = [.. own.Branches.Where(link => Quartet.IsInner(reference.Tree, link)).Select(own.KeyOf)];
        var support = new double[keys.Length];
        foreach (IGrouping<Tree, int> won in winners.ByTree())
        {
            var theirs = new Splits(won.Key);
            for (int i = 0; i < keys.Length; i++)
            {
                support[i] += theirs.Find(keys[i]) == Tree.None ? 0 : won.Count();
            }
        }

        return Array.ConvertAll(support, count => 100 * count / replicates);
    }

    /// <param name="Rounds">Those that are done.</param>
    /// <param name="Winners">The leader in each replicate.</param>
    /// <param name="Best">The best trees so far.</param>
    /// <param name="Support">That of the reference's branches when it was last looked at.</param>
    /// <param name="HasConverged">Whether it had then settled.</param>
    private sealed record State(int Rounds, Winners Winners, Fit[] Best, double[] Support, bool HasConverged);
}

using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Search;

namespace Phylo.Inference.Support;

/// <summary>The bootstrap of Felsenstein (1985): a search of each replicate.</summary>
internal static class StandardBootstrap
{
    /// <summary>Each replicate's tree, and whether there are enough of them, if that was asked.</summary>
    public static Replicates Run(
        WorkContext context, SupportOptions options, ulong seed, CheckpointLog log, Action<Progress>? progress,
        Func<WorkContext, Fit, Tree>? unlinked = null)
    {
        const int Interval = Bootstopping.Interval;
        List<Tree> trees =
            log.Read(Stage.Bootstrap, page => page.Trees.Select(tree => tree.Unpack(context.Data.Taxa)).ToList()) ?? [];
        bool hasConverged;
        while (!(hasConverged = options.Autostop && IsEnough()) && trees.Count < options.Bootstrap)
        {
            int end = Math.Min(
                options.Bootstrap, options.Autostop ? ((trees.Count / Interval) + 1) * Interval : int.MaxValue);
            new BootstrapReplicates(context, options.Strategy, seed, trees.Count, end, unlinked).Run(replicate =>
            {
                trees.Add(replicate.Tree);
                int done = trees.Count;
                log.Write(Stage.Bootstrap, () => new() { Trees = { trees.Take(done).Select(Packing.Pack) } });
                progress?.Invoke(new Progress("bootstrap", 1, done, double.NaN, null));
            });
        }

        return new Replicates(trees, hasConverged);

        bool IsEnough() => trees.Count > 0 && trees.Count % Interval == 0
            && Bootstopping.HasConverged(trees, Rng.Stream(seed, -trees.Count), context.Resources.Cancel);
    }
}

/// <summary>
/// Each replicate is a whole search under other site weights, which follow from the seed and its number. It starts
/// from a parsimony tree of its own, since a start from the best tree would favour that tree's branches.
/// </summary>
/// <remarks>Where branch lengths are unlinked, a climb under those takes its tree further.</remarks>
internal sealed class BootstrapReplicates(
    WorkContext context, V1.Strategy strategy, ulong seed, int first, int end, Func<WorkContext, Fit, Tree>? unlinked)
    : Pieces<Fit>(context, Needs.Memory, end - first)
{
    protected override double Updates => double.PositiveInfinity;

    public static BootstrapReplicates Unpack(
        WorkContext context, BootstrapUnit unit, Func<WorkContext, Fit, Tree> unlinked) =>
        new(context, (V1.Strategy)unit.Strategy, unit.Seed, unit.First, unit.End, unit.IsUnlinked ? unlinked : null);

    protected override Unit Pack(Range pieces) => new()
    {
        Bootstrap = new()
        {
            Strategy = (int)strategy,
            Seed = seed,
            IsUnlinked = unlinked is not null,
            First = first + pieces.Start.Value,
            End = first + pieces.End.Value,
        },
    };

    protected override Fit Compute(WorkContext own, int piece)
    {
        // Only the topology counts, so the last fit of lengths and model is left out.
        using var weighted =
            new WorkContext(own.Resources, own.Data with { Partitions = Weighted(piece, out Rng rng) });
        var steps = new PerturbationSearch(weighted, new(new() { Strategy = strategy, Seed = rng.NextBits() }));
        var state = new SearchState();
        while (state.Phase != Phase.Finish)
        {
            state = steps.Advance(state);
        }

        if (unlinked is null)
        {
            return state.Best!;
        }

        weighted.Load(unlinked(weighted, state.Best!), state.Best!.Models);
        return weighted.Snapshot(state.Best.Models);
    }

    protected override Result Pack(Fit result) => new() { Fit = result.Pack() };

    protected override Fit Verify(int piece, Result claimed)
    {
        Model[] kinds = Context.Data.Models;
        Fit fit = Context.Resources.Use(Weighted(piece, out _), kinds, engine => engine.RequireFit(claimed.Fit, kinds));
        Context.RequireObedience(fit.Tree);
        return fit;
    }

    // Sites are drawn within each partition.
    private SitePatterns[] Weighted(int piece, out Rng rng)
    {
        Rng own = rng = Rng.Stream(seed, first + piece);
        return Array.ConvertAll(Context.Data.Partitions, patterns => patterns.Resampled(own));
    }
}

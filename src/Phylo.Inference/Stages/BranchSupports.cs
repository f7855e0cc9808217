using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Search;
using Phylo.Inference.Support;
using Phylo.Inference.Support.Ufboot;
using Phylo.Inference.Unlinked;

namespace Phylo.Inference.Stages;

/// <summary>Runs each kind of support that is asked for.</summary>
internal static class BranchSupports
{
    // With fewer, chance alone makes some taxon look unsteady.
    private const int TellingReplicates = 20;

    /// <summary>The support for the branches of a tree that has been fitted.</summary>
    public static SupportResult Support(
        this Analysis analysis, Fit fit, SupportOptions options, Action<Progress>? progress = null)
    {
        var distinct = new DistinctTaxa(analysis, analysis.Data, options.Constraint, copies: 2);
        bool isUnlinked = fit.Unlinked is not null;
        Announce("ultrafast bootstrap", options.Ultrafast);
        Replicates? ultrafast = options.Ultrafast == 0 ? null : Restored(Ultrafast());
        ultrafast = ultrafast is null || !isUnlinked ? ultrafast : analysis.Share(
            Whole(), context => UnlinkedSupport.Ultrafast(context, fit, ultrafast, Seed(Stage.Unlinked)));
        int total = options.Autostop ? 0 : options.Bootstrap;
        Announce("bootstrap", options.Bootstrap, total);
        Replicates? bootstrap = options.Bootstrap == 0 ? null : Restored(analysis.Share(Shared(), context =>
            StandardBootstrap.Run(
                context, options, Seed(Stage.Bootstrap), analysis.Checkpoints,
                step => progress?.Invoke(step with { Total = total }), isUnlinked ? UnlinkedSearch.Topology : null)));
        Announce("SH-aLRT", options.Alrt);
        Dictionary<ulong, double>? alrt = options.Alrt == 0 ? null : analysis.Share(Whole(), context => isUnlinked
            ? UnlinkedSupport.Alrt(context, fit, Seed(Stage.Search), options.Alrt)
            : ShAlrt.Of(context, fit, Seed(Stage.Search), options.Alrt));
        analysis.Replicates = new[] { bootstrap, ultrafast }
            .FirstOrDefault(kind => kind?.Trees.Count >= TellingReplicates)?.Trees ?? [];
        return new(fit, bootstrap, ultrafast, alrt);

        void Announce(string phase, int replicates, int rounds = 0)
        {
            if (replicates > 0)
            {
                progress?.Invoke(new(phase, 1, 0, double.NaN, null) { Total = rounds });
            }
        }

        SharedData Whole() => new(analysis.Data, fit.Models, options.Constraint);

        SharedData Shared() => new(distinct.Data, UnlinkedFits.Scaled(fit), distinct.Constraint);

        ulong Seed(Stage stage) => Rng.Stream(options.Seed, -1 - (int)stage).NextBits();

        Replicates Restored(Replicates found) => found with
        {
            Trees = new TreesOnDemand(found.Trees.Count, replicate =>
                distinct.Restore(found.Trees[replicate], Rng.Stream(options.Seed, replicate))),
        };

        Replicates Ultrafast()
        {
            (Replicates found, Tree best, double gain) = analysis.Share(Shared(), context =>
                new UltrafastBootstrap(context, distinct.Restrict(fit.Tree), Seed(Stage.Ultrafast), options.Ultrafast)
                    .Run(analysis.Checkpoints, progress));
            if (options.MayImprove && !isUnlinked && gain > 2 * FixedTopology.Tolerance)
            {
                Fit better = analysis.Optimize(distinct.Restore(best), null, fit.Models);
                fit = better.LogLikelihood > fit.LogLikelihood ? better : fit;
            }

            return found;
        }
    }
}

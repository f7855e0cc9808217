using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Support;

namespace Phylo.Inference.Unlinked;

/// <summary>
/// Work under unlinked branch lengths. On a given topology the partitions then have nothing in common, so each is done
/// alone, with an engine of its own, and their scores are added in order.
/// </summary>
internal static class UnlinkedFits
{
    private const double PatchTolerance = 0.01;

    // The results of so many partitions are held at a time.
    private const int PartitionsAtOnce = 32;

    /// <summary>Each partition's own tree, at the lengths that it has under a multiplier. Nothing is fitted.</summary>
    public static Fit Apart(Fit fit) => fit.Unlinked is not null ? fit : fit with
    {
        Models = Array.ConvertAll(fit.Models, model => model with { Multiplier = 1, MultiplierIsFree = false }),
        Unlinked = Array.ConvertAll(fit.Models, model => fit.Tree.Scaled(model.Multiplier)),
    };

    /// <summary>The models that come nearest to a fit on its one tree: with multipliers, if it is unlinked.</summary>
    public static Model[] Scaled(Fit fit) => fit.Unlinked is null ? fit.Models :
    [
        .. fit.Models.Zip(fit.Unlinked, (model, tree) => model with
        {
            Multiplier = tree.Taxa > 1 ? tree.TotalLength() / fit.Tree.TotalLength() : 1,
            MultiplierIsFree = true,
        }),
    ];

    /// <summary>
    /// Fits each partition's lengths and model. In the tree of all, a branch has the mean of their lengths, by the
    /// sites of those with data on both its sides.
    /// </summary>
    public static Fit Optimize(WorkContext context, Fit start, double tolerance)
    {
        start = Apart(start);
        Fit[] own = new Fits(context, [.. start.Models.Select((model, p) =>
            new FitTask(p, [model], start.Unlinked![p], tolerance / Math.Sqrt(start.Models.Length)))]).Run();
        SitePatterns[] data = context.Data.Partitions;
        Tree mean = start.Unlinked![0].Clone();
        (double[] sums, double[] sites) = (new double[mean.Links], new double[mean.Links]);
        for (int p = 0; p < data.Length; p++)
        {
            int[] below = TaxaBelow(mean, data[p]);
            int all = below[mean.Back(0)] + (data[p].Lacks(0) ? 0 : 1);
            foreach (int link in mean.Preorder())
            {
                if (below[link] > 0 && below[link] < all)
                {
                    sums[link] += own[p].Tree.Length(link) * data[p].Sites;
                    sites[link] += data[p].Sites;
                }
                else
                {
                    // With no data on one side, any length is as good, and a fit leaves it anywhere.
                    own[p].Tree.SetLength(link, start.Unlinked[p].Length(link));
                }
            }
        }

        foreach (int link in mean.Preorder().Where(link => sites[link] > 0))
        {
            mean.SetLength(link, sums[link] / sites[link]);
        }

        return new Fit(mean, [.. own.Select(fit => fit.Models[0])], own.Sum(fit => fit.LogLikelihood))
        {
            Unlinked = Array.ConvertAll(own, fit => fit.Tree),
        };
    }

    /// <summary>Fits each patch in every partition, and adds up what it gains.</summary>
    /// <param name="context">The data.</param>
    /// <param name="fit">It has a tree for each partition.</param>
    /// <param name="patches">Of its topology. Their lengths are not used.</param>
    /// <param name="seed">That of the replicates.</param>
    /// <param name="replicates">How many there are. Sites are drawn within each partition.</param>
    /// <param name="fitted">Takes each partition's patches with their lengths, on any thread.</param>
    public static PatchScores Score(
        WorkContext context, Fit fit, Patch[] patches, ulong seed, int replicates, Action<int, Patch[]>? fitted = null)
    {
        var sums = new PatchScores(
            new double[patches.Length], [.. Enumerable.Range(0, replicates).Select(_ => new float[patches.Length])]);
        SitePatterns[] data = context.Data.Partitions;
        context.Dispose();
        foreach (int[] some in Enumerable.Range(0, patches.Length > 0 ? data.Length : 0).Chunk(PartitionsAtOnce))
        {
            var scores = new PatchScores[some.Length];
            long bytes = some.Max(p => EnginePool.LayOut([data[p]], [fit.Models[p]]).AllVectorBytes);
            context.Resources.ForEach(some.Length, bytes, (share, i) => scores[i] = Of(some[i], share));
            foreach (PatchScores own in scores)
            {
                Add(sums.Gains, own.Gains);
                sums.InReplicates.Zip(own.InReplicates).ToList().ForEach(rows => Add(rows.First, rows.Second));
            }
        }

        return sums;

        PatchScores Of(int p, ComputeResources share)
        {
            Tree tree = fit.Unlinked![p];
            using var own = new WorkContext(share, new SharedData([data[p]], [fit.Models[p]]));
            own.Load(tree, own.Data.Models);
            Patch[] starts =
                Array.ConvertAll(patches, patch => patch with { Lengths = Array.ConvertAll(patch.Lower, tree.Length) });
            (Patch Patch, double Gain)[] ends = new PatchFits(own, starts, PatchTolerance).Run();
            Patch[] best = Array.ConvertAll(ends, end => end.Patch);
            fitted?.Invoke(p, best);
            return replicates == 0
                ? new(Array.ConvertAll(ends, end => end.Gain), [])
                : new RellReplicates(own, Rng.Stream(seed, p).NextBits(), replicates).Score(best);
        }
    }

    /// <summary>The patches that gain, the best first, but for each that shares a node with a better one.</summary>
    public static List<int> Together(Tree tree, Patch[] patches, Func<int, double> gain, Constraint? constraint)
    {
        (var taken, Tree made, List<int> chosen) = (new bool[tree.Nodes], tree.Clone(), []);
        foreach (int i in Enumerable.Range(0, patches.Length).Where(i => gain(i) > 0).OrderByDescending(gain))
        {
            if (Array.Exists(patches[i].Nodes, node => taken[node]))
            {
                continue;
            }

            if (constraint is not null)
            {
                Tree next = made.Clone();
                patches[i].ApplyTo(next);
                if (!constraint.IsObeyedBy(next))
                {
                    continue;
                }

                made = next;
            }

            Array.ForEach(patches[i].Nodes, node => taken[node] = true);
            chosen.Add(i);
        }

        return chosen;
    }

    // For each lower link, the taxa there that have data.
    private static int[] TaxaBelow(Tree tree, SitePatterns data)
    {
        var below = new int[tree.Links];
        foreach (int link in tree.Preorder().Reverse())
        {
            below[link] = !tree.IsTip(link) ? below[tree.Left(link)] + below[tree.Right(link)]
                : data.Lacks(Tree.NodeOf(link)) ? 0 : 1;
        }

        return below;
    }

    private static void Add<T>(T[] sums, T[] values)
        where T : System.Numerics.INumber<T>
    {
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += values[i];
        }
    }
}

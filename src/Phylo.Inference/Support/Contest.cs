using System.Numerics;
using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Units;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Support;

/// <summary>
/// Takes trees with their site log-likelihoods, and keeps for each replicate the one that does best in it.
/// A score is a tree's lead over the reference tree in that replicate, and its lot.
/// </summary>
internal sealed class Contest
{
    // Trees within this much log-likelihood of one another are as good as tied. Each draws a lot up to it in each
    // replicate, by its topology, so that ties fall evenly however often and in whatever order the trees come.
    private const float Tie = 0.5f;

    // A tree this many standard errors behind the reference beats it in one replicate of 4,000.
    private const double Hopeless = 3.5;

    private readonly Bench bench;
    private readonly Resampling resampling;
    private readonly Winners winners;
    private readonly double[][] ofReference;
    private readonly double[][] logs;
    private readonly float[][] rows;
    private readonly Tree[] waiting;
    private readonly float[] leads = new float[Resampling.Group];
    private int count;

    public Contest(Bench bench, Resampling resampling, Tree reference, float[] bars)
    {
        (this.bench, this.resampling) = (bench, resampling);
        winners = new Winners(new Tree?[bars.Length], [.. bars]);
        (ofReference, logs, rows) = (bench.Workspace.Layout.PerPattern(), bench.Workspace.Layout.PerPattern(), resampling.NewRows());
        waiting = Wire.Repeat(Resampling.Group, reference.Clone);
        bench.Load(reference, bench.StartModels);
        SitesOfTree(ofReference);
    }

    /// <summary>The reference tree leads in every replicate, by its lots alone.</summary>
    public static Winners Opening(Tree reference, int replicates)
    {
        ulong topology = new Splits(reference).Topology();
        return new Winners([.. Enumerable.Repeat(reference, replicates)], [.. Enumerable.Range(0, replicates).Select(replicate => Lot(topology, replicate))]);
    }

    /// <summary>Enters the engine's tree, and says whether it has a chance in any replicate.</summary>
    public bool Enter()
    {
        SitesOfTree(logs);
        return Enter(tree => tree.CopyFrom(bench.Engine.Tree));
    }

    /// <summary>Enters a neighbour of the engine's tree, and gives its log-likelihood.</summary>
    public double Enter(Quartet neighbour)
    {
        double score = neighbour.Sites(logs);
        Enter(tree => neighbour.Into(tree));
        return score;
    }

    /// <summary>The replicates in which a tree passed the bar.</summary>
    public Winners Close()
    {
        Judge();
        return winners;
    }

    /// <summary>A tree's score in every replicate. No other tree may have been entered.</summary>
    public float[] ScoresOf(Tree tree)
    {
        bench.Engine.Load(tree);
        SitesOfTree(logs);
        float lead = (float)resampling.Subtract(logs, ofReference, rows[0]).Sum;
        ulong topology = new Splits(tree).Topology();
        return [.. Enumerable.Range(0, resampling.Replicates).Select(replicate => lead + resampling.Shifts(replicate, rows)[0] + Lot(topology, replicate))];
    }

    private static float Lot(ulong topology, int replicate) => Tie * (Rng.Mix(topology + (ulong)replicate) >> 40) / (1 << 24);

    private void SitesOfTree(double[][] perPattern) => bench.Engine.Sites(new Operand(0), bench.Engine.Across(bench.Engine.Tree.Back(0)), Operand.None, perPattern);

    private bool Enter(Action<Tree> copy)
    {
        (double lead, double error) = resampling.Subtract(logs, ofReference, rows[count]);
        if (lead + Tie < -Hopeless * error)
        {
            return false;
        }

        leads[count] = (float)lead;
        copy(waiting[count]);
        if (++count == Resampling.Group)
        {
            Judge();
        }

        return true;
    }

    private void Judge()
    {
        var topologies = new ulong?[count];
        var kept = new Tree?[count];
        for (int replicate = 0; replicate < resampling.Replicates && count > 0; replicate++)
        {
            Vector4 scores = new Vector4(leads) + resampling.Shifts(replicate, rows);
            for (int i = 0; i < count; i++)
            {
                if (scores[i] + Tie > winners.Scores[replicate]
                    && scores[i] + Lot(topologies[i] ??= new Splits(waiting[i]).Topology(), replicate) is var score && score > winners.Scores[replicate])
                {
                    (winners.Trees[replicate], winners.Scores[replicate]) = (kept[i] ??= waiting[i].Clone(), score);
                }
            }
        }

        count = 0;
    }
}

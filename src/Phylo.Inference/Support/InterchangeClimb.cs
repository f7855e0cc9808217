using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Inference.Search;
using Phylo.Inference.Units;

namespace Phylo.Inference.Support;

/// <summary>Climbs by nearest-neighbour interchanges, and enters each tree that it tries in a contest.</summary>
internal sealed class InterchangeClimb(Bench bench, Contest contest)
{
    // In units of log-likelihood, and with an interchange's middle branch fitted: the loss up to which it is entered, and
    // up to which its other four branches are fitted too.
    private const double MostLoss = 8;
    private const double NearMiss = 3;
    private const double Tolerance = 0.1;
    private const int MarkRadius = 2;

    private readonly Tree tree = bench.Engine.Tree;
    private readonly Tree scratch = new(bench.Engine.Tree.Taxa);

    /// <summary>Climbs from a perturbation of a tree, or from a new parsimony tree.</summary>
    public Fit From(Tree? source, Rng rng)
    {
        bench.Engine.Load(StartTrees.Rival(bench.Workspace, bench.Constraint, source ?? tree.Clone(), source is null ? Perturbation.Restart : Perturbation.Interchange, rng));
        bool[] marked = [.. Enumerable.Repeat(true, tree.Nodes)];
        while (marked.Contains(true))
        {
            BranchOptimizer.Sweep(bench.Engine, Neighborhood.BranchesAt(tree, marked), Tolerance);
            marked = Round(marked, contest.Enter());
        }

        BranchOptimizer.Sweep(bench.Engine, tree.Preorder(), BranchOptimizer.Rough);
        contest.Enter();
        return bench.Snapshot(bench.Models);
    }

    // Makes each interchange that gains, at a branch between marked nodes, and gives the nodes near those.
    private bool[] Round(bool[] marked, bool hasAChance)
    {
        var changed = new bool[tree.Nodes];
        Constraint.Fence? fence = bench.Constraint?.FenceOf(tree);
        foreach (int link in tree.Preorder())
        {
            if (!Quartet.IsInner(tree, link) || !marked[Tree.NodeOf(link)] || !marked[Tree.NodeOf(tree.Back(link))] || fence?.BarsInterchange(link) == true)
            {
                continue;
            }

            double present = bench.Engine.LogLikelihood(link), bar = present + bench.Noise;
            Quartet? best = null;
            for (int pairing = 1; pairing <= 2; pairing++)
            {
                var neighbour = new Quartet(bench.Engine, link, pairing);
                double estimate = neighbour.FitCentre(Tolerance);

                // Far below the top no tree can win a replicate, so there it is enough to go up.
                estimate = hasAChance && estimate > present - NearMiss ? neighbour.FitAll(Tolerance) : estimate;
                if (estimate > (hasAChance ? present - MostLoss : bar) && contest.Enter(neighbour) is var score && score > bar)
                {
                    (best, bar) = (neighbour, score);
                }
            }

            if (best is not null)
            {
                bench.Engine.Load(best.Into(scratch));
                fence?.Interchanged(link);
                Neighborhood.Mark(tree, link, MarkRadius, changed);
            }
        }

        return changed;
    }
}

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

    /// <summary>Climbs from a tree with half or a third of its branches perturbed, or from a new parsimony tree.</summary>
    public Fit From(Tree? source, Rng rng)
    {
        bench.Engine.Load(source is null
            ? StartTrees.ByParsimony(bench.Workspace, bench.Constraint, rng)
            : StartTrees.Interchanged(bench.Constraint, source, oneIn: 2 + rng.Next(2), rng));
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

    // Tries the branches between marked nodes, makes the interchanges that gain, and gives the nodes near those.
    // They go best first, since a poor one that gains a little would shut out a good one beside it.
    private bool[] Round(bool[] marked, bool hasAChance)
    {
        Constraint.Fence? fence = bench.Constraint?.FenceOf(tree);
        var tried = new List<(int Link, int Pairing, double Gain)>();
        foreach (int link in tree.Preorder())
        {
            if (Quartet.IsInner(tree, link) && marked[Tree.NodeOf(link)] && marked[Tree.NodeOf(tree.Back(link))] && fence?.BarsInterchange(link) != true)
            {
                double present = bench.Engine.LogLikelihood(link);
                tried.AddRange((link, 1, Try(link, 1, present, hasAChance)), (link, 2, Try(link, 2, present, hasAChance)));
            }
        }

        bool[] changed = new bool[tree.Nodes], taken = new bool[tree.Nodes];
        scratch.CopyFrom(tree);
        foreach ((int link, int pairing, _) in tried.Where(each => each.Gain > bench.Noise).OrderByDescending(each => each.Gain))
        {
            (int near, int far) = (Tree.NodeOf(link), Tree.NodeOf(scratch.Back(link)));
            if (taken[near] || taken[far] || fence?.BarsInterchange(link) == true)
            {
                continue;
            }

            // Interchanges before it may have changed what it gains.
            double present = bench.Engine.LogLikelihood(link);
            var neighbour = new Quartet(bench.Engine, link, pairing);
            neighbour.FitAll(Tolerance);
            if (contest.Enter(neighbour) > present + bench.Noise)
            {
                bench.Engine.Load(neighbour.Into(scratch));
                fence?.Interchanged(link);
                taken[near] = taken[far] = true;
                Neighborhood.Mark(tree, link, MarkRadius, changed);
            }
        }

        return changed;
    }

    // Far below the top no tree can win a replicate, so there a rough gain is enough.
    private double Try(int link, int pairing, double present, bool hasAChance)
    {
        var neighbour = new Quartet(bench.Engine, link, pairing);
        double score = neighbour.FitCentre(Tolerance);
        score = score > present - NearMiss && (hasAChance || score < present) ? neighbour.FitAll(Tolerance) : score;
        return (hasAChance && score > present - MostLoss ? contest.Enter(neighbour) : score) - present;
    }
}

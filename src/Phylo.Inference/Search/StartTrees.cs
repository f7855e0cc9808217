using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Parsimony;
using Phylo.Likelihood;

namespace Phylo.Inference.Search;

/// <summary>A way to make a rival: a tree that is plausible, and differs from the best one in many places at once.</summary>
internal enum Perturbation
{
    /// <summary>A round of parsimony moves under resampled sites, as in Nixon's ratchet. It moves what the data supports least.</summary>
    Resample,

    /// <summary>A nearest-neighbour interchange at every other branch, by lot.</summary>
    Interchange,

    /// <summary>A new parsimony start.</summary>
    Restart,

    /// <summary>
    /// A new start that gets rivals of its own. Branches of no length join the places where two trees differ
    /// into one large region, and only a rival that is as good on the whole can win that.
    /// </summary>
    Search,
}

/// <summary>Makes the trees that a climb starts from.</summary>
internal static class StartTrees
{
    private const int ParsimonyRadius = 20;

    /// <summary>Randomised stepwise addition, and one round of parsimony moves.</summary>
    public static Tree ByParsimony(Workspace workspace, Constraint? constraint, Rng rng)
    {
        using var parsimony = new ParsimonyTree(workspace.Layout, null, constraint, workspace.Cancel);
        parsimony.AddStepwise(rng);
        parsimony.Rearrange(ParsimonyRadius, 1, rng);
        return parsimony.WithLengths();
    }

    /// <summary>The branches that it shares with <paramref name="best"/> have their lengths from there, unless it begins a search of its own.</summary>
    public static Tree Rival(Workspace workspace, Constraint? constraint, Tree best, Perturbation perturbation, Rng rng)
    {
        Tree rival = perturbation switch
        {
            Perturbation.Resample => Resampled(workspace, constraint, best, rng),
            Perturbation.Interchange => Interchanged(constraint, best, 2, rng),
            _ => ByParsimony(workspace, constraint, rng),
        };
        if (perturbation == Perturbation.Search)
        {
            return rival;
        }

        Splits ours = new(best), theirs = new(rival);
        foreach (int link in theirs.Branches)
        {
            if (ours.Find(theirs.KeyOf(link)) is not Tree.None and var same)
            {
                rival.SetLength(link, best.Length(same));
            }
        }

        return rival;
    }

    private static Tree Resampled(Workspace workspace, Constraint? constraint, Tree best, Rng rng)
    {
        using var parsimony = new ParsimonyTree(workspace.Layout, rng, constraint, workspace.Cancel);
        parsimony.Load(best);
        parsimony.Rearrange(ParsimonyRadius, 1, rng);
        return parsimony.WithLengths();
    }

    /// <summary>An interchange at one in so many of the branches, by lot.</summary>
    public static Tree Interchanged(Constraint? constraint, Tree best, int oneIn, Rng rng)
    {
        Tree tree = best.Clone();
        Constraint.Fence? fence = constraint?.FenceOf(tree);
        foreach (int link in best.Preorder())
        {
            if (!tree.IsTip(link) && !tree.IsTip(tree.Back(link)) && rng.Next(oneIn) == 0 && fence?.BarsInterchange(link) != true)
            {
                tree.Swap(rng.Next(2) == 0 ? tree.Left(link) : tree.Right(link), tree.Left(tree.Back(link)));
                fence?.Interchanged(link);
            }
        }

        return tree;
    }
}

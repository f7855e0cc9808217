using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;

namespace Phylo.Inference.Search;

/// <summary>
/// Makes a move for real, optimises the branches at the place that it left and the place that it
/// took and, if it is then close, the ring of branches round those.
/// </summary>
internal sealed class MoveTrial(TreeEngine engine, ScanSettings settings)
{
    private readonly Tree tree = engine.Tree;
    private readonly List<int> branches = [];
    private readonly Stack<(int Link, double Length)> undo = new();

    /// <summary>What the move gains on the engine's tree, or zero if nothing. It stays made only if it gains and is to be kept.</summary>
    public double Try(Regraft regraft, bool keep)
    {
        int link = tree.Back(regraft.Subtree);
        if (tree.IsTip(link))
        {
            return 0;
        }

        int left = tree.Left(link), right = tree.Right(link);
        int tag = engine.Score(engine.Across(left), engine.Across(right), engine.Across(regraft.Subtree));
        engine.Run();
        double before = engine.Value(tag), toLeft = tree.Length(left), toRight = tree.Length(right);
        if (!IsElsewhere(regraft.Target, link))
        {
            return 0;
        }

        undo.Push((link, tree.Length(link)));
        double split = tree.Length(regraft.Target);
        engine.Move(link, regraft.Target, regraft.ToTarget, regraft.ToOther);
        engine.SetLength(link, regraft.Pendant);
        branches.Clear();
        branches.AddRange(left, tree.Right(link), link, regraft.Target);
        double after = Optimize();
        if (after > before - (settings.NearMiss / 2) && after < before + settings.Noise)
        {
            branches.Clear();
            Neighborhood.AddBranches(tree, left, 1, branches);
            foreach (int arm in (ReadOnlySpan<int>)[tree.Right(link), regraft.Subtree, regraft.Target])
            {
                Neighborhood.AddBelow(tree, arm, 1, branches);
                branches.Add(arm);
            }

            after = Optimize();
        }

        // Newton-Raphson's last step is an estimate, so a gain is confirmed by a score.
        double gain = (after > before + settings.Noise ? engine.LogLikelihood(branches[^1]) : after) - before;
        gain = gain > settings.Noise ? gain : 0;
        if (keep && gain > 0)
        {
            undo.Clear();
            return gain;
        }

        while (undo.TryPop(out var was))
        {
            engine.SetLength(was.Link, was.Length);
        }

        engine.Move(link, left, toLeft, toRight);
        engine.SetLength(regraft.Target, split);
        return gain;
    }

    // Whether a branch is outside the subtree and not beside it, as earlier moves may have made it.
    // All vectors face the link's node, so they lead from the branch to it.
    private bool IsElsewhere(int target, int link)
    {
        int home = Tree.NodeOf(link), at = target;
        if (Tree.NodeOf(target) == home || Tree.NodeOf(tree.Back(target)) == home)
        {
            return false;
        }

        while (Tree.NodeOf(at) != home)
        {
            at = tree.Back(engine.Facing(Tree.NodeOf(at)));
        }

        return at != link;
    }

    private double Optimize()
    {
        double score = 0;
        foreach (int link in branches)
        {
            undo.Push((link, tree.Length(link)));
            score = BranchOptimizer.Optimize(engine, link, BranchOptimizer.Rough).LogLikelihood;
        }

        return score;
    }
}

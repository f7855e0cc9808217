using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;

namespace Phylo.Inference.Search;

/// <summary>
/// One round of subtree pruning and regrafting on the main engine's tree. The subtrees go in batches.
/// A batch is scanned against the frozen tree, in spans that any thread may take, and its moves are
/// then tried on the real tree, best first. Batches are cut by the tree alone, so the result does
/// not depend on who scanned what.
/// </summary>
internal sealed class SprRound(Workspace workspace, ScanSettings settings)
{
    private const int NodesPerSpan = 2;
    private static readonly int NodesPerBatch = (int)Knob.Get("BATCH", 48);
    private static readonly int MarkRadius = (int)Knob.Get("MARK", 2);
    private static readonly double BranchTolerance = Knob.Get("BTOL", 0.02);
    public static long Tried, Moved;

    private readonly TreeEngine engine = workspace.Main;
    private readonly Tree tree = workspace.Main.Tree;
    private readonly List<int> branches = [];
    private readonly Stack<(int Link, double Length)> undo = new();

    /// <summary>The nodes near a move that was made.</summary>
    public bool[] Changed { get; } = new bool[workspace.Main.Tree.Nodes];

    /// <summary>Tries the three subtrees round each of the marked nodes, and gives what the moves gained.</summary>
    public double Run(bool[] marked)
    {
        int[] nodes = Array.FindAll(Array.ConvertAll(tree.Preorder(), Tree.NodeOf), node => node >= tree.Taxa && marked[node]);
        double gain = 0;
        foreach (int[] batch in nodes.Chunk(Math.Max(NodesPerBatch, tree.Taxa / 16)))
        {
            var found = new Regraft?[3 * batch.Length];
            workspace.ForEach((batch.Length + NodesPerSpan - 1) / NodesPerSpan, (own, span) =>
            {
                var scanner = new RegraftScanner(own, settings);
                for (int i = 3 * NodesPerSpan * span; i < Math.Min(found.Length, 3 * NodesPerSpan * (span + 1)); i++)
                {
                    found[i] = scanner.Scan(Tree.FirstLink(batch[i / 3]) + (i % 3));
                }
            });
            foreach (Regraft regraft in found.OfType<Regraft>().OrderByDescending(regraft => regraft.Gain))
            {
                gain += Try(regraft);
            }
        }

        return gain;
    }

    // Makes the move if it still gains once the branches round both places are optimised.
    private double Try(Regraft regraft)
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

        Tried++;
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

        if (after > before + settings.Noise && (after = engine.LogLikelihood(regraft.Target)) > before + settings.Noise)
        {
            Moved++;
            undo.Clear();
            foreach (int near in (ReadOnlySpan<int>)[left, link])
            {
                Neighborhood.Mark(tree, near, MarkRadius, Changed);
            }

            return after - before;
        }

        while (undo.TryPop(out var was))
        {
            engine.SetLength(was.Link, was.Length);
        }

        engine.Move(link, left, toLeft, toRight);
        engine.SetLength(regraft.Target, split);
        return 0;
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
            score = BranchOptimizer.Optimize(engine, link, BranchTolerance).LogLikelihood;
        }

        return score;
    }
}

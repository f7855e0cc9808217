using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;

namespace Phylo.Inference.Search;

/// <summary>
/// One round of subtree pruning and regrafting on the main engine's tree. The subtrees go in batches.
/// A batch is tried against the frozen tree, in spans that any thread may take, and the moves that
/// gain are then made on the real tree, best first. Batches are cut by the tree alone, so the
/// result does not depend on who took which span.
/// </summary>
internal sealed class SprRound(Crew crew, ScanSettings settings)
{
    // A smaller batch sees more of the moves before it, and a larger one keeps more threads busy.
    private const int NodesPerBatch = 48;
    private const int MostBatches = 16;
    private const int MarkRadius = 1;

    private readonly Tree tree = crew.Main.Tree;

    /// <summary>The nodes near a move that was made.</summary>
    public bool[] Changed { get; } = new bool[crew.Main.Tree.Nodes];

    /// <summary>Tries the three subtrees round each of the marked nodes, optimises the branches near the moves, and gives what the moves gained.</summary>
    public double Run(bool[] marked)
    {
        int[] nodes = Array.FindAll(Array.ConvertAll(tree.Preorder(), Tree.NodeOf), node => node >= tree.Taxa && marked[node]);
        var trial = new MoveTrial(crew.Main, settings);
        double total = 0;
        int batches = (nodes.Length / Math.Max(NodesPerBatch, tree.Taxa / MostBatches)) + 1;
        for (int batch = 0; batch < batches; batch++)
        {
            int[] part = nodes[(int)((long)nodes.Length * batch / batches)..(int)((long)nodes.Length * (batch + 1) / batches)];
            foreach (Regraft regraft in Gainers(part))
            {
                int link = tree.Back(regraft.Subtree), vacated = tree.IsTip(link) ? Tree.None : tree.Left(link);
                if (trial.Try(regraft, keep: true) is > 0 and var gain)
                {
                    total += gain;
                    Neighborhood.Mark(tree, vacated, MarkRadius, Changed);
                    Neighborhood.Mark(tree, link, MarkRadius, Changed);
                }
            }
        }

        BranchOptimizer.Sweep(crew.Main, Neighborhood.BranchesAt(tree, Changed), BranchOptimizer.Rough);
        return total;
    }

    private List<Regraft> Gainers(int[] nodes)
    {
        var found = new Regraft?[3 * nodes.Length];
        crew.ForEach(nodes.Length, (engine, span) =>
        {
            var scanner = new RegraftScanner(engine, settings);
            for (int side = 0; side < 3; side++)
            {
                found[(3 * span) + side] = scanner.Scan(Tree.FirstLink(nodes[span]) + side);
            }
        });

        // Near misses get a closer look, still on the frozen tree.
        HashSet<Regraft> distinct = [.. found.OfType<Regraft>().OrderByDescending(regraft => regraft.Gain).DistinctBy(Outcome)];
        Regraft[] moves = [.. found.OfType<Regraft>().Where(distinct.Contains)];
        int[] misses = [.. Enumerable.Range(0, moves.Length).Where(i => moves[i].Gain < 0)];
        crew.ForEach(misses.Length, (engine, miss) =>
        {
            ref Regraft move = ref moves[misses[miss]];
            move = move with { Gain = new MoveTrial(engine, settings).Try(move, keep: false) };
        });
        return [.. moves.Where(regraft => regraft.Gain > 0).OrderByDescending(regraft => regraft.Gain)];
    }

    // Four moves make each nearest-neighbour interchange. It is known by the least of the four
    // subtrees round its branch, and the one that becomes its neighbour.
    private string Outcome(Regraft regraft)
    {
        int link = tree.Back(regraft.Subtree), near = tree.Back(regraft.Target);
        int a = regraft.Subtree, b = regraft.Target;
        foreach (int arm in (ReadOnlySpan<int>)[tree.Left(link), tree.Right(link)])
        {
            if (Tree.NodeOf(arm) == Tree.NodeOf(near))
            {
                int c = tree.Left(link) + tree.Right(link) - arm, d = tree.Left(arm) + tree.Right(arm) - b;
                (a, b) = Math.Min(a, b) < Math.Min(c, d) ? (a, b) : (c, d);
                return $"{Math.Min(a, b)}+{Math.Max(a, b)}";
            }
        }

        return $"{a}>{b}";
    }
}

using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>
/// A round of subtree pruning and regrafting. Every subtree's best place is found on the frozen tree. The moves are
/// then made in the order of their gains, each once it has been tried again on the tree as it has become.
/// </summary>
internal static class SparseSpr
{
    private const double LeastGain = 0.01;

    /// <param name="engine">It is changed.</param>
    /// <param name="links">Those whose subtrees are tried.</param>
    /// <param name="noise">With heat, a subtree may also go to a place that is somewhat worse.</param>
    /// <param name="options">The threads, and what cancels them.</param>
    public static void Round(SparseEngine engine, int[] links, (double Heat, ulong Seed) noise, ParallelOptions options)
    {
        Tree tree = engine.Tree;
        var frozen = new FrozenTree(engine);
        links = Array.FindAll(links, link => !tree.IsTip(tree.Back(link)));
        (int Target, double Gain)[] found = frozen.Map(
            links, (own, link) => frozen.Move(own, link) is var move ? (move.Place.Target, move.Gain) : default, noise,
            options);
        var placer = new Placer(engine, frozen.Index) { Noise = noise };
        foreach (int i in Enumerable.Range(0, links.Length).Where(i => IsWanted(found[i].Gain))
            .OrderByDescending(i => found[i].Gain))
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            int link = links[i], node = tree.Back(link);
            if (!tree.IsTip(node) && placer.Move(link, other => IsOutside(tree, link, other), found[i].Target)
                is var (place, left, gain) && IsWanted(gain))
            {
                engine.Prune(node, left);
                tree.SetLength(link, place.Length);
                engine.Regraft(node, place.Target, place.ToTarget, place.ToOther);
            }
        }

        bool IsWanted(double gain) => (noise.Heat > 0 ? Math.Abs(gain) : gain) > LeastGain;
    }

    // Both sides of the link's branch are walked in step, so this costs the size of the smaller.
    private static bool IsOutside(Tree tree, int link, int other)
    {
        Stack<int>[] sides = [new([link]), new([tree.Back(link)])];
        for (int side = 0; ; side = 1 - side)
        {
            if (!sides[side].TryPop(out int next))
            {
                return side == 0;
            }

            if (next == other || next == tree.Back(other))
            {
                return side == 1;
            }

            if (!tree.IsTip(next))
            {
                sides[side].Push(tree.Left(next));
                sides[side].Push(tree.Right(next));
            }
        }
    }
}

using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>
/// Passes of subtree pruning and regrafting. Every subtree's best place is found on the frozen tree. The moves are then
/// made in the order of their gains, each once the subtree has been pruned and its places tried on the tree as it has
/// become. Far lists may hold what the subtree says of sites that all between lack, so only that gain is sure.
/// </summary>
/// <param name="engine">It is changed.</param>
/// <param name="options">The threads, and what cancels them.</param>
internal sealed class SparseSpr(SparseEngine engine, ParallelOptions options)
{
    private readonly Tree tree = engine.Tree;
    private readonly BranchCurve curve = new(engine.Model);
    private readonly Placers placers = new(engine, new(engine), options);

    /// <summary>Returns the links that may move next: those with a place nearly as good, or next to a move.</summary>
    /// <param name="links">Those whose subtrees are tried.</param>
    /// <param name="noise">With heat, a subtree may also go to a place that is somewhat worse.</param>
    public int[] Pass(int[] links, (double Heat, ulong Seed) noise)
    {
        // A subtree with no change of its own has no other place that heat could reach.
        links = Array.FindAll(links, link => IsMovable(link) && (noise.Heat == 0 || tree.Length(link) > 0));
        var frozen = new FrozenTree(tree);
        placers.Noise = noise;
        (int Target, int Nearby, float Gain, float OtherGain)[] found = placers.Map(links, (own, link) =>
            frozen.Move(own, link) is var move
                ? (move.Place.Target, move.Nearby, (float)move.Gain, (float)move.OtherGain)
                : default);
        List<int> restless = [.. links.Where((_, i) => noise.Heat > 0 && found[i].OtherGain > -Knobs.Reach)];
        foreach (int i in Enumerable.Range(0, links.Length)
            .Where(i => (noise.Heat > 0 ? Math.Abs(found[i].Gain) : found[i].Gain) > Placer.LeastGain)
            .OrderByDescending(i => found[i].Gain))
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            foreach (int near in IsMovable(links[i]) ? Move(links[i], [found[i].Nearby, found[i].Target]) : [])
            {
                restless.AddRange(near, tree.Back(near));
            }
        }

        return [.. restless.Distinct().Order()];
    }

    private bool IsMovable(int link) => !tree.IsTip(tree.Back(link)) && !engine.HasRoot(link);

    // Returns a link of each branch that has changed, if the subtree has left its own.
    private int[] Move(int link, int[] targets)
    {
        int node = tree.Back(link), left = tree.Left(node), right = tree.Right(node);
        targets = Array.FindAll(targets, target => Tree.NodeOf(target) != Tree.NodeOf(node) && IsOutside(link, target));
        var old = new Placement(left, tree.Length(left), tree.Length(right), tree.Length(link), 0);
        engine.Prune(node, engine.Between(left, right, curve).Best());
        Placement place = placers.With(placer => placer.Choose(link, old, targets));
        tree.SetLength(link, place.Length);
        engine.Regraft(node, place.Target, place.ToTarget, place.ToOther);
        int[] changed = [.. new[] { link, tree.Left(node), tree.Right(node), left }.Distinct()];
        Array.ForEach(changed, placers.Index.Renew);
        return place.Target == left ? [] : changed;
    }

    // Both sides of the link's branch are walked in step, so this costs the size of the smaller.
    private bool IsOutside(int link, int other)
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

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
    // In log-likelihood: heat seldom takes a subtree to a place that is worse by more.
    private const double Reach = 6;

    // The logarithm of a genome's abundance counts by this much, so it decides only between places that the data
    // cannot tell apart: ten times the abundance is worth about 0.1 in log-likelihood.
    private const double AbundanceWeight = 0.05;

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
        List<int> restless = [.. links.Where((_, i) => noise.Heat > 0 && found[i].OtherGain > -Reach)];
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

    /// <summary>
    /// A subtree that is about as likely at several genomes, for want of the sites which part them or because one of
    /// its changes recurs, more probably descends from the one that has the most descendant branches and samples.
    /// </summary>
    /// <param name="links">The lower links of those that may move.</param>
    /// <param name="samples">For each taxon, how many it stands for.</param>
    public void BreakTies(int[] links, int[] samples)
    {
        (Polytomies polytomies, FrozenTree frozen, int[] abundance) = (new(engine), new(tree), new int[tree.Nodes]);
        foreach (int link in tree.Preorder().Append(0))
        {
            (int own, int above) = (polytomies.Of(link), polytomies.Of(tree.Back(link)));
            abundance[own] += tree.IsTip(link) ? samples[Tree.NodeOf(link)] : 0;
            abundance[above] += own == above || link == 0 ? 0 : 1;
        }

        links = Array.FindAll(links, link => IsMovable(link) && MayTie(link));
        placers.Noise = default;
        (Placement Place, double Lead)?[] wanted = placers.Map(links, (placer, link) =>
        {
            List<(Placement Place, int Node)> places = frozen.Places(placer, link, polytomies);
            (Placement now, int home) = places[0];
            int own = tree.IsTip(link) && polytomies.Of(link) == home ? samples[Tree.NodeOf(link)] : 1;
            double Bonus(int node) => node < 0
                ? 0
                : AbundanceWeight * Math.Log(Math.Max(1, 1 + abundance[node] - (node == home ? own : 0)));
            (Placement best, int node) = places.MaxBy(each => each.Place.Score + Bonus(each.Node));
            double lead = Bonus(node) - Bonus(home);
            return best.Score + lead > now.Score + (node == home ? Placer.LeastGain : 1e-3)
                ? (best, lead)
                : ((Placement, double)?)null;
        });
        foreach ((int link, (Placement, double)? preferred) in links.Zip(wanted))
        {
            if (preferred is not null && IsMovable(link))
            {
                Move(link, [], preferred);
            }
        }
    }

    private bool MayTie(int link) =>
        (tree.IsTip(link) && !Array.TrueForAll(engine.Lists[link], entry => entry.IsSure))
        || (tree.Length(link) > 0 && engine.Between(tree.Back(link), link, curve).Differing
            .Exists(site => placers.Index[site].Length > 1));

    private bool IsMovable(int link) => !tree.IsTip(tree.Back(link)) && !engine.HasRoot(link);

    // Returns a link of each branch that has changed, if the subtree has left its own. Of equal places it takes its
    // own. One that is preferred may be worse by its lead.
    private int[] Move(int link, int[] targets, (Placement Place, double Lead)? preferred = null)
    {
        int node = tree.Back(link), left = tree.Left(node), right = tree.Right(node);
        bool IsOpen(int target) => Tree.NodeOf(target) != Tree.NodeOf(node) && IsOutside(link, target);
        var first = new Placement(left, tree.Length(left), tree.Length(right), tree.Length(link), 0);
        (first, double lead, targets) = preferred is var (wanted, bonus) && IsOpen(wanted.Target)
            ? (wanted, bonus, new[] { left })
            : (first, 0, Array.FindAll(targets, IsOpen));
        engine.Prune(node, engine.Between(left, right, curve).Best());
        Placement place = placers.With(placer => placer.Choose(link, first, lead, targets));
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

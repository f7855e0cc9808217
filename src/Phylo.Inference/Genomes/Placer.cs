using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>A point on the branch of <paramref name="Target"/>, and a subtree's own branch from there.</summary>
/// <param name="Target">A link of the branch.</param>
/// <param name="ToTarget">The point's distance from that link's node.</param>
/// <param name="ToOther">That from the other end.</param>
/// <param name="Length">That of the subtree's branch.</param>
/// <param name="Score">The log-likelihood, less a constant of the subtree.</param>
internal readonly record struct Placement(int Target, double ToTarget, double ToOther, double Length, double Score);

/// <summary>The best place for a subtree that is in the tree.</summary>
/// <param name="Place">It may be on the branch that pruning leaves.</param>
/// <param name="Left">The best length of that branch without the subtree.</param>
/// <param name="Gain">Over the tree as it is.</param>
/// <param name="Nearby">The best of the branches whose lists were made anew without the subtree.</param>
/// <param name="OtherGain">That of the best place which is not just as good as the present one.</param>
internal readonly record struct Move(Placement Place, double Left, double Gain, int Nearby, double OtherGain);

/// <summary>Finds the best place for a sample or a subtree. It changes nothing, so each thread can have one.</summary>
internal sealed class Placer(SparseEngine engine, MutationIndex index)
{
    /// <summary>Places that differ by no more than this in log-likelihood are as good as each other.</summary>
    public const double LeastGain = 0.01;

    // A place this near the best, in log-likelihood, has its own differences looked up. That finds reversions.
    private const double Near = 4;

    // Where lists are long, sketches tell little. Branches are then tried by their number of hits, within this many
    // entries for each subtree.
    private const int MostEntries = 100_000;
    private const int MostInfluenced = 200;

    private readonly Tree tree = engine.Tree;
    private readonly GenomeLists lists = engine.Lists;
    private readonly ListMerger merger = new(engine.Model);
    private readonly BranchCurve curve = new(engine.Model);

    // A link is tried, and a site looked up, once in each turn.
    private readonly int[] triedIn = new int[engine.Tree.Links], hits = new int[engine.Tree.Links];
    private readonly int[] askedIn = new int[engine.Model.Sites];
    private readonly List<int> sites = [];
    private readonly List<(int Distance, int Hits, int Link)> candidates = [];
    private readonly Queue<(int Link, Entry[] Incoming, double Length)> influenced = [];

    // About what one more substitution costs.
    private readonly double step = Math.Log(3 * engine.Model.Sites);

    private int turn, moving, differences, entriesLeft;
    private Entry[] subtree = [];
    private Placement best;
    private double bestRank, present, otherScore;

    /// <summary>If set, it takes each place that was fitted, and places that are only as good are sought too.</summary>
    public Action<Placement>? Fitted { get; set; }

    /// <summary>
    /// Places are ranked with this times a Gumbel variate added, and so drawn as in simulated annealing.
    /// </summary>
    public (double Heat, ulong Seed) Noise { get; set; }

    /// <summary>For a taxon that the tree lacks.</summary>
    public Placement Place(int tip)
    {
        Begin(tip);
        Try(tree.Back(0), lists[0]);
        FollowIndex(_ => true);
        return best;
    }

    /// <param name="link">Its subtree moves. Its back is no tip.</param>
    /// <param name="isOutside">Whether a branch is outside the subtree.</param>
    public Move Move(int link, Func<int, bool> isOutside)
    {
        double joined = Present(link);
        int node = tree.Back(link), left = tree.Left(node), right = tree.Right(node);
        Array.ForEach([link, left, right], Mark);
        Fit(left, lists[right], joined, tree.Length(right), tree.Length(link));

        // Nearby lists hold what the subtree itself says, so they are made anew without it.
        influenced.Clear();
        influenced.Enqueue((left, lists[right], joined));
        influenced.Enqueue((right, lists[left], joined));
        for (int count = 0; count < MostInfluenced && influenced.TryDequeue(out var next); count++)
        {
            if (!tree.IsTip(next.Link))
            {
                TryInfluenced(tree.Left(next.Link), tree.Right(next.Link), next);
                TryInfluenced(tree.Right(next.Link), tree.Left(next.Link), next);
            }
        }

        // Where the subtree is unknown, it may as well descend from a change.
        foreach (Entry entry in Fitted is null ? [] : subtree)
        {
            for (int site = entry.Start; site < entry.End && !entry.IsSure; site++)
            {
                Ask(site);
            }
        }

        int nearby = best.Target;
        FollowIndex(isOutside);
        return new(best, joined, best.Score - present, nearby, otherScore - present);
    }

    // Scores a subtree's place, and returns the best length of the branch that pruning it leaves.
    private double Present(int link)
    {
        Begin(link);
        int node = tree.Back(link), left = tree.Left(node), right = tree.Right(node);
        (left, right) = engine.HasRoot(right) ? (right, left) : (left, right);
        (double toLeft, double toRight) = (tree.Length(left), tree.Length(right));
        double joined = curve.Of(lists[left], lists[right]).Best();
        present = curve.At(toLeft + toRight) - curve.At(joined);
        present += curve.Of(merger.Merge(lists[left], toLeft, lists[right], toRight, true), subtree)
            .At(tree.Length(link));
        return joined;
    }

    /// <summary>
    /// The best place for a subtree that has been pruned: near a first one, which is given a lead in log-likelihood, or
    /// on one of some branches.
    /// </summary>
    public Placement Choose(int link, Placement first, double lead, params ReadOnlySpan<int> targets)
    {
        Begin(link);
        Mark(first.Target);
        Fit(first.Target, lists[tree.Back(first.Target)], tree.Length(first.Target), first.ToOther, first.Length);
        bestRank += lead;
        foreach (int target in targets)
        {
            if (triedIn[target] != turn)
            {
                Try(target, lists[tree.Back(target)]);
            }
        }

        return best;
    }

    private void Begin(int link)
    {
        (turn, moving, subtree, entriesLeft) = (turn + 1, link, lists[link], MostEntries);
        (bestRank, otherScore) = (double.NegativeInfinity, double.NegativeInfinity);
        best = new(Tree.None, 0, 0, 0, double.NegativeInfinity);
        sites.Clear();
    }

    private void Mark(int link) => triedIn[link] = triedIn[tree.Back(link)] = turn;

    private void Ask(int site)
    {
        if (askedIn[site] != turn)
        {
            askedIn[site] = turn;
            sites.Add(site);
        }
    }

    // Past a place that is a substitution worse than the best, the index takes over.
    private void TryInfluenced(int link, int sibling, (int Link, Entry[] Incoming, double Length) from)
    {
        ReadOnlySpan<Entry> towards = engine.HasRoot(sibling)
            ? merger.Merge(lists[sibling], tree.Length(sibling), from.Incoming, from.Length, true)
            : merger.Merge(from.Incoming, from.Length, lists[sibling], tree.Length(sibling), !engine.HasRoot(link));
        if (!Entry.AreAlike(towards, lists[tree.Back(link)], SparseEngine.Drift))
        {
            Entry[] kept = [.. towards];
            if (Try(link, kept) + step >= best.Score)
            {
                influenced.Enqueue((link, kept, tree.Length(link)));
            }
        }
    }

    private void FollowIndex(Func<int, bool> isOutside)
    {
        Sketch own = sites.Count > 0 ? Sketch.Of(subtree, engine.Model.Sites, withUnknown: true) : default;
        for (int first = 0, end; (end = sites.Count) > first && entriesLeft > 0; first = end)
        {
            // The nearest goes first, since the place that it gives rules out most of the others.
            Gather(first, end, own, isOutside, nearestOnly: true);
            TryCandidates();
            Gather(first, end, own, isOutside, nearestOnly: false);
            TryCandidates();
        }
    }

    private void Gather(int first, int end, in Sketch own, Func<int, bool> isOutside, bool nearestOnly)
    {
        candidates.Clear();
        int most = differences - (nearestOnly ? 2 : 0);
        for (int i = first; i < end && most >= 0; i++)
        {
            foreach (ref readonly (int Link, Sketch Sketch) hit in index[sites[i]])
            {
                int distance = own.LeastDistance(hit.Sketch), link = hit.Link;
                if (distance > most || triedIn[link] == turn || tree.Length(link) == 0 || !isOutside(link))
                {
                    continue;
                }

                if (nearestOnly)
                {
                    candidates.Clear();
                    candidates.Add((distance, 0, link));
                    most = distance - 1;
                }
                else if (hits[link]++ == 0)
                {
                    candidates.Add((distance, 0, link));
                }
            }
        }

        for (int i = 0; i < candidates.Count; i++)
        {
            int link = candidates[i].Link;
            (candidates[i], hits[link]) = ((candidates[i].Distance, -hits[link], link), 0);
        }

        candidates.Sort();
    }

    private void TryCandidates()
    {
        foreach ((int distance, _, int link) in candidates)
        {
            if (distance <= differences && entriesLeft > 0 && triedIn[link] != turn)
            {
                Try(link, lists[tree.Back(link)]);
            }
        }
    }

    // The middle of a branch is scored first. There a site that changes on it costs the subtree log 2 at most.
    private double Try(int link, Entry[] other)
    {
        Mark(link);
        entriesLeft -= 1 + lists[link].Length + other.Length;
        (Entry[] upper, Entry[] lower) = engine.HasRoot(link) ? (lists[link], other) : (other, lists[link]);
        double length = tree.Length(link), half = length / 2;
        double own = curve.Of(merger.Merge(upper, half, lower, half, true), subtree).Best();
        double middle = curve.At(own);
        if (middle + Near + (length * engine.Model.TotalRate) >= best.Score)
        {
            middle = Math.Max(middle, Fit(link, other, length, half, own));
            if (Fitted is not null)
            {
                Fit(link, other, length, 0, own);
                Fit(link, other, length, length, own);
            }
        }

        return middle;
    }

    // Fits the three branches that meet at the point, once each.
    private double Fit(int link, Entry[] other, double length, double toOther, double own)
    {
        bool isUpper = engine.HasRoot(link);
        (Entry[] upper, Entry[] lower) = isUpper ? (lists[link], other) : (other, lists[link]);
        double toUpper = isUpper ? Math.Max(0, length - toOther) : toOther;
        double toLower = curve.Of(merger.Merge(upper, toUpper, subtree, own, true), lower).Best();
        toUpper = curve.Of(upper, merger.Merge(lower, toLower, subtree, own)).Best();
        double score = curve.Of(upper, lower).At(toLower + toUpper) - curve.At(length);
        own = curve.Of(merger.Merge(upper, toUpper, lower, toLower, true), subtree).Best();
        var place = new Placement(
            link, isUpper ? toUpper : toLower, isUpper ? toLower : toUpper, own, score + curve.At(own));
        otherScore = Math.Abs(place.Score - present) > LeastGain ? Math.Max(otherScore, place.Score) : otherScore;
        Fitted?.Invoke(place);
        if (place.Score + Near >= best.Score)
        {
            foreach (int site in curve.Differing)
            {
                Ask(site);
            }
        }

        double rank = place.Score;
        if (Noise.Heat > 0)
        {
            double uniform = Rng.Stream(Noise.Seed + (ulong)moving, link).NextDouble();
            rank -= Noise.Heat * Math.Log(-Math.Log(Math.Max(uniform, 1e-300)));
        }

        // Of places that are as good, the first stays.
        if (rank > bestRank + 1e-3)
        {
            (best, bestRank, differences) = (place, rank, curve.Differing.Count);
        }

        return place.Score;
    }
}

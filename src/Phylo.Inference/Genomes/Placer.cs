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
internal readonly record struct Move(Placement Place, double Left, double Gain);

/// <summary>Finds the best place for a sample or a subtree. It changes nothing, so each thread can have one.</summary>
internal sealed class Placer(SparseEngine engine, MutationIndex index)
{
    // A place this near the best, in log-likelihood, has its own differences looked up. That finds reversions.
    private const double Near = 4;

    // Where lists are long, sketches tell little. Branches are then tried by their number of hits, within this many
    // entries for each subtree.
    private const int MostEntries = 100_000;
    private const int MostInfluenced = 200;

    private readonly Tree tree = engine.Tree;
    private readonly Entry[][] lists = engine.Lists;
    private readonly ListMerger merger = new(engine.Model);
    private readonly BranchCurve curve = new(engine.Model);

    // A link is tried, and a site looked up, once in each turn.
    private readonly int[] triedIn = new int[engine.Tree.Links], hits = new int[engine.Tree.Links];
    private readonly int[] askedIn = new int[engine.Model.Sites];
    private readonly List<int> sites = [];
    private readonly List<(int Distance, int Hits, int Link)> candidates = [];
    private readonly Stack<(int Link, Entry[] Incoming, double Length)> influenced = [];

    private int turn, moving, differences, entriesLeft;
    private Entry[] subtree = [];
    private Placement best;
    private double bestRank;

    /// <summary>If set, it takes each place that was fitted, and places that are only as good are sought too.</summary>
    public Action<Placement>? Fitted { get; set; }

    /// <summary>
    /// Places are ranked with this times a Gumbel variate added, and so drawn as in simulated annealing.
    /// </summary>
    public (double Heat, ulong Seed) Noise { get; init; }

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
    /// <param name="only">If it is given, the index is not used, and this is the one far branch that is tried.</param>
    public Move Move(int link, Func<int, bool> isOutside, int? only = null)
    {
        Begin(link);
        int node = tree.Back(link), left = tree.Left(node), right = tree.Right(node);
        (double toLeft, double toRight) = (tree.Length(left), tree.Length(right));
        Array.ForEach([link, left, right], own => Mark(own));
        double joined = curve.Of(lists[left], lists[right]).Best();
        double present = curve.At(toLeft + toRight) - curve.At(joined);
        present += curve.Of(merger.Merge(lists[left], toLeft, lists[right], toRight), subtree).At(tree.Length(link));
        Fit(left, lists[right], joined, toRight, tree.Length(link));

        // Nearby lists hold what the subtree itself says, so they are made anew without it.
        influenced.Clear();
        influenced.Push((left, lists[right], joined));
        influenced.Push((right, lists[left], joined));
        for (int count = 0; count < MostInfluenced && influenced.TryPop(out var next); count++)
        {
            if (!tree.IsTip(next.Link))
            {
                TryInfluenced(tree.Left(next.Link), tree.Right(next.Link), next.Incoming, next.Length);
                TryInfluenced(tree.Right(next.Link), tree.Left(next.Link), next.Incoming, next.Length);
            }
        }

        if (only is not { } far)
        {
            // Where the subtree is unknown, it may as well descend from a change.
            foreach (Entry entry in Fitted is null ? [] : subtree)
            {
                for (int site = entry.Start; site < entry.End && !entry.IsSure; site++)
                {
                    Ask(site);
                }
            }

            FollowIndex(isOutside);
        }
        else if (tree.Back(far) != Tree.None && triedIn[far] != turn && isOutside(far))
        {
            Try(far, lists[tree.Back(far)]);
        }

        return new(best, joined, best.Score - present);
    }

    private void Begin(int link)
    {
        (turn, moving, subtree, entriesLeft) = (turn + 1, link, lists[link], MostEntries);
        (best, bestRank) = (new(Tree.None, 0, 0, 0, double.NegativeInfinity), double.NegativeInfinity);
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

    private void TryInfluenced(int link, int sibling, Entry[] incoming, double length)
    {
        ReadOnlySpan<Entry> towards = merger.Merge(incoming, length, lists[sibling], tree.Length(sibling));
        if (!Entry.AreAlike(towards, lists[tree.Back(link)], SparseEngine.Drift))
        {
            Entry[] kept = [.. towards];
            influenced.Push((link, kept, tree.Length(link)));
            Try(link, kept);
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
    private void Try(int link, Entry[] other)
    {
        Mark(link);
        entriesLeft -= 1 + lists[link].Length + other.Length;
        double length = tree.Length(link), half = length / 2;
        double own = curve.Of(merger.Merge(lists[link], half, other, half), subtree).Best();
        if (curve.At(own) + Near + (length * engine.Model.TotalRate) >= best.Score)
        {
            Fit(link, other, length, half, own);
            if (Fitted is not null)
            {
                Fit(link, other, length, 0, own);
                Fit(link, other, length, length, own);
            }
        }
    }

    // Fits the three branches that meet at the point, once each.
    private void Fit(int link, Entry[] other, double length, double toOther, double own)
    {
        Entry[] target = lists[link];
        double toTarget = curve.Of(merger.Merge(other, toOther, subtree, own), target).Best();
        toOther = curve.Of(merger.Merge(target, toTarget, subtree, own), other).Best();
        double score = curve.Of(target, other).At(toTarget + toOther) - curve.At(length);
        own = curve.Of(merger.Merge(target, toTarget, other, toOther), subtree).Best();
        var place = new Placement(link, toTarget, toOther, own, score + curve.At(own));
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
    }
}

using Phylo.Core.Trees;

namespace Phylo.Likelihood.Sparse;

/// <summary>
/// A tree with the genome list of every link's subtree. What a change says of a site fades within a few branches, so
/// it is passed on only for as long as it alters a list. The tree may lack taxa, but has the first two. Its
/// root, where the model needs one, is taxon 0.
/// </summary>
internal sealed class SparseEngine
{
    /// <summary>A list whose values change by no more than this share is left as it is.</summary>
    public const float Drift = 0.02f;

    private readonly ListMerger merger;
    private readonly BranchCurve curve;
    private readonly Stack<int> changed = [];
    private readonly bool[]? hasRoot;

    /// <param name="tree">It is changed in place.</param>
    /// <param name="taxa">Each taxon's list.</param>
    /// <param name="model">The model.</param>
    /// <param name="room">For its lists. An earlier engine in the same room must not be used again.</param>
    public SparseEngine(Tree tree, Entry[][] taxa, SparseModel model, ListRoom room)
    {
        (Tree, Model, merger, curve) = (tree, model, new(model), new(model));
        Lists = new(tree, taxa, room);
        int[] lower = tree.Preorder(), inner = Array.FindAll(lower, link => !tree.IsTip(link));
        if (!model.IsReversible)
        {
            hasRoot = new bool[tree.Links];
            Array.ForEach(lower, link => hasRoot[tree.Back(link)] = true);
        }

        for (int i = inner.Length - 1; i >= 0; i--)
        {
            Update(inner[i]);
        }

        foreach (int link in inner)
        {
            Update(Tree.Next(link));
            Update(Tree.Previous(link));
        }
    }

    public Tree Tree { get; }

    public SparseModel Model { get; }

    public GenomeLists Lists { get; }

    /// <summary>Whether a link's subtree holds the root. Under a reversible model none does.</summary>
    public bool HasRoot(int link) => hasRoot is not null && hasRoot[link];

    /// <summary>The curve of the branch between two links, whether or not the tree has it.</summary>
    public BranchCurve Between(int a, int b, BranchCurve own) =>
        HasRoot(b) ? own.Of(Lists[b], Lists[a]) : own.Of(Lists[a], Lists[b]);

    /// <summary>
    /// The likelihood of two joined subtrees is that of the one alone, times that of the other given the one. In that
    /// ratio a list's scale cancels, so none is kept.
    /// </summary>
    public double LogLikelihood()
    {
        Entry[] nothing = [new(0, Model.Sites, EntryKind.Unknown)];
        double sum = Model.Alone(Lists[0]) + Joining(Lists[0], Tree.Back(0), Tree.Length(0));
        foreach (int link in Tree.Preorder())
        {
            (int left, int right) = (Tree.Left(link), Tree.Right(link));
            sum += Tree.IsTip(link) ? Model.Alone(Lists[link])
                : Model.IsReversible ? Joining(Lists[left], right, Tree.Length(left) + Tree.Length(right))
                : Joining(merger.Merge(Lists[left], Tree.Length(left), nothing, 0), right, Tree.Length(right));
        }

        return sum;

        double Joining(ReadOnlySpan<Entry> given, int link, double length) =>
            curve.Of(given, Lists[link]).At(length) - Model.Alone(Lists[link]);
    }

    /// <summary>Gives each branch in turn its best length, and returns the gain.</summary>
    public double Sweep()
    {
        double gain = 0;
        foreach (int link in Tree.Preorder())
        {
            double length = Tree.Length(link), best = curve.Of(Lists[Tree.Back(link)], Lists[link]).Best();
            if (Math.Abs(best - length) > 1e-3 * length)
            {
                gain += curve.At(best) - curve.At(length);
                SetLength(link, best);
            }
        }

        return gain;
    }

    /// <summary>As <see cref="Tree.Prune"/>, with a length for the branch that is left.</summary>
    public void Prune(int link, double length)
    {
        int left = Tree.Left(link);
        Tree.Prune(link);
        SetLength(left, length);
    }

    /// <summary>As <see cref="Tree.Regraft"/>. The subtree does not hold the root.</summary>
    public void Regraft(int link, int target, double toTarget, double toOther)
    {
        Tree.Regraft(link, target, toTarget, toOther);
        if (hasRoot is not null)
        {
            hasRoot[link] = true;
            (hasRoot[Tree.Next(link)], hasRoot[Tree.Previous(link)]) = (!hasRoot[target], hasRoot[target]);
        }

        foreach (int own in (ReadOnlySpan<int>)[link, Tree.Next(link), Tree.Previous(link)])
        {
            Update(own);
            PassOn(own);
        }
    }

    /// <summary>
    /// For each branch in preorder, its lower link and the most probable bases at its ends. Those of a node are chosen
    /// given those of its neighbour towards taxon 0. An unchanged sequence is the same array.
    /// </summary>
    public IEnumerable<(int Link, Entry[] Above, Entry[] Below)> Sequences()
    {
        var pending = new Stack<(int Link, Entry[] Above)>();
        pending.Push((Tree.Back(0), [.. merger.MostProbable(Lists[0], 0, Lists[Tree.Back(0)], Tree.Length(0))]));
        while (pending.TryPop(out (int Link, Entry[] Above) next))
        {
            (int link, Entry[] above) = next;
            ReadOnlySpan<Entry> own = merger.MostProbable(above, Tree.Length(link), Lists[link], 0);
            Entry[] below = Entry.AreAlike(own, above, 0) ? above : [.. own];
            if (!Tree.IsTip(link))
            {
                pending.Push((Tree.Right(link), below));
                pending.Push((Tree.Left(link), below));
            }

            yield return (link, above, below);
        }
    }

    private void SetLength(int link, double length)
    {
        Tree.SetLength(link, length);
        PassOn(link);
        PassOn(Tree.Back(link));
    }

    // A link's list or branch has changed. This renews the lists beyond that branch.
    private void PassOn(int link)
    {
        for (changed.Push(link); changed.TryPop(out link);)
        {
            int beyond = Tree.Back(link);
            foreach (int onward in Tree.IsTip(beyond)
                ? []
                : (ReadOnlySpan<int>)[Tree.Next(beyond), Tree.Previous(beyond)])
            {
                if (Update(onward))
                {
                    changed.Push(onward);
                }
            }
        }
    }

    private bool Update(int link)
    {
        (int left, int right) = (Tree.Left(link), Tree.Right(link));
        (left, right) = HasRoot(right) ? (right, left) : (left, right);
        ReadOnlySpan<Entry> list =
            merger.Merge(Lists[left], Tree.Length(left), Lists[right], Tree.Length(right), HasRoot(left));
        if (Lists.Has(link) && Entry.AreAlike(list, Lists[link], Drift))
        {
            return false;
        }

        Lists[link] = Entry.AreAlike(list, Lists[left], 0) ? Lists[left]
            : Entry.AreAlike(list, Lists[right], 0) ? Lists[right]
            : [.. list];
        return true;
    }
}

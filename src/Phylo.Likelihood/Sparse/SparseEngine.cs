using Phylo.Core.Trees;

namespace Phylo.Likelihood.Sparse;

/// <summary>
/// A tree with the genome list of every link's subtree. What a change says of a site fades within a few branches, so
/// it is passed on only for as long as it alters a list. The tree may lack taxa, but has the first two.
/// </summary>
internal sealed class SparseEngine
{
    /// <summary>A list whose values change by no more than this share is left as it is.</summary>
    public const float Drift = 0.02f;

    private readonly ListMerger merger;
    private readonly BranchCurve curve;
    private readonly Stack<int> changed = [];

    /// <param name="tree">It is changed in place.</param>
    /// <param name="taxa">Each taxon's list.</param>
    /// <param name="model">The model.</param>
    public SparseEngine(Tree tree, Entry[][] taxa, SparseModel model)
    {
        (Tree, Model, merger, curve) = (tree, model, new(model), new(model));
        Lists = new Entry[tree.Links][];
        for (int taxon = 0; taxon < taxa.Length; taxon++)
        {
            Lists[Tree.FirstLink(taxon)] = taxa[taxon];
        }

        int[] inner = Array.FindAll(tree.Preorder(), link => !tree.IsTip(link));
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

    /// <summary>By link. Equal lists are often one array.</summary>
    public Entry[][] Lists { get; }

    /// <summary>
    /// The likelihood of two joined subtrees is that of the one alone, times that of the other given the one. In that
    /// ratio a list's scale cancels, so none is kept.
    /// </summary>
    public double LogLikelihood()
    {
        double sum = Model.Alone(Lists[0]) + Joining(0, Tree.Back(0), Tree.Length(0));
        foreach (int link in Tree.Preorder())
        {
            sum += Tree.IsTip(link) ? Model.Alone(Lists[link]) : Joining(
                Tree.Left(link), Tree.Right(link), Tree.Length(Tree.Next(link)) + Tree.Length(Tree.Previous(link)));
        }

        return sum;

        double Joining(int a, int b, double length) => curve.Of(Lists[a], Lists[b]).At(length) - Model.Alone(Lists[b]);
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

    /// <summary>As <see cref="Tree.Regraft"/>.</summary>
    public void Regraft(int link, int target, double toTarget, double toOther)
    {
        Tree.Regraft(link, target, toTarget, toOther);
        foreach (int own in (ReadOnlySpan<int>)[link, Tree.Next(link), Tree.Previous(link)])
        {
            Update(own);
            PassOn(own);
        }
    }

    /// <summary>
    /// For each node, the bases that are most probable given those chosen for its neighbour towards taxon 0.
    /// </summary>
    public Entry[][] Sequences()
    {
        var sequences = new Entry[Tree.Nodes][];
        sequences[0] = [.. merger.MostProbable(Lists[0], 0, Lists[Tree.Back(0)], Tree.Length(0))];
        foreach (int link in Tree.Preorder())
        {
            Entry[] above = sequences[Tree.NodeOf(Tree.Back(link))];
            ReadOnlySpan<Entry> own = merger.MostProbable(above, Tree.Length(link), Lists[link], 0);
            sequences[Tree.NodeOf(link)] = Entry.AreAlike(own, above, 0) ? above : [.. own];
        }

        return sequences;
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
        ReadOnlySpan<Entry> list = merger.Merge(Lists[left], Tree.Length(left), Lists[right], Tree.Length(right));
        if (Lists[link] is { } old && Entry.AreAlike(list, old, Drift))
        {
            return false;
        }

        Lists[link] = Entry.AreAlike(list, Lists[left], 0) ? Lists[left]
            : Entry.AreAlike(list, Lists[right], 0) ? Lists[right]
            : [.. list];
        return true;
    }
}

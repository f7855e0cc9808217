using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>The nodes of a binary tree that next to no length parts. Each group goes by its topmost node.</summary>
internal sealed class Polytomies
{
    private readonly Tree tree;
    private readonly double near;
    private readonly int[] tops;

    /// <param name="tree">With every subtree in its place.</param>
    /// <param name="near">Points within this length are one.</param>
    public Polytomies(Tree tree, double near)
    {
        (this.tree, this.near, tops) = (tree, near, new int[tree.Nodes]);
        foreach (int link in tree.Preorder())
        {
            int node = Tree.NodeOf(link);
            tops[node] = tree.Length(link) < near ? tops[Tree.NodeOf(tree.Back(link))] : node;
        }
    }

    /// <summary>Points within a tenth of a substitution are one.</summary>
    public Polytomies(SparseEngine engine)
        : this(engine.Tree, 0.1 / engine.Model.TotalRate)
    {
    }

    /// <summary>That of a link's node.</summary>
    public int Of(int link) => tops[Tree.NodeOf(link)];

    /// <summary>That of a subtree's place or, within a branch, a negative number for the branch.</summary>
    /// <param name="link">That of the subtree.</param>
    /// <param name="place">On the tree without it.</param>
    /// <param name="joined">The length of the branch that pruning it leaves.</param>
    public int Of(int link, Placement place, double joined)
    {
        int left = tree.Left(tree.Back(link)), right = tree.Right(tree.Back(link));
        int other = place.Target == left ? right : tree.Back(place.Target);
        int end = place.ToTarget < near ? place.Target : place.ToOther < near ? other : Tree.None;
        return end == Tree.None ? ~Math.Min(place.Target, other)
            : Of(joined < near && Of(end) == Of(right) ? left : end);
    }
}

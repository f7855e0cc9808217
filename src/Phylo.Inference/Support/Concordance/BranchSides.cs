namespace Phylo.Inference.Support.Concordance;

/// <summary>The taxa of a subtree: a run of a tree's tips, which may go past the last and on from the first.</summary>
internal readonly record struct TipRun(int First, int Count);

/// <summary>An inner branch, by the subtrees at each of its ends. A binary tree has two at each.</summary>
/// <param name="Node">The node below it.</param>
/// <param name="Below">The subtrees at that end.</param>
/// <param name="Above">Those at the other.</param>
internal sealed record BranchSides(int Node, TipRun[] Below, TipRun[] Above)
{
    public bool IsBinary => Below.Length == 2 && Above.Length == 2;

    /// <summary>
    /// In the order of their nodes. The two branches at a root of two are one, that of its first child.
    /// </summary>
    /// <param name="tree">No node has only one child.</param>
    public static BranchSides[] Of(RootedTree tree)
    {
        var clades = new Clades(tree);
        ILookup<int, int> children = tree.Children();
        bool isRooted = children[0].Count() == 2;
        TipRun Run(int node) => new(clades.Run(node).Start.Value, clades.Size(node));
        TipRun[] Above(int node) => tree.Parents[node] switch
        {
            0 when isRooted => [.. children[children[0].Last()].Select(Run)],
            var parent =>
            [
                .. children[parent].Where(sibling => sibling != node).Select(Run),
                .. parent == 0
                    ? []
                    : new[] { new TipRun(clades.Run(parent).End.Value, clades.Size(0) - clades.Size(parent)) },
            ],
        };
        return [..
            from node in Enumerable.Range(1, tree.Nodes - 1)
            where clades.Lighter(node) > 1 && !(isRooted && tree.Parents[node] == 0 && node > 1)
            select new BranchSides(node, [.. children[node].Select(Run)], Above(node))];
    }
}

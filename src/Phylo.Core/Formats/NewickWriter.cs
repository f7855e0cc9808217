using System.Text;
using Phylo.Core.Trees;

namespace Phylo.Core.Formats;

internal static class NewickWriter
{
    /// <summary>The tree on one line, ending in a semicolon, with taxon 0 as the first child of its top node.</summary>
    public static string Write(Tree tree, IReadOnlyList<string> names) => Write(RootedTree.Of(tree), names);

    /// <param name="tree">The tree.</param>
    /// <param name="names">Those of the taxa.</param>
    /// <param name="label">Gives what follows an inner node's parenthesis. It is written as it is.</param>
    /// <param name="comment">The same for what follows any node's length.</param>
    public static string Write(
        RootedTree tree, IReadOnlyList<string> names, Func<int, string?>? label = null,
        Func<int, string?>? comment = null)
    {
        var text = new StringBuilder();
        for (int node = 0; node < tree.Nodes; node++)
        {
            text.Append(tree.Parents[node] == node - 1 ? "" : ",");
            if (!tree.IsTip(node))
            {
                text.Append('(');
                continue;
            }

            // A tip is followed by the end of each subtree that it is the last of.
            for (int done = node; done != (node + 1 < tree.Nodes ? tree.Parents[node + 1] : -1); done =
                tree.Parents[done])
            {
                text.Append(done == node ? Quoted.Write(names[tree.Taxa[node]]) : $"){label?.Invoke(done)}");
                text.Append(double.IsNaN(tree.Lengths[done]) ? "" : $":{tree.Lengths[done]:G10}");
                text.Append(comment?.Invoke(done));
            }
        }

        return text.Append(';').ToString();
    }

    /// <summary>
    /// Each inner branch is labelled with the percentage of the trees that have it, and has its mean length in those,
    /// if they all give one.
    /// </summary>
    public static string Write(Consensus consensus, TreeSet trees)
    {
        ILookup<int, int> children =
            Enumerable.Range(0, consensus.Parents.Count).ToLookup(node => consensus.Parents[node]);
        var text = new StringBuilder();
        var pending = new Stack<int>([trees.Taxa.Length]);
        for (bool opened = true; pending.TryPop(out int next); opened = next >= trees.Taxa.Length)
        {
            text.Append(opened || next < 0 ? "" : ",");
            if (next >= trees.Taxa.Length)
            {
                text.Append('(');
                pending.Push(~next);
                children[next].Reverse().ToList().ForEach(pending.Push);
                continue;
            }

            CountedSplit? split = consensus.Splits[next < 0 ? ~next : next];
            text.Append(next >= 0 ? Quoted.Write(trees.Taxa[next])
                : split is null ? ")" : $"){100.0 * split.Trees / trees.Count:G4}");
            text.Append(split is null || double.IsNaN(split.TotalLength)
                ? ""
                : $":{split.TotalLength / split.Trees:G10}");
        }

        return text.Append(';').ToString();
    }
}

using System.Text;
using Phylo.Core.Trees;

namespace Phylo.Core.Formats;

internal static class NewickWriter
{
    /// <summary>The tree on one line, ending in a semicolon, with taxon 0 as the first child of its top node.</summary>
    public static string Write(Tree tree, IReadOnlyList<string> names)
    {
        string first = Quoted.Write(names[0]);
        if (tree.Taxa < 3)
        {
            double half = tree.Length(0) / 2;
            return tree.Taxa == 1 ? $"({first});" : $"({first}:{half:G10},{Quoted.Write(names[1])}:{half:G10});";
        }

        // A link is pushed to write its subtree, and its complement to close that subtree.
        var text = new StringBuilder($"({first}:{tree.Length(0):G10}");
        var pending = new Stack<int>([tree.Right(tree.Back(0)), tree.Left(tree.Back(0))]);
        bool opened = false;
        while (pending.TryPop(out int link))
        {
            if (link < 0)
            {
                text.Append($"):{tree.Length(~link):G10}");
                continue;
            }

            text.Append(opened ? "" : ",");
            opened = !tree.IsTip(link);
            if (opened)
            {
                text.Append('(');
                pending.Push(~link);
                pending.Push(tree.Right(link));
                pending.Push(tree.Left(link));
            }
            else
            {
                text.Append($"{Quoted.Write(names[Tree.NodeOf(link)])}:{tree.Length(link):G10}");
            }
        }

        return text.Append(");").ToString();
    }

    /// <summary>Each inner branch is labelled with the percentage of the trees that have it, and has its mean length in those, if they all give one.</summary>
    public static string Write(Consensus consensus, TreeSet trees)
    {
        ILookup<int, int> children = Enumerable.Range(0, consensus.Parents.Count).ToLookup(node => consensus.Parents[node]);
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
            text.Append(next >= 0 ? Quoted.Write(trees.Taxa[next]) : split is null ? ")" : $"){100.0 * split.Trees / trees.Count:G4}");
            text.Append(split is null || double.IsNaN(split.TotalLength) ? "" : $":{split.TotalLength / split.Trees:G10}");
        }

        return text.Append(';').ToString();
    }
}

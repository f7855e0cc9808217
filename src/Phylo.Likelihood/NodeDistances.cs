using Phylo.Core.Trees;

namespace Phylo.Likelihood;

/// <summary>
/// The number of branches between nodes, for topological replacement. One walk serves all questions
/// about the same first node, so an answer may be from just before a change of the tree.
/// </summary>
internal sealed class NodeDistances(Tree tree)
{
    private readonly Lock gate = new();
    private int[] distances = [];
    private int[] queue = [];
    private int source = -1;

    public int Between(int from, int to)
    {
        lock (gate)
        {
            if (from != source)
            {
                Walk(source = from);
            }

            return distances[to];
        }
    }

    private void Walk(int from)
    {
        if (distances.Length == 0)
        {
            (distances, queue) = (new int[tree.Nodes], new int[tree.Nodes]);
        }

        Array.Fill(distances, -1);
        distances[queue[0] = from] = 0;
        for (int head = 0, tail = 1; head < tail; head++)
        {
            for (int link = Tree.FirstLink(queue[head]); link < Tree.FirstLink(queue[head] + 1); link++)
            {
                if (tree.Back(link) is not Tree.None and var back && distances[Tree.NodeOf(back)] < 0)
                {
                    distances[queue[tail++] = Tree.NodeOf(back)] = distances[queue[head]] + 1;
                }
            }
        }
    }
}

namespace Phylo.Core.Trees;

/// <summary>One split, with how often and how long it is in a set of trees.</summary>
/// <param name="order">The taxa of a tree that has it, in an order that puts one of its sides in a run.</param>
/// <param name="run">That run.</param>
internal sealed class CountedSplit(int[] order, Range run)
{
    public int Trees { get; set; }

    /// <summary>The sum of its lengths; NaN if a tree gave it none.</summary>
    public double TotalLength { get; set; }

    /// <summary>The side that lacks taxon 0.</summary>
    public int[] Side() => order[run] is var side && !side.Contains(0) ? side : [.. order[..run.Start], .. order[run.End..]];
}

/// <summary>Unrooted trees over the same taxa, polytomies allowed, each held as its splits.</summary>
internal sealed class TreeSet(string[] taxa)
{
    private readonly Dictionary<ulong, int> numberOfKey = [];
    private readonly List<int[]> splitsOfTree = [];

    public string[] Taxa => taxa;

    public int Count => splitsOfTree.Count;

    /// <summary>Every split, the terminal ones too, in order of first appearance.</summary>
    public List<CountedSplit> Splits { get; } = [];

    /// <summary>The greatest Robinson-Foulds distance that two trees can have.</summary>
    public int MostDistance => 2 * Math.Max(0, taxa.Length - 3);

    public static TreeSet Of(IEnumerable<Tree> trees, string[] taxa)
    {
        var set = new TreeSet(taxa);
        foreach (Tree tree in trees)
        {
            // The root lies at taxon 0, which hangs from it by a branch of no length.
            List<int> parents = [-1, 0], tips = [1], order = [0];
            List<double> lengths = [0, 0];
            var numberOf = new int[tree.Nodes];
            foreach (int link in tree.Preorder())
            {
                numberOf[Tree.NodeOf(link)] = parents.Count;
                if (tree.IsTip(link))
                {
                    tips.Add(parents.Count);
                    order.Add(Tree.NodeOf(link));
                }

                parents.Add(numberOf[Tree.NodeOf(tree.Back(link))]);
                lengths.Add(tree.Length(link));
            }

            set.Add(parents, lengths, [.. tips], [.. order]);
        }

        return set;
    }

    /// <summary>Adds a rooted tree whose nodes are numbered in preorder.</summary>
    /// <param name="parents">For each node, its parent.</param>
    /// <param name="lengths">For each node, the length above it, or NaN.</param>
    /// <param name="tips">The node of each tip, in rising order.</param>
    /// <param name="order">The taxon of each tip.</param>
    public void Add(IReadOnlyList<int> parents, IReadOnlyList<double> lengths, int[] tips, int[] order)
    {
        var below = new (ulong Key, int First, int Count)[parents.Count];
        for (int tip = 0; tip < tips.Length; tip++)
        {
            below[tips[tip]] = (Rng.Mix((ulong)order[tip]), tip, 1);
        }

        for (int node = parents.Count - 1; node > 0; node--)
        {
            ref var parent = ref below[parents[node]];
            parent = (parent.Key ^ below[node].Key, below[node].First, parent.Count + below[node].Count);
        }

        // The two branches at a root, like those round a node with one child, are one split.
        var own = new HashSet<int>();
        for (int node = 1; node < parents.Count; node++)
        {
            (ulong key, int first, int count) = below[node];
            if (count == taxa.Length)
            {
                continue;
            }

            key = Math.Min(key, key ^ below[0].Key);
            if (!numberOfKey.TryGetValue(key, out int number))
            {
                numberOfKey[key] = number = Splits.Count;
                Splits.Add(new CountedSplit(order, first..(first + count)));
            }

            Splits[number].Trees += own.Add(number) ? 1 : 0;
            Splits[number].TotalLength += lengths[node];
        }

        splitsOfTree.Add([.. own.Order()]);
    }

    /// <summary>The Robinson-Foulds distance: the number of splits that only one of two trees has.</summary>
    public int Distance(int first, int second)
    {
        int[] a = splitsOfTree[first], b = splitsOfTree[second];
        int shared = 0;
        for (int i = 0, j = 0; i < a.Length && j < b.Length;)
        {
            int order = a[i].CompareTo(b[j]);
            shared += order == 0 ? 1 : 0;
            i += order <= 0 ? 1 : 0;
            j += order >= 0 ? 1 : 0;
        }

        return a.Length + b.Length - (2 * shared);
    }
}

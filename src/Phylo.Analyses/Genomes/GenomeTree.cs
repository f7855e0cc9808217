using Phylo.Analyses.Support;
using Phylo.Inference.Genomes;
using Phylo.Likelihood.Sparse;

namespace Phylo.Analyses.Genomes;

/// <summary>The sparse engine's tree as it is shown: with every sample, polytomies, and any root.</summary>
internal sealed class GenomeTree
{
    private readonly string[] taxa;

    // A shown node's label is its number in these lists. They give its link in the engine, and the node that it hung
    // from before the tree was rooted.
    private readonly List<int> links = [];
    private readonly List<(int Parent, double Length, int Taxon, string? Label)> nodes = [];
    private readonly RootedTree shown;
    private readonly int[] numbers;

    public GenomeTree(
        Tree tree, GenomeProblem problem, string[] taxa, double collapse, RootChoice root, Action<string> warn)
    {
        this.taxa = taxa;
        ILookup<int, int> samples = problem.SampleOf.Union(Enumerable.Range(0, taxa.Length))
            .ToLookup(sample => Tree.FirstLink(problem.TipOf[sample]));
        int[] preorder = tree.Preorder(), top = new int[tree.Nodes], hook = new int[tree.Nodes];
        int[] order = [preorder[0], 0, .. preorder.AsSpan(1)];
        foreach (int link in order)
        {
            bool isKept = link == order[0] || tree.Length(link) > (tree.IsTip(link) ? 0 : collapse);
            top[Tree.NodeOf(link)] = isKept ? link : top[Tree.NodeOf(tree.Back(link))];
        }

        // The samples that are a node's own genome come first among its children.
        ILookup<int, int> atNode = order.Where(tree.IsTip).OrderByDescending(tip => samples[tip].Count())
            .ToLookup(tip => top[Tree.NodeOf(tip)]);
        foreach (int link in order.Where(link => top[Tree.NodeOf(link)] == link))
        {
            int parent = link == order[0] ? -1 : hook[Tree.NodeOf(top[Tree.NodeOf(tree.Back(link))])];
            if (tree.IsTip(link) && samples[link].Count() == 1)
            {
                Add(link, parent, tree.Length(link), samples[link].First());
                continue;
            }

            int node = hook[Tree.NodeOf(link)] = Add(link, parent, tree.Length(link), RootedTree.Inner);
            foreach ((int tip, int sample) in atNode[link].SelectMany(tip => samples[tip], (tip, own) => (tip, own)))
            {
                Add(tip, node, 0, sample);
            }
        }

        shown = root.Apply(RootedTree.Of(nodes), warn);
        numbers = Array.ConvertAll(shown.Labels!, label => label is null ? -1 : int.Parse(label));

        int Add(int link, int parent, double length, int taxon)
        {
            links.Add(link);
            nodes.Add((parent, length, taxon, $"{nodes.Count}"));
            return nodes.Count - 1;
        }
    }

    /// <summary>The engine's lower link of each inner branch that is shown.</summary>
    public int[] InnerLinks => [.. links.Where((_, number) => number > 0 && nodes[number].Taxon == RootedTree.Inner)];

    /// <param name="support">By link, as a share.</param>
    public string Newick(Dictionary<int, double>? support = null)
    {
        int second = Array.LastIndexOf(shown.Parents, 0);
        return NewickWriter.Write(shown, taxa, node =>
        {
            // A branch is known by its end that was the lower. A new root lies on the branch between its two children.
            int above = node == 0 ? -1 : numbers[shown.Parents[node]] is >= 0 and var parent ? parent
                : numbers[node == 1 ? second : 1];
            int lower = Math.Max(numbers[node], above);
            return node > 0 && nodes[lower].Taxon == RootedTree.Inner && support is not null
                ? $"{100 * support[links[lower]]:0.#}"
                : null;
        });
    }

    /// <summary>The mutations on each branch that has any, and the tree with them as NEXUS.</summary>
    public V1.MutationTree Mutations(SparseEngine engine)
    {
        var sequences = new Entry[engine.Tree.Nodes][];
        foreach ((int link, Entry[] above, Entry[] below) in engine.Sequences())
        {
            (sequences[Tree.NodeOf(engine.Tree.Back(link))], sequences[Tree.NodeOf(link)]) = (above, below);
        }

        string[] names = PlacementTable.Names(shown, taxa);

        // A root that was put on a branch has the sequence of its last child, the ingroup.
        Entry[] Of(int node) => sequences[Tree.NodeOf(
            links[numbers[numbers[node] < 0 ? Array.LastIndexOf(shown.Parents, 0) : node]])];
        var (result, notes) = (new V1.MutationTree(), new string?[shown.Nodes]);
        for (int node = 1; node < shown.Nodes; node++)
        {
            if (Mutation.Between(Of(shown.Parents[node]), Of(node), engine.Model) is [_, ..] changes)
            {
                notes[node] = $"[&mutations=\"{string.Join(',', changes)}\"]";
                result.Branches.Add(new V1.BranchMutations
                {
                    Node = names[node],
                    Parent = names[shown.Parents[node]],
                    Mutations = { changes.Select(change => change.ToString()) },
                });
            }
        }

        string newick = NewickWriter.Write(shown, taxa, node => names[node], node => notes[node]);
        result.Nexus = $"#NEXUS\nBegin Trees;\n Tree tree1={newick}\nEnd;\n";
        return result;
    }

    /// <param name="isAdded">By sample.</param>
    /// <param name="support">That of each one's place, by its tip's link.</param>
    public IEnumerable<V1.SamplePlacement> Placements(bool[] isAdded, Dictionary<int, double> support) =>
        PlacementTable.Of(shown, taxa, isAdded, node => support[links[numbers[node]]]);
}

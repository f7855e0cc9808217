namespace Phylo.Inference.Support.Concordance;

/// <summary>
/// Of the gene trees that are decisive for a branch, those with it, and with either of its interchanges.
/// </summary>
internal record struct GeneCounts(int Decisive, int Concordant, int First, int Second);

/// <summary>
/// Gene concordance factors (Minh, Hahn and Lanfear 2020). A gene tree is decisive for a branch if it has a taxon of
/// each of the four subtrees round it; at a polytomy, of two at that end. It is concordant if it has the branch's split
/// of its own taxa.
/// </summary>
internal sealed class GeneConcordance(int[] tips, BranchSides[] branches)
{
    public GeneCounts[] Counts { get; } = new GeneCounts[branches.Length];

    public int Trees { get; private set; }

    /// <summary>It may lack taxa.</summary>
    public void Add(RootedTree gene)
    {
        Trees++;
        var has = new bool[tips.Length];
        var keys = new ulong[gene.Nodes];
        for (int node = gene.Nodes - 1; node > 0; node--)
        {
            if (gene.IsTip(node))
            {
                (has[gene.Taxa[node]], keys[node]) = (true, Splits.KeyOfTaxon(gene.Taxa[node]));
            }

            keys[gene.Parents[node]] ^= keys[node];
        }

        // The keys and the number of the gene's taxa before each tip, going round the tips twice.
        var before = new (ulong Key, int Count)[(2 * tips.Length) + 1];
        for (int at = 0; at < 2 * tips.Length; at++)
        {
            int taxon = tips[at % tips.Length];
            before[at + 1] =
                has[taxon] ? (before[at].Key ^ Splits.KeyOfTaxon(taxon), before[at].Count + 1) : before[at];
        }

        HashSet<ulong> splits = [.. keys.Select(key => Math.Min(key, key ^ keys[0]))];
        bool IsThere(TipRun run) => before[run.First + run.Count].Count > before[run.First].Count;
        int Has(params TipRun[] side) =>
            side.Aggregate(0UL, (key, run) =>
                key ^ before[run.First + run.Count].Key ^ before[run.First].Key) is var key
                && splits.Contains(Math.Min(key, key ^ keys[0])) ? 1 : 0;
        foreach ((int b, BranchSides branch) in branches.Index())
        {
            if (branch.Below.Count(IsThere) >= 2 && branch.Above.Count(IsThere) >= 2)
            {
                ref GeneCounts counts = ref Counts[b];
                counts.Decisive++;
                counts.Concordant += Has(branch.Below);
                counts.First += branch.IsBinary ? Has(branch.Below[0], branch.Above[0]) : 0;
                counts.Second += branch.IsBinary ? Has(branch.Below[0], branch.Above[1]) : 0;
            }
        }
    }
}

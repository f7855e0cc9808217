namespace Phylo.Analyses.Diagnosis;

/// <summary>
/// Blames taxa for the branches that replicates lack. A taxon is to blame if the replicate has the branch but for that
/// one taxon, which is on the other side: a transfer distance of one.
/// </summary>
/// <remarks>
/// Two sets that differ in one taxon share their least or their greatest member, and differ by one in size. Few sides
/// of a tree's branches have both the same end and the same size, so a table by those finds them in linear time.
/// </remarks>
internal static class RogueTaxa
{
    private const int MostReplicates = 100;

    /// <summary>For each taxon, how many of the branches a replicate lacks for its sake alone, on average.</summary>
    public static double[] Blame(ResultTree tree, IEnumerable<ResultBranch> branches, IReadOnlyList<Tree> replicates)
    {
        int taxa = tree.Taxa.Length, count = Math.Min(replicates.Count, MostReplicates);
        Dictionary<long, int> taxonOf = Enumerable.Range(0, taxa).ToDictionary(taxon => (long)Splits.KeyOfTaxon(taxon));
        Side[] ofNode = SidesOf(tree.Shape);
        Side[] own = [.. branches.SelectMany(branch => ofNode[(2 * branch.Node)..((2 * branch.Node) + 2)])];
        var blame = new double[taxa];
        Dictionary<long, List<int>> wanted = [];
        for (int side = 0; side < own.Length; side++)
        {
            foreach (long end in own[side].Ends(0))
            {
                wanted.TryAdd(end, []);
                wanted[end].Add(side);
            }
        }

        for (int replicate = 0; replicate < count; replicate++)
        {
            Side[] theirs = SidesOf(RootedTree.Of(replicates[replicate]));
            HashSet<long> present = [.. theirs.Select(side => (long)side.Key)], blamed = [];

            // A taxon that has left one side has joined the other, so it is enough to look for those that have left.
            foreach (Side side in theirs.Where(side => side.Size > 1))
            {
                foreach (int larger in side.Ends(1).SelectMany(end => wanted.GetValueOrDefault(end) ?? []))
                {
                    if (!present.Contains((long)own[larger].Key)
                        && taxonOf.TryGetValue((long)(own[larger].Key ^ side.Key), out int taxon)
                        && blamed.Add(((long)larger * taxa) + taxon))
                    {
                        blame[taxon] += 1.0 / count;
                    }
                }
            }
        }

        return blame;
    }

    // For each node, the taxa below it and then the others.
    private static Side[] SidesOf(RootedTree tree)
    {
        var sides = new Side[2 * tree.Nodes];
        Array.Fill(sides, Side.None);
        for (int node = tree.Nodes - 1; node > 0; node--)
        {
            int taxon = tree.Taxa[node], parent = 2 * tree.Parents[node];
            sides[2 * node] = tree.IsTip(node) ? new(Splits.KeyOfTaxon(taxon), 1, taxon, taxon) : sides[2 * node];

            // Until the pass down, the others are the later siblings.
            sides[(2 * node) + 1] = sides[parent];
            sides[parent] = sides[parent].With(sides[2 * node]);
        }

        var earlier = new Side[tree.Nodes];
        earlier[0] = Side.None;
        for (int node = 1; node < tree.Nodes; node++)
        {
            ref Side before = ref earlier[tree.Parents[node]];
            earlier[node] = sides[(2 * node) + 1] = sides[(2 * node) + 1].With(before);
            before = before.With(sides[2 * node]);
        }

        return sides;
    }

    private readonly record struct Side(ulong Key, int Size, int Least, int Most)
    {
        public static Side None => new(0, 0, int.MaxValue, -1);

        public Side With(Side other) =>
            new(Key ^ other.Key, Size + other.Size, Math.Min(Least, other.Least), Math.Max(Most, other.Most));

        public long[] Ends(int more) => [((long)Least << 32) + Size + more, ~(((long)Most << 32) + Size + more)];
    }
}

using Phylo.Core.Trees;

namespace Phylo.Inference.Support;

/// <summary>For each replicate of the ultrafast bootstrap, the best score so far and the tree that has it, or null for a bar that nothing has passed.</summary>
internal sealed record Winners(Tree?[] Trees, float[] Scores)
{
    public static Winners Read(BinaryReader reader, int taxa, int replicates)
    {
        var winners = new Winners(new Tree?[replicates], reader.ReadArray<float>(replicates));
        foreach ((Tree tree, int[] won) in reader.ReadList(() => (reader.ReadTree(taxa), reader.ReadArray<int>())))
        {
            Wire.Require(Array.TrueForAll(won, replicate => (uint)replicate < replicates), "There is no such replicate.");
            Array.ForEach(won, replicate => winners.Trees[replicate] = tree);
        }

        return winners;
    }

    /// <summary>Each tree, with the replicates that it has won.</summary>
    public IGrouping<Tree, int>[] ByTree() =>
        [.. Enumerable.Range(0, Trees.Length).Where(replicate => Trees[replicate] is not null).GroupBy(replicate => Trees[replicate]!)];

    /// <summary>The better of each pair; this one's, if they are equal.</summary>
    public Winners Or(Winners others)
    {
        var both = new Winners([.. Trees], [.. Scores]);
        for (int replicate = 0; replicate < Trees.Length; replicate++)
        {
            if (others.Trees[replicate] is { } tree && others.Scores[replicate] > Scores[replicate])
            {
                (both.Trees[replicate], both.Scores[replicate]) = (tree, others.Scores[replicate]);
            }
        }

        return both;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray(Scores);
        writer.WriteList(ByTree(), won =>
        {
            writer.WriteTree(won.Key);
            writer.WriteArray<int>([.. won]);
        });
    }
}

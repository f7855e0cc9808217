namespace Phylo.Inference.Genomes;

/// <summary>Tells at once which branches are outside a subtree, for as long as the tree does not change.</summary>
internal sealed class FrozenTree
{
    // For both links of a branch, its number in preorder; and for each such number, the end of its subtree's run.
    private readonly int[] numbers, ends, lowers;

    public FrozenTree(Tree tree)
    {
        lowers = tree.Preorder();
        (numbers, ends) = (new int[tree.Links], new int[lowers.Length]);
        for (int i = lowers.Length - 1; i >= 0; i--)
        {
            int link = lowers[i];
            numbers[link] = numbers[tree.Back(link)] = i;
            ends[i] = tree.IsTip(link) ? i + 1 : ends[numbers[tree.Right(link)]];
        }
    }

    /// <summary>The best place for a link's subtree.</summary>
    public Move Move(Placer placer, int link)
    {
        (int first, int end) = (numbers[link], ends[numbers[link]]);
        bool isLower = lowers[first] == link;
        return placer.Move(link, other => (numbers[other] >= first && numbers[other] < end) != isLower);
    }

    /// <summary>Its own place and then all that are about as good, each with its polytomy.</summary>
    public List<(Placement Place, int Node)> Places(Placer placer, int link, Polytomies polytomies)
    {
        List<Placement> places = [];
        placer.Fitted = places.Add;
        double joined = Move(placer, link).Left;
        placer.Fitted = null;
        return places.ConvertAll(place => (place, polytomies.Of(link, place, joined)));
    }
}

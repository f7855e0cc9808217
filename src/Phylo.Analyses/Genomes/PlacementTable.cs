namespace Phylo.Analyses.Genomes;

/// <summary>Where added samples are in a tree, on either engine.</summary>
internal static class PlacementTable
{
    /// <summary>For each sample, whether a tree lacks it.</summary>
    public static bool[] Added(RootedTree given, int samples)
    {
        bool[] isAdded = [.. Enumerable.Repeat(true, samples)];
        Array.ForEach(Array.FindAll(given.Taxa, taxon => taxon != RootedTree.Inner), taxon => isAdded[taxon] = false);
        return isAdded;
    }

    /// <summary>A row for each added sample, with the nearest of the others.</summary>
    /// <param name="shown">The tree of all.</param>
    /// <param name="taxa">Their names.</param>
    /// <param name="isAdded">By sample.</param>
    /// <param name="support">That of a sample's place, as a share, by its node.</param>
    public static IEnumerable<V1.SamplePlacement> Of(
        RootedTree shown, string[] taxa, bool[] isAdded, Func<int, double> support)
    {
        // For each node, the nearest earlier sample below it and then, after the pass down, anywhere.
        var nearest = new (double Distance, int Sample)[shown.Nodes];
        Array.Fill(nearest, (double.PositiveInfinity, -1));
        for (int node = shown.Nodes - 1; node > 0; node--)
        {
            nearest[node] = shown.IsTip(node) && !isAdded[shown.Taxa[node]] ? (0, shown.Taxa[node]) : nearest[node];
            Offer(node, shown.Parents[node], shown.Lengths[node]);
        }

        string[] names = Names(shown, taxa);
        for (int node = 1; node < shown.Nodes; node++)
        {
            Offer(shown.Parents[node], node, shown.Lengths[node]);
        }

        return Enumerable.Range(0, shown.Nodes).Where(node => shown.IsTip(node) && isAdded[shown.Taxa[node]])
            .OrderBy(node => shown.Taxa[node]).Select(node => new V1.SamplePlacement
            {
                Sample = names[node],
                Parent = names[shown.Parents[node]],
                Length = shown.Lengths[node],
                Nearest = taxa[nearest[node].Sample],
                Distance = nearest[node].Distance,
                Confidence = 100 * support(node),
            });

        void Offer(int from, int to, double length) => nearest[to] =
            nearest[from].Distance + length < nearest[to].Distance
                ? (nearest[from].Distance + length, nearest[from].Sample)
                : nearest[to];
    }

    /// <summary>Inner nodes are node1, node2 and so on, in the order of their opening parentheses.</summary>
    public static string[] Names(RootedTree shown, string[] taxa)
    {
        (HashSet<string> taken, int inner) = ([.. taxa], 0);
        return Array.ConvertAll(shown.Taxa, taxon =>
            taxon == RootedTree.Inner ? DatasetReader.Unused($"node{++inner}", taken) : taxa[taxon]);
    }
}

using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>
/// SPR-based tree assessment (De Maio and others 2025): the likelihood of the tree, over the sum of those of all trees
/// in which one subtree has another place. Places at one node of a polytomy are one.
/// </summary>
internal static class Sprta
{
    /// <summary>For each of these lower links, the chance that its subtree descends from where it does.</summary>
    public static double[] Of(SparseEngine engine, int[] links, ParallelOptions options)
    {
        Tree tree = engine.Tree;
        (Polytomies polytomies, FrozenTree frozen) = (new(engine), new(tree));
        return new Placers(engine, new(engine), options).Map(links, (placer, link) =>
            tree.IsTip(tree.Back(link)) ? 1 : Share(frozen.Places(placer, link, polytomies)));
    }

    /// <param name="places">A subtree's, each with its <see cref="Polytomies"/> number. The first is its own.</param>
    public static double Share(List<(Placement Place, int Node)> places)
    {
        // A place within a branch counts if it is better than the branch's ends.
        ILookup<int, double> ends =
            places.Where(each => each.Node >= 0).ToLookup(end => end.Place.Target, end => end.Place.Score);
        return 1 / (1 + places
            .Where((each, i) =>
                i == 0 || each.Node >= 0 || ends[each.Place.Target].All(end => each.Place.Score > end + 0.1))
            .GroupBy(each => each.Node, each => each.Place.Score).Skip(1)
            .Sum(same => Math.Exp(same.Max() - places[0].Place.Score)));
    }
}

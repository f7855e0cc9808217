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

        // Points within a tenth of a substitution are one.
        double near = 0.1 / engine.Model.TotalRate;
        var polytomy = new int[tree.Nodes];
        foreach (int link in tree.Preorder())
        {
            int node = Tree.NodeOf(link);
            polytomy[node] = tree.Length(link) < near ? polytomy[Tree.NodeOf(tree.Back(link))] : node;
        }

        var frozen = new FrozenTree(tree);
        return new Placers(engine, new(engine), options)
            .Map(links, (placer, link) => tree.IsTip(tree.Back(link)) ? 1 : Share(placer, link));

        double Share(Placer placer, int link)
        {
            List<Placement> places = [];
            placer.Fitted = places.Add;
            double joined = frozen.Move(placer, link).Left;
            int left = tree.Left(tree.Back(link)), right = tree.Right(tree.Back(link));

            // The first place is the present one. One within a branch counts if it is better than the branch's ends.
            ILookup<int, double> ends =
                places.Where(place => Identity(place) >= 0).ToLookup(end => end.Target, end => end.Score);
            places = [.. places.Where((place, i) =>
                i == 0 || Identity(place) >= 0 || ends[place.Target].All(end => place.Score > end + 0.1))];
            return 1 / (1 + places.GroupBy(Identity).Skip(1)
                .Sum(same => Math.Exp(same.Max(each => each.Score) - places[0].Score)));

            int Identity(Placement place)
            {
                int other = place.Target == left ? right : tree.Back(place.Target);
                return place.ToTarget < near ? NodeOf(place.Target)
                    : place.ToOther < near ? NodeOf(other)
                    : ~Math.Min(place.Target, other);
            }

            int NodeOf(int end) => polytomy[Tree.NodeOf(end)] is var node && joined < near
                && node == polytomy[Tree.NodeOf(right)] ? polytomy[Tree.NodeOf(left)] : node;
        }
    }
}

using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Search;

namespace Phylo.Inference.Genomes;

/// <summary>What the dense engine does for taxa that have been added to a tree.</summary>
internal static class AddedTaxa
{
    // In branches: how near a subtree must be to move, and how far a taxon's other places are sought.
    private const int MovingRadius = 2;
    private const int PlaceRadius = 6;

    // In units of log-likelihood.
    private const double Tolerance = 0.1;
    private const double Hopeless = 30;

    /// <summary>
    /// Rounds of pruning and regrafting, of the subtrees next to the taxa and then next to the moves.
    /// </summary>
    public static Fit ClimbAround(this Analysis analysis, Fit fit, int[] taxa)
    {
        (Tree tree, double gained) = analysis.Share(new SharedData(analysis.Data, fit.Models), context =>
        {
            context.Load(fit.Tree, fit.Models);
            var marked = new bool[fit.Tree.Nodes];
            Array.ForEach(taxa, taxon => Neighborhood.Mark(fit.Tree, Tree.FirstLink(taxon), MovingRadius, marked));
            ScanSettings settings = Effort.Of(V1.Strategy.Standard).For(fit.Tree, analysis.Scale.Sites, context.Noise);
            double total = 0;
            for (double gain = double.PositiveInfinity; gain > Tolerance; total += gain)
            {
                var round = new SprRound(context, settings);
                (gain, marked) = (round.Run(marked), round.Changed);
            }

            return (context.Engine.Tree.Clone(), total);
        });
        return gained > 0 ? analysis.Optimize(tree, null, fit.Models) : fit;
    }

    /// <summary>For each taxon, the <see cref="Sprta"/> of its place.</summary>
    public static double[] PlaceSupport(this Analysis analysis, Fit fit, int[] taxa) => analysis.UseEngine(engine =>
    {
        engine.Use(SiteProcess.Of(fit.Models), Precision.Ranking);
        var polytomies = new Polytomies(fit.Tree, Math.Max(0.1 / engine.Scale.Sites, 2 * engine.Scale.MinLength));
        return Array.ConvertAll(taxa, taxon => fit.Tree.Taxa < 4 ? 1 : Share(engine, fit.Tree, taxon, polytomies));
    });

    private static double Share(TreeEngine engine, Tree whole, int taxon, Polytomies polytomies)
    {
        int tip = Tree.FirstLink(taxon), node = whole.Back(tip), left = whole.Left(node);
        Tree pruned = whole.Clone();
        pruned.Prune(node);
        engine.Load(pruned);
        List<int> branches = [];
        Neighborhood.AddBranches(pruned, left, PlaceRadius, branches);
        List<Placement> places = [Fitted(left, whole.Length(left))];
        foreach (int link in branches)
        {
            places.Add(Fitted(link, pruned.Length(link) / 2));
            if (places[^1].Score > places[0].Score - Hopeless)
            {
                places.AddRange(Fitted(link, 0), Fitted(link, pruned.Length(link)));
            }
        }

        return Sprta.Share(places.ConvertAll(place => (place, polytomies.Of(tip, place, pruned.Length(left)))));

        Placement Fitted(int link, double toTarget)
        {
            double least = engine.Scale.MinLength;
            Span<Operand> arms =
            [
                new(taxon, whole.Length(tip)), new(engine.Vector(link), Math.Max(least, toTarget)),
                new(engine.Vector(pruned.Back(link)), Math.Max(least, pruned.Length(link) - toTarget)),
            ];
            Junction.Optimize(engine, arms);
            double score = Junction.Optimize(engine, arms);
            return new(link, arms[1].Length, arms[2].Length, arms[0].Length, score);
        }
    }
}

using Phylo.Inference.Execution;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Reconstruction;

/// <param name="Mean">The posterior mean of the rate, which multiplies the tree's lengths.</param>
/// <param name="Category">The most probable category, from 1 for the slowest; 0 is the invariant class.</param>
/// <param name="OfCategory">That category's rate.</param>
internal readonly record struct SiteRate(double Mean, int Category, double OfCategory);

/// <summary>
/// Empirical Bayes rates of sites: each category's rate, weighed by its share of a site's likelihood.
/// </summary>
internal static class SiteRates
{
    /// <summary>The rate of each of a partition's patterns.</summary>
    public static SiteRate[] Of(ComputeResources resources, SitePatterns data, Model model, Tree tree)
    {
        var process = new SiteProcess(model);
        Model[] classes = model.Mixture?.Classes(model) ?? [model];
        (double Rate, double Weight, Model One)[] categories = [.. process.Rates.Select((rate, c) =>
            (rate, process.Weights[c], One(classes[process.ClassOf(c)], rate))).OrderBy(category => category.rate)];
        double[][] logs = resources.Use([data], [categories[0].One], engine => Array.ConvertAll(categories, category =>
        {
            double[][] perPattern = engine.Layout.PerPattern();
            engine.Use([new SiteProcess(category.One)], Precision.Full);
            engine.Load(tree);
            new FullTraversal(engine).Evaluate(perPattern, keepVectors: false);
            return perPattern[0];
        }));
        // A mixture's classes may share a rate, and are then one category.
        double[] rates = [0, .. categories.Select(category => category.Rate)];
        int[] rank = new int[rates.Length];
        for (int c = 1; c < rates.Length; c++)
        {
            rank[c] = rank[c - 1] + (c > 1 && model.Mixture is not null && rates[c] == rates[c - 1] ? 0 : 1);
        }

        return [.. data.ConstantStates().Select((constant, pattern) =>
        {
            double[] joint =
            [
                Math.Log(process.InvariantLikelihood(data, pattern, constant)),
                .. categories.Select((category, c) => Math.Log(category.Weight) + logs[c][pattern]),
            ];
            double top = joint.Max();
            double[] shares = Model.Normalized(Array.ConvertAll(joint, log => Math.Exp(log - top)));
            var ofRank = new double[rank[^1] + 1];
            for (int c = 0; c < shares.Length; c++)
            {
                ofRank[rank[c]] += shares[c];
            }

            int best = Array.IndexOf(ofRank, ofRank.Max());
            double mean = shares.Zip(rates, (share, rate) => share * rate).Sum();
            return new SiteRate(mean, best, rates[Array.IndexOf(rank, best)]);
        })];
    }

    private static Model One(Model model, double rate) => model with
    {
        RateKind = RateKind.Uniform,
        Categories = 1,
        Invariant = 0,
        Ascertainment = null,
        Multiplier = rate,
    };
}

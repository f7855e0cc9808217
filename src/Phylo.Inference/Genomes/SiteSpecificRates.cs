using MathNet.Numerics;
using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>
/// A rate for each site, by empirical Bayes. Rates are gamma-distributed with mean one and shape α, so a site that is
/// expected to change E times changes k times with a negative binomial chance, and then has the mean (α + k) / (α + E).
/// </summary>
internal static class SiteSpecificRates
{
    private const double LeastShape = 0.05;
    private const double MostShape = 1000;
    private const int Shapes = 200;

    /// <summary>
    /// They leave the genome's total rate as it is. A site that is unknown in the reference gets one.
    /// </summary>
    /// <param name="counts">The substitutions at each site, over the whole tree.</param>
    /// <param name="reference">As in a <see cref="GenomeSet"/>.</param>
    /// <param name="model">Gives the rate at which each base changes.</param>
    public static float[] Of(int[] counts, byte[] reference, SparseModel model)
    {
        (int State, int Count, int Sites)[] kinds = [.. Enumerable.Range(0, counts.Length)
            .Where(site => reference[site] != Difference.Any).CountBy(site => (model.ReferenceAt(site), counts[site]))
            .Select(kind => (kind.Key.Item1, kind.Key.Item2, kind.Value))];
        double total = kinds.Sum(kind => kind.Sites * Leaving(kind.State));
        double time = Math.Max(1, counts.Sum()) / total;
        double shape = Generate.LogSpaced(Shapes, Math.Log10(LeastShape), Math.Log10(MostShape)).MaxBy(LogChance);
        double scale = total / kinds.Sum(kind => kind.Sites * Leaving(kind.State) * Mean(kind.State, kind.Count));
        return [.. counts.Select((count, site) =>
            reference[site] == Difference.Any ? 1 : (float)(scale * Mean(model.ReferenceAt(site), count)))];

        double Leaving(int state) => -model.Rate(state, state);

        double Mean(int state, int count) => (shape + count) / (shape + (time * Leaving(state)));

        double LogChance(double alpha) => kinds.Sum(kind => kind.Sites * (
            SpecialFunctions.GammaLn(alpha + kind.Count) - SpecialFunctions.GammaLn(alpha) + (alpha * Math.Log(alpha))
            - ((alpha + kind.Count) * Math.Log(alpha + (time * Leaving(kind.State))))));
    }
}

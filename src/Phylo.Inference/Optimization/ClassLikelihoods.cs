using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Phylo.Inference.Optimization;

/// <summary>
/// Each pattern's likelihood in each class of a mixture, on one tree. The classes are scored one after another, so
/// that takes the memory of a plain model. The weights can then be fitted, and posteriors had, without the tree.
/// </summary>
internal sealed class ClassLikelihoods
{
    private const int MostTurns = 400;

    private readonly int classes;
    private readonly int[] counts;

    // Pattern by pattern, relative to the pattern's most likely class.
    private readonly double[] values;

    private ClassLikelihoods(SitePatterns data, int classes) =>
        (this.classes, counts, values) = (classes, data.Weights, new double[(long)classes * data.Count]);

    /// <summary>
    /// For each partition whose mixture has weights, or null. The engine is left with other processes.
    /// </summary>
    /// <param name="engine">It has the tree.</param>
    /// <param name="models">One for each partition.</param>
    /// <param name="precision">That of the scores.</param>
    /// <param name="withInvariant">Whether a class's likelihood takes in its invariant sites.</param>
    public static ClassLikelihoods?[] Of(TreeEngine engine, Model[] models, Precision precision, bool withInvariant)
    {
        Model[][] classes = Array.ConvertAll(models, model => Classes(model, withInvariant));
        ClassLikelihoods?[] all = [.. models.Select((model, p) =>
            model.Mixture is { IsFused: false }
                ? new ClassLikelihoods(engine.Layout.Data[p], classes[p].Length)
                : null)];
        double[][] logs = engine.Layout.PerPattern();
        var traversal = new FullTraversal(engine);
        for (int m = 0; m < classes.Max(own => own.Length); m++)
        {
            engine.Use(SiteProcess.Of(Array.ConvertAll(classes, own => own[Math.Min(m, own.Length - 1)])), precision);
            traversal.Evaluate(logs, keepVectors: false);
            for (int p = 0; p < all.Length; p++)
            {
                for (int pattern = 0; m < all[p]?.classes && pattern < logs[p].Length; pattern++)
                {
                    all[p]!.values[(pattern * classes[p].Length) + m] = logs[p][pattern];
                }
            }
        }

        Array.ForEach(all, each => each?.LeaveLogs());
        return all;
    }

    /// <summary>The chance of each class, given a pattern.</summary>
    public double[] Posterior(int pattern, double[] weights) =>
        Model.Normalized([.. weights.Select((weight, m) => weight * values[(pattern * classes) + m])]);

    /// <summary>
    /// The best weights, by expectation and maximisation. Classes overlap, so that is slow, and every second step is
    /// carried further as in Varadhan and Roland's SQUAREM.
    /// </summary>
    public double[] BestWeights(double[] weights, double tolerance)
    {
        double reached = double.NegativeInfinity;
        for (int turn = 0; turn < MostTurns; turn++)
        {
            (double score, double[] once) = Step(weights);
            (double next, double[] twice) = Step(once);
            if (score - reached < tolerance)
            {
                return twice;
            }

            double[] r = [.. once.Zip(weights, (a, b) => Math.Log(a / b))];
            double[] v = [.. twice.Select((weight, m) => Math.Log(weight / once[m]) - r[m])];
            double Size(double[] change) => Math.Sqrt(change.Zip(once, (x, weight) => weight * x * x).Sum());
            double far = Math.Clamp(Size(r) / (Size(v) + 1e-300), 1, 100);
            (double leap, double[] after) = Step(Floored([.. weights.Select((weight, m) =>
                weight * Math.Exp(Math.Clamp((2 * far * r[m]) + (far * far * v[m]), -3, 3)))]));
            (reached, weights) = (score, leap > next ? after : twice);
        }

        return weights;
    }

    // Each at the rate that it has in the mixture.
    private static Model[] Classes(Model model, bool withInvariant)
    {
        if (model.Mixture is not { IsFused: false } mixture)
        {
            return [model];
        }

        double mean = mixture.Rates.Zip(mixture.Weights, (rate, weight) => rate * weight).Sum();
        double invariant = withInvariant ? model.Invariant : 0, unit = (1 - invariant) / (1 - model.Invariant) / mean;
        return [.. mixture.Classes(model).Zip(mixture.Rates, (own, rate) =>
            model.WithMatrixOf(own) with { Invariant = invariant, Multiplier = model.Multiplier * rate * unit })];
    }

    private static double[] Floored(double[] weights) => Model.Normalized(
        Array.ConvertAll(Model.Normalized(weights), weight => Math.Max(weight, FreeParameters.LeastWeight)));

    private void LeaveLogs()
    {
        for (int at = 0; at < values.Length; at += classes)
        {
            double top = new ArraySegment<double>(values, at, classes).Max();
            foreach (ref double value in values.AsSpan(at, classes))
            {
                value = Math.Exp(Math.Max(value - top, -200));
            }
        }
    }

    // The log-likelihood at these weights but for a constant, and each class's share of the sites' posteriors.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Score, double[] Weights) Step(double[] weights)
    {
        const int Lanes = 4;
        var shares = new double[classes];
        double score = 0;
        for (int pattern = 0, whole = classes & -Lanes; pattern < counts.Length; pattern++)
        {
            ReadOnlySpan<double> row = values.AsSpan(pattern * classes, classes);
            Vector256<double> sums = default;
            for (int m = 0; m < whole; m += Lanes)
            {
                sums += Vector256.Create(row[m..]) * Vector256.Create(weights, m);
            }

            double sum = Vector256.Sum(sums);
            for (int m = whole; m < classes; m++)
            {
                sum += row[m] * weights[m];
            }

            score += counts[pattern] * Math.Log(sum);
            double share = counts[pattern] / sum;
            for (int m = 0; m < row.Length; m++)
            {
                shares[m] += share * row[m];
            }
        }

        return (score, Floored([.. shares.Zip(weights, (share, weight) => share * weight)]));
    }
}

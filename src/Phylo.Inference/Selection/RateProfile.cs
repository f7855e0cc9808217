using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Phylo.Inference.Execution;

namespace Phylo.Inference.Selection;

/// <summary>
/// Each pattern's log-likelihood as a function of its rate, for one matrix and tree. Any distribution of rates is
/// then scored without the tree, at a cost that does not grow with the taxa. The function is computed on a grid of
/// log rates, and is interpolated by Lagrange's polynomial through the six nearest points.
/// </summary>
internal sealed class RateProfile
{
    private const double Spacing = 0.5;
    private const int Points = 6;
    private const int Lanes = 4;
    private const int Pieces = 6;
    private const double Impossible = -1e9;

    // Row by row: each point of the grid, and last the invariant sites. Rows are padded with weights of zero.
    private readonly double[][] logs;
    private readonly double[] weights;

    public RateProfile(ComputeResources resources, SitePatterns data, Candidate fit)
    {
        // From rates at which hardly a site changes, to those at which any does many times.
        double length = Math.Max(fit.Tree.TotalLength(), Tree.MinLength);
        Lowest = Math.Min(-7, Math.Log(0.003 / length));
        int grid = 1 + (int)Math.Ceiling((Math.Max(4, Math.Log(20 / length)) - Lowest) / Spacing);
        Highest = Lowest + ((grid - 1) * Spacing);

        Ascertainment? correction = fit.Model.Ascertainment;
        SitePatterns all = correction is null ? data : ConstantProbes.Append(data);
        Model plain = fit.Model with
        {
            RateKind = RateKind.Uniform,
            Categories = 1,
            Invariant = 0,
            Ascertainment = null,
        };
        int padded = (all.Count + Lanes - 1) & -Lanes;
        logs = [.. Enumerable.Range(0, grid + 1).Select(_ => new double[padded])];
        weights = [.. all.Weights.Select(weight => (double)weight), .. new double[padded - all.Count]];
        var invariant = new SiteProcess(plain with { Invariant = 0.5 });
        long bytes = EnginePool.LayOut([all], [plain]).AllVectorBytes;
        resources.ForEach(Pieces, bytes, (share, piece) => share.Use([all], [plain], engine =>
        {
            engine.Load(fit.Tree);
            var traversal = new FullTraversal(engine);
            for (int point = piece; point < grid; point += Pieces)
            {
                Model atPoint = plain with { Multiplier = Math.Exp(Lowest + (point * Spacing)) };
                engine.Use([new(atPoint, invariant)], correction is null ? Precision.Ranking : Precision.Full);
                traversal.Evaluate([logs[point]], keepVectors: false);
            }

            return piece;
        }));

        foreach ((int pattern, ulong states) in all.ConstantStates().Index())
        {
            logs[grid][pattern] =
                states == 0 ? Impossible : Math.Log(2 * invariant.InvariantLikelihood(all, pattern, states));
        }

        if (correction is not null)
        {
            Correct(correction, data);
        }
    }

    /// <summary>The least log rate. One below it counts as equal to it.</summary>
    public double Lowest { get; }

    public double Highest { get; }

    /// <summary>The log-likelihood of categories with these log rates and log weights.</summary>
    /// <param name="rates">One for each category.</param>
    /// <param name="shares">One for each category, and then one for any invariant sites. They make a whole.</param>
    /// <param name="slopes">Takes the derivatives by the rates, and then by the shares as they are kept whole.</param>
    /// <param name="curvatures">Takes the sums of the sites' squared derivatives, which estimate curvatures.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Score(double[] rates, double[] shares, double[] slopes, double[] curvatures)
    {
        int count = rates.Length, classes = shares.Length;
        Span<int> first = stackalloc int[count];
        Span<double> factors = stackalloc double[2 * Points * count], prior = stackalloc double[classes];
        for (int c = 0; c < count; c++)
        {
            first[c] = Lagrange(rates[c], factors.Slice(2 * Points * c, 2 * Points));
        }

        for (int c = 0; c < classes; c++)
        {
            prior[c] = Math.Exp(shares[c]);
        }

        Span<Vector256<double>> terms = stackalloc Vector256<double>[classes];
        Span<Vector256<double>> own = stackalloc Vector256<double>[count + classes];
        Span<Vector256<double>> sums = stackalloc Vector256<double>[2 * own.Length];
        Vector256<double> total = default;
        for (int at = 0; at < weights.Length; at += Lanes)
        {
            Vector256<double> top = terms[^1] = Vector256.Create(logs[^1], at) + Vector256.Create(shares[^1]);
            top = classes > count ? top : Vector256.Create(Impossible);
            for (int c = 0; c < count; c++)
            {
                Vector256<double> value = Vector256.Create(shares[c]), slope = default;
                for (int i = 0; i < Points; i++)
                {
                    var known = Vector256.Create(logs[first[c] + i], at);
                    value += known * factors[(2 * Points * c) + i];
                    slope += known * factors[(2 * Points * c) + Points + i];
                }

                (terms[c], own[c], top) = (value, slope, Vector256.MaxNative(top, value));
            }

            Vector256<double> sum = default, weight = Vector256.Create(weights, at);
            for (int c = 0; c < classes; c++)
            {
                sum += terms[c] = Vector256.Exp(Vector256.MaxNative(terms[c] - top, Vector256.Create(-100.0)));
            }

            total += weight * (top + Vector256.Log(sum));
            Vector256<double> inverse = Vector256<double>.One / sum;
            for (int c = 0; c < classes; c++)
            {
                own[count + c] = (terms[c] * inverse) - Vector256.Create(prior[c]);
            }

            for (int i = 0; i < own.Length; i++)
            {
                Vector256<double> slope = i < count ? own[i] * terms[i] * inverse : own[i];
                sums[2 * i] += weight * slope;
                sums[(2 * i) + 1] += Vector256.MaxNative(weight, default) * slope * slope;
            }
        }

        for (int i = 0; i < own.Length; i++)
        {
            slopes[i] = i < count && (rates[i] < Lowest || rates[i] > Highest) ? 0 : Vector256.Sum(sums[2 * i]);
            curvatures[i] = Vector256.Sum(sums[(2 * i) + 1]);
        }

        return Vector256.Sum(total);
    }

    // Writes the factors of the points in the value and then in its derivative, and gives the first point.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Lagrange(double rate, Span<double> factors)
    {
        double place = (Math.Clamp(rate, Lowest, Highest) - Lowest) / Spacing;
        int first = Math.Clamp((int)place + 1 - (Points / 2), 0, logs.Length - 1 - Points);
        for (int i = 0; i < Points; i++)
        {
            double value = 1, slope = 0;
            for (int j = 0; j < Points; j++)
            {
                double term = (place - first - j) / (i - j);
                (value, slope) = j == i ? (value, slope) : (value * term, (slope * term) + (value / (i - j)));
            }

            (factors[i], factors[Points + i]) = (value, slope / Spacing);
        }

        return first;
    }

    // Each correction is more patterns: the constant ones by their counts (Stamatakis), any constant one by its
    // count (Felsenstein), or any variable one with minus the number of sites (Lewis).
    private void Correct(Ascertainment correction, SitePatterns data)
    {
        Range probes = data.Count..(data.Count + data.Alphabet.States);
        Array.Clear(weights, data.Count, data.Alphabet.States);
        correction.Counts.CopyTo(weights, data.Count);
        if (correction.Kind == AscertainmentKind.Stamatakis)
        {
            return;
        }

        bool isLewis = correction.Kind == AscertainmentKind.Lewis;
        weights[data.Count] = isLewis ? -data.Sites : weights[data.Count];
        Ascertainment ofOneSite = correction with { Counts = [1] };
        foreach (double[] row in logs)
        {
            (double gain, _) = ofOneSite.Correct(1, row[probes], row[probes], new double[data.Alphabet.States]);
            row[data.Count] = isLewis ? -gain : gain;
        }
    }
}

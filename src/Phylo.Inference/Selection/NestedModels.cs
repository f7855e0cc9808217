namespace Phylo.Inference.Selection;

/// <summary>A model is nested in another if some values of the other's free parameters give it.</summary>
internal static class NestedModels
{
    /// <summary>Whether the first is a special case of the second, and not the same model.</summary>
    public static bool IsNested(Model small, Model large) =>
        small.DegreesOfFreedom < large.DegreesOfFreedom
        && (small.Family == large.Family || (large.ExchangeIsFree && TiesHold(small.Family, large.Family)))
        && small.Mixture is null && large.Mixture is null
        && (small.FrequencyKind == large.FrequencyKind || large.FrequencyKind == FrequencyKind.Optimized)
        && (small.InvariantKind == large.InvariantKind || small.InvariantKind == InvariantKind.None)
        && (small.RateKind == RateKind.Uniform || (small.RateKind == large.RateKind && large.RateKind != RateKind.Free)
            || (large.RateKind == RateKind.Free && small.Categories <= large.Categories));

    /// <summary>The large model with the values that make it the small one.</summary>
    /// <param name="small">It has been fitted.</param>
    /// <param name="large">Only its kind counts.</param>
    /// <param name="inset">How far to step off the boundary, where the new parameters have no slope.</param>
    public static Model Embed(Model small, Model large, double inset)
    {
        double[] exchange = small.Family == large.Family ? small.Exchange : new double[large.Exchange.Length];
        foreach ((int tie, int smallTie) in small.Family == large.Family
            ? []
            : large.Family.Ties.Zip(small.Family.Ties))
        {
            exchange[tie] = small.Exchange[smallTie];
        }

        large = large with
        {
            Exchange = exchange,
            Frequencies = small.Frequencies,
            BaseFrequencies = small.BaseFrequencies,
            Multiplier = small.Multiplier,
            Invariant = small.InvariantKind == large.InvariantKind ? small.Invariant : inset,
            Alpha = small.RateKind == RateKind.Uniform
                ? 1 / Math.Max(inset, 1 / FreeParameters.MostAlpha)
                : small.Alpha,
        };
        if (large.RateKind != RateKind.Free)
        {
            return large;
        }

        // The category with the most substitutions becomes two, as often as is needed.
        var process = new SiteProcess(small);
        List<double> rates = [.. process.Rates], weights = [.. process.Weights];
        for (double spread = 1 + (20 * inset); rates.Count < large.Categories;)
        {
            int widest = Enumerable.Range(0, rates.Count).MaxBy(c => rates[c] * weights[c]);
            rates.Add(rates[widest] * spread);
            rates[widest] /= spread;
            weights.Add(weights[widest] /= 2);
        }

        return large.WithFreeRates([.. rates], [.. weights]);
    }

    /// <summary>Each candidate, with the values and score of one that is nested in it if those are better.</summary>
    public static Candidate[] Raise(Candidate[] all) => Array.ConvertAll(all, large =>
        all.Where(small => small.LogLikelihood > large.LogLikelihood && IsNested(small.Model, large.Model))
            .MaxBy(small => small.LogLikelihood) is { } best
            ? best with { Model = Embed(best.Model, large.Model, 0), IsScreened = large.IsScreened }
            : large);

    /// <summary>
    /// The small model with the matrix that best explains the histories which the large one expects on a tree of this
    /// length. Those start at i with chance π[i], stay there for length · π[i], and go to j length · π[i] · Q[i, j]
    /// times. Given the frequencies, each exchange rate is then its changes over its opportunities, and vice versa.
    /// </summary>
    public static Model Project(Model large, Model small, double length)
    {
        const int Turns = 40;
        var process = new SiteProcess(large);
        bool isFree = small.FrequencyKind == FrequencyKind.Optimized;
        double[] pi = large.Frequencies, q = process.Matrices[0].Entries, frequencies = isFree ? pi : small.Frequencies;
        int n = pi.Length, width = process.States;
        int[] ties = small.Family.Ties;
        (int I, int J)[] pairs =
            [.. pi.SelectMany((_, i) => Enumerable.Range(i + 1, n - i - 1).Select(j => (i, j)))];
        double[] changes = new double[small.Exchange.Length], exchange = new double[changes.Length];
        foreach ((int pair, (int i, int j)) in pairs.Index())
        {
            changes[ties[pair]] += 2 * pi[i] * q[(i * width) + j];
        }

        for (int turn = 0; turn < Turns; turn++)
        {
            double[] opportunities = new double[changes.Length], inflow = new double[n];
            foreach ((int pair, (int i, int j)) in pairs.Index())
            {
                opportunities[ties[pair]] += (pi[i] * frequencies[j]) + (pi[j] * frequencies[i]);
            }

            foreach ((int pair, (int i, int j)) in pairs.Index())
            {
                double rate = exchange[ties[pair]] = changes[ties[pair]] / opportunities[ties[pair]];
                (inflow[i], inflow[j]) = (inflow[i] + (pi[j] * rate), inflow[j] + (pi[i] * rate));
            }

            frequencies = !isFree ? frequencies : Model.Normalized([.. pi.Select(
                (share, j) => share * (1 - (length * q[(j * width) + j])) / (1 + (length * inflow[j])))]);
        }

        double unit = exchange[ties[^1]];
        return small with { Exchange = Array.ConvertAll(exchange, rate => rate / unit), Frequencies = frequencies };
    }

    // Every two rates that the large family ties, the small one ties too.
    private static bool TiesHold(MatrixFamily small, MatrixFamily large) => !large.HasJumps
        && large.Ties.Zip(small.Ties).Distinct().Count() == large.Ties.Distinct().Count();
}

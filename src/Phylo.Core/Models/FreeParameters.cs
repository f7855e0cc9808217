namespace Phylo.Core.Models;

/// <summary>One coordinate of a model for an optimiser: the logarithm or logit of a parameter.</summary>
/// <param name="Value">Where it is now.</param>
/// <param name="Low">Its lower bound.</param>
/// <param name="High">Its upper bound.</param>
/// <param name="PerSite">Roughly, the curvature of the log-likelihood that each site adds.</param>
/// <param name="PerSubstitution">Roughly, the curvature that each substitution on the tree adds.</param>
internal readonly record struct Parameter(double Value, double Low, double High, double PerSite, double PerSubstitution);

/// <summary>
/// Turns a model's free parameters into coordinates and back. Values that matter only up to a
/// common factor each get a coordinate: one is redundant, but the problem is better conditioned.
/// </summary>
internal static class FreeParameters
{
    public static List<Parameter> Of(Model model)
    {
        var list = new List<Parameter>();
        if (model.ExchangeIsFree)
        {
            double[] shares = model.Family == MatrixFamily.F84 ? [0.25] : SubstitutionShares(model);
            double centre = shares.Length == 1 ? 1 : Math.Exp(model.Exchange.Average(rate => Math.Log(Math.Max(rate, 1e-6))));
            for (int i = 0; i < shares.Length; i++)
            {
                Add(model.Exchange[i] / centre, 1e-4, 1e4, 0, 0.7 * shares[i]);
            }
        }

        if (model.FrequencyKind == FrequencyKind.Optimized)
        {
            foreach (double frequency in model.Frequencies)
            {
                Add(frequency, Model.MinFrequency, 10, frequency, 0.7 * frequency);
            }
        }

        if (model.RatesAreFree && model.RateKind == RateKind.Free)
        {
            for (int c = 0; c < model.Categories; c++)
            {
                Add(model.CategoryRates[c], 1e-4, 1e3, 0, 0.2 * model.CategoryRates[c] * model.CategoryWeights[c]);
                Add(model.CategoryWeights[c], 1e-4, 10, 0.7 * model.CategoryWeights[c], 0);
            }
        }
        else if (model.RatesAreFree)
        {
            Add(model.Alpha, 0.02, 100, 0.4 / Math.Max(1, model.Alpha * model.Alpha), 0.06 / Math.Max(0.4, model.Alpha));
        }

        if (model.InvariantKind == InvariantKind.Optimized)
        {
            Add(model.Invariant / (1 - model.Invariant), 1e-6, 1e3, 0.5 * model.Invariant * (1 - model.Invariant), 0);
        }

        if (model.MultiplierIsFree)
        {
            Add(model.Multiplier, 1e-4, 1e3, 0.05, 0.25);
        }

        return list;

        void Add(double value, double low, double high, double perSite, double perSubstitution) =>
            list.Add(new Parameter(Math.Log(Math.Clamp(value, low, high)), Math.Log(low), Math.Log(high), perSite, perSubstitution));
    }

    /// <summary>The model at the given coordinates, which are in the order of <see cref="Of"/>.</summary>
    public static Model At(Model model, ReadOnlySpan<double> coordinates)
    {
        var values = new Queue<double>(Array.ConvertAll(coordinates.ToArray(), Math.Exp));
        if (model.ExchangeIsFree)
        {
            double[] exchange = Take(model.Exchange.Length);
            double unit = exchange.Length == 1 ? 1 : exchange[model.Family.Ties[^1]];
            model = model with { Exchange = Array.ConvertAll(exchange, rate => rate / unit) };
        }

        if (model.FrequencyKind == FrequencyKind.Optimized)
        {
            model = model with { Frequencies = Model.Normalized(Take(model.Frequencies.Length)) };
        }

        if (model.RatesAreFree && model.RateKind == RateKind.Free)
        {
            double[] pairs = Take(2 * model.Categories);
            model = model.WithFreeRates([.. pairs.Where((_, i) => i % 2 == 0)], [.. pairs.Where((_, i) => i % 2 == 1)]);
        }
        else if (model.RatesAreFree)
        {
            model = model with { Alpha = values.Dequeue() };
        }

        if (model.InvariantKind == InvariantKind.Optimized)
        {
            double odds = values.Dequeue();
            model = model with { Invariant = odds / (1 + odds) };
        }

        return model.MultiplierIsFree ? model with { Multiplier = values.Dequeue() } : model;

        double[] Take(int count) => Array.ConvertAll(new double[count], _ => values.Dequeue());
    }

    // The share of all substitutions that each exchange value governs.
    private static double[] SubstitutionShares(Model model)
    {
        var shares = new double[model.Exchange.Length];
        double[] pi = model.Frequencies;
        for (int i = 0, pair = 0; i < pi.Length; i++)
        {
            for (int j = i + 1; j < pi.Length; j++)
            {
                int tie = model.Family.Ties[pair++];
                shares[tie] += pi[i] * pi[j] * model.Exchange[tie];
            }
        }

        return Model.Normalized(shares);
    }
}

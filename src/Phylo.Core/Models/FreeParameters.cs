namespace Phylo.Core.Models;

/// <summary>One coordinate of a model for an optimiser: the logarithm of a parameter, or much like it.</summary>
/// <param name="Value">Where it is now.</param>
/// <param name="Low">Its lower bound.</param>
/// <param name="High">Its upper bound.</param>
/// <param name="PerSite">Roughly, the curvature of the log-likelihood that each site adds.</param>
/// <param name="PerSubstitution">Roughly, the curvature that each substitution on the tree adds.</param>
internal readonly record struct Parameter(
    double Value, double Low, double High, double PerSite, double PerSubstitution);

/// <summary>
/// Turns a model's free parameters into coordinates and back. Values that matter only up to a
/// common factor each get a coordinate: one is redundant, but the problem is better conditioned.
/// </summary>
internal static class FreeParameters
{
    public const double MostAlpha = 1e4;

    /// <summary>The least weight that fitting gives a class or a category.</summary>
    public const double LeastWeight = 1e-7;

    private static readonly SoftLog OfVariance = new(1 / MostAlpha, 50, 0.1);
    private static readonly SoftLog OfOdds = new(1e-12, 1e7, 0.05);

    public static List<Parameter> Of(Model model)
    {
        var list = new List<Parameter>();
        foreach ((int i, Model part) in (model.Mixture?.Parts ?? []).Index())
        {
            // Much of what a site says of a class is lost with not knowing that it is in it.
            double share = 0.5 * model.Mixture!.Weights[i];
            list.AddRange(Of(part).Select(each =>
                each with { PerSite = share * each.PerSite, PerSubstitution = share * each.PerSubstitution }));
        }

        if (model.Mixture is { WeightsAreFree: true, Weights: var weights })
        {
            Array.ForEach(weights, weight => Add(weight, LeastWeight, 10, 0.4 * weight, 0));
        }

        if (model.ExchangeIsFree && model.Alphabet.Code is not null)
        {
            Array.ForEach(model.Exchange, ratio => Add(ratio, 1e-4, 1e3, 0, 0.15));
        }
        else if (model.ExchangeIsFree)
        {
            double[] shares = model.Family == MatrixFamily.F84 ? [0.25] : SubstitutionShares(model);
            double centre = shares.Length == 1
                ? 1
                : Math.Exp(model.Exchange.Average(rate => Math.Log(Math.Max(rate, 1e-6))));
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
                Add(model.CategoryRates[c], 1e-4, 1e5, 0, 0.2 * model.CategoryRates[c] * model.CategoryWeights[c]);
                Add(model.CategoryWeights[c], LeastWeight, 10, 0.7 * model.CategoryWeights[c], 0);
            }
        }
        else if (model.RatesAreFree)
        {
            double alpha = model.Alpha;
            list.Add(OfVariance.Of(1 / alpha, 0.4 / Math.Max(1, alpha * alpha), 0.06 / Math.Max(0.4, alpha)));
        }

        if (model.InvariantKind == InvariantKind.Optimized)
        {
            double share = Math.Max(model.Invariant, OfOdds.Least);
            list.Add(OfOdds.Of(share / (1 - share), 0.5 * share * (1 - share), 0));
        }

        if (model.MultiplierIsFree)
        {
            Add(model.Multiplier, 1e-4, 1e3, 0.05, 0.25);
        }

        return list;

        void Add(double value, double low, double high, double perSite, double perSubstitution) =>
            list.Add(new Parameter(
                Math.Log(Math.Clamp(value, low, high)), Math.Log(low), Math.Log(high), perSite, perSubstitution));
    }

    /// <summary>The model at the given coordinates, which are in the order of <see cref="Of"/>.</summary>
    public static Model At(Model model, ReadOnlySpan<double> coordinates) =>
        At(model, new Queue<double>(coordinates.ToArray()));

    private static Model At(Model model, Queue<double> values)
    {
        if (model.Mixture is { } mixture)
        {
            bool hasFreeParts = Array.Exists(mixture.Parts, part => part.HasFreeMatrix);
            Model[] parts = hasFreeParts ? Array.ConvertAll(mixture.Parts, part => At(part, values)) : mixture.Parts;
            double[] weights = mixture.WeightsAreFree ? Model.Normalized(Take(mixture.Count)) : mixture.Weights;
            model = model with { Mixture = mixture with { Parts = parts, Weights = weights } };
        }

        if (model.ExchangeIsFree)
        {
            double[] exchange = Take(model.Exchange.Length);
            double unit = exchange.Length == 1 || model.Alphabet.Code is not null ? 1 : exchange[model.Family.Ties[^1]];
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
            model = model with { Alpha = 1 / OfVariance.At(values.Dequeue()) };
        }

        if (model.InvariantKind == InvariantKind.Optimized)
        {
            double odds = OfOdds.At(values.Dequeue());
            model = model with { Invariant = odds / (1 + odds) };
        }

        return model.MultiplierIsFree ? model with { Multiplier = Math.Exp(values.Dequeue()) } : model;

        double[] Take(int count) => Array.ConvertAll(new double[count], _ => Math.Exp(values.Dequeue()));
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

    /// <summary>
    /// A coordinate x for a value that may be best at its least, as +I is where +G explains the data:
    /// value = least + 4 · bend · sinh²(x / 2). Well above the bend, x is its logarithm. Below, it is its square root,
    /// so the nested model is an ordinary top at x = 0, where on a logarithm it would lie infinitely far away.
    /// </summary>
    private sealed record SoftLog(double Least, double Most, double Bend)
    {
        public double At(double x) => Least + (4 * Bend * Math.Pow(Math.Sinh(x / 2), 2));

        /// <summary>The curvatures are given by the logarithm.</summary>
        public Parameter Of(double value, double perSite, double perSubstitution)
        {
            double factor = 1 + (4 * Bend / value), most = Coordinate(Most);
            return new Parameter(Coordinate(value), -most, most, factor * perSite, factor * perSubstitution);
        }

        private double Coordinate(double value) =>
            2 * Math.Asinh(Math.Sqrt((Math.Clamp(value, Least, Most) - Least) / (4 * Bend)));
    }
}

using Phylo.Core.Models;

namespace Phylo.Dialects.Requests;

/// <summary>A model's numbers as reports give them.</summary>
internal static class ModelValues
{
    public static string States(this Model model) => model.Alphabet.Symbols[..model.Alphabet.States];

    /// <summary>Whether one rate matrix of single characters says all of it but its rates among sites.</summary>
    public static bool IsPlain(this Model model) =>
        model is { Mixture: null, Alphabet.Code: null, FrequencyKind: not FrequencyKind.PerSite };

    /// <summary>The rate of each pair of states, row by row, with the last at one.</summary>
    public static (char From, char To, double Rate)[] PairRates(this Model model)
    {
        var process = new SiteProcess(model);
        string states = model.States();
        (char From, char To, double Rate)[] pairs = [..
            from i in Enumerable.Range(0, states.Length)
            from j in Enumerable.Range(i + 1, states.Length - i - 1)
            select (states[i], states[j],
                process.Matrices[0].Entries[(i * process.States) + j] / process.Frequencies[j])];
        return Array.ConvertAll(pairs, pair => pair with { Rate = pair.Rate / pairs[^1].Rate });
    }

    public static bool HasGamma(this Model model) => model.RateKind is RateKind.Gamma or RateKind.GammaMedian;

    /// <summary>The same matrix and frequencies, with another model's rates among sites.</summary>
    public static Model WithRatesOf(this Model model, Model other) => model with
    {
        RateKind = other.RateKind,
        Categories = other.Categories,
        RatesAreFree = other.RatesAreFree,
        Alpha = other.Alpha,
        CategoryRates = other.CategoryRates,
        CategoryWeights = other.CategoryWeights,
        InvariantKind = other.InvariantKind,
        Invariant = other.Invariant,
    };

    public static string Join(this IEnumerable<double> values, string separator, string format) =>
        string.Join(separator, values.Select(value => value.ToString(format)));
}

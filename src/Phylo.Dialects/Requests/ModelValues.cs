using Phylo.Core.Models;

namespace Phylo.Dialects.Requests;

/// <summary>A model's numbers as reports give them.</summary>
internal static class ModelValues
{
    public static string States(this Model model) => model.Alphabet.Symbols[..model.Alphabet.States];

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

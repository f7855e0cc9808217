namespace Phylo.Core.Models;

/// <summary>
/// Classes of sites, each with a rate matrix of its own. A site's likelihood is the weighted sum over them.
/// </summary>
/// <remarks>
/// In a profile mixture the classes share the model's exchange rates, and have <see cref="Profiles"/> for frequencies.
/// Unless the model's own are <see cref="FrequencyKind.Matrix"/>, they are one more class, the first. In a mixture of
/// <see cref="Parts"/>, the model's own matrix and frequencies are not used.
/// </remarks>
internal sealed record Mixture
{
    /// <summary>The most classes times rate categories.</summary>
    public const int MostCategories = 2048;

    /// <summary>That of a published mixture, such as C60. Null for the user's own.</summary>
    public string? Name { get; init; }

    public double[][] Profiles { get; init; } = [];

    /// <summary>Each is a matrix with its frequencies, and nothing more.</summary>
    public Model[] Parts { get; init; } = [];

    /// <summary>Each class's rate, in proportion. They are never fitted.</summary>
    public required double[] Rates { get; init; }

    public required double[] Weights { get; init; }

    public bool WeightsAreFree { get; init; }

    /// <summary>Whether the user's weights replace those that go with its name.</summary>
    public bool WeightsAreGiven { get; init; }

    /// <summary>
    /// Whether each class has one of the rate categories, with that category's weight, as in LG4X. If not, each has
    /// all.
    /// </summary>
    public bool IsFused { get; init; }

    public int Count => Weights.Length;

    public int DegreesOfFreedom => (WeightsAreFree ? Count - 1 : 0) + Parts.Sum(part => part.DegreesOfFreedom);

    /// <summary>Each class's matrix and frequencies.</summary>
    public Model[] Classes(Model model) => Parts.Length > 0 ? Parts :
    [
        .. Count > Profiles.Length ? [model with { Mixture = null }] : Array.Empty<Model>(),
        .. Profiles.Select(profile =>
            model with { Mixture = null, FrequencyKind = FrequencyKind.User, Frequencies = profile }),
    ];

    /// <summary>The rate and weight of each category, class by class. The mean rate stays one.</summary>
    public (double[] Rates, double[] Weights) Categories(double[] rates, double[] weights)
    {
        int each = IsFused ? 1 : rates.Length;
        double[] allRates = new double[Count * each], allWeights = new double[allRates.Length];
        double mean = 0;
        for (int c = 0; c < allRates.Length; c++)
        {
            int own = IsFused ? c : c % each;
            allWeights[c] = weights[own] * (IsFused ? 1 : Weights[c / each]);
            mean += allWeights[c] * (allRates[c] = rates[own] * Rates[c / each]);
        }

        return (Array.ConvertAll(allRates, rate => rate / mean), allWeights);
    }

    /// <summary>As it stands in a model string: in place of the matrix, or after it if it has profiles.</summary>
    public string Write(bool fixAll)
    {
        bool isPublished = Name is not null && !WeightsAreGiven && !WeightsAreFree;
        bool showsWeights = !IsFused && !isPublished && (fixAll || !WeightsAreFree);
        if (Name is not null)
        {
            bool isOpt = WeightsAreFree && !fixAll && Count == Profiles.Length;
            return Name + (isOpt ? "Opt" : "") + (showsWeights ? Model.Braces(Weights) : "");
        }

        string[] classes =
        [
            .. Parts.Select(part => fixAll ? part.ToFixedString() : part.ToString()),
            .. Parts.Length == 0 && Count > Profiles.Length ? ["empirical"] : Array.Empty<string>(),
            .. Profiles.Select(profile => "F" + Model.Braces(profile)),
        ];
        IEnumerable<string> entries = classes.Select((name, i) =>
            name + (showsWeights ? $":{Rates[i]:G10}:{Weights[i]:G10}" : Rates[i] != 1 ? $":{Rates[i]:G10}" : ""));
        return $"{(Parts.Length > 0 ? "MIX" : "FMIX")}{{{string.Join(',', entries)}}}";
    }
}

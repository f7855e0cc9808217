using System.Text;
using Phylo.Core.Data;

namespace Phylo.Core.Models;

internal enum FrequencyKind
{
    /// <summary>Those published with an empirical matrix.</summary>
    Matrix,
    Equal,
    Counted,
    Optimized,
    User,
}

internal enum RateKind
{
    Uniform,

    /// <summary>Discrete gamma, each category at its mean.</summary>
    Gamma,

    /// <summary>Discrete gamma, each category at its median.</summary>
    GammaMedian,
    Free,
}

internal enum InvariantKind
{
    None,
    Counted,
    Optimized,
    User,
}

/// <summary>
/// The substitution model of one partition: what the user chose, and the present value of each
/// parameter. It is immutable, arrays included.
/// </summary>
internal sealed record Model
{
    /// <summary>The least frequency that counting or optimisation gives a state.</summary>
    public const double MinFrequency = 1e-4;

    public required MatrixFamily Family { get; init; }

    /// <summary>The values that <see cref="MatrixFamily.Ties"/> points at.</summary>
    public required double[] Exchange { get; init; }

    public bool ExchangeIsFree { get; init; }

    public FrequencyKind FrequencyKind { get; init; }

    public required double[] Frequencies { get; init; }

    public RateKind RateKind { get; init; }

    public int Categories { get; init; } = 1;

    public bool RatesAreFree { get; init; }

    public double Alpha { get; init; } = 1;

    /// <summary>Under +R, the rate of each category. Their weighted mean is one.</summary>
    public double[] CategoryRates { get; init; } = [];

    public double[] CategoryWeights { get; init; } = [];

    public InvariantKind InvariantKind { get; init; }

    public double Invariant { get; init; }

    /// <summary>What the tree's branch lengths are multiplied by in this partition.</summary>
    public double Multiplier { get; init; } = 1;

    /// <summary>Whether the user gave the multiplier, with +BU.</summary>
    public bool MultiplierIsGiven { get; init; }

    public bool MultiplierIsFree { get; init; }

    /// <summary>Null unless the alignment was made without its constant sites.</summary>
    public Ascertainment? Ascertainment { get; init; }

    public Alphabet Alphabet => Family.Alphabet;

    /// <summary>The values that are fitted or counted, as information criteria reckon them. The multiplier is not among them.</summary>
    public int DegreesOfFreedom => (ExchangeIsFree ? Math.Max(1, Exchange.Length - 1) : 0)
        + (FrequencyKind is FrequencyKind.Counted or FrequencyKind.Optimized ? Frequencies.Length - 1 : 0)
        + (InvariantKind is InvariantKind.Counted or InvariantKind.Optimized ? 1 : 0)
        + (!RatesAreFree ? 0 : RateKind == RateKind.Free ? 2 * (Categories - 1) : 1);

    /// <summary>Whether optimisation has any value to fit.</summary>
    public bool HasFreeParameters => ExchangeIsFree || FrequencyKind == FrequencyKind.Optimized || RatesAreFree
        || InvariantKind == InvariantKind.Optimized || MultiplierIsFree;

    public static string DefaultFor(DataType type) => type switch { DataType.Dna => "GTR+FO+G4", DataType.Protein => "LG+G4", _ => "MK+G4" };

    public static double[] Even(int count) => [.. Enumerable.Repeat(1.0 / count, count)];

    public static double[] Normalized(double[] values)
    {
        double sum = values.Sum();
        return Array.ConvertAll(values, value => value / sum);
    }

    /// <summary>Fills in the values that are counted from the data, and the starting values of those that are fitted to it.</summary>
    public Model For(SitePatterns patterns)
    {
        Model model = WithStates(patterns.Alphabet.States);
        if (FrequencyKind is FrequencyKind.Counted or FrequencyKind.Optimized)
        {
            model = model with { Frequencies = Normalized(Array.ConvertAll(patterns.CountFrequencies(), f => Math.Max(f, MinFrequency))) };
        }

        if (InvariantKind is InvariantKind.Counted or InvariantKind.Optimized)
        {
            uint[] constant = patterns.ConstantStates();
            double share = patterns.Weights.Where((_, pattern) => constant[pattern] != 0).Sum() / Math.Max(1.0, patterns.Sites);
            model = model with { Invariant = InvariantKind == InvariantKind.Counted ? Math.Min(share, 0.99) : Math.Max(share / 2, 0.01) };
        }

        return model;
    }

    /// <summary>Gives <see cref="MatrixFamily.Mk"/> its number of states. Any other model has its own.</summary>
    public Model WithStates(int states) => Family == MatrixFamily.Mk && states >= 2 && states <= Alphabet.DiscreteStates.Length
        ? this with { Family = MatrixFamily.Multistate(states), Frequencies = Even(states) }
        : this;

    public Model WithFreeRates(double[] rates, double[] weights)
    {
        weights = Normalized(weights);
        double mean = rates.Zip(weights, (rate, weight) => rate * weight).Sum();
        return this with { CategoryRates = Array.ConvertAll(rates, rate => rate / mean), CategoryWeights = weights };
    }

    /// <summary>The model as chosen, in RAxML-NG's spelling: free parameters have no values.</summary>
    public override string ToString() => Write(fixAll: false);

    /// <summary>The model with every value fixed at what it is now.</summary>
    public string ToFixedString() => Write(fixAll: true);

    private static string Braces(params double[] values) => $"{{{string.Join('/', values.Select(value => value.ToString("G10")))}}}";

    private string Write(bool fixAll)
    {
        var text = new StringBuilder(Family.Name);
        if (!Family.IsEmpirical && (Exchange.Length > 1 || Family == MatrixFamily.F84) && (fixAll || !ExchangeIsFree))
        {
            text.Append(Braces(Exchange));
        }

        text.Append(FrequencyKind switch
        {
            FrequencyKind.Matrix => "",
            FrequencyKind.Equal => Family.DefaultFrequencies == FrequencyKind.Equal ? "" : "+FE",
            FrequencyKind.Counted when !fixAll => "+FC",
            FrequencyKind.Optimized when !fixAll => "+FO",
            _ => "+FU" + Braces(Frequencies),
        });
        text.Append(InvariantKind switch
        {
            InvariantKind.None => "",
            InvariantKind.Counted when !fixAll => "+IC",
            InvariantKind.Optimized when !fixAll => "+I",
            _ => "+IU" + Braces(Invariant),
        });
        if (RateKind != RateKind.Uniform)
        {
            text.Append(RateKind == RateKind.Free ? "+R" : "+G").Append(Categories).Append(RateKind == RateKind.GammaMedian ? "a" : "");
            if (fixAll || !RatesAreFree)
            {
                text.Append(RateKind == RateKind.Free ? Braces(CategoryRates) + Braces(CategoryWeights) : Braces(Alpha));
            }
        }

        text.Append(Ascertainment?.ToString());
        if (MultiplierIsGiven || (fixAll && Multiplier != 1))
        {
            text.Append("+BU").Append(Braces(Multiplier));
        }

        return text.ToString();
    }
}

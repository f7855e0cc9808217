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

    /// <summary>Of codons, from the bases that are counted over all three positions.</summary>
    OneByFour,

    /// <summary>Of codons, from the bases that are counted at each position.</summary>
    ThreeByFour,

    /// <summary>Of codons, from the user's frequencies of bases.</summary>
    GivenBases,

    /// <summary>Each pattern has its own, in <see cref="SitePatterns.Profiles"/>.</summary>
    PerSite,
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
internal sealed partial record Model
{
    /// <summary>The least frequency that counting or optimisation gives a state.</summary>
    public const double MinFrequency = 1e-4;

    /// <summary>Stands for a frequency given as zero, as IQ-TREE writes that of a state that the data lacks.</summary>
    public const double AbsentFrequency = 1e-8;

    /// <summary>The greatest share of invariant sites.</summary>
    public const double MaxInvariant = 0.99999999;

    public required MatrixFamily Family { get; init; }

    /// <summary>The values that <see cref="MatrixFamily.Ties"/> points at; for codons, ω and any κ.</summary>
    public required double[] Exchange { get; init; }

    public bool ExchangeIsFree { get; init; }

    public FrequencyKind FrequencyKind { get; init; }

    public required double[] Frequencies { get; init; }

    /// <summary>If the codons' frequencies come from them, those of A, C, G and T at each position.</summary>
    public double[] BaseFrequencies { get; init; } = [];

    /// <summary>Null for a model of one matrix.</summary>
    public Mixture? Mixture { get; init; }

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

    /// <summary>What to warn of, if the model was spelt in a way that programs read differently.</summary>
    public string? Caveat { get; init; }

    public Alphabet Alphabet => Family.Alphabet;

    /// <summary>Each pair of a class and a rate.</summary>
    public int AllCategories => Mixture is { IsFused: false } mixture ? mixture.Count * Categories : Categories;

    /// <summary>Whether any exchange rate or frequency is fitted.</summary>
    public bool HasFreeMatrix => ExchangeIsFree || FrequencyKind == FrequencyKind.Optimized
        || (Mixture is not null && Array.Exists(Mixture.Parts, part => part.HasFreeMatrix));

    /// <summary>
    /// The values that are fitted or counted, as information criteria reckon them. The multiplier is not among them.
    /// </summary>
    public int DegreesOfFreedom => (Mixture?.DegreesOfFreedom ?? 0)
        + (!ExchangeIsFree ? 0 : Alphabet.Code is null ? Math.Max(1, Exchange.Length - 1) : Exchange.Length)
        + (FrequencyKind is FrequencyKind.Counted or FrequencyKind.Optimized ? Frequencies.Length - 1 : 0)
        + (FrequencyKind == FrequencyKind.OneByFour ? 3 : FrequencyKind == FrequencyKind.ThreeByFour ? 9 : 0)
        + (InvariantKind is InvariantKind.Counted or InvariantKind.Optimized ? 1 : 0)
        + (!RatesAreFree ? 0 : RateKind == RateKind.Free ? 2 * (Categories - 1) : 1);

    /// <summary>Whether optimisation has any value to fit.</summary>
    public bool HasFreeParameters => HasFreeMatrix || RatesAreFree || Mixture is { WeightsAreFree: true }
        || InvariantKind == InvariantKind.Optimized || MultiplierIsFree;

    public static string DefaultFor(DataType type) => type switch
    {
        DataType.Dna => "GTR+FO+G4",
        DataType.Protein => "LG+G4",
        DataType.Codon => "GY+F3X4+G4",
        _ => "MK+G4",
    };

    public static double[] Even(int count)
    {
        var shares = new double[count];
        Array.Fill(shares, 1.0 / count);
        return shares;
    }

    public static double[] Normalized(double[] values)
    {
        double sum = values.Sum();
        return Array.ConvertAll(values, value => value / sum);
    }

    public static string Braces(params double[] values) =>
        $"{{{string.Join('/', values.Select(value => value.ToString("G10")))}}}";

    /// <summary>
    /// Fills in the values that are counted from the data, and the starting values of those that are fitted to it.
    /// </summary>
    public Model For(SitePatterns patterns)
    {
        Model model = patterns.Alphabet.Code is { } code
            ? CodonModels.Under(this, code)
            : WithStates(patterns.Alphabet.States);
        if (Mixture is { Parts: [_, ..] parts })
        {
            model =
                model with { Mixture = Mixture with { Parts = Array.ConvertAll(parts, part => part.For(patterns)) } };
        }

        if (FrequencyKind is FrequencyKind.OneByFour or FrequencyKind.ThreeByFour)
        {
            model = CodonModels.WithBases(
                model, CodonModels.CountBases(patterns, byPosition: FrequencyKind == FrequencyKind.ThreeByFour));
        }

        if (FrequencyKind is FrequencyKind.Counted or FrequencyKind.Optimized)
        {
            double[] counted = Array.ConvertAll(CountFrequencies(patterns), f => Math.Max(f, MinFrequency));
            model = model with { Frequencies = Normalized(counted) };
        }

        if (InvariantKind is InvariantKind.Counted or InvariantKind.Optimized)
        {
            ulong[] constant = patterns.ConstantStates();
            long sites = SitesOf(patterns);
            double share = (sites - patterns.Weights.Where((_, p) => constant[p] == 0).Sum()) / Math.Max(1.0, sites);
            bool isCounted = InvariantKind == InvariantKind.Counted;
            model = model with { Invariant = isCounted ? Math.Min(share, MaxInvariant) : Math.Max(share / 2, 0.01) };
        }

        for (int state = 0; state < model.Frequencies.Length; state++)
        {
            if (model.Frequencies[state] == AbsentFrequency && patterns.Codes.Any(row => row.Contains((byte)state)))
            {
                throw new InputException($"The model gives {model.Alphabet.Spell(state)} no frequency, but the data "
                    + "has it. The frequency of a state that occurs must be above zero.");
            }
        }

        return model;
    }

    /// <summary>The same with what it counts from the data counted anew, and its fitted values as they are.</summary>
    public Model Recounted(SitePatterns patterns) =>
        Mixture is { Parts: [_, ..] } || InvariantKind == InvariantKind.Counted ? For(patterns)
        : FrequencyKind is FrequencyKind.Counted or FrequencyKind.OneByFour or FrequencyKind.ThreeByFour
            ? WithMatrixOf(For(patterns))
        : this;

    /// <summary>The sites that the likelihood is of: those given, and the constant ones that +ASC counts.</summary>
    public long SitesOf(SitePatterns patterns) => patterns.Sites + (Ascertainment?.KnownSites ?? 0);

    /// <summary>Gives MK and ORDERED their number of states. Any other model has its own.</summary>
    /// <remarks>Until then, free rates are what tells GTRX from MK.</remarks>
    public Model WithStates(int states)
    {
        if (!Family.HasOpenStates || states < 2 || states > Alphabet.DiscreteStates.Length)
        {
            return this;
        }

        MatrixFamily family = Family == MatrixFamily.Ordered
            ? MatrixFamily.Chain(states)
            : MatrixFamily.Multistate(states, isGtr: ExchangeIsFree);
        return this with
        {
            Family = family,
            Exchange = [.. Enumerable.Repeat(1.0, family.ValueCount)],
            ExchangeIsFree = family.ValueCount > 1,
            Frequencies = Even(states),
        };
    }

    public Model WithFreeRates(double[] rates, double[] weights)
    {
        weights = Normalized(weights);
        double mean = rates.Zip(weights, (rate, weight) => rate * weight).Sum();
        return this with { CategoryRates = Array.ConvertAll(rates, rate => rate / mean), CategoryWeights = weights };
    }

    /// <summary>Whether it has another model's rate matrices, whatever their rates and weights.</summary>
    public bool HasMatricesOf(Model other) => ReferenceEquals(Family, other.Family)
        && FrequencyKind == other.FrequencyKind && Mixture?.Count == other.Mixture?.Count
        && Mixture?.Profiles == other.Mixture?.Profiles && Mixture?.Parts == other.Mixture?.Parts
        && Exchange.AsSpan().SequenceEqual(other.Exchange) && Frequencies.AsSpan().SequenceEqual(other.Frequencies);

    /// <summary>The same rates among sites, with another model's matrix and frequencies, or its mixture.</summary>
    public Model WithMatrixOf(Model other) => this with
    {
        Family = other.Family,
        Exchange = other.Exchange,
        ExchangeIsFree = other.ExchangeIsFree,
        FrequencyKind = other.FrequencyKind,
        Frequencies = other.Frequencies,
        BaseFrequencies = other.BaseFrequencies,
        Mixture = other.Mixture,
    };

    /// <summary>
    /// The same with each pattern's own frequencies in place of any others, and its exchange rates held.
    /// </summary>
    public Model PerSite() => this with
    {
        Mixture = null,
        ExchangeIsFree = false,
        FrequencyKind = FrequencyKind.PerSite,
        Frequencies = Even(Frequencies.Length),
    };

    /// <summary>The model as chosen, in RAxML-NG's spelling: free parameters have no values.</summary>
    public override string ToString() => Write(fixAll: false);

    /// <summary>The model with every value fixed at what it is now.</summary>
    public string ToFixedString() => Write(fixAll: true);

    // A constant site that is known by its state adds that state once for each taxon.
    private double[] CountFrequencies(SitePatterns patterns)
    {
        double[] shares = patterns.CountFrequencies();
        if (Ascertainment is not { Kind: AscertainmentKind.Stamatakis, KnownSites: > 0, Counts: var counts })
        {
            return shares;
        }

        byte unknown = patterns.Alphabet.Unknown;
        long seen = patterns.Codes.Sum(row => patterns.Weights.Where((_, p) => row[p] != unknown).Sum(w => (long)w));
        return Normalized([.. shares.Zip(counts, (share, count) => (share * seen) + (count * patterns.Taxa))]);
    }

    private string Write(bool fixAll)
    {
        var text = new StringBuilder(Mixture is { Parts: [_, ..] } ? Mixture.Write(fixAll)
            : Family == MatrixFamily.Mk && ExchangeIsFree ? "GTRX"
            : Family.Name);
        bool hasValues = Exchange.Length > 1 || Family == MatrixFamily.F84 || Alphabet.Code is not null;
        if (!Family.IsEmpirical && hasValues && Mixture is not { Parts: [_, ..] } && (fixAll || !ExchangeIsFree))
        {
            text.Append(Braces(Exchange));
        }

        text.Append(Mixture is { Parts: [] } ? "+" + Mixture.Write(fixAll) : "");
        text.Append(FrequencyKind switch
        {
            FrequencyKind.Matrix => "",
            FrequencyKind.Equal => Family.DefaultFrequencies == FrequencyKind.Equal && Mixture is null ? "" : "+FE",
            FrequencyKind.PerSite => "+SSF",
            FrequencyKind.OneByFour when !fixAll => "+F1X4",
            FrequencyKind.ThreeByFour when !fixAll => "+F3X4",
            _ when BaseFrequencies is [_, ..] bases =>
                bases.AsSpan(4).SequenceEqual(bases.AsSpan(..8))
                    ? "+F1X4" + Braces(bases[..4])
                    : "+F3X4" + Braces(bases),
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
            text.Append(Mixture is { IsFused: true, Name: not ("LG4M" or "LG4X") } ? '*' : '+')
                .Append(RateKind == RateKind.Free ? 'R' : 'G').Append(Categories)
                .Append(RateKind == RateKind.GammaMedian ? "a" : "");
            if (fixAll || !RatesAreFree)
            {
                text.Append(RateKind == RateKind.Free
                    ? Braces(CategoryRates) + Braces(CategoryWeights)
                    : Braces(Alpha));
            }
        }

        text.Append(Ascertainment?.ToString())
            .Append(Alphabet.Code is { Number: > 1 } code ? $"+CODON{code.Number}" : "");
        if (MultiplierIsGiven || (fixAll && Multiplier != 1))
        {
            text.Append("+BU").Append(Braces(Multiplier));
        }

        return text.ToString();
    }
}

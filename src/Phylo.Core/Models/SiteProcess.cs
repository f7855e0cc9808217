using Phylo.Core.Data;

namespace Phylo.Core.Models;

/// <summary>
/// A model as plain numbers: all that a likelihood or a simulation needs of it. A category is a matrix at a rate.
/// </summary>
internal sealed class SiteProcess
{
    private readonly Model model;

    /// <param name="model">The model.</param>
    /// <param name="near">A process whose matrices and their eigensystems serve again, if they are the same.</param>
    public SiteProcess(Model model, SiteProcess? near = null)
    {
        this.model = model;
        States = model.Alphabet.Width;
        Invariant = model.Invariant;
        Matrices = near?.model.HasMatricesOf(model) == true ? near.Matrices
            : model.Mixture is null ? [RateMatrix.Of(model)]
            : Array.ConvertAll(model.Mixture.Classes(model), RateMatrix.Of);
        SiteExchange = model.FrequencyKind == FrequencyKind.PerSite ? RateMatrix.Exchange(model) : null;

        double[] rates = model.RateKind switch
        {
            RateKind.Gamma => GammaRates.Means(model.Alpha, model.Categories),
            RateKind.GammaMedian => GammaRates.Medians(model.Alpha, model.Categories),
            RateKind.Free => model.CategoryRates,
            _ => [1],
        };
        double[] weights = model.RateKind == RateKind.Free ? model.CategoryWeights : Model.Even(rates.Length);
        (rates, weights) = model.Mixture?.Categories(rates, weights) ?? (rates, weights);
        (Rates, Weights) = (new double[rates.Length], new double[rates.Length]);
        Frequencies = Matrices is [var only] ? only.Frequencies : new double[States];
        for (int c = 0; c < rates.Length; c++)
        {
            (Rates[c], Weights[c]) = (rates[c] * model.Multiplier / (1 - Invariant), weights[c] * (1 - Invariant));
            for (int i = 0; i < States && Matrices.Length > 1; i++)
            {
                Frequencies[i] += weights[c] * MatrixOf(c).Frequencies[i];
            }
        }
    }

    /// <summary>The alphabet's width. States beyond its own have no frequency and no rates.</summary>
    public int States { get; }

    public int Categories => Rates.Length;

    /// <summary>One for each class of a mixture. Each has as many categories, in one run.</summary>
    public RateMatrix[] Matrices { get; }

    /// <summary>
    /// Null unless each pattern has a <see cref="SiteProfile"/>. Its matrix then comes from that and these rates.
    /// </summary>
    public double[]? SiteExchange { get; }

    /// <summary>The mean over the classes, which is that of invariant sites.</summary>
    public double[] Frequencies { get; }

    /// <summary>What each category multiplies a branch length by.</summary>
    public double[] Rates { get; }

    /// <summary>The share of sites in each category. With <see cref="Invariant"/> they sum to one.</summary>
    public double[] Weights { get; }

    public double Invariant { get; }

    /// <param name="models">One for each partition.</param>
    /// <param name="near">If given, as many processes whose matrices may serve again.</param>
    public static SiteProcess[] Of(Model[] models, SiteProcess[]? near = null)
    {
        var processes = new SiteProcess[models.Length];
        for (int p = 0; p < models.Length; p++)
        {
            processes[p] = new(models[p], near?[p]);
        }

        return processes;
    }

    public int ClassOf(int category) => category * Matrices.Length / Rates.Length;

    public RateMatrix MatrixOf(int category) => Matrices[ClassOf(category)];

    /// <summary>The frequencies of a pattern if it is invariant.</summary>
    public double[] FrequenciesAt(SitePatterns data, int pattern) =>
        SiteExchange is null ? Frequencies : data.Profiles![pattern].Frequencies;

    /// <summary>What the invariant class adds to the likelihood of a pattern whose taxa allow these states.</summary>
    public double InvariantLikelihood(SitePatterns data, int pattern, ulong constantStates)
    {
        double[] frequencies = FrequenciesAt(data, pattern);
        double sum = 0;
        for (; constantStates != 0; constantStates &= constantStates - 1)
        {
            sum += frequencies[System.Numerics.BitOperations.TrailingZeroCount(constantStates)];
        }

        return Invariant * sum;
    }
}

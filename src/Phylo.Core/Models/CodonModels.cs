using System.Collections.Concurrent;
using Phylo.Core.Data;

namespace Phylo.Core.Models;

/// <summary>
/// The codon models of Goldman and Yang (1994) and of Muse and Gaut (1994), and the empirical matrix of Kosiol, Holmes
/// and Goldman (2007). In the first two, one base changes at a time: by a factor ω if that changes the amino acid, κ
/// if it is a transition, and the frequency of the new codon (GY) or of the new base (MG).
/// </summary>
internal static class CodonModels
{
    public const string Empirical = "KOSI07";

    // The bits of a pair's tie.
    private const int Transition = 1;
    private const int Nonsynonymous = 2;

    private static readonly ConcurrentDictionary<(string Name, int Code), MatrixFamily> Families = new();

    /// <summary>Under the standard code. A model takes another from its data, or from +CODON2 and its like.</summary>
    public static MatrixFamily? Find(string name) => name.ToUpperInvariant() switch
    {
        var own and ("GY" or "GY0K" or "MG" or "MGK" or Empirical) => Family(own, GeneticCode.Standard),
        "ECM" or "ECMK07" => Family(Empirical, GeneticCode.Standard),
        _ => null,
    };

    public static Model Start(MatrixFamily family)
    {
        double[] published = family.IsEmpirical ? PamlMatrix.Published(Empirical).Numbers : [];
        int states = family.Alphabet.States;
        return new Model
        {
            Family = family,
            Exchange = family.IsEmpirical ? PamlMatrix.Upper(published, states)
                : family.Name is "GY" or "MGK" ? [0.5, 2] : [0.5],
            ExchangeIsFree = !family.IsEmpirical,
            FrequencyKind = family.DefaultFrequencies,
            Frequencies = family.IsEmpirical ? Model.Normalized(published[^states..]) : Model.Even(states),
            BaseFrequencies = family.DefaultFrequencies == FrequencyKind.ThreeByFour ? EvenBases() : [],
        };
    }

    /// <summary>The same model under a genetic code.</summary>
    /// <exception cref="InputException">It has numbers for another code's codons.</exception>
    public static Model Under(Model model, GeneticCode code)
    {
        GeneticCode own = model.Alphabet.Code!;
        if (code == own)
        {
            return model;
        }

        bool areSame = code.Sense.SequenceEqual(own.Sense);
        if (own.Number != 1 || (!areSame && (model.Family.IsEmpirical || model.FrequencyKind == FrequencyKind.User)))
        {
            throw new InputException($"The model {model.Family.Name} is for the codons of genetic code {own.Number}, "
                + $"but the data has code {code.Number}.");
        }

        model = model with { Family = Family(model.Family.Name, code) };
        return model.BaseFrequencies.Length > 0 ? WithBases(model, model.BaseFrequencies)
            : areSame ? model
            : model with { Frequencies = Model.Even(code.Sense.Length) };
    }

    public static double[] EvenBases() => [.. Enumerable.Repeat(0.25, 12)];

    /// <summary>Each sense codon's frequency is in proportion to the product of its bases'.</summary>
    /// <param name="model">A codon model.</param>
    /// <param name="bases">Those of A, C, G and T at each position, in proportion.</param>
    public static Model WithBases(Model model, double[] bases)
    {
        bases = [.. bases.Chunk(4).SelectMany(Model.Normalized)];
        double Of(int codon, int position) => bases[(4 * position) + GeneticCode.BaseOf(codon, position)];
        double[] products = Array.ConvertAll(model.Alphabet.Code!.Sense, c => Of(c, 0) * Of(c, 1) * Of(c, 2));
        return model with { BaseFrequencies = bases, Frequencies = Model.Normalized(products) };
    }

    /// <summary>The bases' frequencies for +F3X4, or for +F1X4 their mean over the positions.</summary>
    public static double[] CountBases(SitePatterns patterns, bool byPosition)
    {
        var bases = new double[12];
        foreach ((int codon, double share) in patterns.Alphabet.Code!.Sense.Zip(patterns.CountFrequencies()))
        {
            for (int at = 0; at < 9; at++)
            {
                (int from, int to) = Math.DivRem(at, 3);
                bases[(4 * to) + GeneticCode.BaseOf(codon, from)] += !byPosition ? share / 3 : from == to ? share : 0;
            }
        }

        return Array.ConvertAll(bases, share => Math.Max(share, Model.MinFrequency));
    }

    /// <summary>For each pair of codons, the rate from one to the other over the frequency of the other.</summary>
    public static double[] Exchange(Model model)
    {
        // At an ω of zero, no chain of changes would lead from one amino acid to another.
        const double Least = 1e-10;
        double omega = Math.Max(model.Exchange[0], Least);
        double kappa = model.Exchange.Length > 1 ? Math.Max(model.Exchange[1], Least) : 1;
        int[] sense = model.Alphabet.Code!.Sense, ties = model.Family.Ties;
        bool isByBase = model.Family.Name[0] == 'M';
        var exchange = new double[ties.Length];
        for (int i = 0, pair = 0; i < sense.Length; i++)
        {
            for (int j = i + 1; j < sense.Length; j++, pair++)
            {
                exchange[pair] = ties[pair] == MatrixFamily.NoRate ? 0
                    : ((ties[pair] & Nonsynonymous) != 0 ? omega : 1) * ((ties[pair] & Transition) != 0 ? kappa : 1)
                        / (isByBase ? Context(model, sense[j], ChangeOf(sense[i], sense[j])) : 1);
            }
        }

        return exchange;
    }

    // The frequency of the two bases that stay. Over it, a codon's frequency is that of its new base. With a frequency
    // for each codon, that is the base's frequency given the other two (Yap and others 2010).
    private static double Context(Model model, int codon, int changed)
    {
        if (model.BaseFrequencies is [_, ..] bases)
        {
            double Of(int position) => bases[(4 * position) + GeneticCode.BaseOf(codon, position)];
            return Of((changed + 1) % 3) * Of((changed + 2) % 3);
        }

        int[] sense = model.Alphabet.Code!.Sense;
        return model.FrequencyKind == FrequencyKind.Equal ? 1 : model.Frequencies
            .Where((_, state) => sense[state] == codon || ChangeOf(sense[state], codon) == changed).Sum();
    }

    // The one position at which two codons differ, or -1.
    private static int ChangeOf(int one, int other) =>
        (one ^ other) switch { 16 or 32 or 48 => 0, 4 or 8 or 12 => 1, 1 or 2 or 3 => 2, _ => -1 };

    private static MatrixFamily Family(string name, GeneticCode code) => Families.GetOrAdd((name, code.Number), _ =>
    {
        int[] ties = [.. code.Sense.SelectMany((one, i) => code.Sense[(i + 1)..].Select(other => Tie(one, other)))];
        FrequencyKind frequencies =
            name == Empirical
                ? FrequencyKind.Matrix
                : name[0] == 'M' ? FrequencyKind.ThreeByFour : FrequencyKind.Counted;
        return new(
            name, code.Alphabet, name == Empirical ? [.. Enumerable.Range(0, ties.Length)] : ties, frequencies, [])
        {
            HasJumps = true,
        };

        int Tie(int one, int other) => ChangeOf(one, other) < 0 ? MatrixFamily.NoRate
            : ((one ^ other) is 2 or 8 or 32 ? Transition : 0)
                | (code.AminoAcids[one] != code.AminoAcids[other] ? Nonsynonymous : 0);
    });
}

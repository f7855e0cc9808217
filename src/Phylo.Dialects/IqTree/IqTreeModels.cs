using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Dialects.IqTree;

/// <summary>Between IQ-TREE's model strings and ours, where the two differ.</summary>
internal static class IqTreeModels
{
    private static readonly Dictionary<string, string> Names = new()
    {
        ["K80"] = "K2P",
        ["TN93ef"] = "TNe",
        ["TN93"] = "TN",
        ["K81"] = "K3P",
        ["K81uf"] = "K3Pu",
        ["TPM2uf"] = "TPM2u",
        ["TPM3uf"] = "TPM3u",
        ["TIM1"] = "TIMe",
        ["TIM1uf"] = "TIM",
        ["TIM2"] = "TIM2e",
        ["TIM2uf"] = "TIM2",
        ["TIM3"] = "TIM3e",
        ["TIM3uf"] = "TIM3",
        ["TVMef"] = "TVMe",
        ["PROTGTR"] = "GTR20",
        ["BIN"] = "GTR2",
        ["MULTI2_MK"] = "JC2",
        ["JTT-DCMut"] = "JTTDCMut",
    };

    /// <summary>What IQ-TREE means by a model, in a spelling that means the same here.</summary>
    public static string Meaning(string model)
    {
        List<ModelTerm> terms = [.. ModelTerm.Split(model.Trim()).Select(WithWeights)];
        string name = terms[0].Name.ToUpperInvariant();
        terms[0] = name is "TIM1" or "TIM2" or "TIM3" ? terms[0] with { Name = name + "uf" } : terms[0];
        if (MatrixFamily.Find(terms[0].Name)
                is { Alphabet.Type: DataType.Dna or DataType.Protein, IsEmpirical: false } family
            && !terms.Exists(ModelParser.IsProfileMixture))
        {
            // Frequencies are counted, but a matrix of equal frequencies keeps those in spite of a +F. IQ-TREE 2.0's
            // TPM2+F and TPM3+F are what later versions call TPM2u and TPM3u.
            int at = terms.FindLastIndex(term => term is { Sign: "+", Name: ['F' or 'f', ..] });
            if (at < 0 && family.DefaultFrequencies != FrequencyKind.Equal)
            {
                terms.Insert(1, new ModelTerm("+", "F", []));
            }
            else if (at > 0 && family.DefaultFrequencies == FrequencyKind.Equal
                && terms[at] is { Name.Length: 1, Groups: [] } && family.Name is not ("TPM2" or "TPM3"))
            {
                terms.RemoveAt(at);
            }
        }

        return string.Concat(terms);
    }

    /// <summary>A model of our choice, with the frequencies that IQ-TREE's choice gives it.</summary>
    public static Model Counted(Model model) =>
        model is { FrequencyKind: FrequencyKind.Optimized, Alphabet.Type: not DataType.Discrete }
            ? model with { FrequencyKind = FrequencyKind.Counted }
            : model;

    /// <summary>
    /// IQ-TREE's name for a model, with the values of the <paramref name="fitted"/> one if it is given.
    /// </summary>
    public static string Spell(Model model, Model? fitted = null)
    {
        if (!model.IsPlain())
        {
            // These have IQ-TREE's spelling already, but for the marks between values and the names of frequencies.
            Model matrix = (fitted ?? model)
                .WithRatesOf(ModelParser.Parse("JC")) with
            { Multiplier = 1, MultiplierIsGiven = false };
            string own = string.Concat(ModelTerm.Split(fitted is null ? $"{matrix}" : matrix.ToFixedString())
                .Where(term =>
                    GeneticCode.NumberIn(term.Name) is null && !term.Name.StartsWith("ASC", StringComparison.Ordinal)));
            string rates = Spell(model.WithMatrixOf(ModelParser.Parse("JC")),
                fitted?.WithMatrixOf(ModelParser.Parse("JC")))["JC".Length..];
            return own.Replace('/', ',').Replace("+FC", "+F").Replace("+FU", "+F").Replace("+FE", "+FQ")
                + (model.Mixture is { IsFused: true, Name: null }
                    ? rates.Replace("+G", "*G").Replace("+R", "*R")
                    : rates);
        }

        MatrixFamily family = model.Family;
        string name = Names.GetValueOrDefault(family.Name)
            ?? (family.Alphabet.Type == DataType.Discrete
                ? (family.ValueCount > 1 ? "GTRX" : family.HasJumps ? "ORDERED" : "MK")
                : family.Name.Replace("DNA", ""));
        string frequencies = model.FrequencyKind switch
        {
            FrequencyKind.Matrix => "",
            FrequencyKind.Equal => family.DefaultFrequencies == FrequencyKind.Equal ? "" : "+FQ",
            _ when fitted is not null => $"+F{Braces(fitted.Frequencies)}",
            FrequencyKind.Counted => "+F",
            FrequencyKind.Optimized => "+FO",
            _ => "+FU",
        };
        return name + (fitted is null || family.IsEmpirical || family.ValueCount == 1 ? "" : Braces(Rates(fitted)))
            + frequencies
            + (model.InvariantKind == InvariantKind.None ? "" : $"+I{Values(m => [m.Invariant])}")
            + (model.HasGamma() ? $"+G{model.Categories}{Values(m => [m.Alpha])}" : "")
            + (model.RateKind != RateKind.Free ? "" : $"+R{model.Categories}"
                + Values(m => m.CategoryWeights.Zip(m.CategoryRates).SelectMany(c => new[] { c.First, c.Second })))
            + (model.Ascertainment?.Kind == AscertainmentKind.Lewis ? "+ASC" : "");

        string Values(Func<Model, IEnumerable<double>> of) => fitted is null ? "" : Braces(of(fitted));
    }

    private static string Braces(IEnumerable<double> values) => $"{{{values.Join(",", "G8")}}}";

    // The rate of the last pair of states is one, and is left out. Those of proteins go by the lower triangle.
    private static IEnumerable<double> Rates(Model model)
    {
        int last = model.Family.Ties[^1];
        string states = model.States();
        return model.Alphabet == Alphabet.Protein
            ? model.PairRates().OrderBy(pair => states.IndexOf(pair.To)).SkipLast(1).Select(pair => pair.Rate)
            : model.Exchange.Where((_, index) => index != last).Select(rate => rate / model.Exchange[last]);
    }

    // In +R2{a,b} IQ-TREE reads two weights, and fits the rates.
    private static ModelTerm WithWeights(ModelTerm term) =>
        term is { Sign: "+", Name: ['R' or 'r', .. var digits], Groups: [var group] }
        && $"{ModelTerm.Words(group).Length}" == digits
            ? throw Flag.Refusal($"{term}", "given weights with fitted rates")
            : term;
}

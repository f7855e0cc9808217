namespace Phylo.Core.Models;

// A model as reports give it.
internal sealed partial record Model
{
    /// <summary>The matrix of a model that we wrote, if other programs would give it unequal frequencies.</summary>
    public static string? AmbiguousNameIn(string written) =>
        written.Split('+', '{')[0] is var name and ("TIM1" or "TIM2" or "TIM3")
        && !written.Contains("+F", StringComparison.Ordinal) && !written.Contains("+SSF", StringComparison.Ordinal)
            ? name
            : null;

    /// <summary>Whether one rate matrix of single characters says all of it but its rates among sites.</summary>
    public bool IsPlain() => this is { Mixture: null, Alphabet.Code: null, FrequencyKind: not FrequencyKind.PerSite };

    /// <summary>The rate of each pair of states, row by row, with the last at one.</summary>
    public (char From, char To, double Rate)[] PairRates()
    {
        var process = new SiteProcess(this);
        (char From, char To, double Rate)[] pairs = [..
            from i in Enumerable.Range(0, Alphabet.States)
            from j in Enumerable.Range(i + 1, Alphabet.States - i - 1)
            select (Alphabet.Symbols[i], Alphabet.Symbols[j],
                process.Matrices[0].Entries[(i * process.States) + j] / process.Frequencies[j])];
        return Array.ConvertAll(pairs, pair => pair with { Rate = pair.Rate / pairs[^1].Rate });
    }

    /// <summary>The share of each class of its mixture, among the sites that are not invariant.</summary>
    public double[] ClassWeights()
    {
        var process = new SiteProcess(this);
        return [.. process.Weights.Chunk(process.Categories / process.Matrices.Length)
            .Select(weights => weights.Sum() / (1 - Invariant))];
    }

    /// <summary>Without the values in braces, which can run to hundreds of numbers.</summary>
    public string Brief() => string.Concat(ModelTerm.Split(ToString()).Select(term =>
        term.Sign + term.Name + term.Name switch
        {
            "MIX" => $"{{{string.Join(',', Mixture!.Parts.Select(part => part.Brief()))}}}",
            "FMIX" => $"({Mixture!.Profiles.Length} profiles)",
            _ => "",
        }));
}

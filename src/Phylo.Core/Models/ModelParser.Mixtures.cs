using Phylo.Core.Data;

namespace Phylo.Core.Models;

// Mixtures, as IQ-TREE spells them: MIX{model:rate:weight,...}, +FMIX{profile:rate:weight,...} and published names.
internal sealed partial class ModelParser
{
    public static bool IsProfileMixture(ModelTerm term) => PublishedMixtures.Profiles(term.Name) is not null
        || term.Name.Equals("FMIX", StringComparison.OrdinalIgnoreCase);

    private static bool IsMatrixMixture(string name) =>
        name.Equals("MIX", StringComparison.OrdinalIgnoreCase) || PublishedMixtures.Matrices(name) is not null;

    private static ModelTerm Plus(string name) => new("+", name, []);

    // Equal classes would get equal slopes, and never part. So a repeated one starts elsewhere.
    private static Model Apart(Model part, int repeat) => repeat == 0 || !part.ExchangeIsFree ? part : part with
    {
        Exchange = [.. part.Exchange.Select((rate, i) => rate * Math.Exp(Math.Sin(repeat * (1 + (2.0 * i)))))],
    };

    // Null if the terms are no mixture.
    private Model? ReadMixture(List<ModelTerm> terms)
    {
        ModelTerm[] profiles = [.. terms.Where(IsProfileMixture)];
        bool hasParts = IsMatrixMixture(terms[0].Name);
        if (profiles.Length + (hasParts ? 1 : 0) != 1)
        {
            return profiles.Length == 0 ? null : throw Fault("a model can be one mixture, but not two.");
        }

        ModelTerm term = hasParts ? terms[0] : profiles[0];
        List<ModelTerm> rest = [.. terms.Where(each => !ReferenceEquals(each, term))];
        string name = term.Name.ToUpperInvariant();
        if (!rest.Skip(ReferenceEquals(term, terms[0]) ? 0 : 1).Any(each => KindOf(each) == 'G'))
        {
            rest.AddRange(name == "LG4X" ? [Plus("R4")] : name == "LG4M" || name[0] == 'C' ? [Plus("G4")] : []);
        }

        int fused = rest.FindIndex(each => each.Sign == "*" && KindOf(each) == 'G');
        if (fused >= 0)
        {
            rest[fused] = rest[fused] with { Sign = "+" };
        }

        Model model = hasParts
            ? ReadParts(term, rest)
            : ReadProfiles(term, ReferenceEquals(term, terms[0]) ? [new("", "Poisson", []), .. rest] : rest);
        Mixture mixture = model.Mixture!;
        if (fused >= 0 || name is "LG4M" or "LG4X")
        {
            mixture = model.Categories == mixture.Count
                ? mixture with { IsFused = true, WeightsAreFree = false }
                : throw Fault($"each of its {mixture.Count} classes has one rate category, so there must be as many.");
        }

        model = model with { Mixture = mixture };
        return model.Alphabet.Type is not (DataType.Dna or DataType.Protein)
                ? throw Fault("mixtures are for DNA and protein.")
            : model.FrequencyKind == FrequencyKind.PerSite
                ? throw Fault("+SSF takes the place of a mixture. Leave one out.")
            : model.AllCategories <= Mixture.MostCategories ? model
            : throw Fault($"its classes times its rate categories are over the limit of {Mixture.MostCategories}.");
    }

    private Model ReadParts(ModelTerm term, List<ModelTerm> rest)
    {
        string? published = PublishedMixtures.Matrices(term.Name);
        Entry[] entries = Entries(term, published ?? Only(term));
        ModelTerm[] frequencies = [.. rest.Where(each => KindOf(each) == 'F')];
        var parts = new Model[entries.Length];
        for (int i = 0; i < parts.Length; i++)
        {
            List<ModelTerm> own = ModelTerm.Split(entries[i].Name);
            if (IsMatrixMixture(own[0].Name) || own.Exists(IsProfileMixture) || own[1..].Exists(t => KindOf(t) != 'F'))
            {
                throw Fault($"a class is a matrix with its frequencies, and '{entries[i].Name}' has more. "
                    + "Rates among sites follow the closing brace.");
            }

            int repeat = entries[..i].Count(entry => entry.Name == entries[i].Name);
            parts[i] = Apart(ReadMatrix(own.Count > 1 ? own : [.. own, .. frequencies]), repeat);
            if (parts[i].Alphabet != parts[0].Alphabet || parts[i].FrequencyKind == FrequencyKind.PerSite)
            {
                throw Fault($"'{entries[i].Name}' is not for the same data as the other classes.");
            }
        }

        Model shell = parts[0] with { ExchangeIsFree = false, FrequencyKind = FrequencyKind.Matrix };
        Mixture mixture = Weighted(entries) with
        {
            Name = published is not null && frequencies.Length == 0 ? term.Name.ToUpperInvariant() : null,
            Parts = parts,
        };
        return Modify(shell, [.. rest.Except(frequencies)]) with
        {
            Mixture = published is null ? mixture : WithGivenWeights(mixture, term),
        };
    }

    private Model ReadProfiles(ModelTerm term, List<ModelTerm> rest)
    {
        Mixture? published = PublishedMixtures.Profiles(term.Name);
        Entry[] entries = published is null ? Entries(term, Only(term)) : [];
        Entry[] own = Array.FindAll(entries, entry => entry.Name.ToUpperInvariant() is "EMPIRICAL" or "OPTIMIZE");
        bool hasOwn = rest[1..].Exists(each => KindOf(each) == 'F');
        if (own.Length > 1 || (own.Length == 1 && entries.Length == 1))
        {
            throw Fault("one class at most can be 'empirical' or 'optimize', beside those that are given.");
        }

        rest.AddRange(own is [var one] && !hasOwn ? [Plus(one.Name[0] is 'e' or 'E' ? "F" : "FO")] : []);
        Model model = ReadMatrix(rest);
        model = hasOwn || own.Length > 0 ? model : model with { FrequencyKind = FrequencyKind.Matrix, Caveat = null };
        Entry[] given = Array.FindAll(entries, entry => !own.Contains(entry));
        Mixture mixture = published ?? Weighted([.. own, .. given]) with
        {
            Profiles = Array.ConvertAll(given, entry => ReadProfile(model, entry.Name)),
        };
        if (mixture.Profiles[0].Length != model.Alphabet.States)
        {
            throw Fault($"{term.Name} has profiles of amino acids, and {model.Family.Name} is no protein matrix.");
        }

        if (mixture.Count == mixture.Profiles.Length && model.FrequencyKind != FrequencyKind.Matrix)
        {
            // No published weights hold beside another class, so all are fitted.
            mixture = mixture with
            {
                Rates = [1, .. mixture.Rates],
                Weights = Model.Normalized([1.0 / (mixture.Count + 1), .. mixture.Weights]),
                WeightsAreFree = true,
            };
        }

        return model with { Mixture = published is null ? mixture : WithGivenWeights(mixture, term) };
    }

    private double[] ReadProfile(Model model, string word) => PublishedMixtures.Profile(word) is { } published
        ? (published.Length == model.Alphabet.States ? published : throw Fault($"{word} is for amino acids."))
        : ModelTerm.Split(word) is [{ Name: "F" or "f", Groups: [_] } numbers]
            ? ReadFrequencies(model, numbers).Frequencies
            : throw Fault(
                $"there is no profile '{word}'. Define it in a file for --model-definitions, or write F{{...}}.");

    private Mixture Weighted(Entry[] entries)
    {
        int given = entries.Count(entry => entry.Weight is not null);
        double usual = given == 0 ? 1 : entries.Sum(entry => entry.Weight ?? 0) / entries.Length;
        return given > 0 && Array.Exists(entries, entry => entry.Weight == 0)
            ? throw Fault("the weight of each class must be above zero.")
            : new Mixture
            {
                Rates = Array.ConvertAll(entries, entry => entry.Rate),
                Weights = Model.Normalized(Array.ConvertAll(entries, entry => entry.Weight ?? usual)),
                WeightsAreFree = given < entries.Length && entries.Length > 1,
            };
    }

    private Mixture WithGivenWeights(Mixture mixture, ModelTerm term) => term.Groups.Count == 0 ? mixture
        : Numbers(term, Only(term)) is var weights && weights.Length == mixture.Count && weights.Min() > 0
            && !term.Name.StartsWith("LG4", StringComparison.OrdinalIgnoreCase)
            ? mixture with { Weights = Model.Normalized(weights), WeightsAreFree = false, WeightsAreGiven = true }
        : throw Fault(term.Name.StartsWith("LG4", StringComparison.OrdinalIgnoreCase)
            ? $"{term.Name} takes no values. Those of its rates follow +G4 or +R4."
            : $"{term.Name} takes a weight above zero for each of its {mixture.Count} classes.");

    private Entry[] Entries(ModelTerm term, string list)
    {
        List<string> all = ModelTerm.Fields(list, ',');
        return all.Count > Mixture.MostCategories
            ? throw Fault($"its {all.Count} classes are over the limit of {Mixture.MostCategories}.")
            : [.. all.Select(entry => ModelTerm.Fields(entry, ':') switch
            {
                [[_, ..] name] => new Entry(name, 1, null),
                [[_, ..] name, var rate] => new Entry(name, Rate(rate), null),
                [[_, ..] name, var rate, var weight] => new Entry(name, Rate(rate), Number(weight)),
                _ => throw Fault($"each class in {term.Name}{{...}} is name, name:rate or name:rate:weight."),
            })];

        double Number(string word) =>
            Numbers(term, word) is [var value]
                ? value
                : throw Fault($"'{word}' in {term.Name}{{...}} is not one number.");

        double Rate(string word) => Number(word) is > 0 and var rate ? rate : throw Fault("a class's rate is zero.");
    }

    private sealed record Entry(string Name, double Rate, double? Weight);
}

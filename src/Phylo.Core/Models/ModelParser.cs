using Phylo.Core.Data;

namespace Phylo.Core.Models;

/// <summary>Reads model strings in our spelling and in other programs', in any letter case.</summary>
internal sealed partial class ModelParser
{
    public const int MaxCategories = 32;

    private const string Unread =
        " If this is a path, the file was not found, or was named to a server, which opens none: give its numbers.";

    private static readonly string[] Modifiers =
        ["F", "FC", "FO", "FE", "FQ", "FU", "I", "IO", "IC", "IU", "G", "R", "BU", "ASC"];

    private readonly string text;

    private ModelParser(string text) => this.text = text;

    /// <summary>Values that come from the data are placeholders until <see cref="Model.For"/>.</summary>
    /// <exception cref="InputException">The text is no model.</exception>
    public static Model Parse(string text) => new ModelParser(text.Trim()).Read(text.Trim());

    /// <summary>Whether the text starts with a model's name, ours or another program's, supported or not.</summary>
    public static bool NamesAModel(string text)
    {
        string name = text.Split('+', '{', '*')[0].Trim();
        return MatrixFamily.Find(name) is not null || PeerModels.Refusal(name) is not null
            || IsMatrixMixture(name) || PublishedMixtures.Profiles(name) is not null
            || (PeerModels.Meaning(name) is not null && !PeerModels.IsPlainWord(text.Trim()));
    }

    /// <summary>The first path that a model takes numbers from, or null. See <see cref="ModelFiles"/>.</summary>
    public static string? MatrixFile(string text) => ModelFiles.First(text.Trim());

    /// <summary>The same model with the numbers of its <see cref="MatrixFile"/> in place of the path.</summary>
    public static string WithMatrix(string text, PamlMatrix matrix)
    {
        string inlined = ModelFiles.Inline(text.Trim(), matrix);
        return MatrixFile(inlined) is not null ? inlined : new ModelParser(text.Trim()).Read(inlined).ToString();
    }

    private static Model Start(MatrixFamily family)
    {
        if (family.Alphabet.Code is not null)
        {
            return CodonModels.Start(family);
        }

        PamlMatrix? published = family.Alphabet == Alphabet.Protein
            ? PamlMatrix.Published(family.IsEmpirical ? family.Name : "LG")
            : null;
        return new Model
        {
            Family = family,
            Exchange = published?.Rates
                ?? (family == MatrixFamily.F84 ? [2] : [.. Enumerable.Repeat(1.0, family.ValueCount)]),
            ExchangeIsFree = !family.IsEmpirical && (family.ValueCount > 1 || family == MatrixFamily.F84),
            FrequencyKind = family.DefaultFrequencies,
            Frequencies = published?.Frequencies ?? Model.Even(family.Alphabet.States),
        };
    }

    // Two modifiers of one kind exclude each other.
    private static char KindOf(ModelTerm term) => term.Name.ToUpperInvariant() switch
    {
        "" => ' ',
        "X" or "SSF" => 'F',
        ['R', ..] => 'G',
        var name => name[0],
    };

    // Some other programs' names hold more than a matrix.
    private static string Hint(string name) => name.ToUpperInvariant() switch
    {
        "MKV" => " Write MK+ASC.",
        "AUTO" or "MFP" => " In a partition file, give the data type alone, such as DNA, AA or MULTI, and let infer or "
            + "--model auto choose.",
        _ when name.AsSpan().ContainsAny('/', '\\') || name.EndsWith(".dat", StringComparison.Ordinal) => Unread,
        _ => Spelling.Suggest(
            name, MatrixFamily.All.Concat(MatrixFamily.Others).SelectMany(f => f.Synonyms.Prepend(f.Name))
                .Concat([.. PublishedMixtures.MatrixNames, .. PublishedMixtures.ProfileNames, CodonModels.Empirical])),
    };

    private InputException Fault(string cause) => ModelTerm.Fault(text, cause);

    private Model Read(string spelt)
    {
        List<ModelTerm> terms = ModelTerm.Split(spelt);
        if (MatrixFamily.Find(terms[0].Name) is null && PeerModels.Meaning(terms[0].Name) is { } meaning)
        {
            // What follows the name overrides what it implies.
            List<ModelTerm> implied = ModelTerm.Split(meaning), given = terms[1..];
            terms =
            [
                terms[0] with { Name = implied[0].Name },
                .. implied.Skip(1).ExceptBy(given.Select(KindOf), KindOf),
                .. given,
            ];
        }

        return ReadMixture(terms) ?? ReadMatrix(terms);
    }

    private Model ReadMatrix(List<ModelTerm> terms)
    {
        ModelTerm first = terms[0];
        MatrixFamily family = MatrixFamily.Find(first.Name) ?? throw Fault(
            PeerModels.Refusal(first.Name) ?? $"there is no matrix '{first.Name}'." + Hint(first.Name));
        string name = first.Name.ToUpperInvariant();
        Model model = name == "GTRX" ? Start(family) with { ExchangeIsFree = true } : Start(family);
        model = WithCode(model, terms);
        if (first.Groups.Count > 0)
        {
            model = family.Alphabet.Code is null ? ReadExchange(model, first) : ReadOmega(model, first);
            model = model with { ExchangeIsFree = false };
        }
        else if (!terms.Skip(1).Any(term => KindOf(term) == 'F'))
        {
            model = name is "TIM1" or "TIM2" or "TIM3" ? model with
            {
                Caveat = $"{name} has equal frequencies here, as in RAxML-NG. IQ-TREE means {name}+F by it, and "
                    + $"ModelTest-NG {name}+FO. Write one of those, or {name}ef.",
            }
            : !MatrixFamily.IsCode(name) ? model
            : throw Fault("programs differ on a code's frequencies. Add +FE (ModelTest-NG), +F (IQ-TREE) or +FO.");
        }

        model = Modify(model, terms[1..]);
        return model.FrequencyKind is FrequencyKind.OneByFour or FrequencyKind.ThreeByFour or FrequencyKind.GivenBases
            ? model
            : model with { BaseFrequencies = [] };
    }

    private Model ReadExchange(Model model, ModelTerm term)
    {
        List<double> values = [.. Numbers(term, Only(term))];
        if (!model.ExchangeIsFree && !model.Family.IsEmpirical && values.Count > 0 && values.All(value => value == 1))
        {
            // RAxML-NG and IQ-TREE write the one rate of BIN and MK too.
            return model;
        }

        // n states have n(n − 1)/2 rates.
        model = model.ExchangeIsFree ? model.WithStates((int)Math.Ceiling(Math.Sqrt(2 * values.Count))) : model;
        MatrixFamily family = model.Family;
        int count = model.Exchange.Length, states = family.Alphabet.States;
        if (family.IsEmpirical || !(model.ExchangeIsFree || (family.TiesNoRates && values.Count == count + states)))
        {
            throw Fault($"{family.Name} takes no values.");
        }

        if (family.TiesNoRates && values.Count == count + states)
        {
            model = WithFrequencies(model, [.. values[count..]]);
            values = [.. PamlMatrix.Upper(values, states)];
        }
        else if (values.Count == count - 1 && count > 1)
        {
            // IQ-TREE leaves out the value of the last pair of states, which is one. Its GTR20 is in PAML's order.
            values.Insert(family.Ties[^1], 1);
            bool isLower = term.Name.Equals("GTR20", StringComparison.OrdinalIgnoreCase);
            values = isLower ? [.. PamlMatrix.Upper(values, states)] : values;
        }

        if (values.Count != count)
        {
            string wanted = count > 1 ? $"values, or {count - 1}" : "value";
            throw Fault($"{family.Name} takes {count} {wanted}, not {values.Count}.");
        }

        return values.Max() > 0 ? model with { Exchange = [.. values] } : throw Fault("all its rates are zero.");
    }

    private Model Modify(Model model, List<ModelTerm> terms)
    {
        var seen = new Dictionary<char, ModelTerm>();
        foreach (ModelTerm term in terms)
        {
            // One version of ModelFinder wrote +I twice, and only once with its value.
            if (term is { Sign: "+", Name: "I" or "i" } && seen.TryGetValue('I', out ModelTerm? twin)
                && twin.Name == term.Name && twin.Groups.Union(term.Groups).Count() <= 1)
            {
                model = term.Groups.Count > 0 ? Modify(model, seen['I'] = term) : model;
                continue;
            }

            model = Modify(model, term);
            if (!seen.TryAdd(KindOf(term), term))
            {
                throw Fault($"+{seen[KindOf(term)].Name} and +{term.Name} cannot both hold.");
            }
        }

        return model is { Ascertainment.Kind: AscertainmentKind.Lewis, InvariantKind: not InvariantKind.None }
            ? throw Fault("+ASC says that no site can be constant, and +I that some always are. Leave one out.")
            : model;
    }

    private Model Modify(Model model, ModelTerm term)
    {
        string name = term.Name.ToUpperInvariant();
        bool hasValues = term.Groups.Count > 0;
        return name switch
        {
            _ when term.Sign != "+" => throw Unknown(term),
            "F" or "FU" or "FO" when hasValues => ReadFrequencies(model, term),
            "FU" when model.FrequencyKind is FrequencyKind.Matrix or FrequencyKind.User => model,
            "F" or "FC" => Bare(term, model with { FrequencyKind = FrequencyKind.Counted }),
            "FO" or "X" => Bare(term, model with { FrequencyKind = FrequencyKind.Optimized }),
            "FE" or "FQ" => Bare(term, model) with
            {
                FrequencyKind = FrequencyKind.Equal,
                Frequencies = Model.Even(model.Alphabet.States),
            },
            "F1X4" or "F3X4" => ReadBases(model, term, positions: name[1] - '0'),
            "SSF" => Bare(term, model) with
            {
                FrequencyKind = FrequencyKind.PerSite,
                Frequencies = Model.Even(model.Alphabet.States),
            },
            _ when GeneticCode.NumberIn(name) is not null => model,
            "I" or "IU" when hasValues =>
                model with { InvariantKind = InvariantKind.User, Invariant = One(term, 0, Model.MaxInvariant) },
            "I" or "IO" => Bare(term, model with { InvariantKind = InvariantKind.Optimized, Invariant = 0.1 }),
            "IC" => Bare(term, model with { InvariantKind = InvariantKind.Counted }),
            "B" or "BU" when hasValues => model with { Multiplier = One(term, 1e-9, 1e9), MultiplierIsGiven = true },
            "B" or "BO" => Bare(term, model),
            "A" or "ASC" or "ASC_LEWIS" => Bare(term, model with { Ascertainment = new(AscertainmentKind.Lewis, []) }),
            "ASC_FELS" or "ASC_STAM" when hasValues => ReadCounts(model, term, byState: name == "ASC_STAM"),
            "FU" or "IU" or "BU" or "ASC_FELS" or "ASC_STAM" => throw Fault($"+{name} needs its values in braces."),
            "M" or "MI" => ReadSymbols(model, term),
            _ when KindOf(term) == 'G' => ReadRates(model, term, name),
            _ => throw Unknown(term),
        };
    }

    // RAxML-NG's +M{states}{gaps} is harmless where it says what holds here anyway.
    private Model ReadSymbols(Model model, ModelTerm term)
    {
        Alphabet alphabet = model.Alphabet;
        string own = alphabet.Symbols[..alphabet.States];
        return term.Groups is [var states, .. var gaps] && states.Equals(own, StringComparison.OrdinalIgnoreCase)
            && string.Concat(gaps).All(gap => char.IsAscii(gap) && alphabet.Encode((byte)gap) == alphabet.Unknown)
            ? model
            : throw Fault($"+{term.Name} gives the states other symbols, which is not supported. "
                + $"Recode the alignment with {own}, and - for gaps.");
    }

    private Model ReadCounts(Model model, ModelTerm term, bool byState)
    {
        double[] counts = Numbers(term, Only(term));
        model = byState ? model.WithStates(counts.Length) : model;
        return counts.Length == (byState ? model.Alphabet.States : 1)
            && Array.TrueForAll(counts, count => double.IsInteger(count) && count < 1e10)
            ? model with
            {
                Ascertainment = new(byState ? AscertainmentKind.Stamatakis : AscertainmentKind.Felsenstein, counts),
            }
            : throw Fault($"+{term.Name} takes the whole number of constant "
                + $"sites{(byState ? $" for each of the {model.Alphabet.States} states" : "")}.");
    }

    private InputException Unknown(ModelTerm term) => Fault(PeerModels.ModifierRefusal(term.Sign + term.Name)
        ?? $"there is no '+{term.Name}'. A matrix may be followed by +{string.Join(", +", Modifiers)}.");

    private Model ReadFrequencies(Model model, ModelTerm term)
    {
        double[] values = Numbers(term, Only(term));
        model = model.WithStates(values.Length);
        return values.Length == model.Alphabet.States
            ? WithFrequencies(model, values)
            : throw Fault($"+{term.Name} takes {model.Alphabet.States} frequencies, not {values.Length}.");
    }

    private Model WithFrequencies(Model model, double[] values)
    {
        int absent = values.Count(value => value == 0);
        double rest = 1 - (absent * Model.AbsentFrequency);
        double[] frequencies = [.. Model.Normalized(values).Select(f => f > 0 ? f * rest : Model.AbsentFrequency)];
        return values.Length - absent >= 2
            ? model with { FrequencyKind = FrequencyKind.User, Frequencies = frequencies }
            : throw Fault("two frequencies at least must be above zero.");
    }

    private Model ReadRates(Model model, ModelTerm term, string name)
    {
        bool gamma = name[0] == 'G';
        string digits = gamma && name[^1] is 'A' or 'M' ? name[1..^1] : name[1..];
        if (!digits.All(char.IsAsciiDigit))
        {
            throw Unknown(term);
        }

        int categories = 4;
        if (digits.Length > 0 && !(int.TryParse(digits, out categories) && categories is >= 1 and <= MaxCategories))
        {
            throw Fault($"+{term.Name}: the number of rate categories must be from 1 to {MaxCategories}.");
        }

        model = model with { Categories = categories, RatesAreFree = term.Groups.Count == 0 && categories > 1 };
        if (gamma)
        {
            return model with
            {
                RateKind = name[^1] == 'A' ? RateKind.GammaMedian : RateKind.Gamma,
                Alpha = term.Groups.Count == 0 ? 1 : One(term, 0.005, 1e4),
            };
        }

        double[][] groups = [.. term.Groups.Select(group => Numbers(term, group))];
        (double[] rates, double[] weights) = groups switch
        {
            [] => (GammaRates.Means(1, categories), Model.Even(categories)),
            [var r, var w] when r.Length == categories && w.Length == categories => (r, w),
            [var r] when r.Length == categories => (r, Model.Even(categories)),
            [var both] when both.Length == 2 * categories =>
                ([.. both.Where((_, i) => i % 2 == 1)], [.. both.Where((_, i) => i % 2 == 0)]),
            _ => throw Fault($"+{term.Name} takes {{{categories} rates}}{{{categories} weights}}, or "
                + $"{{weight,rate,...}} for {categories} categories."),
        };
        return weights.Min() > 0 && rates.Max() > 0
            ? (model with { RateKind = RateKind.Free }).WithFreeRates(rates, weights)
            : throw Fault($"+{term.Name}: every weight, and one rate at least, must be above zero.");
    }

    private Model Bare(ModelTerm term, Model model) =>
        term.Groups.Count == 0 ? model : throw Fault($"+{term.Name} takes no values.");

    private string Only(ModelTerm term) =>
        term.Groups is [var group] ? group : throw Fault($"{term.Name} takes one pair of braces.");

    private double One(ModelTerm term, double low, double high) =>
        Numbers(term, Only(term)) is [var value] && value >= low && value <= high
            ? value
            : throw Fault($"+{term.Name} takes one value from {low} to {high}.");

    private double[] Numbers(ModelTerm term, string group) => Array.ConvertAll(ModelTerm.Words(group), word =>
        ModelTerm.Number(word) is { } value and (0 or (>= 1e-30 and <= 1e30))
            ? value
            : throw Fault($"'{word}' in {term.Name}{{...}} is not zero or a number from 1e-30 to 1e30."
                + (ModelFiles.IsPath(group) ? Unread : "")));
}

using Phylo.Analyses.Search;
using Phylo.Inference.Genomes;
using static Phylo.Analyses.Html.Markup;

namespace Phylo.Analyses.Html;

/// <summary>A result's models with their values labelled, and the candidates that they beat.</summary>
/// <param name="chosen">A model string or the text of a partition file, with the parameters free.</param>
/// <param name="fitted">The same with their values.</param>
internal sealed class ModelSection(string chosen, string fitted)
{
    private const int MostInFull = 50;
    private const int MostPairs = 28;

    // The sparse engine's models are all the others, and two more terms.
    private readonly Part[] parts = [.. Lines(chosen).Zip(Lines(fitted), (free, values) => new Part(
        free is [_, var rest] ? rest[..rest.LastIndexOf(" = ", StringComparison.Ordinal)] : "",
        GenomeModel.Parse(free[0]),
        GenomeModel.Parse(values[0])))];

    public string InShort => parts is [var only] ? only.Title : $"a model for each of {parts.Length:N0} partitions";

    public static void Ranking(Markup page, IReadOnlyList<V1.ModelChoice> choices)
    {
        if (choices is not [{ Criterion: var by }, ..])
        {
            return;
        }

        string name = Summary.NameOf(by);
        double Score(V1.ModelCandidate c) => by == V1.Criterion.Aic ? c.Aic : by == V1.Criterion.Aicc ? c.Aicc : c.Bic;
        void Table(V1.ModelChoice choice) => page.LongTable(
            "Ranked models", $"Model|#Log-likelihood|#Parameters|#{name}|#Behind|#Weight|Fit", choice.Candidates,
            c => [c.Model, Fixed(c.LogLikelihood, 2), $"{c.Parameters:N0}", Fixed(Score(c), 2),
                Fixed(Score(c) - Score(choice.Candidates[0]), 2), $"{c.Weight:F3}", c.Screened ? "screened" : "full"],
            shown: 10);
        page.Section("Ranked models").Say(
            $"A lower {name} is better, and a weight is a model's share of the evidence. All were compared on a first "
            + "tree, so their scores are not the final one. A screened model was too far behind to be fitted in full.",
            Summary.NoteOnNames(string.Join('\n', choices.SelectMany(each => each.Candidates, (_, c) => c.Model))));
        Each(page, choices, choice => $"{choice.Partition}: {choice.Candidates[0].Model}", Table);
    }

    public void Write(Markup page, ResultText text)
    {
        page.Section("Model").Say(
            Summary.NoteOnNames(chosen),
            text.Scheme is [_, ..] scheme
                ? $"{scheme.Sum(subset => subset.Members.Count):N0} partitions were merged into {scheme.Count:N0}."
                : null,
            text.Pmsf is { Guide: var guide }
                ? "Each site has its mean frequencies (PMSF) under a mixture, whose log-likelihood on the guide tree "
                    + $"was {Fixed(guide.LogLikelihood, 2)}."
                : null);
        if (parts.Length > 1)
        {
            Dictionary<string, V1.Subset> subsets = text.Scheme.DistinctBy(s => s.Name).ToDictionary(s => s.Name);
            page.LongTable(
                "Partitions", $"Partition|Model|#Relative rate{(subsets.Count > 0 ? "|Merged from" : "")}", parts,
                part => [part.Name, part.Title, Number(part.Fitted.Matrix.Multiplier),
                    string.Join(", ", subsets.GetValueOrDefault(part.Name)?.Members ?? [])],
                shown: 10);
        }

        Each(page, parts, part => $"{part.Name}: {part.Title}", part => Values(page, part));
        page.Folded("As --model reads it", () => page.Element("pre", fitted.TrimEnd(), "command"));
    }

    private static IEnumerable<string[]> Lines(string models) =>
        models.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(", ", 2));

    // One is shown, and several are folded away.
    private static void Each<T>(Markup page, IReadOnlyList<T> items, Func<T, string> title, Action<T> write)
    {
        if (items is [var only])
        {
            write(only);
            return;
        }

        items.Take(MostInFull).ToList().ForEach(item => page.Folded(title(item), () => write(item)));
        page.Say(items.Count > MostInFull ? $"The other {items.Count - MostInFull:N0} are in the files." : null);
    }

    private static void Values(Markup page, Part part)
    {
        (Model free, Model model) = (part.Chosen.Matrix, part.Fitted.Matrix);
        bool isCodon = model.Alphabet.Code is not null && !model.Family.IsEmpirical;
        page.Facts(
            ("Model", part.Title),
            ("Exchange rates", model.Family.IsEmpirical && model.Mixture is not { Parts: [_, ..] }
                ? $"those published for {model.Family.Name}"
                : null),
            ("dN/dS (ω)", isCodon ? Number(model.Exchange[0]) : null),
            ("Transition ratio (κ)", isCodon && model.Exchange.Length > 1 ? Number(model.Exchange[1]) : null),
            ("Genetic code", model.Alphabet.Code is { } code ? $"NCBI's table {code.Number}" : null),
            ("Frequencies", Source(free)),
            ("Rates among sites", part.Fitted.HasSiteRates ? "each site has its own" : model.RateKind switch
            {
                RateKind.Uniform => "equal",
                RateKind.Free => $"{model.Categories} free categories",
                _ => $"gamma with shape α = {Number(model.Alpha)}, in {model.Categories} categories",
            }),
            ("Invariant sites", model.InvariantKind == InvariantKind.None ? null : Percent(model.Invariant)),
            ("Ascertainment", model.Ascertainment is null ? null : "corrected for the absent constant sites"));
        page.Raw("<div class=\"tables\">\n");
        Exchange(page, part.Fitted);
        Frequencies(page, model);
        Categories(page, model);
        page.Raw("</div>\n");
    }

    private static string? Source(Model free) => free.Mixture is not null ? "each class of the mixture has its own"
        : free.FrequencyKind switch
        {
            FrequencyKind.Matrix => "those published with the matrix",
            FrequencyKind.Equal => "equal",
            FrequencyKind.Counted => "counted in the alignment",
            FrequencyKind.Optimized => "fitted by maximum likelihood",
            FrequencyKind.OneByFour => "from the counted bases",
            FrequencyKind.ThreeByFour => "from the counted bases at each codon position",
            FrequencyKind.PerSite => "each site has its own",
            _ => "given",
        };

    private static void Exchange(Markup page, GenomeModel fitted)
    {
        Model model = fitted.Matrix;
        if (fitted.Unrestricted is { } rates)
        {
            IEnumerable<string> changes = from a in "ACGT" from b in "ACGT" where a != b select $"{a} → {b}";
            page.Table("Rates", "Change|#Relative rate", changes.Zip(rates, (name, r) => new[] { name, Number(r) }));
        }
        else if (model.IsPlain() && !model.Family.IsEmpirical
            && (model.Alphabet.Type == DataType.Dna || model.Family.ValueCount > 1))
        {
            (char From, char To, double Rate)[] pairs = model.PairRates();
            page.LongTable(
                "Exchange rates", "Change|#Relative rate", pairs,
                pair => [$"{pair.From} ↔ {pair.To}", Number(pair.Rate)], pairs.Length > MostPairs ? 0 : pairs.Length);
        }
    }

    private static void Frequencies(Markup page, Model model)
    {
        if (model.Mixture is { } mixture)
        {
            (Model[] classes, double[] weights) = (mixture.Classes(model), model.ClassWeights());
            page.LongTable(
                "Classes of the mixture", "#Class|Matrix|#Weight", [.. Enumerable.Range(0, mixture.Count)],
                (int m) => [$"{m + 1}", classes[m].Family.Name, $"{weights[m]:F4}"], shown: 10);
        }
        else if (model.BaseFrequencies is [_, ..] bases)
        {
            page.Table("Frequencies of bases", "Position|#A|#C|#G|#T", bases.Chunk(4).Select(
                (shares, position) => shares.Select(share => $"{share:F4}").Prepend($"{position + 1}")));
        }
        else if (model.FrequencyKind != FrequencyKind.PerSite)
        {
            int states = model.Alphabet.States;
            page.LongTable(
                "State frequencies", "State|#Frequency", [.. Enumerable.Range(0, states)],
                (int state) => [model.Alphabet.Spell(state), $"{model.Frequencies[state]:F4}"],
                shown: states > 20 ? 0 : states);
        }
    }

    private static void Categories(Markup page, Model model)
    {
        if (model.RateKind != RateKind.Uniform)
        {
            var process = new SiteProcess(model with { Mixture = null, Multiplier = 1 });
            string[][] invariant =
                model.InvariantKind == InvariantKind.None ? [] : [["invariant", "0", Percent(model.Invariant)]];
            page.Table("Rate categories", "Category|#Relative rate|#Share of sites", [
                .. invariant,
                .. process.Rates.Select((rate, c) => new[] { $"{c + 1}", Number(rate), Percent(process.Weights[c]) })]);
        }
    }

    private sealed record Part(string Name, GenomeModel Chosen, GenomeModel Fitted)
    {
        public string Title => Chosen.Named(Paragraph.Brief(Chosen.Matrix), withValues: false);
    }
}

using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Dialects.IqTree;

/// <summary>What ModelFinder's words and flags ask for.</summary>
internal sealed class IqTreeChoice(Analyst analyst, V1.InputFile? tree)
{
    private const int MatricesOfOurs = 3;

    private static readonly Dictionary<string, string> Sets = new(StringComparer.OrdinalIgnoreCase)
    {
        ["raxml"] = $"GTR,{ModelRanking.ProteinsOfRaxml}",
        ["mrbayes"] = "JC,F81,K80,HKY,SYM,GTR,Poisson,JTT,Dayhoff,mtREV,mtMAM,WAG,rtREV,cpREV,VT,Blosum62",
        ["phyml"] =
            "JC,F81,K80,HKY,TN,GTR,LG,WAG,JTT,mtREV,Dayhoff,DCMut,rtREV,cpREV,VT,Blosum62,mtMAM,mtART,HIVw,HIVb",
        ["nuclear"] =
            "Blosum62,Dayhoff,DCMut,JTT,JTTDCMut,LG,PMB,VT,WAG,Q.pfam,Q.bird,Q.insect,Q.mammal,Q.plant,Q.yeast",
        ["mitochondrial"] = "mtART,mtMAM,mtREV,mtZOA,mtMet,mtVer,mtInv",
        ["chloroplast"] = "cpREV",
        ["viral"] = "FLU,FLAVI,HIVb,HIVw,rtREV",
    };

    private Arguments Given => analyst.Session.Arguments;

    public V1.Criterion Criterion => CriterionOf(Given);

    public string CriterionName => Criterion == V1.Criterion.Aicc ? "AICc" : $"{Criterion}".ToUpperInvariant();

    /// <summary>The ranked candidates of each partition whose model was chosen.</summary>
    public Dictionary<int, List<Candidate>> Tables { get; } = [];

    /// <summary>Whether some scores in the tables are with fitted frequencies, though the names say counted.</summary>
    public bool HasFittedFrequencies { get; private set; }

    /// <summary>What follows the word that asks for a choice, which may be nothing; null if -m names a model.</summary>
    public static string? Correction(Arguments given)
    {
        string model = (given.Text("-m") ?? "MFP").ToUpperInvariant().Replace("+MERGE", ""), word = model.Split('+')[0];
        return word.Replace("MERGE", "").Replace("NEW", "") is not ("MF" or "MFP" or "TEST" or "TESTONLY") ? null
            : model[word.Length..] is ("" or "+ASC") and var rest ? rest
            : throw given.Refusal("-m", $"a choice among models with {model[word.Length..]}");
    }

    public static V1.Criterion CriterionOf(Arguments given) => given.Has("-AIC") ? V1.Criterion.Aic
        : given.Has("-AICc") ? V1.Criterion.Aicc
        : given.Text("-merit")?.ToUpperInvariant() switch
        {
            null or "BIC" => V1.Criterion.Bic,
            "AIC" => V1.Criterion.Aic,
            "AICC" => V1.Criterion.Aicc,
            _ => throw given.Wrong("-merit", "AIC, AICc or BIC"),
        };

    /// <summary>Whether the choice is all that is asked for.</summary>
    public static bool IsAll(Arguments given) =>
        Word(given) is var word && (word == "MF" || word.EndsWith("ONLY", StringComparison.Ordinal));

    /// <summary>Gives each of these partitions its best model.</summary>
    public void Run(int[] open)
    {
        ModelRanking? ranking = null;
        bool merges =
            Given.Has("--merge") || (Given.Text("-m") ?? "").Contains("MERGE", StringComparison.OrdinalIgnoreCase);
        if (merges && open.Length > 1)
        {
            (ranking = new ModelRanking(analyst, Criterion, tree)).Merge();
            open = [.. Enumerable.Range(0, analyst.Input.Models.Length)];
        }

        foreach (int partition in open)
        {
            Tables[partition] = Rank(ranking ??= new ModelRanking(analyst, Criterion, tree), partition);
        }

        foreach ((int partition, List<Candidate> table) in Tables)
        {
            analyst.Input.Models[partition] = table[0].Model;
        }
    }

    /// <summary>What the log and the file of models say of an alignment that has one model.</summary>
    public void Write(string prefix)
    {
        if (Tables.Count == 0 || analyst.Input.Models.Length > 1)
        {
            return;
        }

        string[] By(V1.Criterion criterion) =>
            [.. Tables[0].OrderBy(each => each.Score.By(criterion)).Select(each => IqTreeModels.Spell(each.Model))];
        string[] aic = By(V1.Criterion.Aic), aicc = By(V1.Criterion.Aicc), bic = By(V1.Criterion.Bic);
        analyst.Session.Log(
            $"Akaike Information Criterion:           {aic[0]}",
            $"Corrected Akaike Information Criterion: {aicc[0]}",
            $"Bayesian Information Criterion:         {bic[0]}",
            $"Best-fit model: {By(Criterion)[0]} chosen according to {CriterionName}");
        using StreamWriter file = IqTreeDialect.CreateGzip($"{prefix}.model.gz");
        file.WriteLine($"--- # IQ-TREE Checkpoint ver >= 1.6\nprogram: {Dialect.Maker}");
        file.WriteLine($"best_model_AIC: {aic[0]}\nbest_model_AICc: {aicc[0]}\nbest_model_BIC: {bic[0]}");
        file.WriteLine($"best_model_list_{CriterionName}: {string.Join(' ', By(Criterion))}");
    }

    private static string Word(Arguments given) =>
        (given.Text("-m") ?? "MFP").Split('+')[0].ToUpperInvariant().Replace("MERGE", "");

    private string[]? List(string flag) => Given.Text(flag) is { } list
        ? [.. ModelTerm.Fields(Sets.GetValueOrDefault(list, list), ',').Where(name => name.Length > 0)]
        : null;

    private List<Candidate> Rank(ModelRanking ranking, int partition)
    {
        Model standIn = analyst.Input.Models[partition];
        DataType type = standIn.Alphabet.Type;
        string[]? names = List("-mset") ?? (type == DataType.Protein ? List("-msub") : null);
        (uint least, uint most) = (Given.Count("-cmin") ?? 2, Given.Count("-cmax") ?? 10);
        most = Word(Given) is "TEST" or "TESTONLY" && !Given.Has("-mrate") ? 0 : most;
        if (names is null && !Given.Has("-mrate") && !Given.Has("-mfreq") && !Given.Has("-madd"))
        {
            HasFittedFrequencies |= type == DataType.Dna;
            return [.. ranking.All(partition)
                .Where(each => each.Model.RateKind != RateKind.Free
                    || (each.Model.Categories >= least && each.Model.Categories <= most))
                .Select(each => each with { Model = IqTreeModels.Counted(each.Model) })];
        }

        Model[] matrices = names is null
            ? [.. ranking.All(partition).DistinctBy(each => each.Model.Family.Name).Take(MatricesOfOurs)
                .Select(each => IqTreeModels.Counted(ModelParser.Parse(each.Model.Family.Name)))]
            : Suiting(names);
        static bool IsWhole(Model model) => model.RateKind != RateKind.Uniform || model.Mixture is not null;
        Model[] whole = [.. Suiting(List("-madd") ?? []), .. matrices.Where(IsWhole)];
        matrices = [.. matrices.Where(model => !IsWhole(model)).SelectMany(WithFrequencies)];
        Model[] rates = [.. (List("-mrate") ?? ["E", "I", "G", "I+G", "R"]).SelectMany(Counts)
            .Select(kind => ModelParser.Parse(kind is "E" or "e" ? "JC" : $"JC+{kind}"))
            .Where(kind => kind.InvariantKind == InvariantKind.None
                || standIn.Ascertainment?.Kind != AscertainmentKind.Lewis)];
        return matrices.Length + whole.Length > 0 && rates.Length > 0
            ? ranking.Among(partition, matrices, rates, whole)
            : throw new InputException($"-mset and -mrate leave no model for {Dataset.Describe(type)} data.");

        Model[] Suiting(string[] models) => [.. models.Select(each => ModelParser.Parse(IqTreeModels.Meaning(each)))
            .Where(model => model.Alphabet.Type == type)];

        IEnumerable<string> Counts(string kind) => kind[^1] is 'R' or 'r'
            ? Enumerable.Range(1, ModelParser.MaxCategories).Where(n => n >= least && n <= most).Select(n => kind + n)
            : [kind];
    }

    // A protein matrix is tried with its own frequencies and with counted ones. DNA has its own names for those.
    private IEnumerable<Model> WithFrequencies(Model model) =>
        model.FrequencyKind == FrequencyKind.Equal
            || (model.Family.IsEmpirical && model.FrequencyKind != FrequencyKind.Matrix)
            ? [model]
            : List("-mfreq")?.Select(kind => ModelParser.Parse(model.Family.Name + (kind == "FU" ? "" : $"+{kind}")))
                ?? (model.Family.IsEmpirical ? [model, model with { FrequencyKind = FrequencyKind.Counted }] : [model]);
}

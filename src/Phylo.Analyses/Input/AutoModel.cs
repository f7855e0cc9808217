using Phylo.Inference.Execution;
using Phylo.Inference.Selection;
using Phylo.Inference.Stages;

namespace Phylo.Analyses.Input;

/// <summary>What <c>--model auto</c> asks for, in any analysis.</summary>
/// <param name="Partitions">The numbers of those whose model is to be chosen.</param>
/// <param name="Ranking">What ranks the candidates.</param>
/// <param name="Suffix">The correction that follows "auto", if any.</param>
internal sealed record AutoModel(int[] Partitions, V1.Criterion Ranking, string Suffix)
{
    private const string Mixtures = "+mixtures";

    // IQ-TREE's words are read too.
    private static readonly string[] Words = ["auto", "MFP", "MF", "TEST"];

    /// <summary>Whether the published mixtures compete too.</summary>
    public bool WithMixtures { get; private init; }

    /// <summary>What follows the word "auto", or null for any other model.</summary>
    public static string? SuffixOf(string model)
    {
        string word = model.Split('+')[0], suffix = model[word.Length..].Trim();
        string rest = WithoutMixtures(suffix);
        bool isKnown = rest.Length == 0
            || (rest.LastIndexOf('+') == 0 && rest.StartsWith("+ASC", StringComparison.OrdinalIgnoreCase));
        return !Words.Contains(word.Trim(), StringComparer.OrdinalIgnoreCase) ? null
            : isKnown ? suffix
            : throw new InputException(
                $"Model {Phrase.Quote(model)}: auto chooses the frequencies and the rates too, so "
                + "only +ASC and +mixtures can follow it.");
    }

    /// <summary>
    /// The word "auto" holds for every partition. <paramref name="byDefault"/> is only for those that have no model
    /// from anywhere.
    /// </summary>
    public static AutoModel? Of(V1.Data request, Dataset data, string? suffix, bool byDefault)
    {
        bool IsOpen(Partition partition) => byDefault && partition is { HasOwnModel: false, OfferedModel: null }
            && (string.IsNullOrWhiteSpace(request.Model) || DataLoader.IsPartitionText(request.Model)
                || ModelParser.Parse(request.Model).Alphabet.Type != partition.Patterns.Alphabet.Type);
        int[] partitions = [.. Enumerable.Range(0, data.Partitions.Length).Where(p =>
            suffix is not null || IsOpen(data.Partitions[p]))];
        V1.Criterion criterion = request.Criterion == V1.Criterion.Unspecified ? V1.Criterion.Bic : request.Criterion;
        string correction = WithoutMixtures(suffix ??= "");
        return partitions.Length > 0
                ? new AutoModel(partitions, Refuse.Unknown(criterion), correction)
                {
                    WithMixtures = correction != suffix,
                }
            : request.Criterion == V1.Criterion.Unspecified || request.Merge ? null
            : throw new InputException("--criterion is for --model auto and --merge alone.");
    }

    /// <summary>
    /// The data with a default model standing in for each that is to be chosen. A partition keeps its own correction,
    /// and nothing else.
    /// </summary>
    public Dataset Prepare(Dataset data)
    {
        // Beside sequences, it is the discrete characters that were collected because they vary.
        Partition[] partitions = [.. data.Partitions];
        bool anyDiscrete = Array.Exists(partitions, partition => partition.Patterns.Alphabet.Type == DataType.Discrete);
        foreach (int p in Partitions)
        {
            (Alphabet alphabet, Model own) = (partitions[p].Patterns.Alphabet, partitions[p].Model);
            Model standIn = ModelParser.Parse(
                alphabet.Type == DataType.Discrete
                    ? $"MULTI{alphabet.States}_MK+G4{Suffix}"
                    : Model.DefaultFor(alphabet.Type) + (anyDiscrete ? "" : Suffix));
            partitions[p] = partitions[p] with
            {
                Model = (standIn with { Ascertainment = standIn.Ascertainment ?? own.Ascertainment })
                    .For(partitions[p].Patterns),
            };
        }

        return data with { Partitions = partitions };
    }

    /// <summary>For the partitions of a scheme.</summary>
    public AutoModel Merged(Subset[] scheme) => this with
    {
        Partitions = [.. Enumerable.Range(0, scheme.Length).Where(s => scheme[s].Members.Any(Partitions.Contains))],
    };

    /// <summary>Leaves the engine with the best models.</summary>
    public IEnumerable<V1.ModelChoice> Choose(
        Analysis engine, Dataset data, Tree? tree, ulong seed, Action<Progress>? progress, bool isOfScheme)
    {
        Criterion by = Ranking.As<Criterion>();
        Candidate[][] all = engine.ChooseModels(Partitions, by, tree, seed, progress, WithMixtures, isOfScheme);
        return all.Zip(Partitions, (ranked, p) =>
        {
            double[] weights = Model.Normalized(
                Array.ConvertAll(ranked, candidate => Math.Exp((ranked[0].Score(by) - candidate.Score(by)) / 2)));
            return new V1.ModelChoice
            {
                Partition = data.Partitions[p].Name,
                Criterion = Ranking,
                Candidates = { ranked.Zip(weights, Describe) },
            };
        });
    }

    /// <summary>For a fingerprint.</summary>
    public override string ToString() =>
        $" auto {(int)Ranking} {string.Join(',', Partitions)}{(WithMixtures ? Mixtures : "")}";

    private static string WithoutMixtures(string suffix) =>
        suffix.Replace(Mixtures, "", StringComparison.OrdinalIgnoreCase);

    private static V1.ModelCandidate Describe(Candidate candidate, double weight) => new()
    {
        Model = candidate.Model.ToString(),
        LogLikelihood = candidate.LogLikelihood,
        Parameters = (uint)candidate.Parameters,
        Bic = candidate.Score(Criterion.Bic),
        Aic = candidate.Score(Criterion.Aic),
        Aicc = candidate.Score(Criterion.Aicc),
        Weight = weight,
        Screened = candidate.IsScreened,
    };
}

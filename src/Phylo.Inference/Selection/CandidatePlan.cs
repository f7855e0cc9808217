using Phylo.Inference.Execution;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Selection;

/// <summary>The rounds of model choice, in their order. The numbers are stored in checkpoints.</summary>
internal enum Round
{
    /// <summary>Fits the default model, which is the first anchor.</summary>
    Default,

    /// <summary>Scores the published matrices on the anchor's tree.</summary>
    Published,

    /// <summary>Roughly fits the leading matrix with the leading rates, which is the second anchor.</summary>
    Leader,

    /// <summary>Scores that matrix with all rates, and those rates with the other matrices.</summary>
    Screen,

    /// <summary>Fits every pair of matrix and rates that could be the best.</summary>
    Final,
    Done,
}

/// <summary>
/// Which models of one partition to score or fit in each round. A model is a matrix with its frequencies, and a kind
/// of rates. The two add to the score almost independently, and hardly change the branches' proportions. So one
/// model, the anchor, is fitted, and one that differs from it in either part is near its best on the anchor's tree.
/// </summary>
/// <param name="partition">Its number.</param>
/// <param name="data">Its patterns.</param>
/// <param name="criterion">What ranks the models.</param>
internal sealed class CandidatePlan(int partition, SitePatterns data, Criterion criterion)
{
    private const double Tolerance = 0.5;

    // So many of the published matrices are scored again beside the second anchor.
    private const int Shortlist = 12;

    // A fit may gain this much more than the leader's does, and this share of what the two scores differ by.
    private const double HopedGain = 1;
    private const double HopedShare = 0.3;

    // The data shows only some of the changes that the tree's length stands for. Each of these shares is tried.
    private static readonly double[] SharesSeen = [0.5, 0.12, 0.03];

    private static readonly string[] CodonMatrices =
    [
        "GY+FQ", "GY+F1X4", "GY+F3X4", "GY+F", "MG+F1X4", "MG+F3X4", "MGK+F1X4", "MGK+F3X4", "KOSI07", "KOSI07+F3X4",
        "KOSI07+F",
    ];

    /// <summary>The model of <see cref="Round.Default"/>. All free matrices are nested in its own.</summary>
    public static Model DefaultFor(Alphabet alphabet) => ModelParser.Parse(alphabet switch
    {
        { Code: { } code } => $"{Model.DefaultFor(DataType.Codon)}+CODON{code.Number}",
        { Type: not DataType.Discrete } => Model.DefaultFor(alphabet.Type),
        { States: 2 } => MatrixFamily.Binary.Name + "+G4",
        _ => MatrixFamily.Multistate(alphabet.States).Name + "+G4",
    });

    /// <param name="round">The round.</param>
    /// <param name="anchor">In the first round, the tree and the model that the partition has so far.</param>
    /// <param name="known">All that has been scored or fitted.</param>
    /// <param name="resources">For the profile of rates.</param>
    public FitTask[] Tasks(Round round, Candidate anchor, Candidate[] known, ComputeResources resources)
    {
        bool isPublished = data.Alphabet.Type is DataType.Protein or DataType.Codon;
        switch (round)
        {
            case Round.Default:
                Model model = DefaultFor(data.Alphabet) with { Ascertainment = anchor.Model.Ascertainment };
                model = $"{model}" == Name(anchor) ? anchor.Model : model.For(data);
                return [ToFit(anchor with { Model = model with { Multiplier = anchor.Model.Multiplier } })];
            case Round.Published:
                return isPublished ? Scores(Published(anchor.Model).Select(OnAnchor)) : [];
            case Round.Leader:
                Model matrix = isPublished ? known.MinBy(Score)!.Model : anchor.Model;
                Candidate leader = WithMatrix(Rates(anchor, resources).MinBy(Score)!, matrix);
                return Name(leader) == Name(anchor) ? [] : [ToFit(leader) with { Bar = FitTask.OneCycle }];
            case Round.Screen:
                IEnumerable<Model> matrices = isPublished
                    ? known.OrderBy(Score).DistinctBy(MatrixOf).Take(Shortlist).Select(row => row.Model)
                    : Nested(anchor);
                return Scores([.. Rates(anchor, resources), .. matrices.Select(OnAnchor)]);
            default:
                return [.. Finalists(anchor, known)];
        }

        Candidate OnAnchor(Model matrix) => WithMatrix(anchor, matrix);

        FitTask[] Scores(IEnumerable<Candidate> candidates) => [..
            from each in candidates
            where Name(each) != Name(anchor)
            select new FitTask(partition, [each.Model], each.Tree, Tolerance, FitTask.ScoreOnly)];
    }

    private static string Name(Candidate candidate) => candidate.Model.ToString();

    private static string MatrixOf(Candidate candidate) => (candidate.Model with
    {
        InvariantKind = InvariantKind.None,
        RateKind = RateKind.Uniform,
        Ascertainment = null,
    }).ToString();

    private static (InvariantKind, RateKind, int) RatesOf(Candidate candidate) =>
        (candidate.Model.InvariantKind, candidate.Model.RateKind, candidate.Model.Categories);

    private static Candidate WithMatrix(Candidate candidate, Model matrix) =>
        candidate with { Model = candidate.Model.WithMatrixOf(matrix) };

    private double Score(Candidate candidate) => candidate.Score(criterion);

    // Each with its own frequencies, and with those that are counted.
    private IEnumerable<Model> Published(Model anchor)
    {
        if (data.Alphabet.Code is { } code)
        {
            return from name in CodonMatrices
                   where code.Sense.SequenceEqual(GeneticCode.Standard.Sense) || !name.StartsWith(CodonModels.Empirical)
                   let own = ModelParser.Parse(name).For(data)
                   select own.ExchangeIsFree ? own with { Exchange = anchor.Exchange[..own.Exchange.Length] } : own;
        }

        Model counted = (anchor with { FrequencyKind = FrequencyKind.Counted }).For(data);
        return MatrixFamily.All.Where(family => family.IsEmpirical).Select(family => ModelParser.Parse(family.Name))
            .SelectMany(own => new[] { own, counted with { Family = own.Family, Exchange = own.Exchange } });
    }

    // The matrices within the anchor's, each with values near to the anchor's.
    private IEnumerable<Model> Nested(Candidate anchor) =>
        from family in data.Alphabet.Type == DataType.Dna
            ? MatrixFamily.All.Where(family => family.Alphabet == data.Alphabet && family != MatrixFamily.F84)
            : [MatrixFamily.Multistate(data.Alphabet.States)]
        let small = ModelParser.Parse(family.Name)
        from seen in small.FrequencyKind == FrequencyKind.Optimized ? SharesSeen : [0]
        select NestedModels.Project(anchor.Model, small, seen * anchor.Tree.TotalLength());

    private List<Candidate> Rates(Candidate anchor, ComputeResources resources)
    {
        ulong[] states = data.ConstantStates();
        double variable = data.Weights.Where((_, pattern) => states[pattern] == 0).Sum();
        bool isLewis = anchor.Model.Ascertainment?.Kind == AscertainmentKind.Lewis;
        double constant = isLewis ? 0 : 1 - (variable / anchor.Sites);
        return new RateScreen(resources, data, anchor, constant, criterion).Run();
    }

    // A pair is expected to differ from the anchor by the sum of what its two parts do. Its bar is the score at which
    // it would draw level with the leading pair. The longest fits come first, so that threads end together.
    private IEnumerable<FitTask> Finalists(Candidate anchor, Candidate[] known)
    {
        Candidate[] matrices = [.. known.Where(row => RatesOf(row) == RatesOf(anchor))];
        Candidate[] kinds = [.. known.Where(row => MatrixOf(row) == MatrixOf(anchor))];
        (Candidate bestMatrix, Candidate bestRates) = (matrices.MinBy(Score)!, kinds.MinBy(Score)!);
        return
            from rates in kinds.OrderByDescending(row => row.Model.Categories)
            from matrix in matrices
            let expected = rates.LogLikelihood + matrix.LogLikelihood - anchor.LogLikelihood
            let behind = (Score(rates) - Score(bestRates) + (Score(matrix) - Score(bestMatrix))) / 2
            let apart = Math.Abs(rates.LogLikelihood - bestRates.LogLikelihood)
                + Math.Abs(matrix.LogLikelihood - bestMatrix.LogLikelihood)
            where behind <= HopedGain + (HopedShare * apart)
            let bar = behind > 0 ? expected + behind : double.NegativeInfinity
            select ToFit(WithMatrix(rates, matrix.Model)) with { Bar = bar };
    }

    private FitTask ToFit(Candidate start)
    {
        start = start.Rescaled();
        return new(partition, [start.Model], start.Tree, Tolerance);
    }
}

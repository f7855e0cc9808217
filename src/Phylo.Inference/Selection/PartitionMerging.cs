using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Selection;

/// <summary>Partitions that share a model, with that model fitted on the common tree.</summary>
internal sealed record Subset(int[] Members, Model Model, double LogLikelihood);

/// <summary>
/// Finds a partition scheme by relaxed clustering (Lanfear and others 2014), on a tree whose lengths are held. The
/// fitted values of two subsets predict what they would lose together, so each is tried only with the few nearest to
/// it, and a round merges all pairs that gain and share no subset. When none gains, each partition moves to the subset
/// whose model suits it best, as in k-means, which undoes an early merge that has turned out badly.
/// </summary>
/// <param name="context">The data.</param>
/// <param name="start">The tree, and each partition's model on it.</param>
/// <param name="criterion">What judges a scheme.</param>
internal sealed class PartitionMerging(WorkContext context, Fit start, Criterion criterion)
{
    private const int Neighbours = 4;
    private const double Tolerance = 0.1;

    private readonly SitePatterns[] data = context.Data.Partitions;
    private readonly long sites = start.Models.Select((model, p) => model.SitesOf(context.Data.Partitions[p])).Sum();
    private readonly double length = start.Tree.TotalLength();

    // Only partitions under one kind of model can share it. Sites that were counted for +ASC belong to their own.
    private readonly string[] kinds =
        [.. start.Models.Select((model, p) => $"{model}{(model.Ascertainment?.KnownSites > 0 ? p : "")}")];

    private readonly Dictionary<(Subset, Subset), Subset> unions = [];

    /// <summary>The subsets, in the order of their first members.</summary>
    public Subset[] Run(CheckpointLog log, Action<Progress>? progress)
    {
        Subset[] scheme =
            log.Read(Stage.Merge, Unpack) ?? Fit([.. start.Models.Select((model, p) => (new[] { p }, model))]);
        for (int round = 1; (Merged(scheme) ?? Reassigned(scheme)) is { } better; round++)
        {
            Subset[] reached = scheme = [.. better.OrderBy(subset => subset.Members[0])];
            log.Write(Stage.Merge, () => Pack(reached));
            progress?.Invoke(new Progress("merge partitions", 1, round, reached.Sum(each => each.LogLikelihood), null));
        }

        return scheme;
    }

    private static int ParametersOf(Subset subset) =>
        subset.Model.DegreesOfFreedom + (subset.Model.MultiplierIsFree ? 1 : 0);

    private static Page Pack(Subset[] scheme) => new()
    {
        Subsets =
        {
            scheme.Select(subset => new PackedSubset
            {
                Members = { subset.Members },
                Model = subset.Model.Pack(),
                LogLikelihood = subset.LogLikelihood,
            }),
        },
    };

    private Subset[] Unpack(Page page)
    {
        Packing.Require(
            page.Subsets.All(subset => subset is { Members.Count: > 0, Model: not null })
                && page.Subsets.SelectMany(subset => subset.Members).Order()
                    .SequenceEqual(Enumerable.Range(0, data.Length)),
            "A partition scheme is malformed.");
        return [.. page.Subsets.Select(subset =>
            new Subset(
                [.. subset.Members], subset.Model.Unpack(start.Models[subset.Members[0]]), subset.LogLikelihood))];
    }

    private double Score(double logLikelihood, int parameters) =>
        criterion.Score(logLikelihood, parameters + start.Tree.Nodes - 1, sites);

    private double Score(Subset[] scheme) => Score(scheme.Sum(each => each.LogLikelihood), scheme.Sum(ParametersOf));

    private long SitesOf(Subset subset) => subset.Members.Sum(p => (long)data[p].Sites);

    private Subset[] Fit((int[] Members, Model Model)[] starts) =>
    [
        .. new Fits(context, Array.ConvertAll(starts, each =>
            new FitTask(0, [each.Model], start.Tree, Tolerance) { Joined = each.Members })).Run()
            .Zip(starts, (fit, each) => new Subset(each.Members, fit.Models[0], fit.LogLikelihood)),
    ];

    // Null if no pair gains.
    private Subset[]? Merged(Subset[] scheme)
    {
        (double Value, double Variance)[][] places = Array.ConvertAll(scheme, Place);
        (int A, int B)[] pairs =
            [.. Enumerable.Range(0, scheme.Length).SelectMany(a => Enumerable.Range(0, scheme.Length)
            .Where(b => b != a && kinds[scheme[a].Members[0]] == kinds[scheme[b].Members[0]])
            .OrderBy(b => Loss(places[a], places[b])).Take(Neighbours)
            .Select(b => (Math.Min(a, b), Math.Max(a, b)))).Distinct()];
        (Subset A, Subset B)[] open =
            [.. pairs.Select(pair => (scheme[pair.A], scheme[pair.B])).Where(pair => !unions.ContainsKey(pair))];
        foreach (((Subset, Subset) pair, Subset union) in open.Zip(Fit(Array.ConvertAll(open, Between))))
        {
            unions[pair] = union;
        }

        (double total, int parameters) = (scheme.Sum(each => each.LogLikelihood), scheme.Sum(ParametersOf));
        var gains =
            from pair in pairs
            let a = scheme[pair.A]
            let b = scheme[pair.B]
            let union = unions[(a, b)]
            let after =
                Score(total + union.LogLikelihood - a.LogLikelihood - b.LogLikelihood, parameters - ParametersOf(b))
            where after < Score(total, parameters)
            orderby after
            select (a, b, union);
        HashSet<Subset> gone = [];
        List<Subset> made = [];
        foreach ((Subset a, Subset b, Subset union)
            in gains.Where(each => !gone.Contains(each.a) && !gone.Contains(each.b)))
        {
            gone.UnionWith([a, b]);
            made.Add(union);
        }

        return made.Count == 0 ? null : [.. scheme.Except(gone), .. made];
    }

    // Each fitted or counted value, with the variance of its estimate.
    private (double Value, double Variance)[] Place(Subset subset)
    {
        Model model = subset.Model.FrequencyKind is FrequencyKind.Counted or FrequencyKind.ThreeByFour
            ? subset.Model with { FrequencyKind = FrequencyKind.Optimized }
            : subset.Model;
        double share = SitesOf(subset), substitutions = length * model.Multiplier;
        return [.. FreeParameters.Of(model).Select(each =>
            (each.Value, 1 / (0.1 + (share * (each.PerSite + (each.PerSubstitution * substitutions))))))];
    }

    private static double Loss((double Value, double Variance)[] a, (double Value, double Variance)[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += (a[i].Value - b[i].Value) * (a[i].Value - b[i].Value) / (a[i].Variance + b[i].Variance);
        }

        return sum / 2;
    }

    private (int[] Members, Model Model) Between((Subset A, Subset B) pair)
    {
        double share = (double)SitesOf(pair.A) / (SitesOf(pair.A) + SitesOf(pair.B));
        double[] mean = [.. FreeParameters.Of(pair.A.Model).Zip(
            FreeParameters.Of(pair.B.Model), (a, b) => (share * a.Value) + ((1 - share) * b.Value))];
        return ([.. pair.A.Members.Concat(pair.B.Members).Order()], FreeParameters.At(pair.A.Model, mean));
    }

    // Null if the scheme is no better for it.
    private Subset[]? Reassigned(Subset[] scheme)
    {
        var scores = new double[scheme.Length][];
        context.Dispose();
        context.Resources.ForEach(scheme.Length, context.Layout.AllVectorBytes, (share, s) =>
            scores[s] = ScoresUnder(scheme[s], share));
        ILookup<int, int> members = Enumerable.Range(0, data.Length)
            .ToLookup(p => Enumerable.Range(0, scheme.Length).MaxBy(s => scores[s][p]));
        int[] changed =
            [.. Enumerable.Range(0, scheme.Length).Where(s => !members[s].SequenceEqual(scheme[s].Members))];
        Subset[] after =
        [
            .. scheme.Where((_, s) => !changed.Contains(s)),
            .. Fit([.. changed.Where(members.Contains).Select(s => (members[s].ToArray(), scheme[s].Model))]),
        ];
        return Score(after) < Score(scheme) - Tolerance ? after : null;
    }

    // Each partition's log-likelihood under a subset's model, if it could have that.
    private double[] ScoresUnder(Subset subset, ComputeResources resources)
    {
        int[] own = [.. Enumerable.Range(0, data.Length).Where(p => kinds[p] == kinds[subset.Members[0]])];
        SitePatterns joined = SitePatterns.Join(Array.ConvertAll(own, p => data[p]));
        double[] logs = resources.Use([joined], [subset.Model], engine =>
        {
            double[][] perPattern = engine.Layout.PerPattern();
            engine.Use([new SiteProcess(subset.Model)], Precision.Ranking);
            engine.Load(start.Tree);
            new FullTraversal(engine).Evaluate(perPattern, keepVectors: false);
            return perPattern[0];
        });
        double[] scores = Array.ConvertAll(data, _ => double.NegativeInfinity);
        for (int i = 0, site = 0; i < own.Length; site += data[own[i++]].Sites)
        {
            scores[own[i]] = new ArraySegment<int>(joined.PatternOfSite, site, data[own[i]].Sites).Sum(at => logs[at]);
        }

        return scores;
    }
}

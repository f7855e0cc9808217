namespace Phylo.Dialects.Requests;

/// <summary>Makes the requests on one alignment, with the settings that they share.</summary>
internal sealed class Analyst(Session session, Input input, V1.Engine engine, ulong seed, V1.Branches linkage = default)
{
    public Session Session => session;

    public Input Input => input;

    public V1.Engine Engine => engine;

    public ulong Seed => seed;

    public bool IsUnlinked => Branches == V1.Branches.Unlinked;

    private V1.Branches Branches => input.Models.Length > 1 ? linkage : default;

    /// <summary>
    /// Where a program takes its seed from the clock. Runs into different files are then independent, as users expect,
    /// and a run that is repeated resumes.
    /// </summary>
    public static ulong SeedFor(string prefix) =>
        Path.GetFullPath(prefix).Aggregate(0UL, (hash, c) => Rng.Mix(hash + c)) % 1_000_000;

    public static V1.Rooting? Outgroup(string? names) => names is null ? null : new() { Outgroup = { names } };

    /// <param name="settings">All but the data, the engine and the seed.</param>
    /// <param name="checkpoint">Where to keep its state.</param>
    /// <param name="model">In place of the input's.</param>
    public Fit Search(V1.SearchRequest settings, string? checkpoint = null, string? model = null)
    {
        V1.Data data = input.Under(model ?? input.FreeModel);
        V1.SearchRequest request = new(settings) { Data = data, Engine = engine, Branches = Branches, Seed = seed };
        V1.SearchResult found = session.Ask(new() { Search = request }, checkpoint).Search;
        return Of(found.Newick, found.Model, found.LogLikelihood) with
        {
            Support = found.Support,
            Starts = found.Starts,
            Mutations = found.Mutations,
            PartitionTrees = [.. found.PartitionTrees.Select(Parse)],
        };
    }

    /// <summary>As <see cref="Search"/>, for one topology.</summary>
    public Fit Optimize(V1.OptimizeRequest settings, string? checkpoint = null, string? model = null)
    {
        V1.OptimizeResponse found = session.Ask(Complete(settings, model), checkpoint).Optimize;
        Fit fit = Of(found.Newick, found.Model, found.LogLikelihood);
        int parameters = fit.Score.Parameters - (settings.KeepLengths ? input.Branches : 0);
        return fit with
        {
            Support = found.Support,
            Score = fit.Score with { Parameters = parameters },
            PartitionTrees = [.. found.PartitionTrees.Select(Parse)],
        };
    }

    /// <summary>Fits the input's mixtures on a guide tree, and gives that fit and each site's mean profile.</summary>
    public (Fit Guide, string SiteFrequencies) Profiles(V1.InputFile guide, bool keepsLengths)
    {
        V1.AnalysisRequest request = Complete(new() { Tree = guide, KeepLengths = keepsLengths }, null);
        (request.Optimize.Data.Pmsf, request.Optimize.Branches) = (true, IsUnlinked ? default : Branches);
        V1.MixtureFit found = session.Ask(request).Optimize.Pmsf;
        return (Of(found.Guide.Newick, found.Guide.Model, found.Guide.LogLikelihood), found.SiteFrequencies);
    }

    /// <summary>The same as a small step, which is not logged.</summary>
    public Fit Refit(NamedTree tree, string? model = null)
    {
        var settings = new V1.OptimizeRequest { Tree = Files.OfTrees("", $"{tree}") };
        V1.OptimizeResponse found = session.AskAside(Complete(settings, model)).Optimize;
        return Of(found.Newick, found.Model, found.LogLikelihood);
    }

    /// <summary>The first tree as it is, with every parameter at its starting value.</summary>
    public Fit Evaluate(V1.InputFile tree)
    {
        V1.EvaluateRequest request = new() { Data = input.Under(input.StartingModel), Tree = tree, Engine = engine };
        V1.EvaluateResponse found = session.Ask(new() { Evaluate = request }).Evaluate;
        return Of(found.Newick, found.Model, found.LogLikelihood);
    }

    /// <summary>The scores of trees and of their sites, under a model with every value fixed.</summary>
    public IList<V1.TreeScore> PerSite(string model, params IEnumerable<NamedTree> trees) => session.AskAside(new()
    {
        Evaluate = new()
        {
            Data = input.Under(model),
            Tree = Files.OfTrees("", trees.Select(tree => $"{tree}")),
            Engine = engine,
            PerSite = true,
        },
    }).Evaluate.Trees;

    /// <summary>A site that is not in a partition has zero there, so the partitions' values add up.</summary>
    public IList<double> PerSite(Fit fit) => Parts(fit).Select(part => (IList<double>)PerSite(part.Model, part.Tree)[0]
        .SiteLogLikelihoods).Aggregate((sums, own) => [.. sums.Zip(own, (sum, log) => sum + log)]);

    public V1.CheckResponse Check() =>
        session.Ask(new() { Check = new() { Data = input.Under(input.FreeModel), Engine = engine } }).Check;

    /// <summary>The ancestors on a tree, which is fitted first unless it is to be taken as given.</summary>
    public (Fit Fit, V1.AncestorsResponse Ancestors) Ancestors(
        V1.InputFile tree, string? model = null, bool asGiven = false, V1.Rooting? rooting = null)
    {
        var request = new V1.AncestorsRequest
        {
            Data = input.Under(model ?? input.FreeModel),
            Tree = tree,
            Engine = engine,
            Branches = asGiven ? default : Branches,
            AsGiven = asGiven,
            Rooting = rooting,
        };
        V1.AncestorsResponse found = session.Ask(new() { Ancestors = request }).Ancestors;
        return (Of(found.Newick, found.Model, found.LogLikelihood), found);
    }

    /// <summary>The rate of each site on a fitted tree.</summary>
    public IList<V1.SiteRate> Rates(Fit fit) => [.. Parts(fit).SelectMany(part => session.AskAside(new()
    {
        Rates = new()
        {
            Data = input.Under(part.Model),
            Tree = Files.OfTrees("", $"{part.Tree}"),
            Engine = engine,
            AsGiven = true,
        },
    }).Rates.Sites).OrderBy(site => site.Site)];

    public NamedTree Parse(string newick) => NamedTree.Parse(newick, input.Data.Taxa);

    // All partitions on the one tree, or each on its own.
    private IEnumerable<(string Model, NamedTree Tree)> Parts(Fit fit) => fit.PartitionTrees.Length == 0
        ? [(fit.Model, fit.Tree)]
        : fit.PartitionTrees.Select((tree, p) => (input.TextOf(p, fit.Models[p], fixValues: true), tree));

    private V1.AnalysisRequest Complete(V1.OptimizeRequest settings, string? model) => new()
    {
        Optimize = new(settings)
        {
            Data = input.Under(model ?? input.FreeModel),
            Engine = engine,
            Branches = Branches,
            Seed = seed,
        },
    };

    private Fit Of(string newick, string model, double logLikelihood)
    {
        // A partition's own lengths are those of its tree without the taxa that it lacks.
        int lengths = IsUnlinked
            ? input.Data.Partitions.Sum(partition =>
                Math.Max(0, (2 * input.Data.Taxa.Where((_, taxon) => !partition.Patterns.Lacks(taxon)).Count()) - 3))
            : input.Branches + (linkage == V1.Branches.Linked ? 0 : input.Models.Length - 1);
        int parameters = lengths + input.Models.Sum(each => each.DegreesOfFreedom);
        return new Fit(Parse(newick).Labelled(_ => null), model, new Score(logLikelihood, parameters, input.Sites));
    }
}

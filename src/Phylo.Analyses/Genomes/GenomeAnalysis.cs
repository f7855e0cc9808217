using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Diagnosis;
using Phylo.Analyses.Search;
using Phylo.Analyses.Support;
using Phylo.Inference.Checkpoints;
using Phylo.Inference.Genomes;
using Phylo.Inference.Messages;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Likelihood.Sparse;

namespace Phylo.Analyses.Genomes;

/// <summary>A search, an inference, or the adding of samples to a tree, on the sparse engine.</summary>
internal sealed class GenomeAnalysis : PreparedAnalysis
{
    // For each entry of a tip: the inner lists, and the data with the garbage of a round. Then all else.
    private const long ListBytesPerEntry = 100;
    private const long OtherBytesPerEntry = 100;
    private const long BytesPerTip = 1500;
    private const long BytesPerSite = 60;

    private readonly V1.SearchRequest settings;
    private readonly GenomeProblem problem;
    private readonly RootChoice root;
    private readonly EngineOptions engine;
    private readonly string[] taxa;
    private readonly string hash;
    private readonly bool[]? isAdded;
    private readonly bool describes;
    private readonly Action<IMessage> diagnose;

    private GenomeAnalysis(V1.SearchRequest request, GenomeInput input, DataLoader loader, bool infers, bool adds)
    {
        TreeSearch.CheckStrategy(request);
        Refuse.If(!(request.Collapse >= 0), "--collapse takes a length of 0 or more.");
        (taxa, hash, engine, describes) = (input.Genomes.Taxa, input.Hash, Engines.Options(request.Engine), infers);
        root = new RootChoice(request.Rooting, taxa);
        RootedTree? given = request.Tree is null ? null : TreeReader.ReadPartial(
            loader.Text(request.Tree, "tree", request.Data.Encoding, Warnings.Add), taxa, input.Headers, Warnings.Add);
        problem = new(input.Genomes, GenomeModel.Parse(request.Data.Model), given, root.Outgroup);
        diagnose = Diagnoser.ForGenomes(input.Genomes);
        Warnings.AddRange(problem.Model.Matrix.Caveat is { } caveat ? [caveat] : []);
        settings = new()
        {
            Strategy = request.Strategy == 0 ? V1.Strategy.Standard : request.Strategy,
            Seed = AnalysisInput.SeedOf(request),
            Support = new() { Sprta = infers || request.Support?.Sprta == true },
            Collapse = request.Collapse,
            Mutations = request.Mutations,
        };
        isAdded = adds ? PlacementTable.Added(given!, taxa.Length) : null;
        Fingerprint = Fingerprints.Of($"genomes {hash} {adds} {problem.Model} {(int)settings.Strategy} {settings.Seed} "
            + (given is null ? "" : NewickWriter.Write(given, taxa))
            + (problem.Model.Unrestricted is null ? "" : $" root {problem.SampleOf[0]}"));
    }

    public override string Fingerprint { get; }

    public override Demand Demand
    {
        get
        {
            long wanted = Math.Min(ListBytes, engine.Memory?.Resolve(ListBytes) ?? long.MaxValue);
            return new(
                1 + (problem.Tips.Length / 1000), OtherBytes + Math.Min(wanted, ListBytes / 100), OtherBytes + wanted,
                1e3 * (ListBytes + OtherBytes), IsResumable: true);
        }
    }

    private long Entries => problem.Tips.Sum(list => (long)list.Length);

    private long ListBytes => ListBytesPerEntry * Entries;

    private long OtherBytes => (OtherBytesPerEntry * Entries) + (BytesPerTip * problem.Tips.Length)
        + (BytesPerSite * problem.Reference.Length);

    /// <summary>Null if the request is for the dense engine.</summary>
    public static GenomeAnalysis? For(V1.SearchRequest request, DataLoader loader, bool infers, bool adds = false)
    {
        List<string> warnings = [];
        GenomeAnalysis? analysis =
            GenomeInput.Read(request, loader, warnings.Add, adds) is { } input
            ? new(request, input, loader, infers, adds)
            : null;
        analysis?.Warnings.InsertRange(0, warnings.Distinct());
        return analysis;
    }

    protected override IMessage Respond(RunContext context)
    {
        var clock = new RunClock(context, RunStage.OfGenomes);
        int most = context.Grant?.Threads ?? (engine.Threads > 0 ? 2 * Machine.Processors : Machine.Threads);
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism =
                Math.Min(Demand.Threads, engine.Threads > 0 ? Math.Min(engine.Threads, most) : most),
            CancellationToken = context.Cancel,
        };
        var log = new CheckpointLog(context.Checkpoints, context.Resume, 1);
        using var room = new ListRoom(Limit(context.Grant), context.Scratch);
        try
        {
            var search = new GenomeSearch(problem, settings.Strategy, settings.Seed, options, room)
            {
                IsLocal = isAdded is not null,
            };
            (SparseEngine found, GenomeModel model) = search.Run(log, step => clock.Report(step, SoFar));
            V1.SearchResult result = Describe(found, model, options);
            diagnose(result);
            result.Usage = Engines.Usage(
                new("sparse", "differences from a consensus, to first order", options.MaxDegreeOfParallelism, ListBytes,
                    room.Limit, BackendCounts.Zero with { Ram = room.Counts }),
                clock.Seconds);
            return result;
        }
        catch (OperationCanceledException)
        {
            log.Save();
            throw;
        }
    }

    // The lists' size is only an estimate, so a server's grant binds them only where it is less than was wanted.
    private long Limit(Grant? grant) => Math.Min(
        engine.Memory?.Resolve(ListBytes) ?? Machine.MemoryBytes,
        grant?.MemoryBytes < Demand.WantedBytes ? Math.Max(0, grant.Value.MemoryBytes - OtherBytes) : long.MaxValue);

    private V1.ScoredTree SoFar(Fit fit) => new()
    {
        LogLikelihood = fit.LogLikelihood,
        Newick = new GenomeTree(fit.Tree, problem, taxa, settings.Collapse, root, _ => { }).Newick(),
        Model = $"{problem.Model}",
    };

    private V1.SearchResult Describe(SparseEngine found, GenomeModel model, ParallelOptions options)
    {
        var result = new V1.SearchResult
        {
            LogLikelihood = found.LogLikelihood(),
            Model = model.ToFixedString(),
            Strategy = settings.Strategy,
            Provenance = new()
            {
                Seed = settings.Seed,
                Model = model.ToString(),
                Backend = "sparse",
                InputHash = hash,
                Taxa = (uint)taxa.Length,
                Sites = (uint)problem.Reference.Length,
            },
        };
        var tree = new GenomeTree(found.Tree, problem, taxa, settings.Collapse, root, result.Warnings.Add);
        int[] links = [.. (settings.Support.Sprta ? tree.InnerLinks : [])
            .Union(problem.TipOf.Where((_, sample) => isAdded?[sample] == true).Select(Tree.FirstLink))];
        Dictionary<int, double> support =
            links.Length == 0 ? [] : links.Zip(Sprta.Of(found, links, options)).ToDictionary();
        result.Newick = tree.Newick(settings.Support.Sprta ? support : null);
        result.Support = settings.Support.Sprta
            ? new() { Kinds = { new V1.SupportKind { Measure = V1.Measure.Sprta, Newick = result.Newick } } }
            : null;
        result.Mutations = settings.Mutations ? tree.Mutations(found) : null;
        result.Mutations?.SiteRates.Add(model.SiteRates ?? []);
        result.Placements.Add(isAdded is null ? [] : tree.Placements(isAdded, support));
        result.Methods = describes ? Methods(result, model) : "";
        return result;
    }

    private string Methods(V1.SearchResult result, GenomeModel model)
    {
        var text = new Paragraph();
        return text.Write(
            $"A maximum-likelihood tree{text.Cite("likelihood")} of {taxa.Length:N0} genomes of "
                + $"{problem.Reference.Length:N0} sites was inferred with Phylo Compute {Product.Version}, under "
                + model.Named(Paragraph.Brief(model.Matrix), withValues: false)
                + (model.Unrestricted is null ? text.Matrices([model.Matrix]) : "")
                + $"{(model.HasSiteRates ? ", which gives each site its own rate," : "")} with a likelihood of first "
                + $"order in the branch lengths{text.Cite("sparse")}.",
            $"The search (strategy {settings.Strategy.ToString().ToLowerInvariant()}, seed {settings.Seed}) placed the "
                + "samples one by one, used subtree pruning and regrafting, and reached a log-likelihood of "
                + $"{result.LogLikelihood:F2}.",
            $"Branch support was assessed by SPRTA{text.Cite("SPRTA")}.");
    }
}

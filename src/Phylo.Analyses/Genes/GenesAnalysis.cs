using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Support;
using Phylo.Inference.Execution;
using Phylo.Inference.Search;
using Phylo.Inference.Selection;
using Phylo.Inference.Stages;
using Phylo.Inference.Support;
using Phylo.Likelihood;

namespace Phylo.Analyses.Genes;

/// <summary>A model, a tree and support for each gene alone.</summary>
internal sealed class GenesAnalysis : PreparedAnalysis
{
    private const int MostListed = 10;

    private readonly V1.GenesRequest settings;
    private readonly GeneInput input;
    private readonly GeneOptions options;
    private readonly SharedData largest;
    private readonly EnginePlan plan;

    private GenesAnalysis(V1.GenesRequest request, DataLoader loader)
    {
        V1.SearchRequest search = request.Search ?? new();
        EngineOptions engine = Engines.Options(search.Engine);
        Check(request, search);
        V1.SupportOptions support = SupportAndRooting.Checked(search.Support);
        support.Ultrafast = support is { HasUltrafast: false, Alrt: 0, Bootstrap: 0, Autostop: false }
            ? SupportAndRooting.FastReplicates
            : support.Ultrafast;
        settings = new(request)
        {
            Search = new(search) { Data = null, Engine = null, Seed = AnalysisInput.SeedOf(search), Support = support },
        };
        var each = new SearchOptions(settings.Search);
        input = new GeneInput(search, loader, Warnings.Add);
        options = new(
            each, SupportOptions.For(each), input.Auto?.Ranking.As<Criterion>() ?? default,
            input.Auto?.WithMixtures ?? false);
        Refuse.If(request.MinSupport > 0 && options.Support.Kinds == 0, "--min-support needs some kind of support.");
        Refuse.If(input.Genes.Count == 0, $"No gene can have a tree. {string.Join(' ', Causes().Take(3))}");
        Warn();

        SharedData[] all = [.. input.Genes.Select(gene => gene.Gene.Data)];
        largest = all.MaxBy(data => data.LayOut().AllVectorBytes)!;
        double share = all.Sum(data => (double)data.LayOut().AllVectorBytes) / largest.LayOut().AllVectorBytes;
        var cost = new Cost(share * 1e4, input.Bytes, HasTasks: true, IsResumable: true);
        plan = new EnginePlan(largest.Partitions, largest.Models, input.Auto, engine, cost);
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.GenesRequest, V1.GenesResult>(
        (request, loader) => new GenesAnalysis(request, loader), GenesText.Of, GenesText.Endings);

    public override Demand Demand => plan.Demand;

    public override string Fingerprint => Fingerprints.Of($"genes {input.Hash} {ProtoJson.Format(settings)}");

    protected override IMessage Respond(RunContext context)
    {
        var clock = new RunClock(context);
        Analysis engine = Engines.Start(largest.Partitions, largest.Models, plan.Within(context), 1e4, context);
        Inference.Stages.Gene[] genes = [.. input.Genes.Select(gene => gene.Gene)];
        List<GeneTree> trees;
        try
        {
            trees = GeneTrees.Run(engine, genes, options, step => clock.Report(step, null));
        }
        catch (OperationCanceledException)
        {
            engine.Checkpoints.Save();
            throw;
        }

        EngineReport report = engine.Report();
        var result = new V1.GenesResult
        {
            Genes = { input.Genes.Zip(trees, Describe) },
            Skipped = { input.Skipped },
            Support = options.Support.Kinds == 0 ? null : new() { Kinds = { Kinds() } },
            Usage = Engines.Usage(report, clock.Seconds),
        };
        result.Provenance = new()
        {
            Seed = settings.Search.Seed,
            Model = input.Auto is null ? result.Genes[0].Model : "auto",
            Backend = report.Backend,
            InputHash = input.Hash,
            Taxa = (uint)input.Genes.SelectMany(gene => gene.Taxa).Distinct().Count(),
            Sites = (uint)result.Genes.Sum(gene => (long)gene.Sites),
        };
        result.Methods =
            GenesText.Methods(result, settings, input.Auto, [.. trees.SelectMany(tree => tree.Fit.Models)]);
        return result;
    }

    private static void Check(V1.GenesRequest request, V1.SearchRequest search)
    {
        Search.TreeSearch.Check(search);
        (bool IsGiven, string Flag)[] others =
        [
            (search.Tree is not null, "--tree"), (search.Constraint is not null, "--constraint"),
            (search.Rooting?.Outgroup.Count > 0, "--outgroup"), (search.Data?.Merge == true, "--merge"),
            (search.Data is { Pmsf: true } or { GuideTree: not null }, "--pmsf"),
            (search.Data?.SiteFrequencies is not null, "--site-frequencies"),
            (search.Branches == V1.Branches.Unlinked, "--branches unlinked"),
            (search.Support is { Metric: not 0 }, "--metric"),
            (search.Support?.UltrafastTrees == true, "--ultrafast-trees"),
        ];
        Array.ForEach(others, other => Refuse.If(other.IsGiven, $"'phylo genes' takes no {other.Flag}."));
        Refuse.If(request.MinSupport is not (>= 0 and <= 100), "--min-support takes a percentage from 0 to 100.");
        Refuse.If(search.Collapse is not >= 0, "--collapse takes a length of 0 or more.");
    }

    private IEnumerable<string> Causes() =>
        input.Skipped.Select(gene => $"Skipped {Phrase.Quote(gene.Gene)}: {gene.Cause}");

    private void Warn()
    {
        Warnings.AddRange(Causes().Take(MostListed));
        string[] more = [.. input.Skipped.Skip(MostListed).Select(gene => gene.Gene)];
        Warnings.AddRange(
            more.Length > 0 ? [$"Skipped {Phrase.Count(more.Length, "more gene")}: {Phrase.Names(more)}."] : []);
        if (input.Genes.Count(gene => gene.Warnings.Count > 0) is > 0 and var odd)
        {
            Warnings.Add($"{Phrase.Count(odd, "gene has", "genes have")} warnings, which are in the table of genes.");
        }
    }

    private IEnumerable<V1.SupportKind> Kinds() => new V1.SupportKind[]
    {
        new() { Measure = V1.Measure.Alrt, Replicates = (uint)options.Support.Alrt },
        new() { Measure = V1.Measure.Ultrafast, Replicates = (uint)options.Support.Ultrafast },
        new() { Measure = V1.Measure.Felsenstein, Replicates = (uint)options.Support.Bootstrap },
    }.Where(kind => kind.Replicates > 0);

    private V1.GeneTree Describe(NamedGene gene, GeneTree found)
    {
        (Tree tree, Model[] models) = (found.Fit.Tree, found.Fit.Models);
        var splits = new Splits(tree);
        Dictionary<ulong, double>[] kinds = Array.ConvertAll(found.Support, values =>
            splits.Branches.Zip(values).ToDictionary(branch => splits.KeyOf(branch.First), branch => branch.Second));
        RootedTree whole = new RootChoice(settings.Search.Rooting, gene.Taxa).Apply(RootedTree.Of(tree), _ => { });
        var clades = new Clades(whole);
        RootedTree shown = whole.Collapsed(node => whole.Lengths[node] <= settings.Search.Collapse
            || (settings.MinSupport > 0 && kinds[^1][clades.Key(node)] < settings.MinSupport));
        var described = new V1.GeneTree
        {
            Gene = gene.Name,
            Newick = SupportLabels.Write(shown, gene.Taxa, kinds),
            LogLikelihood = found.Fit.LogLikelihood,
            Model = string.Join<Model>(';', models),
            FittedModel = string.Join(';', models.Select(model => model.ToFixedString())),
            Taxa = (uint)tree.Taxa,
            Sites = (uint)gene.Gene.Data.Partitions.Sum(patterns => patterns.Sites),
            TreeLength = tree.TotalLength(),
            Warnings = { gene.Warnings },
        };
        return kinds.Length == 0 ? described : new(described)
        {
            MeanSupport =
                splits.Branches.Skip(1).Where(link => !tree.IsTip(link)).Average(link => kinds[^1][splits.KeyOf(link)]),
        };
    }
}

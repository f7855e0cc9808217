using Phylo.Inference.Optimization;
using Phylo.Inference.Stages;

namespace Phylo.Analyses.Evaluate;

/// <summary>Scores trees as they are given.</summary>
internal sealed class Evaluation : DataAnalysis
{
    // Eight bytes each, and a protobuf message ends at 2 GiB.
    private const long MostSiteValues = 200_000_000;

    private readonly bool perSite;

    private Evaluation(V1.EvaluateRequest request, DataLoader loader)
        : base(Refuse.WithoutTree(request), loader, fits: false)
    {
        perSite = request.PerSite;
        Refuse.If(SiteValues > MostSiteValues, $"{Trees.Count:N0} trees by {Data.Sites:N0} sites is over the limit of "
            + $"{MostSiteValues:N0} site values. Give fewer trees at a time.");
        Input.RequireGivenValues();
    }

    public static AnalysisKind Kind =>
        AnalysisKind.Of<V1.EvaluateRequest, V1.EvaluateResponse>((r, loader) => new Evaluation(r, loader), Text);

    protected override Cost Cost => new(Trees.Count, 8 * SiteValues);

    protected override GuideFit OnGuide => GuideFit.Nothing;

    private long SiteValues => perSite ? (long)Trees.Count * Data.Sites : 0;

    protected override IMessage Compute(EngineRun run) => run.Engine.UseEngine(engine =>
    {
        var response = new V1.EvaluateResponse();
        double[][]? perPattern = perSite ? Array.ConvertAll(Input.Patterns, each => new double[each.Count]) : null;
        foreach (Tree tree in Trees)
        {
            run.Cancel.ThrowIfCancellationRequested();
            double score = run.Engine.Evaluate(tree, perPattern, null, engine);
            response.Trees.Add(new V1.TreeScore { LogLikelihood = score });
            if (perPattern is not null)
            {
                response.Trees[^1].SiteLogLikelihoods.AddRange(ByColumn(perPattern));
            }
        }

        response.LogLikelihood = response.Trees[0].LogLikelihood;
        (response.Newick, response.Model) = (Input.Newick(Trees[0]), Input.Describe(Input.Models));
        return response;
    });

    private static ResultText Text(V1.EvaluateResponse response)
    {
        var trees = response.Trees;
        Content Scores() => string.Join('\n', trees.Select(tree => tree.LogLikelihood.ToString("F6")));
        string? Sites() => trees[0].SiteLogLikelihoods.Count == 0 ? null : Tables.Tabbed(
            $"site {string.Join(' ', trees.Select((_, i) => $"tree{i + 1}"))}",
            Enumerable.Range(0, trees[0].SiteLogLikelihoods.Count).Select(site =>
                $"{site + 1}\t{string.Join('\t', trees.Select(tree => tree.SiteLogLikelihoods[site]))}"));
        return ResultText.OfTree(response) with
        {
            Answer = () => Sites() ?? Scores(),
            AnswerBesideFiles = Scores,
            OwnFile = ending => ending == ".sites.tsv" ? Sites() : null,
        };
    }

    private double[] ByColumn(double[][] perPattern)
    {
        var values = new double[Data.Sites];
        foreach ((Partition partition, double[] ofPattern) in Data.Partitions.Zip(perPattern))
        {
            for (int site = 0; site < partition.Columns.Length; site++)
            {
                values[partition.Columns[site]] = ofPattern[partition.Patterns.PatternOfSite[site]];
            }
        }

        return values;
    }
}

using Phylo.Analyses.Support;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Stages;

namespace Phylo.Analyses.Optimize;

/// <summary>Fits the branch lengths and free parameters of one topology, and adds any support.</summary>
internal sealed class Optimization : DataAnalysis
{
    private readonly SupportAndRooting support;
    private readonly bool keepsLengths;

    private Optimization(V1.OptimizeRequest request, DataLoader loader)
        : base(Refuse.WithoutTree(request), loader)
    {
        support = new SupportAndRooting(request.Support, request.Rooting, Data, infers: false, Seed, search: null)
        {
            Collapse = request.Collapse,
        };
        keepsLengths = request.KeepLengths;
        Refuse.If(
            keepsLengths && Input.IsUnlinked, "--keep-lengths keeps one set of lengths, so they cannot be unlinked.");
        Input.WarnOfOtherTrees("optimized");
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.OptimizeRequest, V1.OptimizeResponse>(
        (request, loader) => new Optimization(request, loader), ResultText.OfTree);

    protected override string Settings => $" optimize {Seed}{support.Settings}";

    protected override Cost Cost => new Cost(200) + support.Cost;

    protected override bool IsSeeded => support.IsAskedFor;

    protected override GuideFit OnGuide => keepsLengths ? GuideFit.ModelOnly : GuideFit.All;

    protected override IMessage Compute(EngineRun run)
    {
        var response = new V1.OptimizeResponse();
        Fit fit = keepsLengths ? run.Engine.OptimizeModels(Trees[0]) : run.Engine.Optimize(Trees[0], run.Progress);
        (fit, response.Newick, response.Support) = support.Run(run, run.Unlinked(fit), response.Warnings.Add);
        response.PartitionTrees.Add(Input.PartitionTrees(fit));
        (response.LogLikelihood, response.Model) = (fit.LogLikelihood, Input.Describe(fit.Models));
        return response;
    }
}

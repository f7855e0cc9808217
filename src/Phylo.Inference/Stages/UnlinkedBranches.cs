using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Unlinked;

namespace Phylo.Inference.Stages;

/// <summary>From a fit with a multiplier for each partition to one with branch lengths for each.</summary>
internal static class UnlinkedBranches
{
    /// <summary>The topology stays.</summary>
    public static Fit Unlink(this Analysis analysis, Fit fit) => analysis.Share(
        new SharedData(analysis.Data, analysis.Models),
        context => UnlinkedFits.Optimize(context, fit, FixedTopology.Tolerance));

    /// <summary>The topology changes for as long as that gains.</summary>
    public static Fit ClimbUnlinked(this Analysis analysis, Fit fit, Constraint? constraint, Action<Progress>? progress)
    {
        Model[] kinds = UnlinkedFits.Apart(fit).Models;
        fit = analysis.Checkpoints.Read(Stage.Unlinked, page => page.Fits[0].Unpack(fit.Tree.Taxa, kinds)) ?? fit;
        int round = 0;
        return analysis.Share(new SharedData(analysis.Data, analysis.Models, constraint), context =>
            UnlinkedSearch.Climb(context, fit, reached =>
            {
                analysis.Checkpoints.Write(Stage.Unlinked, () => new() { Fits = { reached.Pack() } });
                progress?.Invoke(new Progress("unlinked branches", 1, ++round, reached.LogLikelihood, () => reached));
            }));
    }

    /// <summary>The log-likelihood of any fit, and of each pattern.</summary>
    public static double Evaluate(this Analysis analysis, Fit fit, double[][] perPattern) =>
        fit.Unlinked?.Select((tree, p) => analysis.Resources.Use([analysis.Data[p]], [fit.Models[p]], engine =>
            analysis.Evaluate(tree, [perPattern[p]], [fit.Models[p]], engine))).Sum()
        ?? analysis.Evaluate(fit.Tree, perPattern, fit.Models);
}

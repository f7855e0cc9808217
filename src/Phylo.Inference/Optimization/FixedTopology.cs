using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;

namespace Phylo.Inference.Optimization;

/// <summary>Scores and fits of trees that are given.</summary>
internal static class FixedTopology
{
    public const double Tolerance = 0.05;

    // Trees that are compared must be fitted closely enough that the order of two near-equal ones is their own.
    private const double ComparingTolerance = 0.01;

    /// <summary>The log-likelihood of a tree as it stands.</summary>
    /// <param name="analysis">The data.</param>
    /// <param name="tree">The tree.</param>
    /// <param name="perPattern">Takes each partition's log-likelihoods by pattern.</param>
    /// <param name="models">The models, if not the analysis's.</param>
    /// <param name="engine">One of the analysis's, to spare opening another for each of many trees.</param>
    public static double Evaluate(
        this Analysis analysis, Tree tree, double[][]? perPattern = null, Model[]? models = null,
        TreeEngine? engine = null)
    {
        if (engine is null)
        {
            return analysis.UseEngine(own => analysis.Evaluate(tree, perPattern, models, own));
        }

        engine.Use(SiteProcess.Of(models ?? analysis.Models), Precision.Full);
        engine.Load(tree);

        // A score reads each vector once, so none need be kept. Spilling is the paper's way, which keeps all.
        return new FullTraversal(engine).Evaluate(perPattern, analysis.Options.Eviction == Storage.Eviction.Spill);
    }

    /// <summary>Fits the branch lengths and the free parameters, from the analysis's values or those given.</summary>
    public static Fit Optimize(
        this Analysis analysis, Tree tree, Action<Progress>? progress = null, Model[]? start = null) =>
        analysis.UseEngine(engine =>
        {
            int cycle = 0;
            engine.Load(tree);
            return ModelOptimizer.OptimizeFromBothEnds(
                engine, start ?? analysis.Models, Tolerance, score =>
                    progress?.Invoke(new("optimize", 1, ++cycle, score, null)));
        });

    /// <summary>Fits the free parameters alone. The branch lengths stay as they are.</summary>
    public static Fit OptimizeModels(this Analysis analysis, Tree tree) => analysis.UseEngine(engine =>
    {
        engine.Load(tree);
        return ModelOptimizer.OptimizeValues(engine, analysis.Models, Tolerance / 100, Precision.Full);
    });

    /// <summary>Fits each tree and its own parameters.</summary>
    public static IReadOnlyList<Fit> OptimizeEach(
        this Analysis analysis, IReadOnlyList<Tree> trees, Action<Progress>? progress = null)
    {
        Model[] models = analysis.Models;
        List<Fit> fits = analysis.Checkpoints.Read(
            Stage.Fits, page => page.Fits.Select(fit => fit.Unpack(analysis.Data[0].Taxa, models)).ToList()) ?? [];
        FitTask[] tasks = [.. trees.Skip(fits.Count).Select(tree => new FitTask(0, models, tree, ComparingTolerance))];
        analysis.Share(new SharedData(analysis.Data, models), context => new Fits(context, tasks).Run(fit =>
        {
            fits.Add(fit);
            int done = fits.Count;
            analysis.Checkpoints.Write(
                Stage.Fits, () => new() { Fits = { fits.Take(done).Select(each => each.Pack()) } });
            progress?.Invoke(new Progress("optimize", 1, done, fit.LogLikelihood, null));
        }));
        return fits;
    }
}

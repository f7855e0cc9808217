using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Selection;

namespace Phylo.Inference.Stages;

/// <summary>Finds a tree to compare models on, and compares them.</summary>
internal static class ModelChoice
{
    /// <summary>Ranks candidates for each of some partitions, and makes the best of each its model.</summary>
    /// <param name="analysis">The data.</param>
    /// <param name="partitions">Their numbers.</param>
    /// <param name="criterion">What ranks the candidates.</param>
    /// <param name="tree">The topology to fit them on. If there is none, a fast search finds one.</param>
    /// <param name="seed">That search's.</param>
    /// <param name="progress">Takes each step.</param>
    /// <param name="withMixtures">Whether the published mixtures are candidates too.</param>
    /// <param name="isOfScheme">
    /// Whether a parameter costs what it does in the criterion of all partitions together.
    /// </param>
    public static Candidate[][] ChooseModels(
        this Analysis analysis, int[] partitions, Criterion criterion, Tree? tree, ulong seed,
        Action<Progress>? progress = null, bool withMixtures = false, bool isOfScheme = false)
    {
        Fit start = FirstFit(analysis, tree, seed, progress, Stage.FirstTree);
        Candidate[][] ranked = analysis.Share(new SharedData(analysis.Data, analysis.Models), context =>
        {
            Candidate[][] plain = new ModelSelection(context, start, criterion) { CountsAllSites = isOfScheme }
                .Run(partitions, analysis.Checkpoints, progress);
            var mixtures = new MixtureChoice(context, criterion, analysis.Checkpoints, progress);
            return withMixtures ? [.. partitions.Zip(plain, mixtures.Add)] : plain;
        });
        Model[] models = analysis.Models = [.. analysis.Models];
        Model[] fitted = [.. start.Models];
        foreach ((int p, Candidate[] candidates) in partitions.Zip(ranked))
        {
            models[p] = candidates[0].Model with { Multiplier = 1, MultiplierIsFree = models[p].MultiplierIsFree };
            fitted[p] = models[p] with { Multiplier = fitted[p].Multiplier };
        }

        analysis.FirstTree = fitted is [_] && ranked is [[var best, ..]]
            ? (best.Rescaled().Tree, models)
            : (start.Tree, fitted);
        return ranked;
    }

    /// <summary>Which partitions are to share a model, and the tree that was found on.</summary>
    public static (Subset[] Scheme, Tree Tree) MergePartitions(
        this Analysis analysis, Criterion criterion, Tree? tree, ulong seed, Action<Progress>? progress = null)
    {
        Fit start = FirstFit(analysis, tree, seed, progress, Stage.MergeTree);
        return (analysis.Share(
            new SharedData(analysis.Data, analysis.Models),
            context => new PartitionMerging(context, start, criterion).Run(analysis.Checkpoints, progress)),
                start.Tree);
    }

    private static Fit FirstFit(Analysis analysis, Tree? tree, ulong seed, Action<Progress>? progress, Stage stage)
    {
        void First(Progress step) => progress?.Invoke(new Progress("first tree", 1, step.Round, double.NaN, null));
        return tree is null
            ? analysis.Search(new(new() { Strategy = V1.Strategy.Fast, Seed = seed }), First, stage).Best
            : analysis.Optimize(tree, First);
    }
}

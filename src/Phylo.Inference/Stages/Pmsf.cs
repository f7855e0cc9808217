using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Stages;

/// <summary>How much is fitted on a guide tree.</summary>
internal enum GuideFit
{
    All,
    ModelOnly,
    Nothing,
}

/// <summary>
/// Posterior mean site frequencies (Wang, Minh, Susko and Roger 2018). A profile mixture is fitted once, on a guide
/// tree. From then on each site has one profile: the mean of the classes', by their chances given that site.
/// </summary>
internal static class Pmsf
{
    public static bool Suits(Model model) => model.Mixture is { Profiles: [_, ..], IsFused: false };

    /// <summary>Gives the mixture's fit, and leaves the analysis with the profiles in its place.</summary>
    /// <param name="analysis">Partitions without a profile mixture stay as they are.</param>
    /// <param name="guide">If there is none, a search finds one under a model of one matrix.</param>
    /// <param name="fitted">What is fitted on it.</param>
    /// <param name="seed">That search's.</param>
    /// <param name="progress">Takes each step.</param>
    public static Fit UseSiteProfiles(
        this Analysis analysis, Tree? guide, GuideFit fitted, ulong seed, Action<Progress>? progress)
    {
        Model[] models = analysis.Models;
        Fit? fit = analysis.Checkpoints.Read(Stage.Mixture, page => page.Fits[0].Unpack(analysis.Data[0].Taxa, models));
        if (fit is null)
        {
            guide ??= analysis.FirstTree?.Tree ?? FindGuide(analysis, seed, Renamed("guide tree"));
            fit = fitted == GuideFit.All ? analysis.Optimize(guide, Renamed("fit the mixture"))
                : fitted == GuideFit.ModelOnly ? analysis.OptimizeModels(guide)
                : new Fit(guide, models, analysis.Evaluate(guide));
            analysis.Checkpoints.Write(Stage.Mixture, () => new() { Fits = { fit.Pack() } });
        }

        ClassLikelihoods?[] classes = analysis.UseEngine(engine =>
        {
            engine.Load(fit.Tree);
            return ClassLikelihoods.Of(engine, fit.Models, Precision.Full, withInvariant: false);
        });
        analysis.Replace(
            [.. analysis.Data.Select(
                (data, p) => Suits(models[p]) ? WithMeans(data, fit.Models[p], classes[p]!) : data)],
            Array.ConvertAll(fit.Models, model => Suits(model) ? model.PerSite() : model));
        analysis.FirstTree = (fit.Tree, analysis.Models);
        return fit;

        Action<Progress> Renamed(string phase) => step => progress?.Invoke(step with { Phase = phase, Better = null });
    }

    private static Tree FindGuide(Analysis analysis, ulong seed, Action<Progress> progress)
    {
        Model[] models = analysis.Models;
        analysis.Replace(analysis.Data, Array.ConvertAll(models, ModelOptimizer.StandIn));
        Tree tree =
            analysis.Search(new(new() { Strategy = V1.Strategy.Fast, Seed = seed }), progress, Stage.Guide).Best.Tree;
        analysis.Replace(analysis.Data, models);
        return tree;
    }

    private static SitePatterns WithMeans(SitePatterns data, Model model, ClassLikelihoods likelihoods)
    {
        Model[] classes = model.Mixture!.Classes(model);
        return data with { Profiles = [.. Enumerable.Range(0, data.Count).Select(Mean)] };

        SiteProfile Mean(int pattern)
        {
            var mean = new double[model.Alphabet.States];
            foreach ((double chance, Model own) in likelihoods.Posterior(pattern, model.Mixture.Weights).Zip(classes))
            {
                for (int state = 0; state < mean.Length; state++)
                {
                    mean[state] += chance * own.Frequencies[state];
                }
            }

            return SiteProfile.Of(mean);
        }
    }
}

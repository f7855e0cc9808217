using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Execution;

/// <summary>Checks of what a worker sends. Each throws <see cref="InvalidDataException"/> for what is false.</summary>
internal static class ResultVerifier
{
    public static void RequireScore(this TreeEngine engine, double claimed, double found, double slack = 0) =>
        Packing.Require(
        Math.Abs(claimed - found) <= slack + (4 * engine.Scale.Noise),
        $"It claims a score of {claimed:F3} where the true one is {found:F3}.");

    public static void RequireObedience(this WorkContext context, Tree tree) =>
        Packing.Require(context.Constraint?.IsObeyedBy(tree) != false, "Its tree breaks the constraint.");

    /// <summary>
    /// A worker's tree under our models, with the score that it has here, if that is the score claimed.
    /// </summary>
    public static Fit RequireTree(this WorkContext context, PackedFit? claimed, Model[] models, int at = 0)
    {
        Tree tree = (claimed?.Tree).Unpack(context.Data.Taxa);
        context.RequireObedience(tree);
        context.Load(tree, models);
        var found = new Fit(tree, models, context.Engine.LogLikelihood(at));
        context.Engine.RequireScore(claimed!.LogLikelihood, found.LogLikelihood);
        return found;
    }

    /// <summary>A worker's tree and values for models of the kinds given, with their score in full precision.</summary>
    public static Fit RequireFit(this TreeEngine engine, PackedFit? packed, Model[] kinds)
    {
        // Values that the user fixed, or shares that do not sum to one, would buy a score that is no likelihood.
        Fit claimed = packed.Unpack(engine.Tree.Taxa, kinds);
        Packing.Require(
            claimed.Models.Zip(kinds, IsAsAsked).All(holds => holds), "Its model is not the one that was asked for.");

        engine.Use(SiteProcess.Of(claimed.Models), Precision.Full);
        engine.Load(claimed.Tree);
        double score = new FullTraversal(engine).Evaluate(null, keepVectors: false);
        engine.RequireScore(claimed.LogLikelihood, score);
        return claimed with { LogLikelihood = score };
    }

    private static bool IsAsAsked(Model model, Model asked) => model.ToString() == asked.ToString()
        && IsWhole(model.Frequencies) && IsWhole(model.CategoryWeights) && IsWhole(model.Mixture?.Weights ?? [])
        && (asked.ExchangeIsFree || model.Exchange.SequenceEqual(asked.Exchange))
        && (asked.FrequencyKind == FrequencyKind.Optimized || model.Frequencies.SequenceEqual(asked.Frequencies))
        && model.BaseFrequencies.SequenceEqual(asked.BaseFrequencies)
        && (asked.Mixture is not { } mixture
            || ((mixture.WeightsAreFree || model.Mixture!.Weights.SequenceEqual(mixture.Weights))
                && model.Mixture!.Parts.Zip(mixture.Parts, IsAsAsked).All(holds => holds)));

    private static bool IsWhole(double[] shares) => shares.Length == 0 || Math.Abs(shares.Sum() - 1) < 1e-9;
}

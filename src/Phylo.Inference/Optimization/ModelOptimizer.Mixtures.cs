using Phylo.Inference.Messages;

namespace Phylo.Inference.Optimization;

// A sweep needs every vector at once, and those of a mixture seldom fit. A gradient takes the blocks one at a time, and
// holds the vectors of one. So a mixture is fitted by quasi-Newton runs alone. A model of one matrix stands in for it
// to find the starting lengths and their curvatures, and its weights are fitted apart before each run.
internal sealed partial class ModelOptimizer
{
    private const double StandInTolerance = 1;
    private const int FirstStepsOfMixture = 4;
    private const int StepsOfMixture = 60;

    /// <summary>The same rates with one matrix: that of the first class, with the mean frequencies of all.</summary>
    public static Model StandIn(Model model)
    {
        if (model.Mixture is not { } mixture)
        {
            return model;
        }

        Model first = mixture.Classes(model)[0];
        bool hasItsOwn = first.FrequencyKind is FrequencyKind.Counted or FrequencyKind.Optimized;
        return model.WithMatrixOf(hasItsOwn ? first : first with
        {
            FrequencyKind = FrequencyKind.User,
            Frequencies = new SiteProcess(model).Frequencies,
        });
    }

    private static bool HasManyClasses(Model model) => model.Mixture is { IsFused: false };

    private static Fit OptimizeMixture(
        TreeEngine engine, Model[] models, double tolerance, Action<double>? progress, double bar)
    {
        Tree given = engine.Tree.Clone();
        double before = Score(engine, SiteProcess.Of(models), Precision.Ranking);
        var plain = new ModelOptimizer(engine, Array.ConvertAll(models, StandIn), Precision.Ranking);
        plain.Converge(StandInTolerance, null, double.NegativeInfinity);
        Model[] warm =
            [.. plain.Models.Zip(models, (rates, own) => own.Mixture is null ? rates : rates.WithMatrixOf(own))];
        if (Score(engine, SiteProcess.Of(warm), Precision.Ranking) <= before)
        {
            engine.Load(given);
            warm = models;
        }

        (double rough, warm) = Climb(warm, Precision.Ranking);
        double exact = Exact(engine, SiteProcess.Of(warm));
        if (Math.Abs(exact - rough) > Math.Max(tolerance, 4 * engine.Scale.Noise) && exact >= bar)
        {
            (exact, warm) = Climb(warm, Precision.Full);
            exact = Exact(engine, SiteProcess.Of(warm));
        }

        return new Fit(engine.Tree.Clone(), warm, exact);

        (double Reached, Model[] Models) Climb(Model[] start, Precision precision)
        {
            var optimizer = new ModelOptimizer(engine, start, precision);
            plain.branchCurvatures.CopyTo(optimizer.branchCurvatures, 0);
            for (int cycle = 0; cycle < MostCycles; cycle++)
            {
                double last = cycle == 0 ? double.NegativeInfinity : optimizer.reached;
                optimizer.FitWeights(tolerance / 20);
                optimizer.Run(tolerance / 10, cycle == 0 ? FirstStepsOfMixture : StepsOfMixture);
                progress?.Invoke(optimizer.reached);
                double gain = optimizer.reached - last;
                if (gain < tolerance || optimizer.reached + gain < bar)
                {
                    break;
                }
            }

            return (optimizer.reached, optimizer.Models);
        }
    }

    private void FitWeights(double tolerance)
    {
        // With a correction for ascertainment, a pattern's likelihood is no plain sum over the classes.
        static bool IsOpen(Model model) => model is { Mixture.WeightsAreFree: true, Ascertainment: null };
        if (!Array.Exists(Models, IsOpen))
        {
            return;
        }

        // Where the classes' rates differ, other weights change their mean, and so that is left to the gradient.
        SiteProcess[] processes = engine.Processes;
        Models = [.. Models.Zip(ClassLikelihoods.Of(engine, Models, precision, withInvariant: true), (model, classes) =>
            IsOpen(model) && model.Mixture is { } mixture && mixture.Rates.Distinct().Count() == 1
                ? model with { Mixture = mixture with { Weights = classes!.BestWeights(mixture.Weights, tolerance) } }
                : model)];
        engine.Use(SiteProcess.Of(Models, processes), precision);
    }
}

using Phylo.Inference.Messages;

namespace Phylo.Inference.Optimization;

/// <summary>
/// Fits the branch lengths and free model parameters of an engine's tree. Sweeps of Newton-Raphson
/// over the branches alternate with quasi-Newton runs on everything at once.
/// </summary>
/// <remarks>
/// A branch's coordinate is x, with length = minimum + x²·e^s: the square root makes the surface
/// nearly quadratic. The coordinate s, common to all branches, lets the whole tree grow or shrink
/// in one step, as it must when the rates' distribution changes.
/// </remarks>
internal sealed partial class ModelOptimizer
{
    private const double DifferenceStep = 1e-5;
    private const int MostCycles = 30;

    // Among so many partitions, none has much of a say in the branch lengths. Those are then left to the sweeps, and a
    // run fits each partition as if it were alone.
    private const int ManyPartitions = 64;

    // What is left to gain is a sum over them all, so each of them widens a run's tolerance by this share.
    private const double TolerancePerPartition = 1.0 / 400;

    private readonly TreeEngine engine;
    private readonly Precision precision;
    private readonly TreeGradient gradient;
    private readonly int[] branches;
    private readonly double[] branchCurvatures;
    private readonly Tree trial;
    private int[] firstCoordinate = [];
    private bool wasCutShort;
    private double reached;
    private double gained;

    public ModelOptimizer(TreeEngine engine, Model[] models, Precision precision, bool keepsLengths = false)
    {
        this.engine = engine;
        this.precision = precision;
        Models = models;
        gradient = new TreeGradient(engine, models);
        branches = keepsLengths ? [] : gradient.Branches;
        branchCurvatures = new double[branches.Length];
        trial = engine.Tree.Clone();
        engine.Use(SiteProcess.Of(models), precision);
        if (!Array.Exists(models, HasManyClasses))
        {
            Unsaturate();
        }
    }

    public Model[] Models { get; private set; }

    private double MinLength => engine.Scale.MinLength;

    /// <summary>
    /// Optimises until a cycle gains less than the tolerance. The work is done in ranking precision,
    /// and goes on in full precision only where the two disagree by enough to matter.
    /// </summary>
    /// <param name="engine">It has the tree, and is left with the result in full precision.</param>
    /// <param name="models">The starting values.</param>
    /// <param name="tolerance">In log-likelihood.</param>
    /// <param name="progress">Takes the log-likelihood after each cycle.</param>
    /// <param name="bar">The fit is given up once a cycle shows that it will not reach this log-likelihood.</param>
    public static Fit Optimize(
        TreeEngine engine, Model[] models, double tolerance, Action<double>? progress = null,
        double bar = double.NegativeInfinity)
    {
        if (Array.Exists(models, HasManyClasses))
        {
            return OptimizeMixture(engine, models, tolerance, progress, bar);
        }

        var optimizer = new ModelOptimizer(engine, models, Precision.Ranking);
        optimizer.Converge(tolerance, progress, bar);
        double rough = engine.LogLikelihood(), exact = Exact(engine, engine.Processes);
        if (Math.Abs(exact - rough) > tolerance / 4 && exact >= bar)
        {
            optimizer = new ModelOptimizer(engine, optimizer.Models, Precision.Full);
            optimizer.Converge(tolerance, progress, bar);
            exact = Exact(engine, engine.Processes);
        }

        return new Fit(engine.Tree.Clone(), optimizer.Models, exact);
    }

    /// <summary>The log-likelihood of the engine's tree in full precision.</summary>
    public static double Exact(TreeEngine engine, SiteProcess[] processes) => Score(engine, processes, Precision.Full);

    /// <summary>Fits the free parameters alone. The engine's branch lengths stay as they are.</summary>
    public static Fit OptimizeValues(TreeEngine engine, Model[] models, double tolerance, Precision precision)
    {
        const int MostSteps = 500;
        var optimizer = new ModelOptimizer(engine, models, precision, keepsLengths: true);
        optimizer.FitWeights(tolerance);
        optimizer.Run(tolerance, MostSteps);
        return new Fit(engine.Tree.Clone(), optimizer.Models, Exact(engine, engine.Processes));
    }

    /// <summary>
    /// <see cref="Optimize"/> for a result that is reported. Invariant sites beside other rates can give two tops,
    /// so it also climbs from no invariant sites, where it stays with the nested model if that is the better.
    /// </summary>
    public static Fit OptimizeFromBothEnds(
        TreeEngine engine, Model[] models, double tolerance, Action<double>? progress = null)
    {
        static bool HasTwoTops(Model model) => model is { RatesAreFree: true, InvariantKind: InvariantKind.Optimized };
        Tree start = engine.Tree.Clone();
        Model[] With(Func<double, double> share) => Array.ConvertAll(
            models, model => HasTwoTops(model) ? model with { Invariant = share(model.Invariant) } : model);
        Fit fit = Optimize(engine, With(share => Math.Max(share, 0.01)), tolerance, progress);
        if (!Array.Exists(models, HasTwoTops))
        {
            return fit;
        }

        engine.Load(start);
        Fit other = Optimize(engine, With(_ => 0), tolerance);
        return other.LogLikelihood > fit.LogLikelihood ? other : fit;
    }

    /// <summary>One Newton-Raphson sweep over all branches. Gives the gain.</summary>
    public double Sweep(double tolerance) =>
        BranchOptimizer.Sweep(engine, branches, Math.Min(tolerance, 0.1), branchCurvatures);

    /// <summary>One quasi-Newton run, which must follow a <see cref="Sweep"/>.</summary>
    public void Run(double tolerance, int mostSteps)
    {
        var coordinates = new List<Coordinate>();
        double sites = engine.Scale.Sites, length = engine.Tree.TotalLength();
        for (int b = 0; b < branches.Length; b++)
        {
            double t = Math.Clamp(engine.Tree.Length(branches[b]), MinLength, Tree.MaxLength),
            x = Math.Sqrt(t - MinLength);

            // Where the sweep found the curve flat, half of what a branch of this length commonly has.
            double curvature = Math.Max(branchCurvatures[b], 0.5 * sites / ((1 + (5 * t)) * (1 + (5 * t))));
            coordinates.Add(new(x, -Math.Sqrt(Tree.MaxLength), Math.Sqrt(Tree.MaxLength), curvature, 0.05 + (0.5 * x)));
        }

        coordinates.Add(new(0, -5, 5, 1 + (0.5 * sites * length), 0.7));
        bool areApart = Models.Length >= ManyPartitions && !Array.Exists(Models, HasManyClasses);
        coordinates =
            areApart ? coordinates.ConvertAll(held => held with { Low = held.Value, High = held.Value }) : coordinates;
        tolerance *= areApart ? Math.Max(1, TolerancePerPartition * Models.Length) : 1;
        firstCoordinate = new int[Models.Length + 1];
        for (int p = 0; p < Models.Length; p++)
        {
            firstCoordinate[p] = coordinates.Count;
            double share = engine.Scale.SitesOf(p), substitutions = length * Models[p].Multiplier;
            foreach (Parameter parameter in FreeParameters.Of(Models[p]))
            {
                double curvature = 0.1 + (share * (parameter.PerSite + (parameter.PerSubstitution * substitutions)));
                coordinates.Add(new(parameter.Value, parameter.Low, parameter.High, curvature, 1));
            }
        }

        firstCoordinate[^1] = coordinates.Count;
        double[] at = Column(c => c.Value);
        var lbfgs = new BoundedLbfgs(
            Evaluate, Column(c => c.Low), Column(c => c.High), Column(c => c.Curvature), Column(c => c.LongestStep))
        {
            Parts = areApart ? [0, .. firstCoordinate] : null,
        };
        (reached, gained, wasCutShort) = lbfgs.Maximize(at, tolerance, mostSteps);
        Models = ModelsAt(at);
        CentreMultipliers(at);
        GoTo(at, Models);

        double[] Column(Func<Coordinate, double> field) => [.. coordinates.Select(field)];
    }

    private static double Score(TreeEngine engine, SiteProcess[] processes, Precision precision)
    {
        engine.Use(processes, precision);
        return new FullTraversal(engine).Evaluate(null, keepVectors: false);
    }

    // On a very long branch the likelihood is flat, and no slope leads back. A tree with lengths in
    // years or in percent starts from shorter ones, if those are more likely.
    private void Unsaturate()
    {
        const double Longest = 1;
        if (!Array.Exists(branches, link => trial.Length(link) > Longest))
        {
            return;
        }

        Tree given = trial.Clone();
        double before =
            engine.LogLikelihood(), scale = Math.Min(1, Tree.DefaultLength * branches.Length / trial.TotalLength());
        Array.ForEach(
            branches, link => trial.SetLength(link, Math.Clamp(scale * trial.Length(link), MinLength, Longest)));
        engine.Load(trial);
        if (engine.LogLikelihood() <= before)
        {
            engine.Load(given);
        }
    }

    private void Converge(double tolerance, Action<double>? progress, double bar)
    {
        // Invariant sites, and free rates, can stand in for other rates. Along such a ridge each step gains very
        // little. So it does where a codon model's ω and κ trade against the lengths of its branches.
        bool hasRidge = Array.Exists(Models, model => model is { Alphabet.Code: not null, ExchangeIsFree: true }
            || (model.RatesAreFree
                && (model.RateKind == RateKind.Free || model.InvariantKind == InvariantKind.Optimized)));

        // The first run starts from poor curvatures, so it is kept short.
        for (int cycle = 0; cycle < MostCycles; cycle++)
        {
            // A sweep that finds little after a whole run confirms that run.
            double swept = Sweep(tolerance);
            if (swept < tolerance && cycle > 0 && !wasCutShort)
            {
                break;
            }

            Run(tolerance / (hasRidge ? 100 : 10), 6 << Math.Min(cycle, 3));
            progress?.Invoke(reached);

            // All later cycles together seldom gain as much as the latest did.
            if (reached + swept + gained < bar)
            {
                break;
            }
        }
    }

    private Model[] ModelsAt(double[] x)
    {
        var models = new Model[Models.Length];
        for (int p = 0; p < models.Length; p++)
        {
            models[p] = FreeParameters.At(Models[p], x.AsSpan(firstCoordinate[p]..firstCoordinate[p + 1]));
        }

        return models;
    }

    // If every multiplier is free, their mean by sites is made one, so that lengths keep their unit.
    private void CentreMultipliers(double[] x)
    {
        if (branches.Length > 0 && Array.TrueForAll(Models, model => model.MultiplierIsFree))
        {
            double mean = Models.Select((model, p) => model.Multiplier * engine.Scale.SitesOf(p))
                .Sum() / engine.Scale.Sites;
            Models = Array.ConvertAll(Models, model => model with { Multiplier = model.Multiplier / mean });
            x[branches.Length] += Math.Log(mean);
        }
    }

    private void GoTo(double[] x, Model[] models)
    {
        double scale = Math.Exp(x[branches.Length]);
        for (int b = 0; b < branches.Length; b++)
        {
            trial.SetLength(branches[b], Math.Min(MinLength + (x[b] * x[b] * scale), Tree.MaxLength));
        }

        engine.Use(SiteProcess.Of(models, engine.Processes), precision);
        engine.Load(trial);
    }

    private double Evaluate(double[] x, double[] slopes)
    {
        GoTo(x, ModelsAt(x));
        double value = gradient.Compute(), scale = Math.Exp(x[branches.Length]), byScale = 0;
        for (int b = 0; b < branches.Length; b++)
        {
            double slope = trial.Length(branches[b]) < Tree.MaxLength
                ? gradient.ByLength(branches[b]) * x[b] * scale
                : 0;
            slopes[b] = 2 * slope;
            byScale += slope * x[b];
        }

        slopes[branches.Length] = byScale;

        // The gradient is by the processes' numbers. How those follow from a parameter takes no
        // likelihood to find, so a central difference serves for every kind of model.
        for (int p = 0; p < Models.Length; p++)
        {
            double[] own = x[firstCoordinate[p]..firstCoordinate[p + 1]];
            for (int i = 0; i < own.Length; i++)
            {
                double centre = own[i];
                own[i] = centre - DifferenceStep;
                var below = new SiteProcess(FreeParameters.At(Models[p], own), engine.Processes[p]);
                own[i] = centre + DifferenceStep;
                var above = new SiteProcess(FreeParameters.At(Models[p], own), engine.Processes[p]);
                own[i] = centre;
                slopes[firstCoordinate[p] + i] = gradient.Gain(p, below, above) / (2 * DifferenceStep);
            }
        }

        return value;
    }

    private sealed record Coordinate(double Value, double Low, double High, double Curvature, double LongestStep);
}

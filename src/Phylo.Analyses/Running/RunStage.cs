namespace Phylo.Analyses.Running;

/// <summary>One stage of an analysis, as progress counts them.</summary>
/// <param name="Weight">About how many fast searches it takes as long as. NaN if that cannot be foreseen.</param>
/// <param name="Phases">Those of its steps.</param>
internal sealed record RunStage(double Weight, params string[] Phases)
{
    private const double StandardSearch = 3.5;

    // The ultrafast bootstrap's climbs double until it has converged, which it mostly has at once.
    private const int FirstClimbs = 48;

    public static RunStage Fit => new(0.5, "optimize");

    public static RunStage Unlinked => new(double.NaN, "unlinked branches");

    /// <summary>From a step and the share that was done before it, the share that is done now.</summary>
    public Func<V1.Progress, double, double> Share { get; init; } =
        (step, before) => step.Total > 0 ? (double)step.Round / step.Total : before;

    /// <summary>Those of the sparse engine. How many rounds it needs shows only once its samples are placed.</summary>
    public static RunStage[] OfGenomes => [new(double.NaN, "place samples"), new(double.NaN, "rearrange")];

    /// <summary>What the input asks for before the analysis proper.</summary>
    public static IEnumerable<RunStage> Before(AnalysisInput input) => new RunStage?[]
    {
        input.Auto is not null || input.Scheme.Merges ? new(1, "first tree") : null,
        input.Scheme.Merges ? new(double.NaN, "merge partitions") : null,
        input.Auto is null ? null : new(input.Auto.WithMixtures ? double.NaN : 1.5, "choose the model", "try mixtures"),
        input.Scheme.UsesPmsf ? new(double.NaN, "guide tree", "fit the mixture") : null,
    }.OfType<RunStage>();

    public static RunStage Search(V1.Strategy strategy, int starts) => new(
        starts * strategy switch { V1.Strategy.Fast => 1, V1.Strategy.Standard => StandardSearch, _ => double.NaN },
        "start tree", "rearrange", "perturb and fuse", "add taxa", "optimize")
    {
        // A standard search has two rounds of rivals or more, and is near half-way after the first.
        Share = (step, before) => step.Phase == "optimize" ? Math.Max(before, (double)step.Start / starts)
            : step.Phase == "perturb and fuse" && starts == 1 && strategy == V1.Strategy.Standard
                ? before + (0.42 * (1 - before))
            : before,
    };

    public static IEnumerable<RunStage> OfSupport(V1.SupportOptions support, V1.Strategy strategy, bool infers) =>
        new RunStage?[]
        {
            (support.HasUltrafast ? support.Ultrafast > 0 : infers) ? new(2.3, "ultrafast bootstrap")
            {
                Share = (step, _) => step.Round
                    / (double)(FirstClimbs * System.Numerics.BitOperations.RoundUpToPowerOf2(
                        Math.Max(1, (step.Round + FirstClimbs - 1) / FirstClimbs))),
            } : null,
            support.Autostop ? new(double.NaN, "bootstrap")
                : support.Bootstrap > 0
                    ? new(support.Bootstrap * (strategy == V1.Strategy.Fast ? 1 : StandardSearch), "bootstrap")
                : null,
            (support.HasAlrt ? support.Alrt > 0 : infers) ? new(0.5, "SH-aLRT") : null,
        }.OfType<RunStage>();
}

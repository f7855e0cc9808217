using Phylo.Inference.Execution;
using Phylo.Inference.Messages;

namespace Phylo.Inference.Optimization;

/// <summary>A tree and models to fit to a run of the partitions.</summary>
/// <remarks>The fit is given up once it shows that its log-likelihood will not reach the bar.</remarks>
internal sealed record FitTask(
    int FirstPartition, Model[] Models, Tree Tree, double Tolerance, double Bar = double.NegativeInfinity)
{
    /// <summary>A bar at which a fit is given up after its first cycle.</summary>
    public const double OneCycle = double.MaxValue;

    /// <summary>The bar at which the start is scored as it is.</summary>
    public const double ScoreOnly = double.PositiveInfinity;

    /// <summary>If there are any, these partitions are the data, as one. The tree's lengths are then held.</summary>
    public int[] Joined { get; init; } = [];
}

/// <summary>Fits of candidate models, or of trees that are to be compared.</summary>
internal sealed class Fits(WorkContext context, FitTask[] tasks) : Pieces<Fit>(context, Needs.Memory, tasks.Length)
{
    private const double Traversals = 100;

    // To check a worker's score is to compute it, so scores alone are never worth sending.
    protected override double Updates => Traversals * Context.Data.Taxa / Context.Data.Partitions.Length
        * (tasks.FirstOrDefault(task => task.Bar != FitTask.ScoreOnly) is { } fit ? PartsOf(fit).Length : 0);

    protected override long VectorBytes =>
        tasks.Select(task => PartsOf(task).Select((part, p) =>
            EnginePool.LayOut([part], [task.Models[Math.Min(p, task.Models.Length - 1)]]).AllVectorBytes).Sum())
            .DefaultIfEmpty(1).Max();

    public static Fits Unpack(WorkContext context, FitUnit unit) => new(context, [..
        from task in unit.Tasks
        let start = task.Start.Unpack(context.Data.Taxa, null)
        select new FitTask(task.FirstPartition, start.Models, start.Tree, task.Tolerance, task.Bar)
        {
            Joined = [.. task.Joined],
        }]);

    protected override Fit Compute(WorkContext own, int piece)
    {
        FitTask task = tasks[piece];
        (SitePatterns[] data, Model[] models) = InputOf(task);
        return own.Resources.Use(data, models, engine =>
        {
            engine.Load(task.Tree);
            return task.Bar == FitTask.ScoreOnly
                    ? new Fit(task.Tree, models, ModelOptimizer.Exact(engine, SiteProcess.Of(models)))
                : task.Joined.Length > 0
                    ? ModelOptimizer.OptimizeValues(engine, models, task.Tolerance, Precision.Ranking)
                : ModelOptimizer.Optimize(engine, models, task.Tolerance, null, task.Bar);
        });
    }

    protected override Unit Pack(Range pieces) => new() { Fits = new() { Tasks = { tasks[pieces].Select(Pack) } } };

    protected override Result Pack(Fit result) => new() { Fit = result.Pack() };

    protected override Fit Verify(int piece, Result claimed)
    {
        FitTask task = tasks[piece];
        (SitePatterns[] data, Model[] models) = InputOf(task);
        Fit fit = Context.Resources.Use(data, models, engine => engine.RequireFit(claimed.Fit, models));
        bool IsKept(int link) => fit.Tree.Back(link) == task.Tree.Back(link)
            && (task.Joined.Length == 0 || fit.Tree.Length(link) == task.Tree.Length(link));
        Packing.Require(Enumerable.Range(0, task.Tree.Links).All(IsKept), "It is another tree than was asked for.");
        return fit;
    }

    private static FitUnit.Types.Task Pack(FitTask task) => new()
    {
        FirstPartition = task.FirstPartition,
        Start = new Fit(task.Tree, task.Models, 0).Pack(withKinds: true),
        Tolerance = task.Tolerance,
        Bar = task.Bar,
        Joined = { task.Joined },
    };

    private SitePatterns[] PartsOf(FitTask task) => task.Joined.Length > 0
        ? Array.ConvertAll(task.Joined, p => Context.Data.Partitions[p])
        : Context.Data.Partitions[task.FirstPartition..(task.FirstPartition + task.Models.Length)];

    private (SitePatterns[] Data, Model[] Models) InputOf(FitTask task) =>
        task.Joined.Length > 0 && SitePatterns.Join(PartsOf(task)) is var joined
            ? ([joined], [task.Models[0].Recounted(joined)])
            : (PartsOf(task), task.Models);
}

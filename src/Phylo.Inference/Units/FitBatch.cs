using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;

namespace Phylo.Inference.Units;

/// <summary>A tree and models to fit to a run of the partitions.</summary>
internal sealed record FitTask(int FirstPartition, Model[] Models, Tree Tree, double Tolerance);

/// <summary>Fits of candidate models, or of trees that are to be compared.</summary>
internal sealed class FitBatch(Station station, FitTask[] tasks, Action<Fit>? finished) : TaskBatch<Fit>(station, BatchKind.Fit, tasks.Length, finished)
{
    private const int Traversals = 100;

    protected override double Cost => Traversals * Data.Taxa * Station.Layout.UpdateCost * tasks[0].Models.Length / Data.Partitions.Length;

    protected override long VectorBytes => tasks.Select(task => Workspace.LayOut(DataOf(task), task.Models).AllVectorBytes).DefaultIfEmpty(1).Max();

    public static FitBatch Read(Station station, BinaryReader reader) => new(
        station, reader.ReadList(() => new FitTask(reader.ReadInt32(), reader.ReadKinds(), reader.ReadTree(station.Data.Taxa), reader.ReadDouble())), null);

    protected override void WriteItems(BinaryWriter writer, ItemSpan span) => writer.WriteList(tasks[span.First..span.End], task =>
    {
        writer.Write(task.FirstPartition);
        writer.WriteKinds(task.Models);
        writer.WriteTree(task.Tree);
        writer.Write(task.Tolerance);
    });

    protected override Fit Do(Host lane, int item) => lane.Use(DataOf(tasks[item]), tasks[item].Models, engine =>
    {
        engine.Load(tasks[item].Tree);
        return ModelOptimizer.Optimize(engine, tasks[item].Models, tasks[item].Tolerance);
    });

    protected override void Write(BinaryWriter writer, Fit result) => writer.WriteFit(result);

    protected override Fit Read(BinaryReader reader, int item)
    {
        FitTask task = tasks[item];
        Fit claimed = reader.ReadFit(Data.Taxa, task.Models);
        Wire.Require(new Splits(claimed.Tree).MissingFrom(new Splits(task.Tree)) == 0, "It is another tree than was asked for.");
        return claimed with { LogLikelihood = Station.Host.Use(DataOf(task), task.Models, engine => Claims.RequireFit(engine, claimed, task.Models)) };
    }

    private SitePatterns[] DataOf(FitTask task) => Data.Partitions[task.FirstPartition..(task.FirstPartition + task.Models.Length)];
}

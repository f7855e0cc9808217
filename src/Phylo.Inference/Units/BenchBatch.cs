using Phylo.Core.Models;

namespace Phylo.Inference.Units;

/// <summary>Items within one search, which depend on the bench's tree and models.</summary>
internal abstract class BenchBatch(Bench bench, BatchKind kind, int items) : Batch(kind, items, bench.Workers)
{
    protected Bench Bench => bench;

    /// <summary>Roughly, the vector updates that one item costs.</summary>
    protected abstract double Updates { get; }

    protected sealed override double Cost => Updates * bench.Workspace.Layout.UpdateCost;

    public static Batch Read(Bench bench, BatchKind kind, BinaryReader reader)
    {
        Model[] models = reader.ReadModels(bench.StartModels);

        // With the same models, the vectors of the last unit stay good.
        bool same = Wire.Pack(writer => writer.WriteModels(models)).SequenceEqual(Wire.Pack(writer => writer.WriteModels(bench.Models)));
        bench.Load(bench.Engine.Tree, same ? bench.Models : models);
        return kind switch
        {
            BatchKind.Start => new StartBatch(bench, reader.ReadUInt64()),
            BatchKind.Scan => ScanBatch.Read(bench, reader),
            BatchKind.Trial => TrialBatch.Read(bench, reader),
            BatchKind.Rival => RivalBatch.Read(bench, reader),
            BatchKind.Smooth => SmoothBatch.Read(bench, reader),
            BatchKind.Search => SearchBatch.Read(bench, reader),
            _ => throw new InvalidDataException($"There is no unit of kind {kind}."),
        };
    }

    protected override void WriteContext(BinaryWriter writer) => writer.WriteModels(bench.Models);

    protected void RequireScore(double claimed, double found, double slack = 0) => Claims.RequireScore(claimed, found, slack + (4 * bench.Noise));
}

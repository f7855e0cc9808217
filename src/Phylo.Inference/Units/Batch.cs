using Phylo.Core.Models;

namespace Phylo.Inference.Units;

/// <summary>The numbers are part of the workers' protocol.</summary>
internal enum BatchKind
{
    Start = 0,
    Scan = 1,
    Trial = 2,
    Rival = 3,
    Smooth = 4,
    Search = 5,
}

/// <summary>
/// Items of work that do not depend on one another. An item's result is a function of the item and
/// of the bench's tree and models, so threads here and workers elsewhere give the same bits, however
/// the items are cut into spans. This is the one seam between a search and whoever does its work.
/// </summary>
internal abstract class Batch(Bench bench, BatchKind kind, int items) : IRemoteBatch
{
    // Below this many nanoseconds a batch is done before a message would be back.
    private const double WorthSending = 3e6;

    protected Bench Bench => bench;

    protected int Items => items;

    /// <summary>Roughly, the vector updates that one item costs.</summary>
    protected abstract double Updates { get; }

    /// <summary>How finely to cut the batch for workers: more spans balance better, and fewer cost fewer messages.</summary>
    protected virtual int SpansPerWorker => items;

    public byte[] Pack(ItemSpan span) => Wire.Pack(writer =>
    {
        writer.Write((int)kind);
        writer.WriteModels(bench.Models);
        WriteItems(writer, span);
    });

    public abstract void RunHere(ItemSpan span);

    public void Accept(ItemSpan span, byte[] result) => Wire.Unpack(result, reader =>
    {
        ReadResults(reader, span);
        return true;
    });

    /// <summary>What a worker does with a unit.</summary>
    public static byte[] Execute(Bench bench, byte[] unit)
    {
        Batch batch = Wire.Unpack<Batch>(unit, reader =>
        {
            var kind = (BatchKind)reader.ReadInt32();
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
        });
        batch.RunHere(new ItemSpan(0, batch.Items));
        return Wire.Pack(batch.WriteResults);
    }

    /// <summary>Does every item, here or on the workers.</summary>
    protected void RunAll()
    {
        if (items * Updates * bench.Workspace.Layout.UpdateCost < WorthSending || bench.Workers?.Count() is not (> 0 and var workers))
        {
            RunHere(new ItemSpan(0, items));
            return;
        }

        int spans = (int)Math.Min(items, (long)workers * SpansPerWorker);
        bench.Workers.Run(this, [.. Enumerable.Range(0, spans).Select(i => new ItemSpan((int)((long)items * i / spans), (int)((long)items * (i + 1) / spans)))]);
    }

    protected abstract void WriteItems(BinaryWriter writer, ItemSpan span);

    protected abstract void WriteResults(BinaryWriter writer);

    protected abstract void ReadResults(BinaryReader reader, ItemSpan span);

    protected void RequireScore(double claimed, double found, double slack = 0) =>
        Wire.Require(Math.Abs(claimed - found) <= slack + (4 * bench.Noise), $"It claims a score of {claimed:F3} where the true one is {found:F3}.");
}

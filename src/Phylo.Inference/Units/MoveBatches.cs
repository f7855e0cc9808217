using Phylo.Core.Trees;
using Phylo.Inference.Search;

namespace Phylo.Inference.Units;

/// <summary>Items that are tried against the bench's tree, which stays frozen, and that each give a move or none.</summary>
internal abstract class MoveBatch(Bench bench, BatchKind kind, ScanSettings settings, int items) : BenchBatch(bench, kind, items)
{
    private readonly Regraft?[] moves = new Regraft?[items];

    protected ScanSettings Settings => settings;

    public Regraft?[] Run()
    {
        RunAll();
        return moves;
    }

    protected static ScanSettings ReadContext(Bench bench, BinaryReader reader)
    {
        bench.Engine.Load(reader.ReadTree(bench.Engine.Tree.Taxa));
        return reader.ReadArray<ScanSettings>(1)[0];
    }

    protected static void WriteMoves(BinaryWriter writer, Regraft?[] moves) => Array.ForEach(moves, move =>
    {
        writer.WriteArray<double>(move is null ? [] : [move.Subtree, move.Target, move.Pendant, move.ToTarget, move.ToOther, move.Gain]);
    });

    protected static Regraft?[] ReadMoves(BinaryReader reader, int count, Tree tree) => Wire.Repeat(count, () => reader.ReadArray<double>() switch
    {
        [] => null,
        [var subtree, var target, >= 0 and <= 1e30, >= 0 and <= 1e30, >= 0 and <= 1e30, var gain] values
            when IsLink(tree, subtree) && IsLink(tree, target) && double.IsFinite(gain) =>
            new Regraft((int)subtree, (int)target, values[2], values[3], values[4], gain),
        _ => throw new InvalidDataException("A move is malformed."),
    });

    protected void Set(int item, Regraft? move) => moves[item] = move;

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        writer.WriteTree(Bench.Engine.Tree);
        writer.WriteArray([settings]);
    }

    protected override void WriteResults(BinaryWriter writer) => WriteMoves(writer, moves);

    protected override void ReadResults(BinaryReader reader, ItemSpan span)
    {
        Regraft?[] found = ReadMoves(reader, span.Count, Bench.Engine.Tree);
        for (int i = 0; i < found.Length; i++)
        {
            if (found[i] is { } move)
            {
                Check(span.First + i, move);
            }
        }

        found.CopyTo(moves, span.First);
    }

    /// <summary>Throws unless a worker's move is a true result for the item.</summary>
    protected abstract void Check(int item, Regraft move);

    private static bool IsLink(Tree tree, double link) => link >= 0 && link < tree.Links && tree.Back((int)link) != Tree.None;
}

/// <summary>For each inner link, the best other place for the subtree behind it: the papers' phase II.</summary>
/// <param name="bench">It has the tree.</param>
/// <param name="settings">How hard to look.</param>
/// <param name="links">The items.</param>
/// <param name="isCalm">Whether the tree has all but stopped changing. Subtrees then cost about the same, so larger spans balance.</param>
internal sealed class ScanBatch(Bench bench, ScanSettings settings, int[] links, bool isCalm) : MoveBatch(bench, BatchKind.Scan, settings, links.Length)
{
    // The score from Newton-Raphson rests on a last step that was not checked.
    private const double Slack = 0.5;

    protected override double Updates => 60;

    protected override int SpansPerWorker => isCalm ? 2 : 3;

    public static ScanBatch Read(Bench bench, BinaryReader reader) => new(bench, ReadContext(bench, reader), reader.ReadArray<int>(), false);

    public override void RunHere(ItemSpan span)
    {
        Constraint.Fence? fence = Bench.Constraint?.FenceOf(Bench.Engine.Tree.Clone());
        Bench.Crew.ForEach(span.Count, (engine, i) => Set(span.First + i, new RegraftScanner(engine, Settings, fence).Scan(links[span.First + i])));
    }

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        base.WriteItems(writer, span);
        writer.WriteArray(links[span.First..span.End]);
    }

    protected override void Check(int item, Regraft move)
    {
        Wire.Require(move.Subtree == Bench.Engine.Tree.Back(links[item]), "It moves another subtree than was asked for.");
        double? gain = new MoveTrial(Bench.Engine, Settings, Bench.Constraint).PlainGain(move);
        RequireScore(move.Gain, gain ?? throw new InvalidDataException("A move is impossible."), Slack);
    }
}

/// <summary>For each near miss, the same move if it gains once more branches are optimised.</summary>
internal sealed class TrialBatch(Bench bench, ScanSettings settings, Regraft[] misses) : MoveBatch(bench, BatchKind.Trial, settings, misses.Length)
{
    protected override double Updates => 50;

    protected override int SpansPerWorker => 1;

    public static TrialBatch Read(Bench bench, BinaryReader reader) =>
        new(bench, ReadContext(bench, reader), [.. ReadMoves(reader, reader.ReadInt32(), bench.Engine.Tree).OfType<Regraft>()]);

    public override void RunHere(ItemSpan span) => Bench.Crew.ForEach(span.Count, (engine, i) =>
    {
        Regraft miss = misses[span.First + i];
        Set(span.First + i, new MoveTrial(engine, Settings).Try(miss, keep: false) is > 0 and var gain ? miss with { Gain = gain } : null);
    });

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        base.WriteItems(writer, span);
        writer.Write(span.Count);
        WriteMoves(writer, misses[span.First..span.End]);
    }

    protected override void Check(int item, Regraft move)
    {
        Wire.Require(move == misses[item] with { Gain = move.Gain }, "It is another move than was asked for.");
        RequireScore(move.Gain, new MoveTrial(Bench.Engine, Settings).Try(move, keep: false));
    }
}

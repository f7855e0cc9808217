using Phylo.Inference.Units;
using Phylo.Likelihood;

namespace Phylo.Engine.Tests;

/// <summary>Two executors that take spans in turn, last span first.</summary>
internal sealed class FakeWorkers(int count) : IWorkers
{
    private UnitExecutor[] executors = [];

    public bool Lies { get; init; }

    public int Refused { get; private set; }

    public HashSet<BatchKind> Kinds { get; } = [];

    public void Share(byte[] data) =>
        executors = [.. Enumerable.Range(1, 2).Select(threads => new UnitExecutor(SharedData.Read(data), new EngineOptions { Threads = threads }, null, default))];

    public int Count() => count;

    public void Run(IRemoteBatch batch, IReadOnlyList<ItemSpan> spans)
    {
        foreach (ItemSpan span in spans.Reverse())
        {
            byte[] unit = batch.Pack(span), result = executors[span.First % 2].Run(unit);
            var kind = (BatchKind)BitConverter.ToInt32(unit);
            Kinds.Add(kind);
            foreach (byte[] lie in Lies ? Forgeries(kind, result) : [])
            {
                Assert.Throws<InvalidDataException>(() => batch.Accept(span, lie));
                Refused++;
            }

            batch.Accept(span, result);
        }
    }

    public void Dispose() => Array.ForEach(executors, executor => executor.Dispose());

    private static IEnumerable<byte[]> Forgeries(BatchKind kind, byte[] result)
    {
        yield return result[..^1];

        // A move is six numbers that end with its gain, after four zero bytes for each item that has none.
        // A tree begins with its links, and ends with its score and, for a whole search, 20 bytes of counts.
        // An exploration begins with the number of replicates, and ends with a tree.
        bool isMove = kind is BatchKind.Scan or BatchKind.Trial;
        int first = result.AsSpan().IndexOfAnyExcept((byte)0);
        if (first >= 0)
        {
            byte[] better = [.. result], broken = [.. result];
            Span<byte> score = better.AsSpan(isMove ? first + 44 : result.Length - (kind == BatchKind.Search ? 28 : 8));
            BitConverter.TryWriteBytes(score, BitConverter.ToDouble(score) + 2);
            broken.AsSpan(kind == BatchKind.Exploration ? 0 : first + 4, 8).Fill(isMove ? (byte)0x40 : (byte)0);
            yield return better;
            yield return broken;
        }
    }
}

using Phylo.Core.Trees;
using Phylo.Inference;
using Phylo.Inference.Units;
using Phylo.Likelihood;

namespace Phylo.Engine.Tests;

/// <summary>The seam between a search and its workers, with no broker in between.</summary>
public sealed class UnitTests
{
    private static readonly Problem Data = Problem.Simulate(9, 50, 500, 0.1, 0.01, "WAG+G4{1}", Problem.Gtr + "+G4{0.5}").Under("WAG+G4", "HKY+FO+I+R2");
    private static readonly Problem Small = Problem.Simulate(9, 16, 3000, 0.3, 0, Problem.Gtr).Under("HKY+G4");

    [Theory]
    [InlineData(1, "Start Scan Trial Rival")]
    [InlineData(7, "Start Scan Trial")]
    public void One_search_gives_the_same_bits_on_any_number_of_workers(int count, string kinds)
    {
        using var workers = new Workers(count);
        var search = new SearchOptions { Seed = 2 };
        Assert.Equal(Check.Bits(Data.Search(search)), Check.Bits(Data.Search(search, workers: workers)));
        Assert.Equal(kinds, string.Join(' ', workers.Kinds.Order()));
        Assert.Equal(0, workers.Refused);
    }

    [Theory]
    [InlineData("Fast", 3, true, "Search")]
    [InlineData("Stepwise", 2, false, "Search")]
    [InlineData("Raxml2", 1, false, "Smooth")]
    public void Other_units_give_the_same_bits(string strategy, int starts, bool fromTrees, string kind)
    {
        using var workers = new Workers(2);
        var search = new SearchOptions
        {
            Strategy = Enum.Parse<Strategy>(strategy),
            Starts = starts,
            StartTrees = fromTrees ? [Small.Tree, RandomTree.Uniform(16, new Core.Rng(1))] : [],
            Stepwise = new() { SkipDistant = true, LocalLevel = 0 },
        };
        using Analysis here = Small.Analyse(), there = Small.Analyse(workers: workers);
        SearchResult expected = here.Search(search), actual = there.Search(search);
        Assert.Equal(expected.Starts.Select(Check.Bits), actual.Starts.Select(Check.Bits));
        Assert.Equal(expected.Insertions, actual.Insertions);
        Assert.Contains(Enum.Parse<BatchKind>(kind), workers.Kinds);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Every_false_or_cut_result_is_refused(int starts)
    {
        using var workers = new Workers(2) { Lies = true };
        var search = new SearchOptions { Seed = 2, Starts = starts, Strategy = starts == 1 ? Strategy.Standard : Strategy.Fast };
        Assert.Equal(Check.Bits(Data.Search(search)), Check.Bits(Data.Search(search, workers: workers)));
        Assert.True(workers.Refused > 2);
    }

    /// <summary>Two executors that take spans in turn, last span first.</summary>
    private sealed class Workers(int count) : IWorkers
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
            bool isMove = kind is BatchKind.Scan or BatchKind.Trial;
            int first = result.AsSpan().IndexOfAnyExcept((byte)0);
            if (first >= 0)
            {
                byte[] better = [.. result], broken = [.. result];
                Span<byte> score = better.AsSpan(isMove ? first + 44 : result.Length - (kind == BatchKind.Search ? 28 : 8));
                BitConverter.TryWriteBytes(score, BitConverter.ToDouble(score) + 2);
                broken.AsSpan(first + 4, 8).Fill(isMove ? (byte)0x40 : (byte)0);
                yield return better;
                yield return broken;
            }
        }
    }
}

using Phylo.Inference.Search;

namespace Phylo.Inference.Units;

/// <summary>Whole searches, one for each of a run of starts.</summary>
/// <param name="bench">Where those run that stay here.</param>
/// <param name="options">The search.</param>
/// <param name="firstStart">The number of the first start.</param>
/// <param name="starts">How many there are.</param>
/// <param name="finished">Takes each start's last state, in their order, as soon as those before it are done.</param>
internal sealed class SearchBatch(Bench bench, SearchOptions options, int firstStart, int starts, Action<SearchState>? finished)
    : BenchBatch(bench, BatchKind.Search, starts)
{
    private readonly InOrder<SearchState> ends = new(starts, finished);

    protected override double Updates => double.PositiveInfinity;

    public static SearchBatch Read(Bench bench, BinaryReader reader)
    {
        int[] n = reader.ReadArray<int>(13);
        var options = new SearchOptions
        {
            Strategy = (Strategy)n[2],
            StartKind = (StartKind)n[3],
            Raxml2 = new Raxml2Options(n[4], n[5]),
            Stepwise = new() { LocalLevel = n[6], GlobalLevel = n[7], Orders = n[8], Shuffle = n[9] != 0, SkipDistant = n[10] != 0, BestTaxon = n[11] != 0 },
            Seed = reader.ReadUInt64(),
            StartTrees = Wire.Repeat(n[12], () => reader.ReadTree(bench.Engine.Tree.Taxa)),
        };
        return new SearchBatch(bench, options, n[0], n[1], null);
    }

    public void Run() => RunAll();

    public override void RunHere(ItemSpan span)
    {
        for (int item = span.First; item < span.End; item++)
        {
            // A step's random numbers depend on how many starts came before.
            SearchSteps steps = SearchSteps.Of(Bench.Alone(), options);
            var state = new SearchState { Finished = new Fit[firstStart + item] };
            while (state.Finished.Count == firstStart + item)
            {
                state = steps.Advance(state);
            }

            ends.Take(item, state with { Finished = [state.Finished[^1]] });
        }
    }

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        // Only the trees of these starts travel, each at the place that its start takes it from.
        int first = firstStart + span.First, trees = options.StartTrees.Count == 0 ? 0 : span.Count;
        StepwiseOptions s = options.Stepwise;
        writer.WriteArray(
        [
            first, span.Count, (int)options.Strategy, (int)options.StartKind, options.Raxml2.StartDistance, options.Raxml2.MaxDistance,
            s.LocalLevel, s.GlobalLevel, s.Orders, s.Shuffle ? 1 : 0, s.SkipDistant ? 1 : 0, s.BestTaxon ? 1 : 0, trees,
        ]);
        writer.Write(options.Seed);
        foreach (int start in Enumerable.Range(first, trees).OrderBy(start => start % trees))
        {
            writer.WriteTree(options.StartTrees[start % options.StartTrees.Count]);
        }
    }

    protected override void WriteResults(BinaryWriter writer) => Array.ForEach(ends.All, end =>
    {
        writer.WriteFit(end.Finished[0]);
        writer.WriteArray([end.Insertions]);
    });

    protected override void ReadResults(BinaryReader reader, ItemSpan span)
    {
        SearchState[] found = Wire.Repeat(span.Count, () => new SearchState
        {
            Finished = [Checked(reader.ReadFit(Bench.Engine.Tree.Taxa, Bench.StartModels))],
            Insertions = reader.ReadArray<Insertions>(1)[0],
        });
        for (int i = 0; i < found.Length; i++)
        {
            ends.Take(span.First + i, found[i]);
        }
    }

    private Fit Checked(Fit claimed)
    {
        Claims.RequireObedience(Bench.Constraint, claimed.Tree);
        return claimed with { LogLikelihood = Claims.RequireFit(Bench.Engine, claimed, Bench.StartModels) };
    }
}

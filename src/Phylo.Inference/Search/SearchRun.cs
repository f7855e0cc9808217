using Phylo.Inference.Units;

namespace Phylo.Inference.Search;

/// <summary>Drives a search's steps to its end, with checkpoints and progress between them.</summary>
internal sealed class SearchRun(Bench bench, DistinctTaxa distinct, SearchOptions options, Journal.Page page, Action<Progress>? progress)
{
    private double reported = double.NegativeInfinity;
    private SearchState state = page.Read(reader => Checkpoint.Read(reader, bench.Workspace.Layout.Taxa, bench.StartModels)) ?? new SearchState();

    public SearchState ToEnd()
    {
        SearchOptions own = options with { StartTrees = [.. options.StartTrees.Select(distinct.Restrict)] };
        SearchSteps steps = SearchSteps.Of(bench, own);
        while (Math.Max(options.Starts, options.StartTrees.Count) - state.Finished.Count is > 0 and var left)
        {
            bench.Workspace.Cancel.ThrowIfCancellationRequested();

            // With a start for each worker, whole searches need fewest messages and leave nothing serial.
            if (state.Phase == Phase.Begin && left > 1 && bench.Workers?.Count() is > 0 and var workers && left >= workers)
            {
                new SearchBatch(bench, own, state.Finished.Count, left, Append).Run();
            }
            else
            {
                Reach(steps.Advance(state), state.Phase);
            }
        }

        return state;
    }

    private static string Describe(Phase phase) => phase switch
    {
        Phase.Begin => "start tree",
        Phase.Rivals => "perturb and fuse",
        Phase.Add => "add taxa",
        Phase.Finish => "optimize",
        _ => "rearrange",
    };

    private void Append(SearchState end) =>
        Reach(new SearchState { Finished = [.. state.Finished, .. end.Finished], Insertions = state.Insertions + end.Insertions }, Phase.Finish);

    private void Reach(SearchState after, Phase done)
    {
        (SearchState before, state) = (state, after);
        page.Write(writer => Checkpoint.Write(writer, after));

        // Stepwise addition's start tree only fits the model, and is no candidate.
        Fit fit = after.Best ?? after.Finished[^1];
        bool isBetter = fit.LogLikelihood > reported && after.Finished.All(done => fit.LogLikelihood >= done.LogLikelihood)
            && after is not { Phase: Phase.Add, Tries: 0 };
        reported = isBetter ? fit.LogLikelihood : reported;
        Func<Fit>? better = isBetter ? () => fit with { Tree = distinct.Restore(fit.Tree) } : null;
        progress?.Invoke(new Progress(Describe(done), before.Finished.Count + 1, before.Step + 1, fit.LogLikelihood, better));
    }
}

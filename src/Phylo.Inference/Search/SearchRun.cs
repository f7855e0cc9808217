using Phylo.Core.Models;
using Phylo.Likelihood;

namespace Phylo.Inference.Search;

/// <summary>Drives a search's steps to its end, with checkpoints and progress between them.</summary>
internal sealed class SearchRun(Workspace workspace, DistinctTaxa distinct, Model[] models, SearchOptions options, Action<Progress>? progress)
{
    private double reported = double.NegativeInfinity;

    public SearchState ToEnd()
    {
        SearchState state = options.Resume is null ? new SearchState() : Checkpoint.Read(options.Resume, workspace.Layout.Taxa, models);
        SearchSteps steps = SearchSteps.Of(workspace, models, options with { StartTrees = [.. options.StartTrees.Select(distinct.Restrict)] });
        try
        {
            while (state.Finished.Count < Math.Max(options.Starts, options.StartTrees.Count))
            {
                workspace.Cancel.ThrowIfCancellationRequested();
                SearchState before = state;
                state = steps.Advance(state);
                if (options.Checkpoints is { IsDue: true })
                {
                    options.Checkpoints.Save(Checkpoint.Write(state));
                }

                Report(before, state);
            }
        }
        catch (OperationCanceledException) when (options.Checkpoints is not null)
        {
            options.Checkpoints.Save(Checkpoint.Write(state));
            throw;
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

    private void Report(SearchState before, SearchState after)
    {
        // Stepwise addition's start tree only fits the model, and is no candidate.
        Fit fit = after.Best ?? after.Finished[^1];
        bool isBetter = fit.LogLikelihood > reported && after.Finished.All(done => fit.LogLikelihood >= done.LogLikelihood)
            && after is not { Phase: Phase.Add, Tries: 0 };
        reported = isBetter ? fit.LogLikelihood : reported;
        Func<Fit>? better = isBetter ? () => fit with { Tree = distinct.Restore(fit.Tree) } : null;
        progress?.Invoke(new Progress(Describe(before.Phase), before.Finished.Count + 1, before.Step + 1, fit.LogLikelihood, better));
    }
}

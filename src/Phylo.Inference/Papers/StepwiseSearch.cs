using Phylo.Core;
using Phylo.Inference.Search;
using Phylo.Inference.Units;

namespace Phylo.Inference.Papers;

/// <summary>
/// AxML's search (Stamatakis and Ludwig): stepwise addition, then global rearrangements. With several
/// orders it is the randomised scheme of section 6: each is built without local rearrangements, and
/// only the best is rearranged. The start tree serves only to fit the model.
/// </summary>
internal sealed class StepwiseSearch(Bench bench, SearchOptions options) : SearchSteps(bench, options)
{
    private StepwiseOptions Choices => Options.Stepwise;

    protected override SearchState Begun(SearchState state) => state with { Phase = Phase.Add };

    protected override SearchState Step(SearchState state, Rng rng)
    {
        var addition = new StepwiseAddition(Bench.Workspace, Choices.Orders > 1 ? Choices with { LocalLevel = 0 } : Choices, Bench.Noise);
        if (state.Phase == Phase.Window)
        {
            bool gained = addition.Rearrange(Choices.GlobalLevel, 0);
            return Accept(state) with { Phase = gained ? Phase.Window : Phase.Finish };
        }

        // Only the very first tree can follow the given order: any other would be the same tree.
        int taxa = Engine.Tree.Taxa;
        bool given = !Choices.Shuffle && Choices.Orders == 1 && state.Finished.Count == 0;
        addition.Build(given ? [.. Enumerable.Range(0, taxa)] : rng.Permutation(taxa));
        Fit built = Bench.Snapshot(state.Best!.Models);
        return state with
        {
            Best = state.Tries == 0 || built.LogLikelihood > state.Best.LogLikelihood ? built : state.Best,
            Tries = state.Tries + 1,
            Insertions = state.Insertions + new Insertions(addition.Tried, addition.Skipped),
            Phase = state.Tries + 1 < Choices.Orders ? Phase.Add : Choices.GlobalLevel > 0 ? Phase.Window : Phase.Finish,
        };
    }
}

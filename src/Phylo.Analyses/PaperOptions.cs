using Phylo.Core;
using Phylo.Inference;
using Phylo.Inference.Papers;

namespace Phylo.Analyses;

/// <summary>Checks the settings of the strategies raxml2 and stepwise.</summary>
internal static class PaperOptions
{
    public static Raxml2Options Raxml2(V1.SearchRequest request)
    {
        var defaults = new Raxml2Options();
        if (OnlyFor(V1.Strategy.Raxml2, request.Raxml2, request, "--start-distance and --max-distance are") is not { } given)
        {
            return defaults;
        }

        int start = given.StartDistance == 0 ? defaults.StartDistance : Distance(given.StartDistance, "--start-distance");
        int most = given.MaxDistance == 0 ? Math.Max(defaults.MaxDistance, start + 1) : Distance(given.MaxDistance, "--max-distance");
        return start < most ? new(start, most) : throw new InputException($"--max-distance must be above --start-distance, which is {start}.");
    }

    public static StepwiseOptions Stepwise(V1.SearchRequest request)
    {
        var defaults = new StepwiseOptions();
        if (request.Strategy == V1.Strategy.Stepwise && (request.Tree is not null || request.StartKind != V1.StartKind.Unspecified))
        {
            throw new InputException("--strategy stepwise builds its own tree, so it takes no --tree.");
        }

        if (OnlyFor(V1.Strategy.Stepwise, request.Stepwise, request, "The settings of stepwise addition are") is not { } given)
        {
            return defaults;
        }

        return given is { Orders: > 1, LocalLevel: > 0 }
            ? throw new InputException("--orders builds its trees without rearrangements, so it takes no --local-level.")
            : new StepwiseOptions
            {
                LocalLevel = given.HasLocalLevel ? Distance(given.LocalLevel, "--local-level") : defaults.LocalLevel,
                GlobalLevel = given.HasGlobalLevel ? Distance(given.GlobalLevel, "--global-level") : defaults.GlobalLevel,
                Shuffle = given.Shuffle,
                Orders = (int)Math.Clamp(given.Orders, 1, int.MaxValue),
                SkipDistant = given.SkipDistant,
                BestTaxon = given.BestTaxon,
                DropGappy = (int)Math.Min(given.DropGappy, int.MaxValue),
                DropLeast = given.DropLeast is >= 0 and < 1 ? given.DropLeast : throw new InputException($"--drop-least is a share below 1, not {given.DropLeast}."),
            };
    }

    private static T? OnlyFor<T>(V1.Strategy strategy, T? given, V1.SearchRequest request, string what)
        where T : class, Google.Protobuf.IMessage =>
        given is null || given.CalculateSize() == 0 || request.Strategy == strategy
            ? given
            : throw new InputException($"{what} for --strategy {strategy.ToString().ToLowerInvariant()} alone.");

    private static int Distance(uint nodes, string flag) =>
        nodes <= SubtreeRearrangement.MostDistance ? (int)nodes : throw new InputException($"{flag} can be {SubtreeRearrangement.MostDistance} at most.");
}

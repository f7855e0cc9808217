using System.Text;
using Phylo.Analyses.Support;
using Phylo.Inference.Genomes;
using Phylo.Inference.Messages;
using Phylo.Inference.Search;
using Phylo.Inference.Stages;

namespace Phylo.Analyses.Genomes;

/// <summary>The adding of samples to a tree on the dense engine, for any data and model.</summary>
internal sealed class DenseAddition : DataAnalysis
{
    private readonly SearchOptions options;
    private readonly SupportAndRooting support;
    private readonly bool[] isAdded;

    public DenseAddition(V1.SearchRequest request, DataLoader loader)
        : base(new V1.SearchRequest(request) { Tree = null }, loader)
    {
        Search.TreeSearch.Check(request);
        Refuse.If(
            request is { Constraint: not null } or { Starts: > 1 } or { StartKind: not 0 }
                or { Strategy: V1.Strategy.Raxml2 or V1.Strategy.Stepwise } || Input.IsUnlinked,
            "'phylo add' takes no constraint, starts, unlinked lengths, or strategy but fast, standard and thorough.");
        SourceText text = loader.Text(request.Tree, "tree", request.Data.Encoding, Warnings.Add);
        RootedTree given = TreeReader.ReadPartial(text, Data.Taxa, Data.Headers, Warnings.Add);
        isAdded = PlacementTable.Added(given, Data.Taxa.Length);
        options = new(new() { Seed = Seed, Strategy = request.Strategy == 0 ? V1.Strategy.Fast : request.Strategy })
        {
            Constraint = new(given, Data.Taxa.Length),
        };
        support = new(request.Support, request.Rooting, Data, infers: false, Seed, search: null)
        {
            Collapse = request.Collapse,
        };
    }

    protected override string Settings => $" add {(int)options.Strategy} {Seed} "
        + NewickWriter.Write(options.Constraint!.Shape, Data.Taxa) + support.Settings;

    protected override Cost Cost => support.Cost + new Cost(500, IsResumable: true);

    protected override bool IsSeeded => true;

    protected override RunStage[] OwnStages => [RunStage.Search(options.Strategy, 1)];

    // The new samples find their places with the given tree as a constraint, which is then lifted round them.
    protected override IMessage Compute(EngineRun run)
    {
        int[] added = [.. Enumerable.Range(0, isAdded.Length).Where(taxon => isAdded[taxon])];
        Fit fit = run.Engine.ClimbAround(run.Engine.Search(options, run.Progress).Best, added);
        var result = new V1.SearchResult { Strategy = options.Strategy };
        (fit, result.Newick, result.Support) = support.Run(run, fit, result.Warnings.Add);
        (result.LogLikelihood, result.Model) = (fit.LogLikelihood, Input.Describe(fit.Models));
        Dictionary<int, double> shares = added.Zip(run.Engine.PlaceSupport(fit, added)).ToDictionary();
        RootedTree shown = TreeReader.ReadAsWritten(
            new("", Encoding.UTF8.GetBytes(result.Newick)), Data, InputLimits.Default, null);
        result.Placements.Add(PlacementTable.Of(shown, Data.Taxa, isAdded, node => shares[shown.Taxa[node]]));
        return result;
    }
}

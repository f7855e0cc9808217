using Phylo.Analyses.Distances;
using Phylo.Analyses.Support;
using Phylo.Inference.Messages;
using Phylo.Inference.Search;
using Phylo.Inference.Stages;

namespace Phylo.Analyses.Search;

/// <summary>Searches for the maximum-likelihood tree, and adds any support.</summary>
internal sealed class TreeSearch : DataAnalysis
{
    private const int MostStarts = 100_000;

    private readonly SearchOptions options;
    private readonly SupportAndRooting support;
    private readonly bool infers;

    /// <summary>One that infers has the defaults of phylo infer, and describes its method.</summary>
    public TreeSearch(V1.SearchRequest request, DataLoader loader, bool infers)
        : base(request, loader, choosesByDefault: infers)
    {
        Check(request);
        Refuse.If(Trees.Count > 0 && request.StartKind != 0, "Give either start trees or a kind of start, not both.");
        options = new(new(request) { Data = null, Tree = null, Constraint = null, Engine = null, Seed = Seed })
        {
            StartTrees = Trees,
            Constraint = request.Constraint is null ? null : ReadConstraint(request, loader),
        };
        support = new SupportAndRooting(request.Support, request.Rooting, Data, this.infers = infers, Seed, options)
        {
            Collapse = request.Collapse,
        };
    }

    protected override string Settings => $"{PaperOptions.Settings(options.Request)} {(int)options.Strategy} {Seed} "
        + $"{options.Starts} {options.Request.StartKind == V1.StartKind.Random}"
        + $"{(options.Constraint is { Shape: var shape } ? NewickWriter.Write(shape, Data.Taxa) : "")}"
        + support.Settings;

    protected override Cost Cost => support.Cost + new Cost(
        options.Starts * options.Strategy switch { V1.Strategy.Fast => 300.0, V1.Strategy.Standard => 1e3, _ => 2e4 },
        IsResumable: true);

    protected override bool IsSeeded => true;

    protected override Tree? TreeForChoice => null;

    protected override RunStage[] OwnStages =>
        [RunStage.Search(options.Strategy, options.Starts), .. Input.IsUnlinked ? [RunStage.Unlinked] : (RunStage[])[]];

    protected override (V1.Strategy, bool) SupportDefaults => (options.Strategy, infers);

    /// <summary>The settings that need no file.</summary>
    public static void Check(V1.SearchRequest request)
    {
        Refuse.If(
            request.Mutations || request.EngineKind == V1.EngineKind.Sparse,
            "The sparse engine is for infer, search and add.");
        CheckStrategy(request);
    }

    /// <summary>Those of them that hold for either engine.</summary>
    public static void CheckStrategy(V1.SearchRequest request)
    {
        Refuse.Above(MostStarts, request.Starts, "starts");
        Refuse.Unknown(request.Strategy);
        Refuse.Unknown(request.StartKind);
        PaperOptions.Check(request);
    }

    protected override IMessage Compute(EngineRun run)
    {
        SearchResult found = run.Engine.Search(options, run.Progress);
        var result = new V1.SearchResult
        {
            Strategy = options.Strategy,
            InsertionsTried = (ulong)found.Insertions.Tried,
            InsertionsSkipped = (ulong)found.Insertions.Skipped,
            Patterns = (uint)found.Patterns,
        };
        Fit best =
            Input.IsUnlinked ? run.Engine.ClimbUnlinked(found.Best, options.Constraint, run.Progress) : found.Best;
        (best, result.Newick, result.Support) = support.Run(run, best, result.Warnings.Add);
        result.PartitionTrees.Add(Input.PartitionTrees(best));
        (result.LogLikelihood, result.Model) = (best.LogLikelihood, Input.Describe(best.Models));
        if (found.Starts.Count > 1)
        {
            result.Starts.AddRange(found.Starts.Select(Input.Describe));
            var trees = TreeSet.Of(found.Starts.Select(start => RootedTree.Of(start.Tree)), Data.Taxa);
            result.ConsensusNewick = NewickWriter.Write(new Core.Trees.Consensus(trees, ConsensusRule.Majority), trees);
            result.Distances = trees.Count <= DistancesAnalysis.MostTrees ? DistancesAnalysis.Of(trees, default) : null;
        }

        result.Methods =
            infers ? new Methods(run.Scheme, run.Engine.Models, options, support.Root, result).Write() : "";
        return result;
    }

    private Constraint ReadConstraint(V1.SearchRequest request, DataLoader loader)
    {
        Refuse.If(
            request.Strategy is V1.Strategy.Raxml2 or V1.Strategy.Stepwise,
            "The papers' searches know no constraint. Give --constraint with --strategy fast, standard or thorough.");
        InputFile file = loader.Open(request.Constraint, "constraint");
        Constraint constraint = TreeReader.ReadConstraint(file, Data, Warnings.Add, loader.Limits, Input.Encoding);
        int index = Trees.ToList().FindIndex(tree => !constraint.IsObeyedBy(tree));
        return index < 0 ? constraint : throw new InputException($"Start tree {index + 1} lacks a group of the "
            + $"constraint in {file.Name}. Give trees that obey it, or none.");
    }
}

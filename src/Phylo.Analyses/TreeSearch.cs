using System.IO.Hashing;
using System.Text;
using Phylo.Core;
using Phylo.Core.Formats;
using Phylo.Core.Trees;
using Phylo.Inference;

namespace Phylo.Analyses;

/// <summary>Searches for the maximum-likelihood tree.</summary>
internal sealed class TreeSearch : DataAnalysis
{
    private const int MostStarts = 100_000;

    private readonly SearchOptions options;
    private readonly V1.Strategy strategy;
    private readonly string reading;

    public TreeSearch(V1.SearchRequest request, DataLoader loader)
        : base(request.Data, request.Tree, request.Engine, request.Branches, loader)
    {
        if (request.Starts > MostStarts)
        {
            throw new InputException($"{request.Starts:N0} starts are over the limit of {MostStarts:N0}.");
        }

        if (Trees.Count > 0 && request.StartKind != V1.StartKind.Unspecified)
        {
            throw new InputException("Give either start trees or a kind of start, not both.");
        }

        strategy = request.Strategy == V1.Strategy.Unspecified ? V1.Strategy.Standard : request.Strategy;
        options = new SearchOptions
        {
            Strategy = strategy switch
            {
                V1.Strategy.Fast => Strategy.Fast,
                V1.Strategy.Standard => Strategy.Standard,
                V1.Strategy.Thorough => Strategy.Thorough,
                V1.Strategy.Raxml2 => Strategy.Raxml2,
                V1.Strategy.Stepwise => Strategy.Stepwise,
                _ => throw Engines.Unknown(strategy),
            },
            StartKind = request.StartKind switch
            {
                V1.StartKind.Unspecified or V1.StartKind.Parsimony => StartKind.Parsimony,
                V1.StartKind.Random => StartKind.Random,
                _ => throw Engines.Unknown(request.StartKind),
            },
            Raxml2 = PaperOptions.Raxml2(request),
            Stepwise = PaperOptions.Stepwise(request),
            Seed = request.HasSeed ? request.Seed : Requests.DefaultSeed,
            Starts = Math.Max(1, Math.Max((int)request.Starts, Trees.Count)),
        };
        V1.Data data = request.Data;
        reading = $"{(int)data.DataType} {(int)data.PhylipNames} {(int)data.PhylipLayout} {data.Encoding}";
        (Raxml2Options r, StepwiseOptions s) = (options.Raxml2, options.Stepwise);
        reading += strategy == V1.Strategy.Raxml2 ? $" {r.StartDistance} {r.MaxDistance}"
            : strategy == V1.Strategy.Stepwise ? $" {s.LocalLevel} {s.GlobalLevel} {s.Shuffle} {s.Orders} {s.SkipDistant} {s.BestTaxon} {s.DropGappy} {s.DropLeast}"
            : "";
    }

    // Threads, memory and backend are left out, so that a search can go on with others.
    public override string Fingerprint
    {
        get
        {
            var text = new StringBuilder($"{InputHash} {reading} {(int)strategy} {options.Seed} {options.Starts} {options.StartKind == StartKind.Random}\n");
            text.Append(Describe(Models, fixValues: false)).Append(Array.Exists(Models, model => model.MultiplierIsFree));
            foreach (Tree tree in Trees)
            {
                text.Append(NewickWriter.Write(tree, Data.Taxa));
            }

            return Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(text.ToString())));
        }
    }

    protected override double Traversals => options.Starts * (strategy switch { V1.Strategy.Fast => 300.0, V1.Strategy.Standard => 1000, _ => 20_000 });

    protected override bool IsResumable => true;

    public override V1.AnalysisResult Run(RunContext context)
    {
        var result = new V1.SearchResult { Strategy = strategy, Warnings = { Warnings } };
        (result.Provenance, result.Usage) = Compute(context, (engine, progress) =>
        {
            using Inference.Units.IWorkers? workers = context.Workers?.Invoke(context.Cancel);
            SearchResult found = engine.Search(
                options with { StartTrees = Trees, Resume = context.Resume, Checkpoints = context.Checkpoints, Workers = workers }, progress);
            V1.ScoredTree best = Describe(found.Best);
            (result.LogLikelihood, result.Newick, result.Model) = (best.LogLikelihood, best.Newick, best.Model);
            (result.InsertionsTried, result.InsertionsSkipped, result.Patterns) = ((ulong)found.Insertions.Tried, (ulong)found.Insertions.Skipped, (uint)found.Patterns);
            if (found.Starts.Count > 1)
            {
                result.Starts.AddRange(found.Starts.Select(Describe));
                var trees = TreeSet.Of(found.Starts.Select(start => start.Tree), Data.Taxa);
                result.ConsensusNewick = NewickWriter.Write(new Consensus(trees, ConsensusRule.Majority), trees);
                result.Distances = trees.Count <= DistancesAnalysis.MostTrees ? DistancesAnalysis.Of(trees, default) : null;
            }
        });
        result.Provenance.Seed = options.Seed;
        return new() { Search = result };
    }
}

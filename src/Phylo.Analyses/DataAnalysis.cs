using System.Diagnostics;
using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference;
using Phylo.Likelihood;

namespace Phylo.Analyses;

/// <summary>What the analyses of an alignment share: its data, models and trees, and how they are reported.</summary>
internal abstract class DataAnalysis : PreparedAnalysis
{
    private readonly LoadedData loaded;
    private readonly SitePatterns[] patterns;
    private readonly EngineOptions options;
    private MemoryNeed? need;

    /// <summary>Partitions are given a rate multiplier each, unless <paramref name="branches"/> says linked.</summary>
    protected DataAnalysis(V1.Data? data, V1.InputFile? tree, V1.Engine? engine, V1.Branches branches, DataLoader loader)
    {
        data ??= new();
        options = Engines.Options(engine ?? new());
        bool scaled = branches switch
        {
            V1.Branches.Unspecified or V1.Branches.Scaled => true,
            V1.Branches.Linked => false,
            _ => throw Engines.Unknown(branches),
        };
        loaded = loader.Load(data);
        Warnings.AddRange(loaded.Warnings);
        Partition[] partitions = Data.Partitions;
        patterns = Array.ConvertAll(partitions, partition => partition.Patterns);
        Models = Array.ConvertAll(partitions, p => scaled && partitions.Length > 1 && !p.Model.MultiplierIsGiven ? p.Model with { MultiplierIsFree = true } : p.Model);
        if (Data.ModelWasDefaulted)
        {
            string used = string.Join(" and ", partitions.Where(p => !p.HasOwnModel).Select(p => p.Model.ToString()).Distinct());
            Warnings.Add($"{(data.Model.Length == 0 ? "No model was given" : "The model does not suit every partition")}; using {used}.");
        }

        Trees = tree is null ? [] : TreeReader.Read(loader.Open(tree, "tree"), Data, Warnings.Add, loader.Limits, data.Encoding.Length > 0 ? data.Encoding : null);
    }

    public override Demand Demand
    {
        get
        {
            long wanted = Math.Max(Need.SmallestLimitBytes, Math.Min(options.Memory?.Resolve(Need.AllVectorBytes) ?? long.MaxValue, Need.AllVectorBytes));

            // The plain and the emulated backend are slower by orders of magnitude, and a GPU is slow to start.
            double pace = options.Backend switch { BackendKind.Auto or BackendKind.Cpu => 1, BackendKind.Scalar => 30, _ => 1e4 };

            // However few its sites, a vector costs its transition matrices, which take as long as this many bytes.
            const double BytesPerVector = 1e4;
            double work = pace * Traversals * (Need.AllVectorBytes + (BytesPerVector * Data.Taxa.Length * patterns.Length));
            return new Demand(Need.Threads, loaded.Bytes + Need.SmallestLimitBytes, loaded.Bytes + wanted, work, IsResumable);
        }
    }

    protected Dataset Data => loaded.Dataset;

    protected string InputHash => loaded.Hash;

    protected Model[] Models { get; }

    protected IReadOnlyList<Tree> Trees { get; }

    /// <summary>About how many times it computes every vector.</summary>
    protected abstract double Traversals { get; }

    protected virtual bool IsResumable => false;

    private MemoryNeed Need => need ??= Analysis.Memory(patterns, Models, options);

    protected static V1.InputFile Required(V1.InputFile? tree) => tree ?? throw new InputException("No tree was given.");

    protected MemoryNeed NeedWithin(RunContext context) => Analysis.Memory(patterns, Models, OptionsWithin(context));

    /// <summary>Runs the engine, and says what it used.</summary>
    protected (V1.Provenance Provenance, V1.Usage Usage) Compute(RunContext context, Action<Analysis, Action<Progress>?> work)
    {
        long start = Stopwatch.GetTimestamp();
        double Seconds() => context.SecondsBefore + Stopwatch.GetElapsedTime(start).TotalSeconds;
        using Analysis engine = Engines.Start(patterns, Models, OptionsWithin(context), Traversals, context.Cancel);
        work(engine, context.Progress is null ? null : step =>
        {
            var progress = new V1.Progress { Phase = step.Phase, Start = (uint)step.Start, Round = (uint)step.Round, Seconds = Seconds() };
            if (double.IsFinite(step.LogLikelihood))
            {
                progress.LogLikelihood = step.LogLikelihood;
            }

            progress.Better = context.WantsTrees && step.Better is { } better ? Describe(better()) : null;
            context.Progress(progress);
        });
        EngineReport report = engine.Report();
        return (Provenance(report.Backend), Engines.Usage(report, Seconds()));
    }

    protected V1.Provenance Provenance(string backend) => new()
    {
        Version = Product.Version,
        Model = Describe(Models, fixValues: false),
        Backend = backend,
        InputHash = InputHash,
        Taxa = (uint)Data.Taxa.Length,
        Sites = (uint)Data.Sites,
    };

    protected V1.ScoredTree Describe(Fit fit) =>
        new() { LogLikelihood = fit.LogLikelihood, Newick = NewickWriter.Write(fit.Tree, Data.Taxa), Model = Describe(fit.Models, fixValues: true) };

    protected string Describe(Model[] models, bool fixValues) =>
        Data.IsPartitioned ? PartitionWriter.Write(Data, models, fixValues) : fixValues ? models[0].ToFixedString() : models[0].ToString();

    private EngineOptions OptionsWithin(RunContext context)
    {
        if (context.Grant is not { } grant)
        {
            return options with { Scratch = context.Scratch };
        }

        long room = Math.Max(Need.SmallestLimitBytes, grant.MemoryBytes - loaded.Bytes);
        return options with
        {
            Scratch = context.Scratch,
            Threads = options.Threads == 0 ? grant.Threads : Math.Min(options.Threads, grant.Threads),
            Memory = options.Memory?.Resolve(Need.AllVectorBytes) <= room ? options.Memory : new MemoryLimit(room, 0),
        };
    }
}

using Phylo.Inference.Execution;
using Phylo.Likelihood;

namespace Phylo.Analyses.Running;

/// <summary>What a part of an analysis takes.</summary>
/// <param name="Traversals">About how many times it computes every vector.</param>
/// <param name="Bytes">What it holds in memory beside the data and the vectors.</param>
/// <param name="HasTasks">Whether it has pieces that run side by side, each with vectors of its own.</param>
/// <param name="IsResumable">Whether it writes checkpoints.</param>
internal sealed record Cost(double Traversals, long Bytes = 0, bool HasTasks = false, bool IsResumable = false)
{
    public static Cost operator +(Cost a, Cost b) =>
        new(a.Traversals + b.Traversals, a.Bytes + b.Bytes, a.HasTasks || b.HasTasks, a.IsResumable || b.IsResumable);
}

/// <summary>What an analysis of an alignment asks of a server, and its settings within what it is granted.</summary>
/// <param name="data">The patterns.</param>
/// <param name="models">Their models.</param>
/// <param name="auto">Null unless some are to be chosen.</param>
/// <param name="options">The user's choices.</param>
/// <param name="cost">All that it takes, with the bytes of its data.</param>
internal sealed class EnginePlan(SitePatterns[] data, Model[] models, AutoModel? auto, EngineOptions options, Cost cost)
{
    // However few its sites, a vector costs its transition matrices, which take as long as this many bytes.
    private const double BytesPerVector = 1e4;

    /// <summary>The cost is that of the analysis proper, without what its input asks for beforehand.</summary>
    public EnginePlan(AnalysisInput input, EngineOptions options, Cost own)
        : this(input.Patterns, input.Models, input.Auto, options, own + Before(input))
    {
    }

    public Cost Cost => cost;

    public Demand Demand
    {
        get
        {
            // Some candidate models have more than twice the categories of the one that stands in for them.
            long vectors = Need.AllVectorBytes, least = Need.SmallestLimitBytes;
            long all = Cost.HasTasks ? Need.Shares * Need.ShareBytes * (auto is null ? 1 : 3) : vectors;
            long wanted = Math.Max(least, Math.Min(options.Memory?.Resolve(vectors) ?? long.MaxValue, all));

            // The plain and the emulated backend are slower by orders of magnitude, and a GPU is slow to start.
            double pace =
                options.Backend switch { BackendKind.Auto or BackendKind.Cpu => 1, BackendKind.Scalar => 30, _ => 1e4 };
            double traversal = vectors + (BytesPerVector * data[0].Taxa * data.Length);
            int threads = Cost.HasTasks ? Need.Shares : Need.Threads;
            return new(threads, Held + least, Held + wanted, pace * Cost.Traversals * traversal, Cost.IsResumable);
        }
    }

    private long Held => Cost.Bytes;

    private MemoryNeed Need => field ??= Analysis.Memory(data, models, options);

    public EngineOptions Within(RunContext context)
    {
        if (context.Grant is not { } grant)
        {
            return options with { Scratch = context.Scratch };
        }

        long room = Math.Max(Need.SmallestLimitBytes, grant.MemoryBytes - Held);
        return options with
        {
            Scratch = context.Scratch,
            Threads = options.Threads == 0 ? grant.Threads : Math.Min(options.Threads, grant.Threads),
            Memory = options.Memory?.Resolve(Need.AllVectorBytes) <= room ? options.Memory : new MemoryLimit(room, 0),
        };
    }

    // Under PMSF a pattern has an eigensystem, and a table in each precision.
    private static Cost Before(AnalysisInput input)
    {
        const int BytesPerProfile = 9000;
        int stages = (input.Auto is null ? 0 : 1) + (input.Scheme.Merges ? 1 : 0) + (input.Scheme.UsesPmsf ? 1 : 0);
        long profiles =
            input.Patterns.Sum(each => input.Scheme.UsesPmsf || each.Profiles is not null ? each.Count : 0L);
        bool hasTasks = input.Auto is not null || input.Scheme.Merges || input.IsUnlinked;
        return new(5000 * stages, input.Bytes + (BytesPerProfile * profiles), hasTasks, IsResumable: stages > 0);
    }
}

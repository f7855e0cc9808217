using Phylo.Core;

namespace Phylo.Analyses;

/// <summary>A request whose input has been read and checked. It keeps nothing of the request's files.</summary>
internal abstract class PreparedAnalysis
{
    public List<string> Warnings { get; } = [];

    public abstract Demand Demand { get; }

    /// <summary>Stands for all that decides the result, and so ties a checkpoint to its search.</summary>
    public virtual string Fingerprint => "";

    /// <exception cref="InputException">The request is at fault.</exception>
    public static PreparedAnalysis Prepare(V1.AnalysisRequest request, DataLoader loader)
    {
        if (request.Search is not null || request.Optimize is not null)
        {
            Inference.WarmUp.Begin(Engines.Options(request.Search?.Engine ?? request.Optimize?.Engine ?? new()));
        }

        return Of(request, loader);
    }

    /// <summary>Computes on the calling thread. A search may be run again, from a checkpoint.</summary>
    public abstract V1.AnalysisResult Run(RunContext context);

    private static PreparedAnalysis Of(V1.AnalysisRequest request, DataLoader loader) => request switch
    {
        { Evaluate: { } evaluate } => new Evaluation(evaluate, loader),
        { Optimize: { } optimize } => new Optimization(optimize, loader),
        { Search: { } search } => new TreeSearch(search, loader),
        { Check: { } check } => new InputCheck(check, loader),
        { Simulate: { } simulate } => new Simulation(simulate, loader.Limits),
        { Consensus: { } consensus } => new ConsensusAnalysis(consensus, loader),
        { Distances: { } distances } => new DistancesAnalysis(distances, loader),
        _ => throw new InputException("No analysis was given: set one of evaluate, optimize, search, check, simulate, consensus and distances."),
    };
}

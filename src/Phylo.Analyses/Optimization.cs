namespace Phylo.Analyses;

/// <summary>Fits the branch lengths and free parameters of one topology.</summary>
internal sealed class Optimization : DataAnalysis
{
    public Optimization(V1.OptimizeRequest request, DataLoader loader)
        : base(request.Data, Required(request.Tree), request.Engine, request.Branches, loader)
    {
        if (Trees.Count > 1)
        {
            Warnings.Add($"The file holds {Trees.Count:N0} trees, and only the first is optimized.");
        }
    }

    protected override double Traversals => 200;

    public override V1.AnalysisResult Run(RunContext context)
    {
        var response = new V1.OptimizeResponse { Warnings = { Warnings } };
        (response.Provenance, response.Usage) = Compute(context, (engine, progress) =>
        {
            V1.ScoredTree fitted = Describe(engine.Optimize(Trees[0].Clone(), progress));
            (response.LogLikelihood, response.Newick, response.Model) = (fitted.LogLikelihood, fitted.Newick, fitted.Model);
        });
        return new() { Optimize = response };
    }
}

using Phylo.Core;
using Phylo.Inference;
using Phylo.Inference.Support;

namespace Phylo.Analyses;

/// <summary>Tests which of some trees the data rejects.</summary>
internal sealed class Comparison : DataAnalysis
{
    private const int DefaultReplicates = 10_000;
    private const int MostReplicates = 10_000_000;

    private readonly bool asGiven;
    private readonly int replicates;
    private readonly ulong seed;

    public Comparison(V1.CompareRequest request, DataLoader loader)
        : base(request.Data, Required(request.Tree), request.Engine, request.AsGiven ? V1.Branches.Linked : request.Branches, loader)
    {
        (asGiven, seed) = (request.AsGiven, request.HasSeed ? request.Seed : Requests.DefaultSeed);
        replicates = request.Replicates == 0 ? DefaultReplicates
            : request.Replicates <= MostReplicates ? (int)request.Replicates
            : throw new InputException($"{request.Replicates:N0} replicates are over the limit of {MostReplicates:N0}.");
        if (Trees.Count < 2)
        {
            throw new InputException($"{(request.Tree.Name.Length > 0 ? request.Tree.Name : "The file")} holds one tree, and a comparison needs two or more in one file.");
        }

        if (asGiven)
        {
            RequireGivenValues();
        }
    }

    public override string Fingerprint => IsResumable ? FingerprintOf(" compare") : "";

    // Ten scales of replicates, each of which costs about a vector for every fifty trees.
    protected override double Traversals => (Trees.Count * (asGiven ? 1.0 : 200)) + (10.0 * replicates * (1 + (Trees.Count / 50.0)) / Data.Taxa.Length);

    protected override bool IsResumable => !asGiven;

    protected override bool HasTasks => true;

    protected override long OtherBytes => 16L * Trees.Count * Patterns.Sum(patterns => (long)patterns.Count);

    public override V1.AnalysisResult Run(RunContext context)
    {
        var response = new V1.CompareResponse { Replicates = (uint)replicates, Warnings = { Warnings } };
        (response.Provenance, response.Usage) = Compute(context, (engine, progress) =>
        {
            response.Choices.AddRange(Choice?.Run(engine, Data, Trees[0], seed, progress) ?? []);
            Fit[] fits = [.. asGiven ? Trees.Select(tree => new Fit(tree, Models, 0)) : engine.OptimizeEach(Trees, progress)];
            double[][] perPattern = Array.ConvertAll(Patterns, patterns => new double[patterns.Count]), logs = new double[fits.Length][];
            for (int i = 0; i < fits.Length; i++)
            {
                fits[i] = fits[i] with { LogLikelihood = engine.Evaluate(fits[i].Tree, perPattern, fits[i].Models) };
                logs[i] = [.. perPattern.SelectMany(row => row)];
            }

            double best = fits.Max(fit => fit.LogLikelihood);
            response.Trees.AddRange(new TopologyTests(Patterns, logs).Run(engine.Host, replicates, seed).Zip(fits.Select(Describe), (test, tree) => new V1.ComparedTree
            {
                LogLikelihood = tree.LogLikelihood,
                Newick = tree.Newick,
                Model = tree.Model,
                Behind = best - tree.LogLikelihood,
                StandardError = test.Error,
                Proportion = test.Proportion,
                Kh = test.KishinoHasegawa,
                Sh = test.ShimodairaHasegawa,
                Au = test.Unbiased,
            }));
        });
        response.Provenance.Seed = seed;
        return new() { Compare = response };
    }
}

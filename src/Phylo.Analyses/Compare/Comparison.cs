using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Stages;
using Phylo.Inference.Support;

namespace Phylo.Analyses.Compare;

/// <summary>Tests which of some trees the data rejects.</summary>
internal sealed class Comparison : DataAnalysis
{
    private const int DefaultReplicates = 10_000;
    private const int MostReplicates = 10_000_000;

    private readonly bool asGiven;
    private readonly int replicates;

    // A tree that is given twice is tested once, or it would be its own closest rival.
    private readonly List<Tree> distinct = [];
    private readonly List<int> places = [];

    private Comparison(V1.CompareRequest request, DataLoader loader)
        : base(Refuse.WithoutTree(request), loader, fits: !request.AsGiven)
    {
        asGiven = request.AsGiven;
        replicates = Refuse.Above(MostReplicates, request.Replicates, "replicates");
        replicates = replicates == 0 ? DefaultReplicates : replicates;
        var placeOf = new Dictionary<string, int>();
        foreach (Tree tree in Trees)
        {
            string key = asGiven ? Input.Newick(tree) : $"{new Splits(tree).Topology()}";
            distinct.AddRange(placeOf.TryAdd(key, distinct.Count) ? [tree] : []);
            places.Add(placeOf[key]);
        }

        string file = request.Tree.Name.Length > 0 ? request.Tree.Name : "The file";
        string found = Trees.Count == 1 ? "one tree" : $"the same tree {Trees.Count:N0} times";
        Refuse.If(distinct.Count < 2, $"{file} holds {found}, and a comparison needs two or more that differ.");
        if (distinct.Count < Trees.Count)
        {
            string repeat = Phrase.Count(Trees.Count - distinct.Count, "tree repeats", "trees repeat");
            Warnings.Add($"{file}: {repeat} an earlier one, and got its results.");
        }

        if (asGiven)
        {
            Input.RequireGivenValues();
        }
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.CompareRequest, V1.CompareResponse>(
        (request, loader) => new Comparison(request, loader), Text, ".tests.nwk", ".tests.tsv");

    protected override string Settings => " compare";

    // Ten scales of replicates, each of which costs about a vector for every fifty trees.
    protected override Cost Cost => new(
        (Trees.Count * (asGiven ? 1.0 : 200)) + (10.0 * replicates * (1 + (Trees.Count / 50.0)) / Data.Taxa.Length),
        16L * Trees.Count * Input.Patterns.Sum(patterns => (long)patterns.Count),
        HasTasks: true,
        IsResumable: !asGiven);

    protected override bool IsSeeded => true;

    protected override GuideFit OnGuide => asGiven ? GuideFit.Nothing : GuideFit.All;

    protected override IMessage Compute(EngineRun run)
    {
        Fit[] fits = asGiven
            ? [.. distinct.Select(tree => new Fit(tree, Input.Models, 0))]
            : [.. run.Engine.OptimizeEach(distinct, run.Progress).Select(run.Unlinked)];
        double[][] perPattern = Array.ConvertAll(Input.Patterns, patterns => new double[patterns.Count]);
        var logs = new double[fits.Length][];
        for (int i = 0; i < fits.Length; i++)
        {
            fits[i] = fits[i] with { LogLikelihood = run.Engine.Evaluate(fits[i], perPattern) };
            logs[i] = [.. perPattern.SelectMany(row => row)];
        }

        double best = fits.Max(fit => fit.LogLikelihood);
        TreeTest[] tests = new TopologyTests(Input.Patterns, logs).Run(run.Engine.Resources, replicates, Seed);
        V1.ComparedTree[] tested = [.. tests.Zip(fits.Select(Input.Describe), (test, tree) => new V1.ComparedTree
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
        })];
        return new V1.CompareResponse { Replicates = (uint)replicates, Trees = { places.Select(at => tested[at]) } };
    }

    private static ResultText Text(V1.CompareResponse r)
    {
        Content Table() => Tables.Tabbed(
            "tree log_likelihood behind standard_error proportion p_KH p_SH p_AU",
            r.Trees.Select((t, i) => $"{i + 1}\t{t.LogLikelihood:F3}\t{t.Behind:F3}\t{t.StandardError:F3}\t"
                + $"{t.Proportion:F4}\t{t.Kh:F4}\t{t.Sh:F4}\t{t.Au:F4}"));
        int[] rejected = [.. Enumerable.Range(1, r.Trees.Count).Where(number => r.Trees[number - 1].Au < 0.05)];
        string trees = rejected.Length switch { 0 => "no tree", 1 => "tree ", _ => "trees " };
        return new(r, Table)
        {
            AnswerBesideFiles = Table,
            Files = () => [string.Join('\n', r.Trees.Select(tree => tree.Newick)), Table()],
            Facts = [new("AU test", $"rejects {trees}{string.Join(", ", rejected)} at 5%")],
        };
    }
}

using Phylo.Inference.Messages;
using Phylo.Inference.Search;
using Phylo.Inference.Stages;
using Phylo.Inference.Support;

namespace Phylo.Analyses.Support;

/// <summary>What a request adds to a fitted tree: support for its branches, and a root.</summary>
internal sealed class SupportAndRooting
{
    public const int FastReplicates = 1000;

    private const int MostReplicates = 100_000;

    private readonly V1.SupportOptions request;
    private readonly Dataset data;
    private readonly SupportOptions options;

    /// <summary>
    /// Where the analysis <paramref name="infers"/>, both fast kinds are on by default. Without a
    /// <paramref name="search"/> the tree is given, and so must stay.
    /// </summary>
    public SupportAndRooting(
        V1.SupportOptions? support, V1.Rooting? rooting, Dataset data, bool infers, ulong seed, SearchOptions? search)
    {
        (request, this.data) = (Checked(support), data);
        Root = new RootChoice(rooting, data.Taxa);
        request.Ultrafast = infers && !request.HasUltrafast ? FastReplicates : request.Ultrafast;
        request.Alrt = infers && !request.HasAlrt ? FastReplicates : request.Alrt;
        options = SupportOptions.For(request, seed, search);
        Refuse.If(request.UltrafastTrees && options.Ultrafast == 0, "--ultrafast-trees needs --ultrafast.");
        Refuse.If(Refuse.Unknown(request.Metric) != 0 && options.Bootstrap == 0, "--metric needs --bootstrap.");
    }

    public RootChoice Root { get; }

    /// <summary>Inner branches no longer than this are not shown. Zero keeps them all.</summary>
    public double Collapse
    {
        get;
        init => field = value >= 0 ? value : throw new InputException("--collapse takes a length of 0 or more.");
    }

    public bool IsAskedFor => HasTrees || options.Alrt > 0;

    /// <summary>What a fingerprint holds of it.</summary>
    public string Settings => HasTrees ? $" support {options.Bootstrap} {options.Autostop} {options.Ultrafast}" : "";

    /// <summary>Its bytes are the replicates' weights and trees.</summary>
    public Cost Cost => new(
        ((options.Strategy == V1.Strategy.Fast ? 300.0 : 1000) * options.Bootstrap)
            + (options.Ultrafast > 0 ? 5000 : 0) + (options.Alrt > 0 ? 100 + (options.Alrt / 10.0) : 0),
        (2L * Math.Max(options.Ultrafast, options.Alrt) * data.Partitions.Sum(p => (long)p.Patterns.Count))
            + (200L * data.Taxa.Length * (options.Bootstrap + options.Ultrafast)),
        HasTasks: HasTrees,
        IsResumable: HasTrees);

    private bool HasTrees => options.Bootstrap + options.Ultrafast > 0;

    /// <summary>A copy, once its counts are known to be within the limit.</summary>
    public static V1.SupportOptions Checked(V1.SupportOptions? support)
    {
        support = new(support ?? new());
        Refuse.If(support.Sprta, "--sprta is for infer, search and add.");
        Refuse.Above(MostReplicates, support.Bootstrap, "replicates", "--bootstrap");
        Refuse.Above(MostReplicates, support.Ultrafast, "replicates", "--ultrafast");
        Refuse.Above(MostReplicates, support.Alrt, "replicates", "--alrt");
        return support;
    }

    /// <summary>The tree, which may now be a better one, as a fit and as it is shown, and any support.</summary>
    public (Fit Fit, string Newick, V1.Support? Support) Run(EngineRun run, Fit fit, Action<string> warn)
    {
        if (!IsAskedFor)
        {
            return (fit, NewickWriter.Write(Shown(fit.Tree, warn), data.Taxa), null);
        }

        SupportResult found = run.Engine.Support(fit, options, run.Progress);
        RootedTree tree = Shown(found.Fit.Tree, warn);
        var labels = new SupportLabels(tree, data.Taxa, run.Cancel);
        if (found.Alrt is { } alrt)
        {
            labels.Add(V1.Measure.Alrt, options.Alrt, null, alrt);
        }

        if (found.Ultrafast is { } ultrafast)
        {
            if (options.Ultrafast < FastReplicates)
            {
                warn($"Fewer than {FastReplicates:N0} ultrafast replicates are less exact, and hardly faster.");
            }

            RootedTree[] trees = Topologies(ultrafast,
                "The ultrafast bootstrap had not converged when its climbs ran out, so its values are rough.", warn);
            labels.Add(V1.Measure.Ultrafast, trees.Length, ultrafast.HaveConverged,
                BranchSupport.Felsenstein(tree, trees, run.Cancel));
            labels.Support.UltrafastTrees.AddRange(
                request.UltrafastTrees ? trees.Select(each => NewickWriter.Write(each, data.Taxa)) : []);
        }

        if (found.Bootstrap is { } bootstrap)
        {
            string unfinished = $"The bootstrap had not converged after {options.Bootstrap:N0} replicates.";
            RootedTree[] trees = Topologies(bootstrap, options.Autostop ? unfinished : null, warn);
            labels.Add(request.Metric, trees, options.Autostop ? bootstrap.HaveConverged : null);
            labels.Support.BootstrapTrees.AddRange(trees.Select(each => NewickWriter.Write(each, data.Taxa)));
        }

        return (found.Fit, labels.Newick, labels.Support);
    }

    // A replicate's lengths are only roughly fitted, so they are not given out.
    private static RootedTree[] Topologies(Replicates replicates, string? unlessConverged, Action<string> warn)
    {
        if (unlessConverged is not null && !replicates.HaveConverged)
        {
            warn(unlessConverged);
        }

        RootedTree[] trees = [.. replicates.Trees.Select(RootedTree.Of)];
        Array.ForEach(trees, tree => Array.Fill(tree.Lengths, double.NaN));
        return trees;
    }

    private RootedTree Shown(Tree tree, Action<string> warn)
    {
        RootedTree rooted = Root.Apply(RootedTree.Of(tree), warn);
        return Collapse > 0 ? rooted.Collapsed(node => rooted.Lengths[node] <= Collapse) : rooted;
    }
}

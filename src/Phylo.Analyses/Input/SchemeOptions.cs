using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Selection;
using Phylo.Inference.Stages;

namespace Phylo.Analyses.Input;

/// <summary>
/// What a request changes in its data before the analysis proper, in this order: partitions are merged, models chosen,
/// and profile mixtures give way to each site's profile.
/// </summary>
internal sealed class SchemeOptions
{
    private readonly Tree? guide;

    public SchemeOptions(V1.Data request, AnalysisInput input, DataLoader loader, bool fits, Action<string> warn)
    {
        (Merges, UsesPmsf, Ranking) = (request.Merge, request.Pmsf, Refuse.Unknown(request.Criterion));
        Refuse.If(request.GuideTree is not null && !UsesPmsf, "--guide-tree is for --pmsf.");
        Refuse.If(
            UsesPmsf && request.SiteFrequencies is not null, "Give either --pmsf or --site-frequencies, not both.");
        Refuse.If(
            UsesPmsf && input.Auto is not { WithMixtures: true } && !Array.Exists(input.Models, Pmsf.Suits),
            "--pmsf needs a profile mixture, such as --model LG+C20+F+G4, or --model auto+mixtures.");
        foreach (Model model in input.Models.Where(model => UsesPmsf && (Pmsf.Suits(model) || input.Auto is not null)))
        {
            Refuse.If(model.Ascertainment is not null, "--pmsf cannot go with +ASC.");
        }

        Refuse.If(Merges && !fits, "--merge fits models, and here all is taken as it is given. 'phylo models' merges.");
        Refuse.If(
            Merges && input.Patterns.Length < 2, "--merge needs partitions: give --partitions, or a folder of genes.");
        Refuse.If(Merges && request.SiteFrequencies is not null, "--merge cannot go with --site-frequencies.");
        Refuse.If(
            Merges && input.IsUnlinked, "--merge needs one set of branch lengths: give --branches scaled or linked.");
        guide = request.GuideTree is null ? null : TreeReader.Read(
            loader.Open(request.GuideTree, "guide tree"), input.Data, warn, loader.Limits, input.Encoding,
            input.MinLength)[0];
    }

    public bool Merges { get; }

    /// <summary>What merging goes by.</summary>
    public V1.Criterion Ranking { get; }

    public bool UsesPmsf { get; }

    /// <summary>Gives the input as it now stands, and leaves the engine with it.</summary>
    /// <param name="input">As it was read.</param>
    /// <param name="engine">It has that input.</param>
    /// <param name="tree">The topology to do all this on. If there is none, a fast search finds one.</param>
    /// <param name="fitted">What is fitted on a guide tree.</param>
    /// <param name="seed">That of the searches.</param>
    /// <param name="progress">Takes each step.</param>
    public PreparedScheme Apply(
        AnalysisInput input, Analysis engine, Tree? tree, GuideFit fitted, ulong seed, Action<Progress>? progress)
    {
        V1.Subset[] subsets = [];
        Tree? forChoice = tree ?? guide;
        if (Merges)
        {
            (Subset[] scheme, forChoice) = engine.MergePartitions(Ranking.As<Criterion>(), forChoice, seed, progress);
            Partition[] given = input.Data.Partitions;
            Dataset merged = input.Data.Merged(scheme.Select(subset => subset.Members));
            input = input.With(merged, Array.ConvertAll(scheme, subset => subset.Model), input.Auto?.Merged(scheme));
            engine.Replace(input.Patterns, input.Models);
            engine.FirstTree = (forChoice, input.Models);
            subsets = [.. scheme.Zip(merged.Partitions, (subset, partition) =>
                new V1.Subset { Name = partition.Name, Members = { subset.Members.Select(p => given[p].Name) } })];
        }

        List<V1.ModelChoice> choices =
            [.. input.Auto?.Choose(engine, input.Data, forChoice, seed, progress, Merges) ?? []];
        foreach ((int s, V1.Subset subset) in subsets.Index())
        {
            Model model = engine.Models[s];
            subset.Parameters = (uint)(model.DegreesOfFreedom + (s > 0 && model.MultiplierIsFree ? 1 : 0));
            subset.Sites = (uint)engine.Data[s].Sites;
        }

        if (!UsesPmsf || !Array.Exists(engine.Models, Pmsf.Suits))
        {
            return new(input, choices, subsets, null, null);
        }

        Fit fit = engine.UseSiteProfiles(guide ?? tree, fitted, seed, progress);
        var made = new V1.MixtureFit { Guide = input.Describe(fit) };
        Partition[] profiled = [.. input.Data.Partitions.Zip(engine.Data, (own, data) => own with { Patterns = data })];
        input = input.With(input.Data with { Partitions = profiled }, engine.Models, input.Auto);
        made.SiteFrequencies = SiteFrequencies.Write(input.Data);
        return new(input, choices, subsets, made, fit.Models);
    }
}

/// <param name="Input">The data and models from here on.</param>
/// <param name="Choices">The ranks that chose the models.</param>
/// <param name="Subsets">Empty unless partitions were merged.</param>
/// <param name="Pmsf">Null unless a mixture gave way to profiles.</param>
/// <param name="Mixtures">The models before they did.</param>
internal sealed record PreparedScheme(
    AnalysisInput Input, List<V1.ModelChoice> Choices, V1.Subset[] Subsets, V1.MixtureFit? Pmsf, Model[]? Mixtures);

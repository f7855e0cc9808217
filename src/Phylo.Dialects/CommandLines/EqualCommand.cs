namespace Phylo.Dialects.CommandLines;

/// <summary>The <c>phylo</c> command that builds a request, as far as the dialects fill one in.</summary>
internal static class EqualCommand
{
    public static string Of(V1.AnalysisRequest request) => "phylo " + request switch
    {
        { Search: { } r } => $"search{Of(r.Data, r.Engine, r.Branches)}{Of("--tree", r.Tree)}"
            + $"{Choice("--tree", (int)r.StartKind, "parsimony", "random")}{Of("--constraint", r.Constraint)}"
            + $"{Choice("--strategy", (int)r.Strategy, "fast", "standard", "thorough")}{Of("--starts", r.Starts)}"
            + Choice("--engine", (int)r.EngineKind, "dense", "sparse")
            + $"{Of(r.Support)}{Of(r.Rooting)}{Of("--collapse", r.Collapse)} --seed {r.Seed}",
        { Optimize: { } r } => $"optimize{Of(r.Data, r.Engine, r.Branches)}{Of("--tree", r.Tree)}"
            + $"{Of("--keep-lengths", r.KeepLengths)}{Of(r.Support)}{Of(r.Rooting)}{Of("--collapse", r.Collapse)}"
            + $" --seed {r.Seed}",
        { Evaluate: { } r } => $"evaluate{Of(r.Data, r.Engine)}{Of("--tree", r.Tree)}{Of("--per-site", r.PerSite)}",
        { Check: { } r } => $"check{Of(r.Data, r.Engine)}",
        { Models: { } r } => $"models{Of(r.Data, r.Engine)}{Of("--tree", r.Tree)} --seed {r.Seed}",
        { Compare: { } r } => $"compare{Of(r.Data, r.Engine, r.Branches)}{Of("--trees", r.Tree)}"
            + $"{Of("--as-given", r.AsGiven)}{Of("--replicates", r.Replicates)} --seed {r.Seed}",
        { Ancestors: { } r } => $"ancestors{Of(r.Data, r.Engine, r.Branches)}{Of("--tree", r.Tree)}"
            + $"{Of("--as-given", r.AsGiven)}{Of(r.Rooting)}",
        { Rates: { } r } => $"rates{Of(r.Data, r.Engine)}{Of("--tree", r.Tree)}{Of("--as-given", r.AsGiven)}",
        { Support: { } r } => $"support{Of("--tree", r.Tree)}{Of("--trees", r.Trees)}{Of(r.Metric)}{Of(r.Rooting)}",
        { Consensus: { } r } =>
            $"consensus{Of("--trees", r.Trees)}{Choice("--rule", (int)r.Rule, "strict", "majority", "extended")}",
        { Distances: { } r } => $"distances{Of("--trees", r.Trees)}",
        { Genes.Search: { } r } => $"genes{Of(r.Data, r.Engine)}{Choice("--strategy", (int)r.Strategy, "fast")}"
            + $"{Of("--starts", r.Starts)}{(r.Support.Ultrafast == 0 ? " --ultrafast 0" : "")}"
            + $"{Of(r.Support)} --seed {r.Seed}",
        { Concordance: { } r } => $"concordance{Of("--tree", r.Tree)}{Of("--gene-trees", r.GeneTrees.FirstOrDefault())}"
            + $"{(r.Data is null ? "" : Of(r.Data, new()))}{Of("--quartets", r.Quartets)} --seed {r.Seed}",
        _ => throw new ArgumentException("No dialect makes this request.", nameof(request)),
    };

    private static string Of(V1.Data data, V1.Engine engine, V1.Branches branches = default) =>
        (data.Alignments.Count == 1
            ? Of("--msa", data.Alignments[0])
            : Of("--msa", Path.GetDirectoryName(data.Alignments[0].Name) is { Length: > 0 } folder ? folder : "."))
        + Of("--model", data.Model) + Of("--partitions", data.Partitions)
        + Choice("--data-type", (int)data.DataType, "dna", "protein", "binary", "multistate", "codon")
        + Of("--genetic-code", data.GeneticCode) + Of("--merge", data.Merge) + Of("--pmsf", data.Pmsf)
        + Of("--site-frequencies", data.SiteFrequencies)
        + Choice("--criterion", (int)data.Criterion, "bic", "aic", "aicc")
        + Choice("--branches", (int)branches, "linked", "scaled", "unlinked")
        + Of("--threads", engine.Threads) + Of("--memory", engine.Memory);

    private static string Of(V1.SupportOptions? support) => support is null ? "" :
        (support.Autostop ? " --bootstrap auto" : Of("--bootstrap", support.Bootstrap)) + Of(support.Metric)
        + Of("--ultrafast", support.Ultrafast) + Of("--ultrafast-trees", support.UltrafastTrees)
        + Of("--alrt", support.Alrt) + Of("--sprta", support.Sprta);

    private static string Of(V1.Metric metric) => Choice("--metric", (int)metric, "felsenstein", "transfer", "both");

    private static string Of(V1.Rooting? rooting) => Of("--outgroup", string.Join(',', rooting?.Outgroup ?? []));

    private static string Of(string flag, V1.InputFile? file) => file is null ? "" : $" {flag} {Word(file)}";

    private static string Of(string flag, IList<V1.InputFile> files) =>
        files is [var only] ? Of(flag, only) : $" {flag} <(cat {string.Join(' ', files.Select(Word))})";

    private static string Of(string flag, string text) => text.Length == 0 ? "" : $" {flag} {Shell.Word(text)}";

    private static string Of(string flag, double number) => number == 0 ? "" : $" {flag} {number}";

    private static string Of(string flag, bool isSet) => isSet ? $" {flag}" : "";

    private static string Choice(string flag, int value, params string[] names) =>
        value == 0 ? "" : $" {flag} {names[value - 1]}";

    // A file with no name is one that the translation made, and wrote nowhere.
    private static string Word(V1.InputFile file) => file.Name switch
    {
        "" => $"<(printf %s {Shell.Word(file.Text)})",
        "standard input" => "-",
        var path => Shell.Word(path),
    };
}

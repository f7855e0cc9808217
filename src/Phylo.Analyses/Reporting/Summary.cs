namespace Phylo.Analyses.Reporting;

/// <summary>One line of a summary.</summary>
internal sealed record Fact(string Label, string Value);

/// <summary>What the terminal and the HTML report say of a result.</summary>
internal static class Summary
{
    public static IEnumerable<Fact> Of(ResultText text)
    {
        IMessage response = text.Response;
        var (made, usage) = ((V1.Provenance)response.Get("Provenance")!, response.Get("Usage") as V1.Usage);
        List<Fact> facts = response.Get("LogLikelihood") is double score
            ? [new("Log-likelihood", score.ToString("F6")), new("Model", $"{response.Get("Model")}")]
            : [];
        if (text.Choices is [_, ..] choices)
        {
            facts.Add(new("Model choice", string.Join('\n', choices.Select(each => Chosen(each, choices.Count > 1)))));
        }

        facts.AddRange(NoteOnNames(made.Model) is { } names ? [new("Frequencies", names)] : []);
        if (text.Scheme is [_, ..] scheme)
        {
            long parameters = scheme.Sum(subset => subset.Parameters) + (2L * made.Taxa) - 3;
            string bic = response.Get("LogLikelihood") is double fit && text.Pmsf is null
                ? $", BIC {(parameters * Math.Log(scheme.Sum(subset => subset.Sites))) - (2 * fit):F2}"
                : "";
            facts.Add(new("Scheme", $"{scheme.Sum(subset => subset.Members.Count)} partitions merged into "
                + $"{scheme.Count}, with {parameters} free parameters{bic}"));
        }

        facts.AddRange(text.Pmsf is { Guide: var guide }
            ? [new("PMSF", $"from a mixture with log-likelihood {guide.LogLikelihood:F3} on the guide tree")]
            : []);
        facts.AddRange(text.Support?.Kinds is { } all ? [new("Support", string.Join(" / ", all.Select(Of)))] : []);
        if (usage is not null)
        {
            string note = usage.BackendNote.Length > 0 ? $" ({usage.BackendNote})" : "";
            facts.Add(new("Data", $"{made.Taxa} taxa, {made.Sites} sites, {made.InputHash}"));
            facts.Add(new("Run", $"phylo {made.Version}, {(made.HasSeed ? $"seed {made.Seed}, " : "")}{made.Backend}"
                + $"{note}, {Phrase.Count(usage.Threads, "thread")}, {usage.Seconds:F2} s"));
        }

        facts.AddRange(text.Facts);
        if (usage?.Ram is { Misses: > 0 } ram)
        {
            facts.Add(new("Memory", $"{Size(usage.MemoryLimitBytes)} for {Size(usage.AllVectorBytes)} of vectors: "
                + $"{ram.Misses} misses, {ram.Reads} reads, {ram.Writes} writes, {ram.Recomputations} recomputations"));
        }

        return facts;
    }

    public static string NameOf(V1.Criterion criterion) =>
        criterion switch { V1.Criterion.Aic => "AIC", V1.Criterion.Aicc => "AICc", _ => "BIC" };

    public static string NameOf(V1.Measure measure) => measure switch
    {
        V1.Measure.Alrt => "SH-aLRT",
        V1.Measure.Ultrafast => "ultrafast bootstrap",
        V1.Measure.Transfer => "transfer bootstrap",
        V1.Measure.Sprta => "SPRTA",
        _ => "bootstrap",
    };

    /// <summary>What to say if any of some models has a name that other programs read otherwise.</summary>
    /// <param name="models">Model strings, or the text of a partition file, as results write them.</param>
    public static string? NoteOnNames(string models)
    {
        string[] names = [.. models.Split('\n', ';').Select(line => Model.AmbiguousNameIn(line.Split(", ")[0]))
            .OfType<string>().Distinct().Order()];
        bool isOne = names is [_];
        return names.Length == 0 ? null
            : $"{string.Join(", ", names)} {(isOne ? "has" : "have")} equal base frequencies here, as in RAxML-NG. "
                + $"IQ-TREE's {(isOne ? "name for that is" : "names for those are")} "
                + $"{string.Join(", ", names.Select(name => name.Replace("1", "") + "e"))}.";
    }

    public static string Size(ulong bytes) => Sizes.Format((long)bytes);

    private static string Chosen(V1.ModelChoice choice, bool named) =>
        $"{(named ? $"{choice.Partition}: " : "")}{choice.Candidates[0].Model}, the best of {choice.Candidates.Count} "
        + $"by {NameOf(choice.Criterion)}, with weight {choice.Candidates[0].Weight:F2}";

    private static string Of(V1.SupportKind kind) =>
        NameOf(kind.Measure) + (kind.Replicates > 0 ? $" ({Phrase.Count(kind.Replicates, "replicate")})" : "");
}

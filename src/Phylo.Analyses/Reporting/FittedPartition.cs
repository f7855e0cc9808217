namespace Phylo.Analyses.Reporting;

/// <summary>A partition's model, read back from a result.</summary>
/// <param name="Name">Empty if the data has no partitions.</param>
/// <param name="Chosen">With its parameters free.</param>
/// <param name="Fitted">With their values.</param>
internal sealed record FittedPartition(string Name, Model Chosen, Model Fitted)
{
    /// <summary>Both are a model string, or the text of a partition file.</summary>
    public static FittedPartition[] Read(string chosen, string fitted) => [.. Lines(chosen).Zip(Lines(fitted),
        (free, values) => new FittedPartition(
            free is [_, var rest] ? rest[..rest.LastIndexOf(" = ", StringComparison.Ordinal)] : "",
            ModelParser.Parse(free[0]),
            ModelParser.Parse(values[0])))];

    /// <summary>What to say if any of these models has a name that other programs read otherwise.</summary>
    public static string? NoteOnNames(string models)
    {
        string[] names = [.. Lines(models).SelectMany(line => line[0].Split(';'))
            .Where(model => model.StartsWith("TIM", StringComparison.Ordinal)).Distinct().Select(ModelParser.Parse)
            .Where(model => model.HasAmbiguousName).Select(model => model.Family.Name).Distinct().Order()];
        return names.Length == 0 ? null : $"{string.Join(" and ", names)} {(names is [_] ? "has" : "have")} equal base "
            + $"frequencies here, as in RAxML-NG. IQ-TREE's name for that is {names[0].Replace("1", "")}e.";
    }

    private static IEnumerable<string[]> Lines(string models) =>
        models.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(", ", 2));
}

namespace Phylo.Analyses.Reporting;

/// <summary>Results as rows of text.</summary>
internal static class Tables
{
    /// <summary>Tab-separated rows under a head whose names have spaces between them.</summary>
    public static string Tabbed(string head, IEnumerable<string> rows) =>
        string.Join('\n', rows.Prepend(head.Replace(' ', '\t')));

    /// <summary>Columns padded to one width, for a terminal.</summary>
    public static string Aligned(string[] heads, IEnumerable<string[]> rows)
    {
        string[][] all = [heads, .. rows];
        int[] widths = [.. heads.Select((_, column) => all.Max(row => row[column].Length))];
        return string.Join('\n', all.Select(row =>
            string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd()));
    }

    /// <summary>A row for each candidate of each partition, the best first.</summary>
    public static string Models(IEnumerable<V1.ModelChoice> choices) => Tabbed(
        "partition model log_likelihood parameters BIC AIC AICc weight fit",
        choices.SelectMany(choice => choice.Candidates, (choice, c) => $"{Cell(choice.Partition)}\t{c.Model}\t"
            + $"{c.LogLikelihood:F3}\t{c.Parameters}\t{c.Bic:F3}\t{c.Aic:F3}\t{c.Aicc:F3}\t{c.Weight:F4}\t"
            + (c.Screened ? "screened" : "full")));

    /// <summary>A row for each partition that was given, with the subset that it went into.</summary>
    public static string Scheme(IEnumerable<V1.Subset> scheme) => Tabbed(
        "partition subset",
        scheme.SelectMany(each => each.Members, (each, name) => $"{Cell(name)}\t{Cell(each.Name)}"));

    public static string Mutations(V1.MutationTree tree) => Tabbed(
        "node parent mutations",
        tree.Branches.Select(each => $"{Cell(each.Node)}\t{each.Parent}\t{string.Join(',', each.Mutations)}"));

    public static string Placements(IEnumerable<V1.SamplePlacement> places) => Tabbed(
        "sample parent length nearest distance confidence",
        places.Select(each => $"{Cell(each.Sample)}\t{each.Parent}\t{each.Length:G6}\t{Cell(each.Nearest)}\t"
            + $"{each.Distance:G6}\t{each.Confidence:F1}"));

    /// <summary>A name stays one cell, and a spreadsheet does not take it for a formula.</summary>
    public static string Cell(string name) => (name is ['=' or '+' or '-' or '@' or '"', ..] ? "'" : "")
        + string.Concat(name.Select(c => char.IsControl(c) ? ' ' : c));
}

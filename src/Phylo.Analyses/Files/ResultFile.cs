using Phylo.Analyses.Html;

namespace Phylo.Analyses.Files;

/// <summary>One file of a result, as the command writes it under a prefix and as a server gives it out.</summary>
/// <param name="Ending">What follows the prefix.</param>
/// <param name="Make">Gives its content.</param>
internal sealed record ResultFile(string Ending, Func<Content> Make)
{
    public const string Json = ".result.json";

    /// <summary>In the order in which to write them.</summary>
    /// <param name="text">The result.</param>
    /// <param name="endings">Those of its kind.</param>
    /// <param name="origin">What its report says of where it comes from.</param>
    public static ResultFile[] All(ResultText text, string[] endings, ReportOrigin origin)
    {
        ResultFile[] report = HtmlReport.EndingFor(text) is { } ending
            ? [new(ending, () => HtmlReport.Write(text, origin))]
            : [];
        return text.Best is not { } tree
            ? [.. endings.Zip(text.Files(), (own, content) => new ResultFile(own, () => content)), .. report]
            :
            [
                new(".best.nwk", () => tree.Newick),
                new(".model", () => tree.Model),
                .. text.TreeFiles().Where(file => file.Text is not null)
                    .Select(file => new ResultFile(file.Ending, () => file.Text!)),
                .. report,
                new(Json, () => ProtoJson.Format(text.Response)),
            ];
    }
}

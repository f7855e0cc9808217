using Phylo.Analyses.Draw;

namespace Phylo.Analyses.Html;

/// <summary>The figure that a report opens with: that of <c>phylo draw</c>, kept to a readable length.</summary>
internal static class ReportFigure
{
    private const int MostWhole = 200;
    private const uint CollapsedRows = 70;

    /// <param name="page">The report.</param>
    /// <param name="newick">The tree.</param>
    /// <param name="taxa">Its number of them.</param>
    /// <param name="labels">What its labels are, if it has any.</param>
    /// <param name="unit">That of its lengths, if it is known.</param>
    public static void Write(Markup page, string newick, uint taxa, string labels, string unit)
    {
        V1.DrawResponse figure;
        try
        {
            figure = DrawAnalysis.Svg(newick, new()
            {
                Support = V1.SupportStyle.Numbers,
                SupportName = labels,
                Unit = unit,
                MaxTips = taxa > MostWhole ? CollapsedRows : 0,
            });
        }
        catch (InputException refusal)
        {
            // The rest of the report, and the files that follow it, must not be lost for the figure's sake.
            page.Say($"The tree cannot be drawn. {refusal.Message}");
            return;
        }

        page.Raw("<figure class=\"figure\"><div>").Raw(figure.Svg).Raw("</div>\n")
            .Element("figcaption", figure.Caption).Raw("</figure>\n")
            .Raw("<p class=\"tools\"><button type=\"button\" id=\"save\">Download as SVG</button> <small>"
                + "<code>phylo draw</code> gives PDF and PNG, other layouts, and colours.</small></p>\n");
    }
}

using Phylo.Analyses.Figures;
using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Output;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Draw;

/// <summary>Draws a tree. It is laid out as the request is read, since only that shows whether it fits.</summary>
internal sealed class DrawAnalysis : PreparedAnalysis
{
    private readonly int taxa;
    private readonly IFormat format;

    public DrawAnalysis(V1.DrawRequest request, DataLoader loader)
    {
        var style = new FigureStyle(Refuse.WithoutTree(request));
        Refuse.If(request.Dpi > 0 && request.Format != V1.FigureFormat.Png, "--dpi is for a PNG alone.");
        format = Refuse.Unknown(request.Format) <= V1.FigureFormat.Svg ? new SvgFormat()
            : Jit.IsPresent ? SkiaFormat.For(request)
            : throw new JitNeededException();
        SourceText Read(V1.InputFile file, string role) => loader.Text(file, role, request.Encoding, Warnings.Add);
        var tree = new FigureTree(Read(request.Tree, "tree"), request, Warnings.Add);
        Refuse.If(
            request.Metadata is not null
            && request.Metadata.Content.Span is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..],
            $"{request.Metadata?.Name}: this is a workbook or an archive. Save the table as CSV or TSV.");
        SourceText? table = request.Metadata is null ? null : Read(request.Metadata, "metadata");
        var notes = new Annotations(tree, request, table, Warnings.Add);
        Figure = new Figure(tree, notes, style, new Typesetter(format.Measure), Warnings.Add);
        taxa = tree.Taxa.Length;
        long bytes = (4000L * Figure.Tips) + format.Check(Figure.Scene, Figure.Page, Warnings.Add);
        Demand = new(1, bytes, bytes, 50.0 * bytes, IsResumable: false);
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.DrawRequest, V1.DrawResponse>(
        (request, loader) => new DrawAnalysis(request, loader),
        r => new(r, () => Content(r))
        {
            Files = () => [r.Caption, Content(r)],
            Facts = [new("Figure", $"{r.WidthMm:F0} by {r.HeightMm:F0} mm"), new("Caption", r.Caption)],
        },
        ".figure.txt");

    public Figure Figure { get; }

    public override Demand Demand { get; }

    /// <summary>The kind, with the ending of this figure's format too.</summary>
    public static AnalysisKind KindOf(V1.DrawResponse r) => Kind with
    {
        Endings = [.. Kind.Endings, ".figure." + (r.Pdf.Length > 0 ? "pdf" : r.Png.Length > 0 ? "png" : "svg")],
    };

    /// <summary>The figure's file.</summary>
    public static Content Content(V1.DrawResponse r) =>
        r.Svg.Length > 0 ? r.Svg : new Content(r.Pdf.Length > 0 ? r.Pdf.Memory : r.Png.Memory);

    /// <summary>A tree as SVG, with its caption and warnings. A native build can do this too.</summary>
    /// <param name="newick">The tree.</param>
    /// <param name="options">Any other fields of a request, but for a table and a format.</param>
    public static V1.DrawResponse Svg(string newick, V1.DrawRequest? options = null) => new DrawAnalysis(
        new V1.DrawRequest(options ?? new()) { Tree = new() { Text = newick }, Format = V1.FigureFormat.Svg },
        new DataLoader(InputLimits.Default)).Run(new RunContext()).Draw;

    protected override IMessage Respond(RunContext context)
    {
        V1.DrawResponse response = format.Write(Figure.Scene, Figure.Page, Figure.Caption);
        response.Caption = Figure.Caption;
        response.WidthMm = Math.Round(Figure.Page.X / FigureStyle.Millimetre, 2);
        response.HeightMm = Math.Round(Figure.Page.Y / FigureStyle.Millimetre, 2);
        (response.Tips, response.Provenance) = ((uint)Figure.Tips, new() { Taxa = (uint)taxa });
        return response;
    }
}

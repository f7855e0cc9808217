using Phylo.Analyses.Figures.Scenes;
using SkiaSharp;

namespace Phylo.Analyses.Figures.Output;

/// <summary>One page, with its fonts embedded and no date, so that the same figure is the same file.</summary>
internal sealed class PdfFormat(Fonts fonts) : SkiaFormat(fonts)
{
    private const int LargestPage = 200 * 72;

    public override long Check(Scene scene, Point page, Action<string> warn)
    {
        if (Math.Max(page.X, page.Y) > LargestPage)
        {
            warn("The page is over 200 inches long, which some PDF readers refuse. Give fewer --max-tips for those.");
        }

        return base.Check(scene, page, warn);
    }

    public override V1.DrawResponse Write(Scene scene, Point page, string caption)
    {
        // Skia rounds a page to whole dots at this resolution.
        var about =
            new SKDocumentPdfMetadata(rasterDpi: 720) { Subject = caption, Creator = $"phylo {Product.Version}" };
        using var file = new MemoryStream();
        using (var document = SKDocument.CreatePdf(file, about))
        {
            Paint(document.BeginPage((float)page.X, (float)page.Y), scene);
            document.Close();
        }

        return new() { Pdf = UnsafeByteOperations.UnsafeWrap(file.ToArray()) };
    }
}

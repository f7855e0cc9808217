using System.Buffers.Binary;
using System.IO.Hashing;
using Phylo.Analyses.Figures.Scenes;
using SkiaSharp;

namespace Phylo.Analyses.Figures.Output;

/// <summary>Pixels on white. The file states their size, which journals check.</summary>
internal sealed class PngFormat : SkiaFormat
{
    private const double MostPixels = 100e6, LongestSide = 32_000;
    private const int UsualDpi = 300, LeastDpi = 72;

    private readonly uint asked;

    public PngFormat(Fonts fonts, uint dpi)
        : base(fonts)
    {
        Refuse.If(dpi is (> 0 and < 30) or > 2400, $"--dpi takes 30 to 2400, not {dpi}.");
        asked = dpi;
    }

    public override long Check(Scene scene, Point page, Action<string> warn)
    {
        Refuse.If(
            MostDpi(page) < (asked > 0 ? asked : LeastDpi),
            $"A PNG can have 100 million pixels, and 32,000 on a side, which for this figure is {MostDpi(page)} dpi. "
            + $"Give {(asked > 0 ? "a lower --dpi or " : "")}fewer --max-tips, or draw an SVG or a PDF.");
        if (asked == 0 && Dpi(page) < UsualDpi)
        {
            warn($"The figure is so large that the PNG has {Dpi(page)} dpi. An SVG or a PDF keeps every detail.");
        }

        return base.Check(scene, page, warn) + Pixels(page).BytesSize64;
    }

    public override V1.DrawResponse Write(Scene scene, Point page, string caption)
    {
        using var bitmap = new SKBitmap(Pixels(page));
        using (var canvas = new SKCanvas(bitmap))
        {
            canvas.Clear(SKColors.White);
            canvas.Scale(Dpi(page) / 72f);
            Paint(canvas, scene);
        }

        using SKPixmap pixels = bitmap.PeekPixels();
        using SKData file = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Up, zLibLevel: 6))!;
        return new() { Png = UnsafeByteOperations.UnsafeWrap(WithResolution(file.AsSpan(), Dpi(page))) };
    }

    private static int MostDpi(Point page) =>
        (int)(72 * Math.Min(Math.Sqrt(MostPixels / (page.X * page.Y)), LongestSide / Math.Max(page.X, page.Y)));

    // Skia writes no pHYs chunk. It goes after the signature and the header chunk, and has pixels per metre.
    private static byte[] WithResolution(ReadOnlySpan<byte> png, int dpi)
    {
        const int AfterHeader = 33;
        byte[] density = new byte[4], sum = new byte[4];
        BinaryPrimitives.WriteInt32BigEndian(density, (int)Math.Round(dpi / 0.0254));
        byte[] chunk = [.. "pHYs"u8, .. density, .. density, 1];
        BinaryPrimitives.WriteUInt32BigEndian(sum, Crc32.HashToUInt32(chunk));
        return [.. png[..AfterHeader], 0, 0, 0, 9, .. chunk, .. sum, .. png[AfterHeader..]];
    }

    private int Dpi(Point page) => asked > 0 ? (int)asked : Math.Min(UsualDpi, MostDpi(page));

    private SKImageInfo Pixels(Point page) => new(
        (int)Math.Round(page.X * Dpi(page) / 72),
        (int)Math.Round(page.Y * Dpi(page) / 72),
        SKColorType.Rgba8888,
        SKAlphaType.Opaque);
}

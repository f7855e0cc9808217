using System.Globalization;

namespace Phylo.Analyses.Figures.Input;

/// <summary>A request's choices of size and look, checked. Lengths are in points.</summary>
internal sealed class FigureStyle
{
    public const double Millimetre = 72 / 25.4;

    public FigureStyle(V1.DrawRequest request)
    {
        Layout = Refuse.Unknown(request.Layout) is V1.FigureLayout.Unspecified
            ? V1.FigureLayout.Rectangular
            : request.Layout;
        (Ladderize, Support) = (Refuse.Unknown(request.Ladderize), Refuse.Unknown(request.Support));
        (Italics, IsAligned, Unit) = (Refuse.Unknown(request.Italics), request.Align, request.Unit.Trim());
        (SupportName, Title, HasNames) = (request.SupportName.Trim(), request.Title.Trim(), !request.NoNames);
        Refuse.If(
            !HasNames && Layout == V1.FigureLayout.Unrooted && request.Strips.Count > 0,
            "The unrooted layout puts strips by the names, so with --no-names give --color in place of --strips.");
        Thresholds = request.MinSupport.Length == 0 ? [] : Array.ConvertAll(request.MinSupport.Split('/'), part =>
            Number(part) ?? throw new InputException("--min-support takes a number, or one for each value of a label "
                + $"as in 80/95, not {Phrase.Quote(request.MinSupport)}."));
        Em = request.FontSize == 0 ? 8 : request.FontSize;
        Refuse.If(Em is not (>= 3 and <= 72), $"--font-size takes 3 to 72 points, not {Em}.");
        MostTips = Refuse.Above(TipLimit, request.MaxTips, "tips in this layout", "--max-tips");
        Refuse.If(MostTips is > 0 and < 10, $"--max-tips takes 10 or more, not {MostTips}.");
        (Width, Height) = (Length(request.Width, "--width"), Length(request.Height, "--height"));
        IsSheet = Refuse.Unknown(request.Page) != V1.Paper.Unspecified;
        Refuse.If(IsSheet && (Width ?? Height) is not null, "Give either --page, or --width and --height.");
        (Width, Height) = request.Page switch
        {
            V1.Paper.A4 => (210 * Millimetre, 297 * Millimetre),
            V1.Paper.A3 => (297 * Millimetre, 420 * Millimetre),
            V1.Paper.Letter => (612, 792),
            _ => (Width, Height),
        };
    }

    public V1.FigureLayout Layout { get; }

    public bool IsRectangular => Layout == V1.FigureLayout.Rectangular;

    public V1.Ladderize Ladderize { get; }

    public V1.SupportStyle Support { get; }

    public double[] Thresholds { get; }

    public string SupportName { get; }

    public V1.Italics Italics { get; }

    public string Title { get; }

    public bool HasNames { get; }

    public bool IsAligned { get; }

    public string Unit { get; }

    /// <summary>The size of the names' font. All else is in proportion to it.</summary>
    public double Em { get; }

    /// <summary>That of support and notes. Journals ask for 6 points at least.</summary>
    public double SmallEm => Math.Max(0.8 * Em, Math.Min(Em, 6));

    public double LineWidth => Math.Max(0.5, 0.09 * Em);

    /// <summary>A circle of more names would be metres wide.</summary>
    public int TipLimit => IsRectangular || !HasNames ? 50_000 : 3_000;

    /// <summary>Zero leaves it open.</summary>
    public int MostTips { get; }

    public double? Width { get; }

    public double? Height { get; }

    /// <summary>Whether the page has the whole height, however little of it is needed.</summary>
    public bool IsSheet { get; }

    public double Margin => IsSheet ? 15 * Millimetre : Em / 2;

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, null, out double value) && value is >= 0 and < 1e9 ? value : null;

    private static double? Length(string text, string flag)
    {
        string digits = text.Trim().TrimEnd([.. text.Where(char.IsLetter)]);
        double? points = Number(digits) * text.Trim()[digits.Length..].ToLowerInvariant() switch
        {
            "" or "mm" => Millimetre,
            "cm" => 10 * Millimetre,
            "in" => 72,
            "pt" => 1,
            _ => 0,
        };
        return text.Length == 0 ? null
            : points is >= 30 * Millimetre and <= 5000 * Millimetre ? points
            : throw new InputException(
                $"{flag} takes 30 to 5000 mm, written as 89mm, 8.9cm, 3.5in or 252pt, not {Phrase.Quote(text)}.");
    }
}

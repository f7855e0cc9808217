using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using HarfBuzzSharp;
using SkiaSharp;

namespace Phylo.Analyses.Figures.Output;

/// <summary>A font as Skia paints it and HarfBuzz shapes it.</summary>
internal sealed class Typeface(SKTypeface painted)
{
    private readonly Lazy<Font> shaped = new(() => new Font(new Face((_, tag) => Table(painted, tag))));

    public SKTypeface Painted => painted;

    /// <summary>It gives lengths in the font's own units.</summary>
    public Font Shaped => shaped.Value;

    public bool Has(int character) => Shaped.TryGetNominalGlyph(character, out _);

    private static Blob? Table(SKTypeface typeface, Tag tag)
    {
        int size = typeface.GetTableSize(tag);
        if (size == 0)
        {
            return null;
        }

        nint data = Marshal.AllocHGlobal(size);
        typeface.TryGetTableData(tag, 0, size, data);
        return new Blob(data, size, MemoryMode.ReadOnly, () => Marshal.FreeHGlobal(data));
    }
}

/// <summary>
/// The fonts of PDF and PNG, which last as long as the process: Arial or its like, or else our own; and for a character
/// that this lacks, any of the machine's that has it.
/// </summary>
internal sealed class Fonts
{
    private static readonly string[] LikeArial = ["Arial", "Liberation Sans", "Arimo", "Helvetica"];

    private readonly Typeface upright;
    private readonly Typeface italic;
    private readonly Lazy<List<SKTypeface>> others;
    private readonly ConcurrentDictionary<int, Typeface?> ofCharacter = [];
    private readonly ConcurrentDictionary<string, Typeface> ofFamily = [];
    private readonly SKFontManager? system;

    /// <param name="system">The machine's fonts, or null to do without.</param>
    public Fonts(SKFontManager? system)
    {
        this.system = system;
        string? family = Array.Find(LikeArial, name => system?.FontFamilies.Contains(name) == true);
        upright = new(family is null
            ? SKTypeface.FromStream(typeof(Fonts).Assembly.GetManifestResourceStream("SpareFont"))
            : system!.MatchFamily(family, SKFontStyle.Normal));
        italic = family is null ? upright : new(system!.MatchFamily(family, SKFontStyle.Italic));
        others = new(Installed);
    }

    public static Fonts OfMachine => field ??= new(SKFontManager.Default);

    public Typeface Main(bool isItalic) => isItalic ? italic : upright;

    /// <summary>Null if no font has it.</summary>
    public Typeface? For(int character, bool isItalic) =>
        Main(isItalic).Has(character) ? Main(isItalic) : ofCharacter.GetOrAdd(character, Search);

    // Windows and macOS know which font to fall back on. On Linux, Skia without fontconfig does not.
    private Typeface? Search(int character) =>
        (system?.MatchCharacter(character) ?? others.Value.Find(each => Has(each, character))) is { } found
            ? ofFamily.GetOrAdd(found.FamilyName, _ => new(found))
            : null;

    private static bool Has(SKTypeface typeface, int character)
    {
        using var font = new SKFont(typeface);
        return font.ContainsGlyph(character);
    }

    private List<SKTypeface> Installed()
    {
        if (system is null)
        {
            return [];
        }

        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        var deep = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 4 };
        IEnumerable<SKTypeface?> own = ((string[])[Path.Join(home, ".local/share/fonts"), Path.Join(home, ".fonts")])
            .Where(Directory.Exists).SelectMany(folder => Directory.GetFiles(folder, "*.?t?", deep))
            .Order(StringComparer.Ordinal).Select(path => SKTypeface.FromFile(path));
        return
        [
            .. system.FontFamilies.Select(name => system.MatchFamily(name, SKFontStyle.Normal)).Concat(own)
                .OfType<SKTypeface>()
                .OrderBy(each => (!each.FamilyName.StartsWith("Noto Sans", StringComparison.Ordinal),
                    !each.FamilyName.Contains("Sans", StringComparison.Ordinal), each.IsBold || each.IsItalic))
                .ThenBy(each => each.FamilyName, StringComparer.Ordinal),
        ];
    }
}

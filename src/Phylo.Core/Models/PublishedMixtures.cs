using System.Collections.Concurrent;
using System.Text.RegularExpressions;

namespace Phylo.Core.Models;

/// <summary>
/// The protein mixtures of Le, Gascuel and Lartillot (2008: C10 to C60), Le, Lartillot and Gascuel (2008: EX2 to UL3),
/// and Le, Dang and Gascuel (2012: LG4M and LG4X).
/// </summary>
internal static class PublishedMixtures
{
    // Each class's matrix, under IQ-TREE's name for it, and its rate.
    private static readonly Dictionary<string, string> OfMatrices = new(StringComparer.OrdinalIgnoreCase)
    {
        ["EX2"] = "BurEX2:0.672020808818762,ExpEX2:1.6413466609931",
        ["EX3"] = "BurEX3:0.427672756793791,IntEX3:0.837595938019774,HExEX3:1.51863631431518",
        ["EHO"] = "ExtEHO:0.720274356,HelEHO:0.976798797,OthEHO:0.783109376",
        ["UL2"] = "M1_UL2:0.581348617,M2_UL2:1.465482789",
        ["UL3"] = "Q1_UL3:0.484340397,Q2_UL3:0.492780514,Q3_UL3:1.15597274",
        ["LG4M"] = "LG4M1,LG4M2,LG4M3,LG4M4",
        ["LG4X"] = "LG4X1,LG4X2,LG4X3,LG4X4",
    };

    private static readonly ConcurrentDictionary<string, Mixture> Read = new();

    public static IEnumerable<string> MatrixNames => OfMatrices.Keys;

    public static IEnumerable<string> ProfileNames => Enumerable.Range(1, 6).Select(tens => $"C{tens}0");

    /// <summary>The matrices of their classes.</summary>
    public static IEnumerable<string> Components =>
        OfMatrices.Values.SelectMany(list => list.Split(',')).Select(entry => entry.Split(':')[0]);

    /// <summary>What would stand in MIX{...} for a name, or null.</summary>
    public static string? Matrices(string name) => OfMatrices.GetValueOrDefault(name);

    /// <summary>C20, or C20Opt with its weights free. Null for any other name.</summary>
    public static Mixture? Profiles(string name) =>
        name.ToUpperInvariant() is ['C', >= '1' and <= '6', '0', .. var rest and ("" or "OPT")] upper
            ? Read.GetOrAdd(upper[..3], ReadProfiles) with { WeightsAreFree = rest.Length > 0 }
            : null;

    /// <summary>One of them, by a name such as C20pi7, or null.</summary>
    public static double[]? Profile(string name) =>
        Regex.Match(name, @"^(C[1-6]0)pi([0-9]{1,2})$", RegexOptions.IgnoreCase) is { Success: true, Groups: var parts }
            ? Profiles(parts[1].Value)!.Profiles.ElementAtOrDefault(int.Parse(parts[2].Value) - 1)
            : null;

    // Each line has a weight, and then the frequencies.
    private static Mixture ReadProfiles(string name)
    {
        double[][] rows = [.. PamlMatrix.Published(name).Numbers.Chunk(1 + PamlMatrix.States)];
        return new Mixture
        {
            Name = name,
            Profiles = Array.ConvertAll(rows, row => Model.Normalized(row[1..])),
            Rates = Array.ConvertAll(rows, _ => 1.0),
            Weights = Model.Normalized(Array.ConvertAll(rows, row => row[0])),
        };
    }
}

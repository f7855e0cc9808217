using System.Globalization;
using System.Text.RegularExpressions;

namespace Phylo.Analyses.Figures.Input;

/// <summary>An inner node's label: support values such as <c>95/100</c>, or else a clade's name.</summary>
/// <param name="Text">As it is shown.</param>
/// <param name="Values">None for a name, and NaN for a value that is missing.</param>
internal sealed partial record BranchLabel(string Text, double[] Values)
{
    public bool IsSupport => Values.Length > 0;

    public static BranchLabel Parse(string label)
    {
        // IQ-TREE puts a node's name before its support.
        string[] parts = label.Split('/');
        parts = parts is [['N', 'o', 'd', 'e', ..], _, ..] ? parts[1..] : parts;
        double[] values = Array.ConvertAll(parts, Value);
        return Array.Exists(values, double.IsFinite)
            && parts.Where((_, i) => double.IsNaN(values[i])).All(part => part is "" or "-" or "NA" or "nan")
            ? new(string.Join('/', values.Select(Shown)), values)
            : new(label, []);
    }

    /// <summary>The support that BEAST, MrBayes, FigTree, NHX or RAxML put in a node's comments, if any.</summary>
    public static string? InComments(string text) =>
        Annotation().Match(text) is { Success: true } match ? match.Groups["value"].Value : null;

    private static string Shown(double value) =>
        double.IsNaN(value) ? "-" : value.ToString(value < 1 ? "0.###" : "0.#");

    // 20E1 is a name.
    private static double Value(string text) =>
        double.TryParse(text, NumberStyles.Float, null, out double value) && value is >= 0 and < 1e9
        && (text.Contains('.') || text.Contains('-') || !text.Any(char.IsLetter)) ? value : double.NaN;

    [GeneratedRegex(
        """(?:[&,:](?:posterior|prob|label|support|bootstrap|B)="?|\[(?=[\d./]+\]))(?<value>\d[\d./eE+-]*)""")]
    private static partial Regex Annotation();
}

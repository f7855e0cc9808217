using Phylo.Core.Data;

namespace Phylo.Inference.Papers;

/// <summary>AxML's section 6: a search on fewer site patterns. Every partition keeps one at least.</summary>
internal static class PatternReduction
{
    /// <summary>Drops the columns that are all gaps but for at most so many characters.</summary>
    public static SitePatterns WithoutGappy(SitePatterns patterns, int characters)
    {
        var known = new int[patterns.Count];
        foreach (byte[] row in patterns.Codes)
        {
            for (int pattern = 0; pattern < known.Length; pattern++)
            {
                known[pattern] += row[pattern] == patterns.Alphabet.Unknown ? 0 : 1;
            }
        }

        return patterns.Only([.. Enumerable.Range(0, known.Length).Where(pattern => known[pattern] > characters).DefaultIfEmpty(0)]);
    }

    /// <summary>Drops a share of the patterns: those that add least to the magnitude of a tree's log-likelihood.</summary>
    public static SitePatterns WithoutLeast(SitePatterns patterns, double[] logLikelihoods, double share)
    {
        int dropped = Math.Min((int)(share * patterns.Count), patterns.Count - 1);
        return patterns.Only([.. Enumerable.Range(0, patterns.Count).OrderBy(p => -patterns.Weights[p] * logLikelihoods[p]).Skip(dropped).Order()]);
    }
}

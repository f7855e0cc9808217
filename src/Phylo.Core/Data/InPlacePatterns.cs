using System.Runtime.InteropServices;

namespace Phylo.Core.Data;

/// <summary>Compresses a whole alignment into its own rows, which spares a copy of it.</summary>
internal static class InPlacePatterns
{
    private const int BandRows = 128;

    /// <summary>What <see cref="SitePatterns.Compress"/> gives for all the columns, in order. The rows are used up.</summary>
    public static SitePatterns Compress(Alphabet alphabet, byte[][] rows, int[] columns)
    {
        if (rows.Length <= 2 * BandRows)
        {
            return SitePatterns.Compress(alphabet, rows, columns);
        }

        // Two sites show one pattern if they do so in every band of rows.
        var patternOfSite = new int[columns.Length];
        var patterns = new Dictionary<long, int>();
        for (int top = 0; top < rows.Length && patterns.Count < columns.Length; top += BandRows)
        {
            int[] inBand = SitePatterns.Compress(alphabet, rows[top..Math.Min(top + BandRows, rows.Length)], columns).PatternOfSite;
            patterns.Clear();
            for (int site = 0; site < inBand.Length; site++)
            {
                long pair = ((long)patternOfSite[site] * columns.Length) + inBand[site];
                ref int pattern = ref CollectionsMarshal.GetValueRefOrAddDefault(patterns, pair, out bool seen);
                patternOfSite[site] = seen ? pattern : pattern = patterns.Count - 1;
            }
        }

        int[] weights = new int[patterns.Count], firstSite = new int[patterns.Count];
        for (int site = columns.Length - 1; site >= 0; site--)
        {
            weights[patternOfSite[site]]++;
            firstSite[patternOfSite[site]] = site;
        }

        // No pattern first appears before its own number, so nothing is overwritten before it is read.
        for (int taxon = 0; taxon < rows.Length; taxon++)
        {
            byte[] row = rows[taxon];
            for (int pattern = 0; pattern < firstSite.Length; pattern++)
            {
                row[pattern] = alphabet.Encode(row[firstSite[pattern]]);
            }

            Array.Resize(ref rows[taxon], firstSite.Length);
        }

        return new SitePatterns(alphabet, rows, weights, patternOfSite);
    }
}

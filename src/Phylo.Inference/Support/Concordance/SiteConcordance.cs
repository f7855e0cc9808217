using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Phylo.Inference.Support.Concordance;

/// <summary>Means over quartets. In each array the branch comes first, and then its two interchanges.</summary>
/// <param name="Shares">Of a quartet's decisive sites.</param>
/// <param name="Sites">The decisive sites that are for each.</param>
internal sealed record SiteCounts(double[] Shares, double[] Sites);

/// <summary>
/// Site concordance factors (Minh, Hahn and Lanfear 2020). A quartet has one taxon of each subtree round a branch. A
/// site is decisive for it if the four have two states, twice each, and concordant if the branch parts those. As in
/// IQ-TREE, a quartet with no decisive site adds nothing to any share, and still counts in the mean.
/// </summary>
internal sealed class SiteConcordance
{
    private const byte Unknown = 255;

    // For each tip, its state at each site that could be decisive, padded to whole registers.
    private readonly byte[][] rows;

    /// <param name="data">The patterns.</param>
    /// <param name="tips">The data's taxon at each of the tree's tips.</param>
    public SiteConcordance(SitePatterns[] data, int[] tips)
    {
        int[][] informative = Array.ConvertAll(data, Informative);
        int length = (informative.Sum(sites => sites.Length) + Vector<byte>.Count - 1) & -Vector<byte>.Count;
        rows = Array.ConvertAll(tips, taxon =>
        {
            var row = new byte[length];
            Array.Fill(row, Unknown);
            for (int p = 0, at = 0; p < data.Length; p++)
            {
                byte[] codes = data[p].Codes[taxon];
                foreach (int pattern in informative[p])
                {
                    row[at++] = codes[pattern] < data[p].Alphabet.States ? codes[pattern] : Unknown;
                }
            }

            return row;
        });
    }

    /// <summary>Over every quartet if there are no more than so many, and else over so many that are drawn.</summary>
    public SiteCounts Of(BranchSides branch, int quartets, Rng rng, CancellationToken cancel)
    {
        double all = branch.Below.Concat(branch.Above).Aggregate(1.0, (product, run) => product * run.Count);
        bool takesAll = branch.IsBinary && all <= quartets;
        int count = takesAll ? (int)all : quartets;
        var counts = new SiteCounts(new double[3], new double[3]);
        for (int number = 0; number < count; number++)
        {
            cancel.ThrowIfCancellationRequested();
            int left = number;
            byte[][] four = [.. Two(branch.Below, rng).Concat(Two(branch.Above, rng)).ToArray().Select(run =>
            {
                int place = takesAll ? left % run.Count : rng.Next(run.Count);
                left /= run.Count;
                return rows[(run.First + place) % rows.Length];
            })];
            int[] sites = Count(four);
            for (int way = 0; way < 3; way++)
            {
                counts.Shares[way] += (double)sites[way] / Math.Max(1, sites.Sum()) / count;
                counts.Sites[way] += (double)sites[way] / count;
            }
        }

        return counts;
    }

    private static TipRun[] Two(TipRun[] runs, Rng rng)
    {
        int first = runs.Length == 2 ? 0 : rng.Next(runs.Length);
        return runs.Length == 2 ? runs : [runs[first], runs[(first + 1 + rng.Next(runs.Length - 1)) % runs.Length]];
    }

    private static int[] Informative(SitePatterns data)
    {
        bool[] informative = data.AreInformative();
        return Array.FindAll(data.PatternOfSite, pattern => informative[pattern]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] Count(byte[][] four)
    {
        ReadOnlySpan<Vector<byte>> a = Registers(four[0]), b = Registers(four[1]);
        ReadOnlySpan<Vector<byte>> c = Registers(four[2]), d = Registers(four[3]);
        int ab = 0, ac = 0, ad = 0;
        for (int i = 0; i < a.Length; i++)
        {
            // A site at which a, b and c agree is constant if it is anything.
            Vector<byte> most = Vector.Max(Vector.Max(a[i], b[i]), Vector.Max(c[i], d[i]));
            Vector<byte> withB = Vector.Equals(a[i], b[i]), withC = Vector.Equals(a[i], c[i]);
            Vector<byte> counts = ~(Vector.Equals(most, new Vector<byte>(Unknown)) | (withB & withC));
            ab += Vector.CountWhereAllBitsSet(counts & withB & Vector.Equals(c[i], d[i]));
            ac += Vector.CountWhereAllBitsSet(counts & withC & Vector.Equals(b[i], d[i]));
            ad += Vector.CountWhereAllBitsSet(counts & Vector.Equals(a[i], d[i]) & Vector.Equals(b[i], c[i]));
        }

        return [ab, ac, ad];

        static ReadOnlySpan<Vector<byte>> Registers(byte[] row) => MemoryMarshal.Cast<byte, Vector<byte>>(row);
    }
}

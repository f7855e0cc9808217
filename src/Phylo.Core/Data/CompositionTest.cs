using MathNet.Numerics;

namespace Phylo.Core.Data;

/// <summary>
/// Pearson's chi-squared test of each sequence's states against the alignment's. Ambiguous characters are left out.
/// What a sequence is expected to have comes from the columns in which it has data, so a missing gene is no bias.
/// </summary>
internal sealed class CompositionTest
{
    private const double Rounding = 1e-7;

    public CompositionTest(SitePatterns[] partitions)
    {
        int taxa = partitions[0].Taxa;
        (Unknown, UnknownIn) = (new long[taxa], new long[partitions.Length]);
        (double[] statistics, int freedom) = (new double[taxa], 0);
        foreach (Alphabet alphabet in partitions.Select(partition => partition.Alphabet).Distinct())
        {
            int states = alphabet.States;
            (double[] seen, double[] expected) = (new double[taxa * states], new double[taxa * states]);
            for (int p = 0; p < partitions.Length; p++)
            {
                UnknownIn[p] += partitions[p].Alphabet == alphabet ? Count(partitions[p], seen, expected) : 0;
            }

            // The states of discrete characters are labels, which mean something else at each site.
            var occurs = new bool[states];
            for (int cell = 0; cell < seen.Length && alphabet.Type != DataType.Discrete; cell++)
            {
                double excess = seen[cell] - expected[cell];
                statistics[cell / states] += expected[cell] > Rounding ? excess * excess / expected[cell] : 0;
                occurs[cell % states] |= seen[cell] > 0;
            }

            freedom += Math.Max(0, occurs.AsSpan().Count(true) - 1);
        }

        PValues = freedom == 0
            ? null
            : Array.ConvertAll(statistics, value => SpecialFunctions.GammaUpperRegularized(freedom / 2.0, value / 2));
    }

    /// <summary>By taxon. Null if there is nothing to test.</summary>
    public double[]? PValues { get; }

    /// <summary>Each taxon's gaps and unknown characters.</summary>
    public long[] Unknown { get; }

    /// <summary>Each partition's.</summary>
    public long[] UnknownIn { get; }

    // For each pattern and state, the pattern's weight times the state's share of its sure characters.
    private static double[] SharesByPattern(SitePatterns data)
    {
        int states = data.Alphabet.States;
        (double[] shares, int[] sure) = (new double[data.Count * states], new int[data.Count]);
        foreach (byte[] row in data.Codes)
        {
            for (int pattern = 0; pattern < row.Length; pattern++)
            {
                if (row[pattern] < states)
                {
                    shares[(pattern * states) + row[pattern]]++;
                    sure[pattern]++;
                }
            }
        }

        for (int cell = 0; cell < shares.Length; cell++)
        {
            shares[cell] *= data.Weights[cell / states] / Math.Max(1.0, sure[cell / states]);
        }

        return shares;
    }

    private long Count(SitePatterns data, double[] seen, double[] expected)
    {
        (int states, int[] weights, long unknown) = (data.Alphabet.States, data.Weights, 0);
        (double[] shares, double[] ofAll) = (SharesByPattern(data), new double[states]);
        for (int cell = 0; cell < shares.Length; cell++)
        {
            ofAll[cell % states] += shares[cell];
        }

        for (int taxon = 0; taxon < data.Taxa; taxon++)
        {
            (byte[] row, int first, long own) = (data.Codes[taxon], taxon * states, 0);
            for (int pattern = 0; pattern < row.Length; pattern++)
            {
                if (row[pattern] < states)
                {
                    seen[first + row[pattern]] += weights[pattern];
                    continue;
                }

                own += row[pattern] == data.Alphabet.Unknown ? weights[pattern] : 0;
                for (int state = 0; state < states; state++)
                {
                    expected[first + state] -= shares[(pattern * states) + state];
                }
            }

            for (int state = 0; state < states; state++)
            {
                expected[first + state] += ofAll[state];
            }

            (Unknown[taxon], unknown) = (Unknown[taxon] + own, unknown + own);
        }

        return unknown;
    }
}

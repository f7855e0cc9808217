using System.Numerics;

namespace Phylo.Core.Data;

/// <summary>Sites at which a sample is not the reference. Only unknown ones come in runs.</summary>
/// <param name="Start">The first, from zero.</param>
/// <param name="End">One past the last.</param>
/// <param name="Bases">A bit for each of A, C, G and T that the sample may have.</param>
internal readonly record struct Difference(int Start, int End, byte Bases)
{
    public const byte Any = 15;

    public bool IsUnknown => Bases == Any;
}

/// <summary>An alignment of DNA, as each sample's differences from a reference.</summary>
/// <param name="Reference">The bases at each site, as in a <see cref="Difference"/>.</param>
/// <param name="Taxa">The samples' names.</param>
/// <param name="Samples">Each one's differences, in order and apart.</param>
internal sealed record GenomeSet(byte[] Reference, string[] Taxa, Difference[][] Samples)
{
    private static readonly byte[] BasesOfCharacter = [.. Enumerable.Range(0, 256).Select(character =>
        Alphabet.Dna.Encode((byte)character) is var code and not Alphabet.Invalid
            ? (byte)Alphabet.Dna.Masks[code]
            : (byte)0)];

    public int Sites => Reference.Length;

    /// <summary>Zero for a character that is not DNA.</summary>
    public static byte BasesOf(byte character) => BasesOfCharacter[character];

    /// <summary>Differences in any order, put in order. Where they overlap, a site may be what either allows.</summary>
    public static Difference[] Joined(List<Difference> differences)
    {
        differences.Sort((a, b) => a.Start != b.Start ? a.Start - b.Start : b.Bases - a.Bases);
        List<Difference> joined = [];
        foreach (Difference next in differences)
        {
            if (joined is [.., var last]
                && (next.Start < last.End || (next.Start == last.End && last.IsUnknown && next.IsUnknown)))
            {
                joined[^1] = new(last.Start, Math.Max(last.End, next.End), (byte)(last.Bases | next.Bases));
            }
            else
            {
                joined.Add(next);
            }
        }

        return [.. joined];
    }

    /// <summary>The commonest base of each pattern of DNA.</summary>
    public static byte[] Consensus(SitePatterns data)
    {
        var counts = new int[4 * data.Count];
        foreach (byte[] row in data.Codes)
        {
            for (int pattern = 0; pattern < row.Length; pattern++)
            {
                counts[(4 * pattern) + (row[pattern] & 3)] += row[pattern] < 4 ? 1 : 0;
            }
        }

        return [.. Enumerable.Range(0, data.Count).Select(pattern => Commonest(counts.AsSpan(4 * pattern, 4)))];
    }

    /// <summary>The sites of a partition of DNA, round their commonest bases.</summary>
    public static GenomeSet Of(SitePatterns data, string[] taxa)
    {
        byte[] consensus = Consensus(data), reference = Array.ConvertAll(data.PatternOfSite, each => consensus[each]);
        return new(reference, taxa, Array.ConvertAll(data.Codes, row =>
        {
            List<Difference> own = [];
            for (int site = 0; site < reference.Length; site++)
            {
                byte bases = (byte)data.Alphabet.Masks[row[data.PatternOfSite[site]]];
                if (bases != reference[site] && reference[site] != Difference.Any)
                {
                    Append(own, new(site, site + 1, bases));
                }
            }

            return own.ToArray();
        }));
    }

    /// <summary>How many distinct columns genomes round their consensus have. Each is told by a 64-bit hash.</summary>
    public int CountPatterns()
    {
        var steps = new ulong[Sites + 1];
        for (int sample = 0; sample < Samples.Length; sample++)
        {
            foreach ((int start, int end, byte bases) in Samples[sample])
            {
                ulong hash = Rng.Mix((16 * ((ulong)sample + 1)) + bases);
                (steps[start], steps[end]) = (steps[start] + hash, steps[end] - hash);
            }
        }

        (HashSet<ulong> columns, ulong sum) = ([], 0);
        for (int site = 0; site < Sites; site++)
        {
            sum += steps[site];
            columns.Add(Reference[site] + (Reference[site] == Difference.Any ? 0 : sum));
        }

        return columns.Count;
    }

    /// <summary>A sample's whole sequence.</summary>
    public byte[] Row(int sample)
    {
        ReadOnlySpan<byte> letters = "?ACMGRSVTWYHKDBN"u8;
        byte[] row = [.. Reference];
        foreach ((int start, int end, byte bases) in Samples[sample])
        {
            row.AsSpan(start..end).Fill(bases);
        }

        for (int site = 0; site < row.Length; site++)
        {
            row[site] = letters[row[site]];
        }

        return row;
    }

    /// <summary>
    /// The same samples round their commonest bases, which leaves the fewest differences. A site that is masked, or at
    /// which no sample has a sure base, is unknown in the reference and in all samples.
    /// </summary>
    public GenomeSet AroundConsensus(bool[]? masked)
    {
        // The second array has the steps in the number of samples that are not the reference.
        (int[] counts, int[] steps) = (new int[4 * Sites], new int[Sites + 1]);
        foreach ((int start, int end, byte bases) in Samples.SelectMany(sample => sample))
        {
            steps[start]++;
            steps[end]--;
            Count(start, bases, 1);
        }

        var consensus = new byte[Sites];
        for (int site = 0, others = 0; site < Sites; site++)
        {
            Count(site, Reference[site], Samples.Length - (others += steps[site]));
            consensus[site] = masked?[site] == true ? Difference.Any : Commonest(counts.AsSpan(4 * site, 4));
        }

        int[] changed = [.. Enumerable.Range(0, Sites)
            .Where(site => consensus[site] != Reference[site] && consensus[site] != Difference.Any)];
        if ((long)changed.Length * Samples.Length > int.MaxValue)
        {
            throw new InputException($"The samples' commonest base is not the reference's at {changed.Length:N0} "
                + "sites, which is too many for so many samples. Make the calls against a nearer reference.");
        }

        List<Difference> own = [];
        return new(consensus, Taxa, Array.ConvertAll(Samples, sample =>
        {
            own.Clear();
            int next = 0;
            foreach (Difference each in sample.Append(new(Sites, Sites, 0)))
            {
                for (; next < changed.Length && changed[next] is var site && site < each.End; next++)
                {
                    Append(own, site < each.Start ? new(site, site + 1, Reference[site]) : default);
                }

                bool stays = each.IsUnknown
                    || (each.Bases != 0 && consensus[each.Start] is var bases && bases != each.Bases
                        && bases != Difference.Any);
                Append(own, stays ? each : default);
            }

            return own.ToArray();
        }));

        void Count(int site, byte bases, int samples) =>
            counts[(4 * site) + BitOperations.Log2(bases)] += BitOperations.IsPow2((uint)bases) ? samples : 0;
    }

    /// <summary>The same with no run over a site that is unknown in the reference, as from patterns.</summary>
    public GenomeSet WithinKnownSites() => this with
    {
        Samples = Array.ConvertAll(Samples, sample =>
        {
            List<Difference> own = [];
            foreach (Difference each in sample)
            {
                for (int start = each.Start, end; start < each.End; start = end + 1)
                {
                    end = Array.IndexOf(Reference, Difference.Any, start, each.End - start) is >= 0 and var next
                        ? next
                        : each.End;
                    Append(own, each with { Start = start, End = end });
                }
            }

            return own.Count == sample.Length && own.SequenceEqual(sample) ? sample : [.. own];
        }),
    };

    /// <summary>Adds the next difference in order. An empty one adds nothing.</summary>
    public static void Append(List<Difference> differences, Difference next)
    {
        if (next.IsUnknown && differences is [.., { IsUnknown: true } last] && last.End == next.Start)
        {
            differences[^1] = last with { End = next.End };
        }
        else if (next.End > next.Start)
        {
            differences.Add(next);
        }
    }

    private static byte Commonest(ReadOnlySpan<int> counts)
    {
        int most = Math.Max(Math.Max(counts[0], counts[1]), Math.Max(counts[2], counts[3]));
        return most == 0 ? Difference.Any : (byte)(1 << counts.IndexOf(most));
    }
}

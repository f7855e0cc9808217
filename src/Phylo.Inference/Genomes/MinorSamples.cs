using System.Numerics;

namespace Phylo.Inference.Genomes;

/// <summary>
/// A sample is minor if another allows, at every site, no base that it does not (De Maio and others 2023). At no
/// distance from that one it multiplies the likelihood by one, which no place can better, so it needs no tip of its
/// own.
/// </summary>
internal static class MinorSamples
{
    private const int MostCompared = 2000;

    /// <summary>
    /// For each sample, the first that can stand for it, which may be itself, and the likeliest: of all that can, the
    /// one that stands for the most samples with less doubt.
    /// </summary>
    public static (int First, int Likeliest)[] Majors(GenomeSet genomes)
    {
        Difference[][] samples = genomes.Samples;
        (var majors, var counts) = (new (int First, int Likeliest)[samples.Length], new int[samples.Length]);
        var equal = new Dictionary<Difference[], (int, int)>(EqualityComparer<Difference[]>.Create(
            (a, b) => a.AsSpan().SequenceEqual(b), sample => sample.Aggregate(0, HashCode.Combine)));
        (List<int> all, Dictionary<Difference, List<int>> having) = ([], []);
        long[] doubts = Array.ConvertAll(samples, sample =>
            sample.Sum(each => (each.End - each.Start) * (BitOperations.PopCount(each.Bases) - 1L)));
        bool hasDoubts = doubts.Max() > 0;
        foreach (int sample in Enumerable.Range(0, samples.Length).OrderBy(sample => doubts[sample]))
        {
            Difference[] own = samples[sample];
            Difference[] sure = hasDoubts ? Array.FindAll(own, each => BitOperations.IsPow2((uint)each.Bases)) : [];
            if (!equal.TryGetValue(own, out majors[sample]))
            {
                // One that stands for it has each of its sure differences, and so the rarest.
                equal[own] = majors[sample] = doubts[sample] == 0 ? (sample, sample) : Among(sample,
                    sure.Select(each => having.GetValueOrDefault(each, [])).Append(all).MinBy(list => list.Count)!);
            }

            counts[majors[sample].Likeliest]++;
            if (majors[sample].First == sample)
            {
                all.Add(sample);
                Array.ForEach(sure, each => (having[each] = having.GetValueOrDefault(each) ?? []).Add(sample));
            }
        }

        return majors;

        (int, int) Among(int sample, List<int> candidates)
        {
            (int first, int likeliest) = (sample, sample);
            foreach (int other in candidates.Take(MostCompared))
            {
                if (counts[other] > counts[likeliest] && IsWithin(samples[other], samples[sample], genomes))
                {
                    (first, likeliest) = (first == sample ? other : first, other);
                }
            }

            return (first, likeliest);
        }
    }

    private static bool IsWithin(Difference[] major, Difference[] minor, GenomeSet genomes)
    {
        int i = 0;
        foreach ((int start, int end, byte bases) in minor)
        {
            int first = i;
            for (; i < major.Length && major[i].Start < end; i++)
            {
                if (major[i].Start < start || major[i].End > end || (major[i].Bases & ~bases) != 0)
                {
                    return false;
                }
            }

            if (i == first && (genomes.Reference[start] & ~bases) != 0)
            {
                return false;
            }
        }

        return i == major.Length;
    }
}

using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>What is odd about data that can still be analysed: one warning for each kind, with a count.</summary>
internal static class DatasetWarnings
{
    public static void Report(Dataset data, Action<string> warn)
    {
        const string Nothing = "only gaps or unknown characters";
        List<string> empty =
            [.. data.Taxa.Where((_, taxon) => Array.TrueForAll(data.Partitions, p => p.Patterns.Lacks(taxon)))];
        if (empty.Count > 0)
        {
            warn($"{Phrase.Count(empty.Count, "sequence has", "sequences have")} {Nothing}, and so no meaningful place "
                + $"in a tree: {Phrase.Names(empty)}.");
        }

        var columns = new List<int>();
        var partitions = new List<string>();
        foreach (Partition partition in data.Partitions)
        {
            int pattern = EmptyPattern(partition.Patterns);
            if (pattern >= 0)
            {
                columns.AddRange(
                    partition.Columns.Where((_, site) => partition.Patterns.PatternOfSite[site] == pattern));
                partitions.AddRange(data.IsPartitioned && partition.Patterns.Count == 1 ? [partition.Name] : []);
            }
        }

        if (columns.Count > 0)
        {
            columns.Sort();
            warn($"{Phrase.Count(columns.Count, "column has", "columns have")} {Nothing}, and no effect on the "
                + "likelihood: "
                + $"{Phrase.Some(columns.Select(column => $"{column + 1}"), columns.Count)}.");
        }

        if (partitions.Count > 0)
        {
            warn($"{Phrase.Count(partitions.Count, "partition has", "partitions have")} {Nothing}: "
                + $"{Phrase.Names(partitions)}.");
        }

        string[] corrected = [.. data.Partitions
            .Where(p => data.IsPartitioned && p.Model.Ascertainment?.Kind == Models.AscertainmentKind.Lewis
                && Enumerable.Range(0, data.Taxa.Length).Any(taxon => p.Patterns.Lacks(taxon)))
            .Select(p => p.Name)];
        if (corrected.Length > 0)
        {
            warn($"{Phrase.Count(corrected.Length, "partition")} with +ASC ({Phrase.Names(corrected)}) had no data for "
                + "some taxa. The correction counts those taxa too; IQ-TREE's does not, so its score differs.");
        }

        var distinct = new HashSet<int>(new SameSequence(data.Partitions));
        List<int> copies = [.. Enumerable.Range(0, data.Taxa.Length).Where(taxon => !distinct.Add(taxon))];
        if (copies.Count > 0)
        {
            string Pair(int copy) => $"{Phrase.Quote(data.Taxa[copy])} = "
                + $"{Phrase.Quote(data.Taxa[distinct.TryGetValue(copy, out int first) ? first : copy])}";
            warn($"{Phrase.Count(copies.Count, "sequence is", "sequences are")} identical to an earlier one: "
                + $"{Phrase.Some(copies.Select(Pair), copies.Count)}.");
        }
    }

    // Patterns are distinct, so one at most is all gaps.
    private static int EmptyPattern(SitePatterns patterns)
    {
        byte unknown = patterns.Alphabet.Unknown;
        for (int pattern = 0; pattern < patterns.Count; pattern++)
        {
            int taxon = 0;
            while (taxon < patterns.Taxa && patterns.Codes[taxon][pattern] == unknown)
            {
                taxon++;
            }

            if (taxon == patterns.Taxa)
            {
                return pattern;
            }
        }

        return -1;
    }

    private sealed class SameSequence(Partition[] partitions) : IEqualityComparer<int>
    {
        public bool Equals(int x, int y) =>
            Array.TrueForAll(partitions, p => p.Patterns.Codes[x].AsSpan().SequenceEqual(p.Patterns.Codes[y]));

        public int GetHashCode(int taxon)
        {
            var hash = default(HashCode);
            foreach (Partition partition in partitions)
            {
                hash.AddBytes(partition.Patterns.Codes[taxon]);
            }

            return hash.ToHashCode();
        }
    }
}

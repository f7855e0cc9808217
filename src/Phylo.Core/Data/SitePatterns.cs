using System.Numerics;

namespace Phylo.Core.Data;

/// <summary>The distinct columns of one partition, in order of first appearance, each with its count.</summary>
/// <param name="Alphabet">The meaning of the codes.</param>
/// <param name="Codes">For each taxon, its code at each pattern.</param>
/// <param name="Weights">For each pattern, the number of sites that show it.</param>
/// <param name="PatternOfSite">For each site of the partition, its pattern.</param>
internal sealed record SitePatterns(Alphabet Alphabet, byte[][] Codes, int[] Weights, int[] PatternOfSite)
{
    /// <summary>Under PMSF, each pattern's state frequencies.</summary>
    public SiteProfile[]? Profiles { get; init; }

    public int Count => Weights.Length;

    public int Taxa => Codes.Length;

    public int Sites => PatternOfSite.Length;

    /// <summary>Compresses the given columns of rows of characters, which must all be in the alphabet.</summary>
    /// <param name="alphabet">Their alphabet.</param>
    /// <param name="rows">One for each taxon.</param>
    /// <param name="columns">In rising order.</param>
    /// <param name="inPlace">Whether the rows may be used up, which spares a copy of the alignment.</param>
    public static SitePatterns Compress(Alphabet alphabet, byte[][] rows, int[] columns, bool inPlace = false)
    {
        // Columns are told apart row by row, which reads memory in order. Each row splits the
        // groups of columns that have been equal so far; a group's first column keeps its number.
        int sites = columns.Length;
        var group = new int[sites];
        var codeOfGroup = new byte[sites];
        var seenInRow = new int[sites];
        var splits = new Dictionary<long, int>();
        int groups = Math.Min(sites, 1);
        for (int taxon = 0; taxon < rows.Length && groups < sites; taxon++)
        {
            byte[] row = rows[taxon];
            splits.Clear();
            for (int site = 0; site < sites; site++)
            {
                int g = group[site];
                byte code = alphabet.Encode(row[columns[site]]);
                if (seenInRow[g] != taxon + 1)
                {
                    (seenInRow[g], codeOfGroup[g]) = (taxon + 1, code);
                }
                else if (codeOfGroup[g] != code)
                {
                    long key = ((long)g << 8) | code;
                    if (!splits.TryGetValue(key, out group[site]))
                    {
                        splits[key] = group[site] = groups++;
                    }
                }
            }
        }

        var patternOfGroup = new int[groups];
        Array.Fill(patternOfGroup, -1);
        var firstColumn = new int[groups];
        var weights = new int[groups];
        int patterns = 0;
        for (int site = 0; site < sites; site++)
        {
            ref int pattern = ref patternOfGroup[group[site]];
            if (pattern < 0)
            {
                firstColumn[pattern = patterns++] = columns[site];
            }

            weights[group[site] = pattern]++;
        }

        // No pattern first appears before its own number, so nothing is overwritten before it is read.
        byte[][] codes = inPlace ? rows : new byte[rows.Length][];
        for (int taxon = 0; taxon < codes.Length; taxon++)
        {
            byte[] row = rows[taxon], coded = codes[taxon] = inPlace ? row : new byte[patterns];
            for (int pattern = 0; pattern < patterns; pattern++)
            {
                coded[pattern] = alphabet.Encode(row[firstColumn[pattern]]);
            }

            Array.Resize(ref codes[taxon], patterns);
        }

        return new SitePatterns(alphabet, codes, weights, group);
    }

    /// <summary>The sites of several partitions of one alphabet, one partition after another.</summary>
    public static SitePatterns Join(SitePatterns[] parts)
    {
        if (parts is [var only])
        {
            return only;
        }

        string symbols = parts[0].Alphabet.Symbols;
        int count = parts.Sum(part => part.Count);
        byte[][] rows = [.. Enumerable.Range(0, parts[0].Taxa).Select(taxon =>
        {
            var row = new byte[count];
            int at = 0;
            foreach (SitePatterns part in parts)
            {
                foreach (byte code in part.Codes[taxon])
                {
                    row[at++] = (byte)symbols[code];
                }
            }

            return row;
        })];
        SitePatterns all = Compress(parts[0].Alphabet, rows, [.. Enumerable.Range(0, count)], inPlace: true);
        int[] sites = new int[parts.Sum(part => part.Sites)], weights = new int[all.Count];
        for (int p = 0, first = 0, site = 0; p < parts.Length; first += parts[p++].Count)
        {
            foreach (int pattern in parts[p].PatternOfSite)
            {
                weights[sites[site++] = all.PatternOfSite[first + pattern]]++;
            }
        }

        return all with { Weights = weights, PatternOfSite = sites };
    }

    /// <summary>Whether a taxon has only gaps and unknown characters.</summary>
    public bool Lacks(int taxon) => !Codes[taxon].AsSpan().ContainsAnyExcept(Alphabet.Unknown);

    /// <summary>The same patterns for some of the taxa, renumbered in the order given.</summary>
    public SitePatterns OfTaxa(IEnumerable<int> taxa) => this with { Codes = [.. taxa.Select(taxon => Codes[taxon])] };

    /// <summary>The same rows, with sites drawn with replacement: a bootstrap replicate.</summary>
    public SitePatterns Resampled(Rng rng)
    {
        int[] drawn = Array.ConvertAll(PatternOfSite, _ => PatternOfSite[rng.Next(Sites)]), weights = new int[Count];
        Array.ForEach(drawn, pattern => weights[pattern]++);
        return this with { Weights = weights, PatternOfSite = drawn };
    }

    /// <summary>The sites of the patterns given alone, which must be in rising order.</summary>
    public SitePatterns Only(int[] kept)
    {
        var renumbered = new int[Count];
        Array.Fill(renumbered, -1);
        for (int i = 0; i < kept.Length; i++)
        {
            renumbered[kept[i]] = i;
        }

        return new SitePatterns(
            Alphabet,
            Array.ConvertAll(Codes, row => Array.ConvertAll(kept, pattern => row[pattern])),
            Array.ConvertAll(kept, pattern => Weights[pattern]),
            [.. PatternOfSite.Select(pattern => renumbered[pattern]).Where(pattern => pattern >= 0)])
        {
            Profiles = Profiles is null ? null : Array.ConvertAll(kept, pattern => Profiles[pattern]),
        };
    }

    /// <summary>The patterns given, which may repeat, with the one of those that each site shows.</summary>
    public SitePatterns Regrouped(int[] patterns, int[] patternOfSite)
    {
        var weights = new int[patterns.Length];
        Array.ForEach(patternOfSite, pattern => weights[pattern]++);
        byte[][] codes = Array.ConvertAll(Codes, row => Array.ConvertAll(patterns, pattern => row[pattern]));
        return new SitePatterns(Alphabet, codes, weights, patternOfSite);
    }

    /// <summary>For each pattern, the states that every taxon allows: those in which it could be invariant.</summary>
    public ulong[] ConstantStates()
    {
        var common = new ulong[Count];
        ulong[] masks = Alphabet.Masks;
        Array.Fill(common, masks[Alphabet.Unknown]);
        foreach (byte[] row in Codes)
        {
            for (int pattern = 0; pattern < common.Length; pattern++)
            {
                common[pattern] &= masks[row[pattern]];
            }
        }

        return common;
    }

    /// <summary>For each pattern, whether two states are each in two taxa or more, beyond doubt.</summary>
    public bool[] AreInformative()
    {
        ulong[] once = new ulong[Count], twice = new ulong[Count];
        foreach (byte[] row in Codes)
        {
            for (int pattern = 0; pattern < row.Length; pattern++)
            {
                ulong state = row[pattern] < Alphabet.States ? 1UL << row[pattern] : 0;
                (twice[pattern], once[pattern]) = (twice[pattern] | (once[pattern] & state), once[pattern] | state);
            }
        }

        return Array.ConvertAll(twice, states => BitOperations.PopCount(states) > 1);
    }

    /// <summary>
    /// Counted state frequencies. An ambiguous character is shared among its states; an unknown one is left out.
    /// </summary>
    public double[] CountFrequencies()
    {
        var perCode = new long[Alphabet.Masks.Length];
        int[] weights = Weights;
        foreach (byte[] row in Codes)
        {
            for (int pattern = 0; pattern < weights.Length; pattern++)
            {
                perCode[row[pattern]] += weights[pattern];
            }
        }

        var counts = new double[Alphabet.States];
        double total = 0;
        for (int code = 0; code < Alphabet.Unknown; code++)
        {
            ulong mask = Alphabet.Masks[code];
            total += perCode[code];
            for (int state = 0; state < counts.Length; state++)
            {
                counts[state] += ((mask >> state) & 1) * (double)perCode[code] / BitOperations.PopCount(mask);
            }
        }

        return Array.ConvertAll(counts, count => total > 0 ? count / total : 1.0 / counts.Length);
    }
}

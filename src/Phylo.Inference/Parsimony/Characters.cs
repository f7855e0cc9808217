using System.Runtime.CompilerServices;

namespace Phylo.Inference.Parsimony;

/// <summary>What parsimony counts changes in: some of one partition's patterns.</summary>
/// <param name="Patterns">The partition.</param>
/// <param name="Masks">For each code, the states that it is taken to allow.</param>
/// <param name="Columns">The patterns, each as often as it is to count.</param>
internal sealed record Characters(SitePatterns Patterns, uint[] Masks, int[] Columns)
{
    private const uint Purines = 0b0101;
    private const uint Pyrimidines = 0b1010;
    private const int MostWeight = 3;

    // A taxon brings two branches, on each of which a base can change in three ways.
    private const double ChancesPerTaxon = 6;

    /// <summary>The states that its masks are among.</summary>
    public int Width => Patterns.Alphabet.Code is null ? Patterns.Alphabet.Width : Alphabet.Dna.Width;

    /// <summary>Each variable site once. A codon counts as its three bases.</summary>
    public static Characters[] Of(SiteLayout layout)
    {
        List<Characters> all = [];
        for (int p = 0; p < layout.Partitions.Length; p++)
        {
            (SitePatterns patterns, ulong[] constant) = (layout.Partitions[p], layout.ConstantStates[p].Value);
            int[] variable = Array.FindAll(patterns.PatternOfSite, pattern => constant[pattern] == 0);
            for (int position = 0; position < (patterns.Alphabet.Code is null ? 1 : 3); position++)
            {
                uint[] masks = patterns.Alphabet.Code is { } code
                    ? [.. code.Sense.Select(codon => 1u << GeneticCode.BaseOf(codon, position)), Purines | Pyrimidines]
                    : Array.ConvertAll(patterns.Alphabet.Masks, mask => (uint)mask);
                all.Add(new(patterns, masks, variable));
            }
        }

        return [.. all];
    }

    /// <summary>
    /// Weights that bring parsimony nearer to likelihood, where a change costs about minus the logarithm of its
    /// chance. A site counts in proportion to that, the fastest once. If DNA has more transitions than transversions,
    /// each site counts once more with purines and pyrimidines as its only states.
    /// </summary>
    /// <param name="plain">Each variable site once.</param>
    /// <param name="tree">A fair tree, which tells fast sites from slow ones.</param>
    public static Characters[] Weighted(Characters[] plain, Tree tree)
    {
        int[] tips = Array.ConvertAll(Array.FindAll(tree.Preorder(), tree.IsTip), Tree.NodeOf);
        (int[] Changes, long Transversions)[] counts = Array.ConvertAll(plain, each => each.Count(tips));
        double Cost(int changes) => Math.Log(ChancesPerTaxon * tips.Length / (changes + 1));
        double unit = Cost(counts.Max(count => count.Changes.DefaultIfEmpty().Max()));
        List<Characters> weighted = [];
        for (int p = 0; p < plain.Length; p++)
        {
            List<int> columns = [];
            foreach (int pattern in plain[p].Columns)
            {
                int weight = Math.Min(MostWeight, (int)Math.Round(Cost(counts[p].Changes[pattern]) / unit));
                columns.AddRange(Enumerable.Repeat(pattern, weight));
            }

            weighted.Add(plain[p] with { Columns = [.. columns] });
            long changes = counts[p].Changes.Sum(count => (long)count);
            if (plain[p].Patterns.Alphabet.Type == DataType.Dna && changes > 2 * counts[p].Transversions)
            {
                weighted.Add(plain[p] with { Masks = Array.ConvertAll(plain[p].Masks, Kinds) });
            }
        }

        return [.. weighted];
    }

    /// <summary>As many, drawn with replacement as for a bootstrap.</summary>
    public Characters Resampled(Rng rng) =>
        this with { Columns = Array.ConvertAll(Columns, _ => Columns[rng.Next(Columns.Length)]) };

    private static uint Kinds(uint mask) => ((mask & Purines) != 0 ? 1u : 0) | ((mask & Pyrimidines) != 0 ? 2u : 0);

    // How often each pattern changes along the row of tips, which is once or twice for each change on the tree.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Changes, long Transversions) Count(int[] tips)
    {
        var changes = new int[Patterns.Count];
        var states = new uint[changes.Length];
        Array.Fill(states, uint.MaxValue);
        long transversions = 0;
        foreach (int taxon in tips)
        {
            byte[] codes = Patterns.Codes[taxon];
            for (int pattern = 0; pattern < changes.Length; pattern++)
            {
                uint before = states[pattern], own = Masks[codes[pattern]];
                if ((states[pattern] = before & own) == 0)
                {
                    states[pattern] = own;
                    changes[pattern]++;
                    transversions += (Kinds(before) & Kinds(own)) == 0 ? 1 : 0;
                }
            }
        }

        return (changes, transversions);
    }
}

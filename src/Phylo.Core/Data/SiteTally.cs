using System.Numerics;

namespace Phylo.Core.Data;

/// <summary>How many sites say what.</summary>
/// <param name="Sites">All of them.</param>
/// <param name="Constant">Those at which all taxa could have one state.</param>
/// <param name="Informative">Those at which two states are each in two taxa or more, beyond doubt.</param>
internal readonly record struct SiteTally(int Sites, int Constant, int Informative)
{
    public static SiteTally Of(SitePatterns patterns)
    {
        (ulong[] common, bool[] tells) = (patterns.ConstantStates(), patterns.AreInformative());
        (int constant, int informative) = (0, 0);
        for (int pattern = 0; pattern < patterns.Count; pattern++)
        {
            constant += common[pattern] != 0 ? patterns.Weights[pattern] : 0;
            informative += tells[pattern] ? patterns.Weights[pattern] : 0;
        }

        return new(patterns.Sites, constant, informative);
    }

    /// <param name="genomes">Round their consensus, whose base some sample surely has.</param>
    public static SiteTally Of(GenomeSet genomes)
    {
        // The steps are those in the number of samples that are not the consensus.
        (int[] counts, int[] steps) = (new int[4 * genomes.Sites], new int[genomes.Sites + 1]);
        byte[] common = [.. genomes.Reference];
        foreach (Difference[] sample in genomes.Samples)
        {
            foreach ((int start, int end, byte bases) in sample)
            {
                steps[start]++;
                steps[end]--;
                common[start] &= bases;
                counts[(4 * start) + BitOperations.Log2(bases)] += BitOperations.IsPow2((uint)bases) ? 1 : 0;
            }
        }

        int informative = 0;
        for (int site = 0, others = 0; site < genomes.Sites; site++)
        {
            Span<int> own = counts.AsSpan(4 * site, 4);
            own[BitOperations.Log2(genomes.Reference[site])] += genomes.Samples.Length - (others += steps[site]);
            informative += 4 - own.Count(0) - own.Count(1) > 1 ? 1 : 0;
        }

        return new(genomes.Sites, genomes.Sites - common.AsSpan().Count((byte)0), informative);
    }
}

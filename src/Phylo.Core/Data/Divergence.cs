using System.Numerics;
using Phylo.Core.Models;

namespace Phylo.Core.Data;

/// <summary>The share of the sites at which a sample surely differs from the consensus.</summary>
/// <param name="Mean">Over the samples.</param>
/// <param name="Most">Of any sample.</param>
internal readonly record struct Divergence(double Mean, double Most)
{
    /// <summary>
    /// The error of a likelihood of first order grows with the square of a branch's length. Within these shares it is
    /// far below what one substitution costs.
    /// </summary>
    public bool IsSlight => Mean <= 0.002 && Most <= 0.01;

    /// <summary>Whether the sparse engine has a model.</summary>
    public static bool SuitsFirstOrder(Model model) =>
        model is { Alphabet.Type: DataType.Dna, RateKind: RateKind.Uniform, Mixture: null, Ascertainment: null }
        && model is { InvariantKind: InvariantKind.None, MultiplierIsGiven: false }
        && model.FrequencyKind != FrequencyKind.PerSite && model.Family != MatrixFamily.F84;

    /// <param name="genomes">Round their consensus.</param>
    public static Divergence Of(GenomeSet genomes)
    {
        double sites = Math.Max(1, genomes.Sites - genomes.Reference.AsSpan().Count(Difference.Any));
        int[] counts =
            Array.ConvertAll(genomes.Samples, all => all.Count(one => BitOperations.IsPow2((uint)one.Bases)));
        return new(counts.Average() / sites, counts.Max() / sites);
    }

    /// <param name="data">Of DNA.</param>
    public static Divergence Of(SitePatterns data)
    {
        byte[] consensus = GenomeSet.Consensus(data);
        double sites = Math.Max(1, data.Weights.Where((_, pattern) => consensus[pattern] != Difference.Any).Sum());
        double[] counts = Array.ConvertAll(data.Codes, row =>
        {
            double count = 0;
            for (int pattern = 0; pattern < row.Length; pattern++)
            {
                count += row[pattern] < 4 && 1 << row[pattern] != consensus[pattern] ? data.Weights[pattern] : 0;
            }

            return count;
        });
        return new(counts.Average() / sites, counts.Max() / sites);
    }
}

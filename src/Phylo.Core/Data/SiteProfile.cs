using Phylo.Core.Models;

namespace Phylo.Core.Data;

/// <summary>The state frequencies of one site pattern, under PMSF.</summary>
internal sealed class SiteProfile(double[] frequencies)
{
    private const double Least = 1e-6;

    // Every stage and replicate of an analysis has the same exchange rates, so the work is done once.
    private volatile Tuple<double[], double[]>? known;

    public double[] Frequencies => frequencies;

    /// <summary>
    /// In proportion to these values. The kernels divide by each frequency, so none is left far below the least.
    /// </summary>
    public static SiteProfile Of(double[] values) =>
        new(Model.Normalized(Array.ConvertAll(Model.Normalized(values), share => Math.Max(share, Least))));

    /// <summary><see cref="Eigensystem.Left"/> and then the eigenvalues, with these rates for the pairs.</summary>
    public double[] Spectrum(double[] exchange)
    {
        if (known is not { } last || !last.Item1.AsSpan().SequenceEqual(exchange))
        {
            Eigensystem eigen = new RateMatrix(exchange, frequencies, frequencies.Length).Eigen;
            known = last = new(exchange, [.. eigen.Left, .. eigen.Values]);
        }

        return last.Item2;
    }
}

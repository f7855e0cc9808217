using Phylo.Core.Trees;

namespace Phylo.Likelihood;

/// <summary>The bounds and tolerances that follow from how much data there is.</summary>
internal sealed class DataScale
{
    // Single precision rounds away a branch shorter than 1e-7, and every copy of a pattern repeats its error.
    private const int ManySites = 50_000;
    private const int ManyCopies = 5;

    private readonly double[] sitesOf;

    public DataScale(SiteLayout layout)
    {
        sitesOf = Array.ConvertAll(layout.Data, patterns => (double)patterns.Sites);
        Array.ForEach(layout.Probes, probes => sitesOf[probes.Partition] += probes.Correction.KnownSites);
        Sites = sitesOf.Sum();
        MinLength = Tree.MinLengthFor(Sites);

        // A correction takes 1 − P for a P that may be near one, and multiplies its error by the sites.
        NeedsFullPrecision = layout.Probes.Length > 0 || layout.HasJumps
            || (Sites > ManySites && Sites > ManyCopies * layout.Data.Sum(patterns => (double)patterns.Count));
        Noise = 0.005 + ((NeedsFullPrecision ? 1e-12 : 2e-6) * Sites);
    }

    /// <summary>All sites, with the constant ones that a correction for ascertainment counts.</summary>
    public double Sites { get; }

    /// <summary><see cref="Tree.MinLengthFor"/> those sites.</summary>
    public double MinLength { get; }

    /// <summary>Whether even trees that are only ranked are scored in full precision.</summary>
    public bool NeedsFullPrecision { get; }

    /// <summary>A difference in log-likelihood that rounding in ranking precision cannot make.</summary>
    public double Noise { get; }

    public double SitesOf(int partition) => sitesOf[partition];
}

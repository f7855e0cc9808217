using System.Text.RegularExpressions;
using Phylo.Core.Formats;
using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>
/// A model of the sparse engine: one DNA matrix, which may be UNREST (Yang 1994), and with +SSR a rate for each site.
/// </summary>
/// <param name="Matrix">With UNREST it gives only the frequencies, which are then the root's.</param>
internal sealed record GenomeModel(Model Matrix)
{
    private const string Unrest = @"^\s*UNREST\s*(\{([^{}]*)\})?(?=\s*(\+|$))", SiteSpecific = @"\+\s*SSR\s*(?=\+|$)";
    private const RegexOptions Spelling = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>The twelve rates of UNREST, row by row, or null.</summary>
    public double[]? Unrestricted { get; init; }

    public bool UnrestrictedIsGiven { get; init; }

    public bool HasSiteRates { get; init; }

    /// <summary>Null until they have been fitted.</summary>
    public float[]? SiteRates { get; init; }

    /// <summary>The term of a model string that only the sparse engine has, if any.</summary>
    public static string? OwnTerm(string text) =>
        text.Contains("UNREST", StringComparison.OrdinalIgnoreCase) && Regex.IsMatch(text, Unrest, Spelling) ? "UNREST"
        : text.Contains("SSR", StringComparison.OrdinalIgnoreCase)
            && Regex.IsMatch(text, SiteSpecific, Spelling) ? "+SSR"
        : null;

    /// <summary>The default is GTR+F.</summary>
    public static GenomeModel Parse(string text)
    {
        if (OwnTerm(text) is null)
        {
            return new(ModelParser.Parse(string.IsNullOrWhiteSpace(text) ? "GTR+F" : text));
        }

        string plain = Regex.Replace(text, SiteSpecific, "", Spelling);
        Match unrest = Regex.Match(plain, Unrest, Spelling);
        string rest = plain[unrest.Length..];
        bool hasFrequencies = rest.Contains("+F", StringComparison.OrdinalIgnoreCase);
        return new(ModelParser.Parse(unrest.Success ? $"JC{(hasFrequencies ? "" : "+F")}{rest}" : plain))
        {
            Unrestricted = !unrest.Success ? null
                : unrest.Groups[2].Success ? Values(unrest.Groups[2].Value)
                : [.. Enumerable.Repeat(1.0, 12)],
            UnrestrictedIsGiven = unrest.Groups[2].Success,
            HasSiteRates = plain != text,
        };

        double[] Values(string list) =>
            Array.ConvertAll(list.Split('/', ','), word => ModelTerm.Number(word.Trim()) ?? 0) is { Length: 12 } rates
            && Array.TrueForAll(rates, rate => rate is >= 1e-6 and <= 1e6)
                ? rates
                : throw new InputException($"The model {Phrase.Quote(text, 60)}: UNREST takes twelve rates from 1e-6 "
                    + "to 1e6, for AC, AG, AT, CA, CG, CT, GA, GC, GT, TA, TC and TG.");
    }

    public SparseModel On(byte[] reference)
    {
        double[] pi = Matrix.Frequencies;
        if (Unrestricted is null)
        {
            return new(reference, RateMatrix.Of(Matrix).Entries, pi, SiteRates);
        }

        double flow = Unrestricted.Select((rate, i) => pi[i / 3] * rate).Sum();
        var rates = new double[16];
        foreach ((int i, (int from, int to)) in Changes().Index())
        {
            rates[5 * from] -= rates[(4 * from) + to] = Unrestricted[i] / flow;
        }

        return new(reference, rates, pi, SiteRates);
    }

    /// <summary>With so little change, a rate is the count of its substitutions over their opportunity.</summary>
    public GenomeModel Refitted(SparseEngine engine, byte[] reference, bool withSites)
    {
        withSites &= HasSiteRates;
        if (!withSites && (Unrestricted is null ? !Matrix.ExchangeIsFree : UnrestrictedIsGiven))
        {
            return this;
        }

        (int[] counts, int[] bySite) = (new int[16], new int[withSites ? reference.Length : 0]);
        foreach (Mutation change in Mutation.On(engine))
        {
            counts[(4 * change.From) + change.To]++;
            if (withSites)
            {
                bySite[change.Site]++;
            }
        }

        GenomeModel fitted = WithCounts(counts);
        return withSites
            ? fitted with { SiteRates = SiteSpecificRates.Of(bySite, reference, fitted.On(reference)) }
            : fitted;
    }

    /// <summary>With every value but the sites' rates, which are always fitted.</summary>
    public string ToFixedString() => Named(Matrix.ToFixedString(), withValues: true);

    public override string ToString() => Named(Matrix.ToString(), UnrestrictedIsGiven);

    /// <summary>Some text for <see cref="Matrix"/>, with this model's own terms.</summary>
    public string Named(string matrix, bool withValues) => (Unrestricted is null ? matrix : "UNREST"
        + (withValues ? $"{{{string.Join('/', Unrestricted.Select(rate => $"{rate:G10}"))}}}" : "")
        + (matrix.IndexOf('+') is >= 0 and var rest ? matrix[rest..] : "+FE")) + (HasSiteRates ? "+SSR" : "");

    private static IEnumerable<(int From, int To)> Changes() =>
        Enumerable.Range(0, 16).Where(i => i % 5 != 0).Select(i => (i / 4, i % 4));

    // Half a substitution of each kind is added, so that none becomes impossible.
    private GenomeModel WithCounts(int[] counts)
    {
        double[] pi = Matrix.Frequencies;
        if (Unrestricted is not null)
        {
            double[] rates = [.. Changes().Select(each => (counts[(4 * each.From) + each.To] + 0.5) / pi[each.From])];
            return UnrestrictedIsGiven
                ? this
                : this with { Unrestricted = [.. rates.Select(rate => rate / rates[^1])] };
        }

        if (!Matrix.ExchangeIsFree)
        {
            return this;
        }

        int[] ties = Matrix.Family.Ties;
        (double[] seen, double[] exposure) = (new double[Matrix.Exchange.Length], new double[Matrix.Exchange.Length]);
        foreach ((int pair, (int i, int j)) in Changes().Where(each => each.From < each.To).Index())
        {
            seen[ties[pair]] += counts[(4 * i) + j] + counts[(4 * j) + i] + 0.5;
            exposure[ties[pair]] += pi[i] * pi[j];
        }

        double unit = seen[ties[^1]] / exposure[ties[^1]];
        double[] exchange = [.. seen.Zip(exposure, (count, share) => count / share / unit)];
        return this with { Matrix = Matrix with { Exchange = exchange } };
    }
}

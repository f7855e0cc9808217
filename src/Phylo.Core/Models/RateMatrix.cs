namespace Phylo.Core.Models;

/// <summary>A reversible rate matrix, Q[i, j] = exchange[i, j] · π[j], at one substitution per unit of time.</summary>
internal sealed class RateMatrix
{
    // Keeps every state reachable, and the eigenvalue zero single, when a rate is given as zero.
    private const double MinRelativeExchange = 1e-10;

    /// <param name="exchange">For each pair of states, in the upper triangle row by row.</param>
    /// <param name="pi">The frequencies.</param>
    /// <param name="n">The states that are computed. Those beyond the frequencies have none, and no rates.</param>
    public RateMatrix(double[] exchange, double[] pi, int n)
    {
        double[] q = Entries = new double[n * n];
        double flow = 0;
        for (int i = 0, pair = 0; i < pi.Length; i++)
        {
            for (int j = i + 1; j < pi.Length; j++)
            {
                double s = exchange[pair++];
                q[(i * n) + i] -= q[(i * n) + j] = s * pi[j];
                q[(j * n) + j] -= q[(j * n) + i] = s * pi[i];
                flow += 2 * s * pi[i] * pi[j];
            }
        }

        for (int ij = 0; ij < q.Length; ij++)
        {
            q[ij] /= flow;
        }

        Frequencies = pi.Length == n ? pi : [.. pi, .. new double[n - pi.Length]];
    }

    /// <summary>Q, row by row.</summary>
    public double[] Entries { get; }

    public double[] Frequencies { get; }

    public Eigensystem Eigen => field ??= new Eigensystem(Entries, Frequencies);

    /// <summary>The matrix of a model that is no mixture.</summary>
    public static RateMatrix Of(Model model) => new(Exchange(model), model.Frequencies, model.Alphabet.Width);

    /// <summary>A model's exchange rate for each pair of states.</summary>
    public static double[] Exchange(Model model)
    {
        MatrixFamily family = model.Family;
        if (family.Alphabet.Code is not null && !family.IsEmpirical)
        {
            return CodonModels.Exchange(model);
        }

        double[] exchange = family == MatrixFamily.F84 ? F84(model.Exchange[0], model.Frequencies) : Tied(model);
        double least = family.HasJumps ? 0 : exchange.Max() * MinRelativeExchange;
        for (int pair = 0; pair < exchange.Length; pair++)
        {
            exchange[pair] = Math.Max(exchange[pair], least);
        }

        return exchange;
    }

    private static double[] Tied(Model model)
    {
        int[] ties = model.Family.Ties;
        var exchange = new double[ties.Length];
        for (int pair = 0; pair < ties.Length; pair++)
        {
            exchange[pair] = ties[pair] == MatrixFamily.NoRate ? 0 : model.Exchange[ties[pair]];
        }

        return exchange;
    }

    // F84 adds K/πR to A-G and K/πY to C-T. K follows from the expected ratio,
    // (πAπG(1 + K/πR) + πCπT(1 + K/πY)) / (πRπY).
    private static double[] F84(double ratio, double[] pi)
    {
        double purines = pi[0] + pi[2], pyrimidines = pi[1] + pi[3], ag = pi[0] * pi[2], ct = pi[1] * pi[3];
        double k = ((ratio * purines * pyrimidines) - ag - ct) / ((ag / purines) + (ct / pyrimidines));
        return [1, 1 + (k / purines), 1, 1, 1 + (k / pyrimidines), 1];
    }
}

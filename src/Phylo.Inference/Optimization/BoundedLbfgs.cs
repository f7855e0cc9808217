namespace Phylo.Inference.Optimization;

/// <summary>
/// Maximises a function within bounds by limited-memory BFGS. Coordinates that press against a
/// bound are held, steps are projected onto the box, and a guess of each coordinate's curvature
/// stands in for the identity, which is what lets thousands of branch lengths converge together.
/// </summary>
/// <param name="function">Gives the value at its first argument, and writes the gradient into its second.</param>
/// <param name="low">Lower bounds.</param>
/// <param name="high">Upper bounds.</param>
/// <param name="curvature">Roughly, minus each second derivative.</param>
/// <param name="longestStep">The furthest that each coordinate may go in one step.</param>
internal sealed class BoundedLbfgs(
    Func<double[], double[], double> function, double[] low, double[] high, double[] curvature, double[] longestStep)
{
    private const int Memory = 24;
    private const int MostHalvings = 5;
    private const double FirstScale = 0.7;

    // Steps, and the falls of the gradient along them.
    private readonly List<(double[] Step, double[] Fall)> history = [];

    /// <summary>
    /// If the function is a sum of parts with coordinates of their own, where each part's begin, and where the last's
    /// end. Each part then learns its own curvature from every step, so many converge as fast as one.
    /// </summary>
    public int[]? Parts { get; init; }

    /// <summary>Moves <paramref name="x"/> uphill until the steps gain less than the tolerance, or run out.</summary>
    public (double Value, double Gain, bool WasCutShort) Maximize(double[] x, double tolerance, int mostSteps)
    {
        int n = x.Length, small = 0;
        double[] gradient = new double[n], trial = new double[n], trialGradient = new double[n];
        double value = function(x, gradient), start = value;
        for (int step = 0; step < mostSteps && small < 2; step++)
        {
            double[] direction = Direction(x, gradient), taken = new double[n];
            double scale = 1, trialValue = double.NegativeInfinity;
            for (int halving = 0; halving <= MostHalvings && !(trialValue > value); halving++)
            {
                for (int i = 0; i < n; i++)
                {
                    trial[i] = Math.Clamp(
                        x[i] + (scale * Math.Clamp(direction[i], -longestStep[i], longestStep[i])), low[i], high[i]);
                    taken[i] = trial[i] - x[i];
                }

                double slope = Dot(gradient, taken);
                if (!(slope > (halving == 0 ? tolerance / 20 : tolerance / 2)))
                {
                    break;
                }

                // Next, the top of the parabola through both values and the slope.
                trialValue = function(trial, trialGradient);
                scale *= double.IsFinite(trialValue)
                    ? Math.Clamp(slope / (2 * (slope + value - trialValue)), 0.1, 0.5)
                    : 0.1;
            }

            if (!(trialValue > value))
            {
                small += history.Count == 0 ? 2 : 1;
                history.Clear();
                continue;
            }

            var fall = new double[n];
            for (int i = 0; i < n; i++)
            {
                (fall[i], x[i], gradient[i]) = (gradient[i] - trialGradient[i], trial[i], trialGradient[i]);
            }

            history.Add((taken, fall));
            history.RemoveRange(0, Math.Max(0, history.Count - Memory));
            small = trialValue - value < tolerance ? small + 1 : 0;
            value = trialValue;
        }

        return (value, value - start, small < 2);
    }

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    private static void Add(double factor, ReadOnlySpan<double> values, Span<double> target, List<int> held)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] += factor * values[i];
        }

        foreach (int i in held)
        {
            target[i] = 0;
        }
    }

    private double[] Direction(double[] x, double[] gradient)
    {
        double[] direction = [.. gradient];
        int[] parts = Parts ?? [0, x.Length];
        for (int part = 0; part + 1 < parts.Length; part++)
        {
            Turn(x, direction, parts[part]..parts[part + 1]);
        }

        return direction;
    }

    // The two-loop recursion, over those of some coordinates that are free to move. It starts from the gradient.
    private void Turn(double[] x, double[] whole, Range part)
    {
        Span<double> direction = whole.AsSpan(part);
        int first = part.Start.Value;
        var held = new List<int>();
        for (int i = 0, at = first; i < direction.Length; i++, at++)
        {
            if ((x[at] <= low[at] && direction[i] < 0) || (x[at] >= high[at] && direction[i] > 0))
            {
                held.Add(i);
                direction[i] = 0;
            }
        }

        Span<double> shares = stackalloc double[Memory], products = stackalloc double[Memory];
        for (int h = history.Count - 1; h >= 0; h--)
        {
            ReadOnlySpan<double> step = history[h].Step.AsSpan(part), fall = history[h].Fall.AsSpan(part);
            products[h] = Dot(step, fall);
            foreach (int i in held)
            {
                products[h] -= step[i] * fall[i];
            }

            if (products[h] > 1e-12)
            {
                shares[h] = Dot(step, direction) / products[h];
                Add(-shares[h], fall, direction, held);
            }
        }

        // The guesses are scaled to fit the latest step.
        double scale = FirstScale;
        if (history.Count > 0 && products[history.Count - 1] > 1e-12)
        {
            ReadOnlySpan<double> fall = history[^1].Fall.AsSpan(part);
            double expected = 0;
            for (int i = 0; i < fall.Length; i++)
            {
                expected += fall[i] * fall[i] / curvature[first + i];
            }

            scale = Math.Clamp(products[history.Count - 1] / expected, 0.1, 2);
        }

        for (int i = 0; i < direction.Length; i++)
        {
            direction[i] *= scale / curvature[first + i];
        }

        for (int h = 0; h < history.Count; h++)
        {
            if (products[h] > 1e-12)
            {
                double excess = shares[h] - (Dot(history[h].Fall.AsSpan(part), direction) / products[h]);
                Add(excess, history[h].Step.AsSpan(part), direction, held);
            }
        }
    }
}

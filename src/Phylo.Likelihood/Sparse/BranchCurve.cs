using System.Numerics;
using System.Runtime.InteropServices;

namespace Phylo.Likelihood.Sparse;

/// <summary>
/// The log-likelihood of one subtree given another, by the length t of the branch between them. To first order it is
/// constant − slope·t + Σ log(offset + t), with a term for each site at which a change on the branch would help.
/// </summary>
internal sealed class BranchCurve(SparseModel model)
{
    // Sites that agree with no more than this chance count as differing.
    private const float Agreement = 0.9f;

    private readonly List<double> offsets = [];
    private double constant, slope;

    /// <summary>The sites at which the two sides may well differ.</summary>
    public List<int> Differing { get; } = [];

    /// <summary>Unless the model is reversible, the given side is that of the root.</summary>
    public BranchCurve Of(ReadOnlySpan<Entry> given, ReadOnlySpan<Entry> subtree)
    {
        offsets.Clear();
        Differing.Clear();
        (double sum, double rate, double product) = (0, model.TotalRate, 1);
        for (var run = new Overlap(given, subtree); ;)
        {
            foreach (ref readonly Entry shared in run.Shared())
            {
                rate += model.ExtraRate(shared);
            }

            if (!run.Next())
            {
                break;
            }

            ref readonly Entry x = ref run.X, y = ref run.Y;
            int site = run.Start;
            double own = model.RateOfRun(site, run.End);
            rate -= own;
            if (x.Kind == EntryKind.Unknown || y.Kind == EntryKind.Unknown)
            {
                sum += model.Alone(y, site, run.End);
            }
            else if (x.Kind == y.Kind && x.IsSure)
            {
                int state = (int)x.Kind - 1;
                double leaving = state < 0 ? own : -model.Rate(state, state) * model.RateAt(site);
                (rate, sum) = (rate + leaving, sum - (leaving * (x.Distance + y.Distance)));
            }
            else if (x.IsSure && y.IsSure)
            {
                (int from, int to) = (model.StateOf(x, site), model.StateOf(y, site));
                product *= model.Rate(from, to) * model.RateAt(site);
                offsets.Add((x.Values.X * model.Asymmetry(from, to)) + x.Rootward + y.Distance);
                Differing.Add(site);
            }
            else
            {
                Vector4 chances = model.Carry(x, site, 0) * model.Frequencies, below = model.Carry(y, site, 0);
                chances /= Vector4.Sum(chances);
                double still = Vector4.Sum(chances * below);
                double changed = Vector4.Sum(chances * model.Flow(below)) * model.RateAt(site);
                if (changed > still)
                {
                    offsets.Add(still / changed);
                }

                (product, rate) =
                    changed > still ? (product * changed, rate) : (product * still, rate - (changed / still));
                if (still < Agreement)
                {
                    Differing.Add(site);
                }
            }

            if (product is < 1e-200 or > 1e200)
            {
                (sum, product) = (sum + Math.Log(product), 1);
            }
        }

        (constant, slope) = (sum + Math.Log(product), rate);
        return this;
    }

    public double At(double length)
    {
        (double sum, double product) = (constant - (slope * length), 1);
        foreach (double offset in CollectionsMarshal.AsSpan(offsets))
        {
            if ((product *= offset + length + SparseModel.Instant) < 1e-200)
            {
                (sum, product) = (sum + Math.Log(product), 1);
            }
        }

        return sum + Math.Log(product);
    }

    /// <summary>The length at which it is greatest, which is often zero.</summary>
    public double Best()
    {
        if (offsets.Count == 0)
        {
            return 0;
        }

        // 1 / Σ 1/(offset + t) is concave and nearly straight, so Newton's steps rise to 1 / slope and never pass it.
        double length = 0, goal = 1 / Math.Max(slope, 1 / model.Longest);
        for (int step = 0; step < 30; step++)
        {
            (double sum, double squares) = (0, 0);
            foreach (double offset in CollectionsMarshal.AsSpan(offsets))
            {
                double inverse = 1 / (offset + length + SparseModel.Instant);
                (sum, squares) = (sum + inverse, squares + (inverse * inverse));
            }

            double rise = ((goal * sum) - 1) * sum / squares;
            length += Math.Max(rise, 0);
            if (rise <= 0 || (rise < 1e-3 * length && length > model.Negligible))
            {
                break;
            }
        }

        return length < model.Negligible ? 0 : Math.Min(length, model.Longest);
    }
}

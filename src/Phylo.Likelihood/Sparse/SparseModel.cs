using System.Numerics;
using System.Runtime.CompilerServices;
using Phylo.Core.Data;

namespace Phylo.Likelihood.Sparse;

/// <summary>
/// A DNA model on a reference genome, to first order in time: P(t) = I + Qt. Sums over the reference's sites make a run
/// of them cost as little as one. A list that holds the root is kept divided by the root's frequencies π, and so moves
/// along a branch by the reversed matrix, π(j) Q(j,i) / π(i). For a reversible model that is Q.
/// </summary>
internal sealed class SparseModel
{
    /// <summary>
    /// Stands in for no time at all, so that a change on a branch of length zero is all but impossible.
    /// </summary>
    public const float Instant = 1e-15f;

    private static readonly Vector4[] Units = [Vector4.UnitX, Vector4.UnitY, Vector4.UnitZ, Vector4.UnitW];

    private readonly byte[] reference;
    private readonly double[] rates, logs, asymmetry, rateBefore, logBefore;
    private readonly float[]? siteRates;

    // Those of Q, and then those of the reversed matrix.
    private readonly Vector4[] columns;

    /// <param name="reference">
    /// As in a <see cref="GenomeSet"/> round its consensus. Its unknown sites count for nothing.
    /// </param>
    /// <param name="rates">Q, row by row.</param>
    /// <param name="pi">The frequencies at the root.</param>
    /// <param name="siteRates">A factor for each site, or null.</param>
    public SparseModel(byte[] reference, double[] rates, double[] pi, float[]? siteRates = null)
    {
        (this.reference, this.rates, this.siteRates) = (reference, rates, siteRates);
        logs = Array.ConvertAll(pi, Math.Log);
        Frequencies = new(Array.ConvertAll(pi, share => (float)share));
        asymmetry = [.. rates.Select((rate, i) => pi[i % 4] * Rate(i % 4, i / 4) / (pi[i / 4] * rate))];
        IsReversible = Array.TrueForAll(asymmetry, ratio => Math.Abs(ratio - 1) < 1e-9);
        columns = [.. Enumerable.Range(0, 8).Select(column => new Vector4([.. Enumerable.Range(0, 4).Select(from =>
            (float)(Rate(from, column % 4) * (column < 4 ? 1 : Asymmetry(from, column % 4))))]))];
        (rateBefore, logBefore) = (new double[reference.Length + 1], new double[reference.Length + 1]);
        for (int site = 0; site < reference.Length; site++)
        {
            int state = ReferenceAt(site);
            bool counts = reference[site] != Difference.Any;
            rateBefore[site + 1] = rateBefore[site] - (counts ? Rate(state, state) * RateAt(site) : 0);
            logBefore[site + 1] = logBefore[site] + (counts ? logs[state] : 0);
        }

        TotalRate = rateBefore[^1];
        Longest = (float)(-0.49 / Enumerable.Range(0, 4).Min(state => Rate(state, state)));
        Negligible = (float)Math.Min(1e-3 / TotalRate, 1e-7);
    }

    public int Sites => reference.Length;

    public Vector4 Frequencies { get; }

    /// <summary>If so, the place of the root does not matter.</summary>
    public bool IsReversible { get; }

    /// <summary>The substitutions in the whole reference for each unit of time.</summary>
    public double TotalRate { get; }

    /// <summary>The longest time for which I + Qt is still safely a matrix of probabilities.</summary>
    public float Longest { get; }

    /// <summary>
    /// A thousandth of the chance of one change at a site: a length, or a share of a likelihood, to ignore.
    /// </summary>
    public float Negligible { get; }

    public static EntryKind KindOf(int state) => (EntryKind)(state + 1);

    /// <summary>A sample's genome list.</summary>
    public static Entry[] ListOf(Difference[] sample) => Array.ConvertAll(sample, each =>
        each.IsUnknown ? new(each.Start, each.End, EntryKind.Unknown)
        : BitOperations.IsPow2((uint)each.Bases) ? new(each.Start, each.End, KindOf(BitOperations.Log2(each.Bases)))
        : new Entry(each.Start, each.End, EntryKind.Open, new Vector4(
            each.Bases & 1, (each.Bases >> 1) & 1, (each.Bases >> 2) & 1, each.Bases >> 3)));

    public int ReferenceAt(int site) => BitOperations.Log2(reference[site]);

    /// <summary>The base of a sure entry.</summary>
    public int StateOf(in Entry entry, int site) =>
        entry.Kind == EntryKind.Reference ? ReferenceAt(site) : (int)entry.Kind - 1;

    public double Rate(int from, int to) => rates[(4 * from) + to];

    /// <summary>The reversed matrix's rate over that one.</summary>
    public double Asymmetry(int from, int to) => asymmetry[(4 * from) + to];

    /// <summary>The factor of a site's rates.</summary>
    public float RateAt(int site) => siteRates is null ? 1 : siteRates[site];

    /// <summary>The part of <see cref="TotalRate"/> that is in a run of sites.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RateOfRun(int start, int end) => rateBefore[end] - rateBefore[start];

    /// <summary>How much faster than the reference's base an entry's own changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ExtraRate(in Entry entry) =>
        (rates[5 * ReferenceAt(entry.Start)] - rates[5 * ((int)entry.Kind - 1)]) * RateAt(entry.Start);

    /// <summary>Q, or the reversed matrix, times a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector4 Flow(Vector4 v, bool isReversed = false)
    {
        ReadOnlySpan<Vector4> own = columns.AsSpan(isReversed ? 4 : 0, 4);
        return (own[0] * v.X) + (own[1] * v.Y) + (own[2] * v.Z) + (own[3] * v.W);
    }

    /// <summary>A known site's likelihoods at the far end of a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector4 Carry(in Entry entry, int site, float length, bool hasRoot = false)
    {
        float rate = RateAt(site);
        if (entry.Kind == EntryKind.Open)
        {
            return entry.Values + (Flow(entry.Values, hasRoot) * Time(length * rate));
        }

        int state = StateOf(entry, site);
        (float away, float rootward) = hasRoot
            ? (entry.Values.X, entry.Rootward + length)
            : (entry.Values.X + length, entry.Rootward);
        Vector4 carried = Units[state] + (columns[state] * Time(away * rate));
        return rootward == 0 ? carried : carried + (columns[4 + state] * Time(rootward * rate));
    }

    /// <summary>The log-likelihood of some sites of an entry, with nothing else known of them.</summary>
    public double Alone(in Entry entry, int start, int end) => entry.Kind switch
    {
        EntryKind.Reference => logBefore[end] - logBefore[start],
        EntryKind.Unknown => 0,
        EntryKind.Open => Math.Log(Vector4.Dot(Frequencies, entry.Values)),
        _ => logs[StateOf(entry, start)],
    };

    /// <summary>The same for a whole list.</summary>
    public double Alone(ReadOnlySpan<Entry> list)
    {
        double sum = logBefore[^1];
        foreach (ref readonly Entry entry in list)
        {
            sum += Alone(entry, entry.Start, entry.End) - Alone(default, entry.Start, entry.End);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Time(float length) => float.MinNative(float.MaxNative(length, Instant), Longest);
}

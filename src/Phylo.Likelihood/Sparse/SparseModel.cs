using System.Numerics;
using System.Runtime.CompilerServices;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Likelihood.Sparse;

/// <summary>
/// A reversible DNA model on a reference genome, to first order in time: P(t) = I + Qt. Sums over the reference's sites
/// make a run of them cost as little as one.
/// </summary>
internal sealed class SparseModel
{
    /// <summary>
    /// Stands in for no time at all, so that a change on a branch of length zero is all but impossible.
    /// </summary>
    public const float Instant = 1e-15f;

    private readonly byte[] reference;
    private readonly double[] rates, rateBefore, logBefore;
    private readonly Vector4[] columns;

    /// <param name="reference">
    /// As in a <see cref="GenomeSet"/> round its consensus. Its unknown sites count for nothing.
    /// </param>
    /// <param name="model">It has one matrix and one rate.</param>
    public SparseModel(byte[] reference, Model model)
    {
        (this.reference, rates) = (reference, RateMatrix.Of(model).Entries);
        double[] pi = model.Frequencies, logs = Array.ConvertAll(pi, Math.Log);
        Frequencies = new(Array.ConvertAll(pi, share => (float)share));
        columns = [.. Enumerable.Range(0, 4).Select(to =>
            new Vector4((float)Rate(0, to), (float)Rate(1, to), (float)Rate(2, to), (float)Rate(3, to)))];
        (rateBefore, logBefore) = (new double[reference.Length + 1], new double[reference.Length + 1]);
        for (int site = 0; site < reference.Length; site++)
        {
            int state = ReferenceAt(site);
            bool counts = reference[site] != Difference.Any;
            rateBefore[site + 1] = rateBefore[site] - (counts ? Rate(state, state) : 0);
            logBefore[site + 1] = logBefore[site] + (counts ? logs[state] : 0);
        }

        TotalRate = rateBefore[^1];
        Longest = (float)(-0.5 / Enumerable.Range(0, 4).Min(state => Rate(state, state)));
        Negligible = (float)Math.Min(1e-3 / TotalRate, 1e-7);
    }

    public int Sites => reference.Length;

    public Vector4 Frequencies { get; }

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

    /// <summary>The part of <see cref="TotalRate"/> that is in a run of sites.</summary>
    public double RateOfRun(int start, int end) => rateBefore[end] - rateBefore[start];

    /// <summary>Q times a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector4 Flow(Vector4 v) => (columns[0] * v.X) + (columns[1] * v.Y) + (columns[2] * v.Z) + (columns[3] * v.W);

    /// <summary>A known site's likelihoods at the far end of a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector4 Carry(in Entry entry, int site, float length)
    {
        if (entry.Kind == EntryKind.Open)
        {
            return entry.Values + (Flow(entry.Values) * Math.Clamp(length, Instant, Longest));
        }

        int state = StateOf(entry, site);
        return Vector4.Zero.WithElement(state, 1)
            + (columns[state] * Math.Clamp(length + entry.Distance, Instant, Longest));
    }

    /// <summary>The log-likelihood of some sites of an entry, with nothing else known of them.</summary>
    public double Alone(in Entry entry, int start, int end) => entry.Kind switch
    {
        EntryKind.Reference => logBefore[end] - logBefore[start],
        EntryKind.Unknown => 0,
        EntryKind.Open => Math.Log(Vector4.Dot(Frequencies, entry.Values)),
        _ => Math.Log(Frequencies[StateOf(entry, start)]),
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
}

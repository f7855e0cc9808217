using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Likelihood.Backends;

internal sealed class ScalarProvider : BackendProvider
{
    public override string Name => "scalar";

    public override string Note => "the plain reference algorithm";

    public override ILikelihoodBackend Create(BackendSetup setup) => new ScalarBackend(setup);
}

/// <summary>
/// Felsenstein's pruning algorithm, written to be checked by eye. Tests hold every other backend to it.
/// </summary>
/// <remarks>
/// For each pattern and rate category a page has a value for each state, then a power of two
/// that all of them are to be multiplied by.
/// </remarks>
internal sealed unsafe class ScalarBackend(BackendSetup setup)
    : PagedBackend(setup, setup.Ram, setup.Layout.Blocks[setup.Blocks].Length)
{
    /// <summary>No transition probability is smaller, so no site's likelihood is ever zero.</summary>
    public const double LeastProbability = 1e-80;

    private readonly Dictionary<int, double[]> siteLogs = [];
    private readonly Dictionary<(int Partition, int Pattern), RateMatrix> siteMatrices = [];
    private SiteProcess[] processes = [];
    private SiteProcess process = null!;
    private SitePatterns patterns = null!;
    private SiteBlock block;

    private int States => process.States;

    private int Entry => States + 1;

    public override void Reset(SiteProcess[] processes, Precision precision)
    {
        base.Reset(processes, precision);
        this.processes = processes;
        siteMatrices.Clear();
    }

    protected override double Cost(int segment) =>
        50 * Setup.Layout.Cost(Setup.Layout.Blocks[Setup.Blocks.Start.Value + segment]);

    protected override void Execute(in Operation operation, int segment, nint a, nint b, nint c, IResultSink sink)
    {
        int number = Setup.Blocks.Start.Value + segment;
        block = Setup.Layout.Blocks[number];
        process = processes[block.Partition];
        patterns = Setup.Layout.Partitions[block.Partition];
        switch (operation.Kind)
        {
            case OperationKind.Update:
                Store(Normalize(Multiply(Carry(operation.A, a), Carry(operation.B, b))));
                break;
            case OperationKind.Prepare:
                Store(Prepare(Read(operation.A.Vector, a), Read(operation.B.Vector, b)));
                break;
            case OperationKind.Score or OperationKind.Sites:
                double[] logs =
                    SiteLogs(Multiply(Multiply(Carry(operation.A, a), Carry(operation.B, b)), Carry(operation.C, c)));
                if (operation.Kind == OperationKind.Sites)
                {
                    siteLogs[number] = logs;
                }

                sink.Accept(operation, number,
                    operation.Kind == OperationKind.Sites ? [WeightedSum(logs), .. logs] : [WeightedSum(logs)]);
                break;
            case OperationKind.Derivatives:
                sink.Accept(operation, number, Derivatives(Read(operation.A.Vector, a), operation.A.Length));
                break;
            default:
                double[] x = Read(operation.A.Vector, a), y = Read(operation.B.Vector, b);
                sink.Accept(operation, number, process.SiteExchange is null
                    ? Gradient(x, y, siteLogs[number])
                    : Slopes(Prepare(x, y), operation.A.Length, siteLogs[number]));
                break;
        }
    }

    // That of the pattern and category whose values begin here.
    private RateMatrix MatrixAt(int at)
    {
        (int site, int category) = Math.DivRem(at / Entry, process.Categories);
        if (process.SiteExchange is not { } exchange)
        {
            return process.MatrixOf(category);
        }

        return siteMatrices[(block.Partition, block.First + site)] =
            siteMatrices.GetValueOrDefault((block.Partition, block.First + site))
            ?? new RateMatrix(exchange, patterns.Profiles![block.First + site].Frequencies, States);
    }

    private void Store(double[] x) =>
        x.CopyTo(new Span<double>((void*)CreateTarget(x.Length * sizeof(double)), x.Length));

    private double[] Read(int vector, nint page)
    {
        var x = new double[block.Count * process.Categories * Entry];
        if (vector >= patterns.Taxa || vector <= SharedVectors.First)
        {
            new Span<double>((void*)page, x.Length).CopyTo(x);
            return x;
        }

        for (int e = 0; e < x.Length / Entry; e++)
        {
            byte code = vector == Operand.Missing
                ? patterns.Alphabet.Unknown
                : patterns.Codes[vector][block.First + (e / process.Categories)];
            for (int i = 0; i < States; i++)
            {
                x[(e * Entry) + i] = (patterns.Alphabet.Masks[code] >> i) & 1;
            }
        }

        return x;
    }

    private double[] Carry(Operand operand, nint page)
    {
        double[] x = Read(operand.Vector, page), y = [.. x], p = new double[States * States];
        for (int c = 0; c < process.Categories && operand.Length != 0; c++)
        {
            for (int at = c * Entry; at < x.Length; at += process.Categories * Entry)
            {
                if (at == c * Entry || process.SiteExchange is not null)
                {
                    MatrixAt(at).Eigen.Transition(operand.Length * process.Rates[c], p, LeastProbability);
                }

                for (int i = 0; i < States; i++)
                {
                    y[at + i] = Dot(p.AsSpan(i * States, States), x.AsSpan(at));
                }
            }
        }

        return y;
    }

    private static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    private double[] Multiply(double[] x, double[] y)
    {
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = i % Entry == States ? x[i] + y[i] : x[i] * y[i];
        }

        return x;
    }

    private double[] Normalize(double[] x)
    {
        for (int at = 0; at < x.Length; at += Entry)
        {
            int exponent = Math.ILogB(new ArraySegment<double>(x, at, States).Max());
            x[at + States] += exponent;
            for (int i = 0; i < States; i++)
            {
                x[at + i] = Math.ScaleB(x[at + i], -exponent);
            }
        }

        return x;
    }

    private double[] SiteLogs(double[] x) => SiteLogs(x, (at, _) => Dot(MatrixAt(at).Frequencies, x.AsSpan(at)));

    // log(invariant term + Σc Weights[c] · 2^exponent · term), with the largest power taken out.
    private double[] SiteLogs(double[] x, Func<int, int, double> term)
    {
        var logs = new double[block.Count];
        for (int site = 0; site < block.Count; site++)
        {
            double invariant = process.Invariant > 0
                ? process.InvariantLikelihood(
                    patterns, block.First + site,
                    Setup.Layout.ConstantStates[block.Partition].Value[block.First + site])
                : 0;
            double top = Enumerable.Range(0, process.Categories).Max(c => x[At(site, c) + States]);
            top = invariant > 0 ? Math.Max(top, 0) : top;
            double sum = Math.ScaleB(invariant, (int)-top);
            for (int c = 0; c < process.Categories; c++)
            {
                sum += Math.ScaleB(process.Weights[c] * term(At(site, c), c), (int)(x[At(site, c) + States] - top));
            }

            logs[site] = Math.Log(Math.Max(sum, 1e-300)) + (top * Math.Log(2));
        }

        return logs;
    }

    private int At(int site, int category) => ((site * process.Categories) + category) * Entry;

    private double WeightedSum(double[] values) =>
        values.Select((value, site) => value * patterns.Weights[block.First + site]).Sum();

    // Σij π[i] x[i] P[i, j] y[j] = Σi π[i] x[i] y[i] + Σk (Left·x)[k] (Left·y)[k] (e^(λ[k]·t) − 1).
    // The first sum takes the place of k = 0, whose term is always zero.
    private double[] Prepare(double[] x, double[] y)
    {
        double[] terms = Multiply([.. x], y);
        for (int at = 0; at < x.Length; at += Entry)
        {
            terms[at] = Dot(MatrixAt(at).Frequencies, terms.AsSpan(at));
            for (int k = 1; k < States; k++)
            {
                var left = MatrixAt(at).Eigen.Left.AsSpan(k * States, States);
                terms[at + k] = Dot(left, x.AsSpan(at)) * Dot(left, y.AsSpan(at));
            }
        }

        return terms;
    }

    private double[] Derivatives(double[] terms, double length)
    {
        double[] logs = SiteLogs(terms, (at, c) => Likelihood(terms, at, length * process.Rates[c]));
        double[] first = new double[block.Count], second = new double[block.Count];
        for (int site = 0; site < block.Count; site++)
        {
            for (int c = 0; c < process.Categories; c++)
            {
                double share = Share(c, terms[At(site, c) + States], logs[site]), rate = process.Rates[c];
                first[site] += share * rate * Derivative(terms, At(site, c), length * rate, 1);
                second[site] += share * rate * rate * Derivative(terms, At(site, c), length * rate, 2);
            }

            second[site] -= first[site] * first[site];
        }

        return [WeightedSum(logs), WeightedSum(first), WeightedSum(second)];
    }

    private double[] Slopes(double[] terms, double length, double[] logs)
    {
        var values = new double[2 * process.Categories];
        for (int site = 0; site < block.Count; site++)
        {
            for (int c = 0; c < process.Categories; c++)
            {
                double share = patterns.Weights[block.First + site] * Share(c, terms[At(site, c) + States], logs[site]);
                values[2 * c] += share * Likelihood(terms, At(site, c), length * process.Rates[c]);
                values[(2 * c) + 1] += share * Derivative(terms, At(site, c), length * process.Rates[c], 1);
            }
        }

        return values;
    }

    private double Likelihood(double[] terms, int at, double time) =>
        terms[at] + Sum(terms, at, speed => Eigensystem.ExpM1(speed * time));

    private double Derivative(double[] terms, int at, double time, int order) =>
        Sum(terms, at, speed => Math.Pow(speed, order) * Math.Exp(speed * time));

    private double Sum(double[] terms, int at, Func<double, double> factor) =>
        MatrixAt(at).Eigen.Values.Select((speed, k) => k == 0 ? 0 : terms[at + k] * factor(speed)).Sum();

    private double Share(int category, double exponent, double siteLog) =>
        process.Weights[category] * Math.Exp((exponent * Math.Log(2)) - siteLog);

    private double[] Gradient(double[] x, double[] y, double[] logs)
    {
        var g = new double[process.Categories * States * States];
        for (int site = 0; site < block.Count; site++)
        {
            for (int c = 0; c < process.Categories; c++)
            {
                int at = At(site, c);
                double share =
                    patterns.Weights[block.First + site] * Share(c, x[at + States] + y[at + States], logs[site]);
                for (int ij = 0; ij < States * States; ij++)
                {
                    g[(c * States * States) + ij] += share * x[at + (ij / States)] * y[at + (ij % States)];
                }
            }
        }

        return g;
    }
}

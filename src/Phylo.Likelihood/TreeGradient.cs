using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood;

/// <summary>
/// The log-likelihood's derivatives by every branch length and by every number of every process,
/// from one pass down the tree and one pass up.
/// </summary>
/// <remarks>
/// The backend gives G for each branch and category, and K = Left·G·Leftᵀ is G in the eigenbasis.
/// With τ the branch length times the category's rate, the derivative by τ is Σk K[k,k] λ[k] e^(λ[k]τ).
/// A change dQ of the rate matrix changes the log-likelihood by Σ K[k,l] F[k,l] (Left·dQ·Right)[k,l],
/// where F[k,l] = (e^(λ[k]τ) − e^(λ[l]τ)) / (λ[k] − λ[l]).
/// </remarks>
internal sealed unsafe class TreeGradient : IResultSink
{
    private readonly TreeEngine engine;
    private readonly FullTraversal traversal;
    private readonly Sums[] blocks;
    private readonly Sums[] partitions;

    // For each block, the sums over each part's branches: by the rate matrix, then by the rates.
    private readonly double[][] byPart;
    private readonly double[] shares;

    /// <param name="engine">Its topology must stay as it is.</param>
    /// <param name="models">
    /// The kinds of model that it will have. Derivatives by a matrix are for free ones alone.
    /// </param>
    public TreeGradient(TreeEngine engine, Model[] models)
    {
        this.engine = engine;
        traversal = new FullTraversal(engine);
        SiteLayout layout = engine.Layout;
        blocks = Array.ConvertAll(layout.Blocks, block => new Sums(models[block.Partition], engine.Tree.Nodes));
        byPart = Array.ConvertAll(blocks, sums => new double[traversal.Spine.Parts * sums.OverBranches]);
        shares = new double[blocks.Length];
        partitions = Array.ConvertAll(models, model => new Sums(model, 0));
    }

    /// <summary>The lower link of every branch.</summary>
    public int[] Branches => traversal.Branches;

    /// <summary>
    /// Computes all derivatives at the engine's present lengths and processes, and gives the log-likelihood.
    /// </summary>
    public double Compute()
    {
        Array.ForEach(blocks, sums => sums.Clear());
        Array.ForEach(partitions, sums => sums.Clear());
        Array.ForEach(byPart, Array.Clear);
        traversal.Gradient(this);
        double total = ConstantProbes.Total(
            engine.Layout, Array.ConvertAll(blocks, sums => sums.LogLikelihood), null, shares).Value;
        for (int block = 0; block < blocks.Length; block++)
        {
            blocks[block].AddParts(byPart[block]);
            partitions[engine.Layout.Blocks[block].Partition].Add(blocks[block], shares[block]);
        }

        for (int p = 0; p < partitions.Length; p++)
        {
            for (int m = 0; m < partitions[p].FreeMatrices; m++)
            {
                LeaveEigenbasis(partitions[p].Matrix, m, engine.Processes[p].Matrices[m].Eigen);
            }
        }

        return total;
    }

    /// <summary>The derivative by the length of one of <see cref="Branches"/>.</summary>
    public double ByLength(int link)
    {
        double sum = 0;
        for (int block = 0; block < blocks.Length; block++)
        {
            sum += shares[block] * blocks[block].Lengths[Tree.NodeOf(link)];
        }

        return sum;
    }

    /// <summary>
    /// To first order, what the log-likelihood gains if a partition's process goes from one nearby process to another.
    /// </summary>
    public double Gain(int partition, SiteProcess from, SiteProcess to)
    {
        Sums sums = partitions[partition];
        double gain = 0;
        for (int m = 0, n = from.States; m < sums.FreeMatrices && from.Matrices != to.Matrices; m++)
        {
            gain += Along(sums.Matrix.AsSpan(m * n * n), from.Matrices[m].Entries, to.Matrices[m].Entries)
                + Along(sums.Frequencies.AsSpan(m * n), from.Matrices[m].Frequencies, to.Matrices[m].Frequencies);
        }

        gain = gain + Along(sums.Rates, from.Rates, to.Rates) + Along(sums.Weights, from.Weights, to.Weights);
        for (int i = 0; i < from.States; i++)
        {
            gain += sums.Invariant[i] * ((to.Invariant * to.Frequencies[i]) - (from.Invariant * from.Frequencies[i]));
        }

        return gain;
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IResultSink.Accept(in Operation operation, int block, ReadOnlySpan<double> values)
    {
        int partition = engine.Layout.Blocks[block].Partition;
        SiteProcess process = engine.Processes[partition];
        Sums sums = blocks[block];
        if (operation.Kind == OperationKind.Sites)
        {
            if (operation.Target != FullTraversal.Again)
            {
                AddSites(sums, engine.Layout.Blocks[block], process, values);
            }

            return;
        }

        double length = operation.A.Length;
        int n = process.States, node = Tree.NodeOf(operation.Target);
        int part = traversal.Spine.PartAbove(operation.Target) * sums.OverBranches, rates = part + sums.Matrix.Length;
        if (process.SiteExchange is not null)
        {
            for (int c = 0; c < process.Categories; c++)
            {
                sums.Weights[c] += operation.Target == Branches[0] ? values[2 * c] / process.Weights[c] : 0;
                sums.Lengths[node] += values[(2 * c) + 1] * process.Rates[c];
                byPart[block][rates + c] += values[(2 * c) + 1] * length;
            }

            return;
        }

        if (operation.Target == Branches[0])
        {
            AddRoot(sums, process, length, values);
        }

        bool isFree = sums.FreeMatrices > 0;
        double* half = stackalloc double[(2 * n * n) + n], k = half + (n * n), decay = k + (n * n);
        for (int c = 0; c < process.Categories; c++)
        {
            Eigensystem eigen = process.MatrixOf(c).Eigen;
            double[] lambda = eigen.Values;
            fixed (double* g = values, left = eigen.Left, leftTransposed = eigen.LeftTransposed, all = byPart[block])
            {
                double* matrix = all + part + (process.ClassOf(c) * n * n);
                Multiply(left, g + (c * n * n), half, n);
                if (isFree)
                {
                    Multiply(half, leftTransposed, k, n);
                }

                double time = length * process.Rates[c], slope = 0;
                for (int i = 0; i < n; i++)
                {
                    decay[i] = Eigensystem.ExpM1(lambda[i] * time);
                    slope += Dot(half + (i * n), left + (i * n), n) * lambda[i] * (decay[i] + 1);
                }

                sums.Lengths[node] += slope * process.Rates[c];
                all[rates + c] += slope * length;
                for (int i = 0; i < n && isFree; i++)
                {
                    Vector256<double> limit = Vector256.Create(time * (decay[i] + 1));
                    for (int j = 0; j < n; j += 4)
                    {
                        Vector256<double> gap = Vector256.Create(lambda[i]) - Vector256.Create(lambda, j);
                        Vector256<double> f = (Vector256.Create(decay[i]) - Vector256.Load(decay + j)) / gap;
                        f = Vector256.ConditionalSelect(Vector256.LessThan(Vector256.Abs(gap), Vector256.Create(1e-7)),
                            limit, f);
                        (Vector256.Load(matrix + (i * n) + j) + (f * Vector256.Load(k + (i * n) + j)))
                            .Store(matrix + (i * n) + j);
                    }
                }
            }
        }
    }

    private static double Along(ReadOnlySpan<double> gradient, double[] from, double[] to)
    {
        double sum = 0;
        for (int i = 0; i < from.Length; i++)
        {
            sum += gradient[i] * (to[i] - from[i]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(double* a, double* b, int n)
    {
        Vector256<double> sum = default;
        for (nint j = 0; j < n; j += 4)
        {
            sum = Vector256.MultiplyAddEstimate(Vector256.Load(a + j), Vector256.Load(b + j), sum);
        }

        return Vector256.Sum(sum);
    }

    // Four rows by four columns at a time: every number of states is a multiple of four.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(double* a, double* b, double* product, nint n)
    {
        for (nint i = 0; i < n * n; i += 4 * n)
        {
            for (nint j = 0; j < n; j += 4)
            {
                Vector256<double> p0 = default, p1 = default, p2 = default, p3 = default;
                for (double* x = a + i, end = x + n, y = b + j; x < end; x++, y += n)
                {
                    Vector256<double> row = Vector256.Load(y);
                    p0 = Vector256.MultiplyAddEstimate(Vector256.Create(x[0]), row, p0);
                    p1 = Vector256.MultiplyAddEstimate(Vector256.Create(x[n]), row, p1);
                    p2 = Vector256.MultiplyAddEstimate(Vector256.Create(x[2 * n]), row, p2);
                    p3 = Vector256.MultiplyAddEstimate(Vector256.Create(x[3 * n]), row, p3);
                }

                p0.Store(product + i + j);
                p1.Store(product + i + n + j);
                p2.Store(product + i + (2 * n) + j);
                p3.Store(product + i + (3 * n) + j);
            }
        }
    }

    // Leftᵀ·M·Rightᵀ is the derivative by the entries of Q.
    private static void LeaveEigenbasis(double[] all, int number, Eigensystem eigen)
    {
        int square = eigen.States * eigen.States;
        fixed (double* matrix = &all[number * square], half = new double[square], leftTransposed = eigen.LeftTransposed,
            rightTransposed = eigen.Transpose(eigen.Right))
        {
            Multiply(leftTransposed, matrix, half, eigen.States);
            Multiply(half, rightTransposed, matrix, eigen.States);
        }
    }

    // The frequencies weigh the root's states, and the category weights each category's term: one branch gives both.
    private static void AddRoot(Sums sums, SiteProcess process, double length, ReadOnlySpan<double> g)
    {
        int n = process.States;
        var p = new double[n * n];
        for (int c = 0; c < process.Categories; c++)
        {
            RateMatrix matrix = process.MatrixOf(c);
            int first = process.ClassOf(c) * n;
            matrix.Eigen.Transition(length * process.Rates[c], p);
            for (int ij = 0; ij < n * n; ij++)
            {
                double term = g[(c * n * n) + ij] * p[ij];
                sums.Frequencies[first + (ij / n)] += term;
                sums.Weights[c] += term * matrix.Frequencies[ij / n] / process.Weights[c];
            }
        }
    }

    private void AddSites(Sums sums, SiteBlock block, SiteProcess process, ReadOnlySpan<double> values)
    {
        sums.LogLikelihood = values[0];
        for (int site = 0; site < block.Count && process.Invariant > 0; site++)
        {
            SitePatterns data = engine.Layout.Partitions[block.Partition];
            int pattern = block.First + site;
            double[] own = process.FrequenciesAt(data, pattern);
            for (ulong left = engine.Layout.ConstantStates[block.Partition].Value[pattern]; left != 0; left &= left - 1)
            {
                int i = BitOperations.TrailingZeroCount(left);
                sums.Invariant[i] +=
                    data.Weights[pattern] * Math.Exp(-values[1 + site]) * (own[i] / process.Frequencies[i]);
            }
        }
    }

    /// <summary>
    /// Derivatives, each named for what it is by. <see cref="Invariant"/> is by the product of that share and a
    /// frequency.
    /// </summary>
    private sealed class Sums
    {
        public Sums(Model model, int nodes)
        {
            int states = model.Alphabet.Width, classes = model.Mixture?.Count ?? 1;
            FreeMatrices = model.HasFreeMatrix ? classes : 0;
            (Lengths, Matrix) = (new double[nodes], new double[FreeMatrices * states * states]);
            (Frequencies, Invariant) = (new double[classes * states], new double[states]);
            (Rates, Weights) = (new double[model.AllCategories], new double[model.AllCategories]);
        }

        public int FreeMatrices { get; }

        public double LogLikelihood { get; set; }

        public double[] Lengths { get; }

        public double[] Matrix { get; }

        public double[] Frequencies { get; }

        public double[] Invariant { get; }

        public double[] Rates { get; }

        public double[] Weights { get; }

        public int OverBranches => Matrix.Length + Rates.Length;

        private double[][] OfProcess => [Matrix, Frequencies, Invariant, Rates, Weights];

        public void Clear()
        {
            Array.Clear(Lengths);
            Array.ForEach(OfProcess, values => Array.Clear(values));
        }

        public void AddParts(double[] parts)
        {
            for (int at = 0; at < parts.Length;)
            {
                foreach (double[] sums in (ReadOnlySpan<double[]>)[Matrix, Rates])
                {
                    for (int i = 0; i < sums.Length; i++)
                    {
                        sums[i] += parts[at++];
                    }
                }
            }
        }

        public void Add(Sums other, double share)
        {
            double[][] mine = OfProcess, theirs = other.OfProcess;
            for (int kind = 0; kind < mine.Length; kind++)
            {
                for (int i = 0; i < mine[kind].Length; i++)
                {
                    mine[kind][i] += share * theirs[kind][i];
                }
            }
        }
    }
}

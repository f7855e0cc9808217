using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Likelihood.Cpu;

/// <summary>
/// One partition's process in the form that the kernels read, with a cache of transition matrices
/// and of their products with every character that a taxon can show. The larger tables are filled when
/// they are first read, so that partitions can take turns at little cost.
/// </summary>
internal sealed unsafe class PartitionTables<TSimd, TV, T, TStates>
    where TSimd : struct, ISimd<TV, T>
    where TV : unmanaged
    where T : unmanaged
    where TStates : struct, IStates
{
    private const int CacheBytes = 2 << 20;

    private readonly Alphabet alphabet;
    private readonly int categories;
    private readonly int classes;
    private readonly int cacheMask;
    private readonly Carrier* cache;

    // For each class, what its transition matrices are made from.
    private readonly T* projections;
    private readonly T* changes;

    // Each category's rate times each eigenvalue but the first, which is zero.
    private readonly T* speeds;
    private double factorsLength;
    private bool hasProjections;
    private bool hasEigenbasis;

    public PartitionTables(NativeArena arena, Alphabet alphabet, SiteProcess shape, int partitions)
    {
        int n = TStates.Count, lanes = TSimd.Lanes;
        long before = arena.Bytes;
        (this.alphabet, categories, classes) = (alphabet, shape.Categories, shape.Matrices.Length);
        Codes = alphabet.Masks.Length;
        int tiles = (Codes + lanes - 1) / lanes, tipValues =
            tiles * lanes * Kernels<TSimd, TV, T, TStates>.RowLength(categories);
        Tips = arena.Allocate<T>(tipValues);
        for (int entry = 0; entry < tiles * lanes; entry++)
        {
            for (int row = 0; row < categories * (n + 1); row++)
            {
                ulong mask = row % (n + 1) == n ? 0 : alphabet.Masks[Math.Min(entry, Codes - 1)];
                Tips[(((entry / lanes * categories * (n + 1)) + row) * lanes) + (entry % lanes)] =
                    Narrow((mask >> (row % (n + 1))) & 1);
            }
        }

        int each = (categories * n * n) + tipValues, entries = 8;
        while (entries < 256 && 2L * entries * each * sizeof(T) * partitions <= CacheBytes)
        {
            entries *= 2;
        }

        // Two more follow the cache: the identity, and the change to the eigenbasis.
        cacheMask = entries - 1;
        cache = arena.Allocate<Carrier>(entries + 2);
        T* room = arena.Allocate<T>((long)each * (entries + 2));
        for (int i = 0; i < entries + 2; i++, room += each)
        {
            cache[i] = new Carrier { Matrices = i == entries ? null : room, TipRoom = room + (categories * n * n) };
        }

        projections = arena.Allocate<T>((long)classes * Projections);
        for (int i = 0; i < classes * n; i++)
        {
            projections[(i / n * Projections) + (i % n * (n + 1))] = Narrow(1);
        }

        Terms = ((categories * (n - 1)) + lanes - 1) & -lanes;
        changes = arena.Allocate<T>(Terms + (3 * n));
        speeds = arena.Allocate<T>(Terms);
        Factors = arena.Allocate<T>(3 * Terms);
        Frequencies = arena.Allocate<T>(categories * n);
        CategoryWeights = arena.Allocate<T>(categories);
        Priors = arena.Allocate<T>(categories * n);
        Bytes = arena.Bytes - before;
    }

    public long Bytes { get; }

    /// <summary>The process that the tables are of.</summary>
    public SiteProcess? Process { get; private set; }

    public int Codes { get; }

    /// <summary>The eigen terms of all categories, rounded up to whole registers.</summary>
    public int Terms { get; }

    /// <summary>The vector of any taxon, with one class for each code.</summary>
    public T* Tips { get; }

    /// <summary>For each category. Under PMSF they are ones, and an operand brings each pattern's own.</summary>
    public T* Frequencies { get; }

    public T* CategoryWeights { get; }

    public T* Priors { get; }

    public Carrier* Identity => cache + cacheMask + 1;

    private T* Factors { get; }

    private static bool IsByFactors => TStates.Count > ThirtyTwoStates.Count;

    private static int Projections => TStates.Count * TStates.Count * (IsByFactors ? 4 : TStates.Count);

    public bool Suits(Alphabet alphabet, SiteProcess process) =>
        alphabet == this.alphabet && process.Categories == categories && process.Matrices.Length == classes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(SiteProcess process)
    {
        int n = TStates.Count;
        for (int c = 0; c < categories; c++)
        {
            RateMatrix matrix = process.MatrixOf(c);
            double[] values = matrix.Eigen.Values, frequencies = matrix.Frequencies;
            double weight = process.Weights[c], rate = process.Rates[c];
            CategoryWeights[c] = Narrow(weight);
            for (int k = 0; k < n; k++)
            {
                double frequency = process.SiteExchange is null ? frequencies[k] : 1;
                Frequencies[(c * n) + k] = Narrow(frequency);
                Priors[(c * n) + k] = Narrow(weight * frequency);
            }

            for (int k = 1; k < n; k++)
            {
                speeds[(c * (n - 1)) + k - 1] = Narrow(values[k] * rate);
            }
        }

        bool areSame = process.Matrices == Process?.Matrices;
        (Process, hasProjections, hasEigenbasis) = (process, hasProjections && areSame, hasEigenbasis && areSame);
        factorsLength = double.NaN;
        for (Carrier* carrier = cache; carrier <= Identity + 1; carrier++)
        {
            carrier->Length = double.NaN;
            carrier->TipTable = null;
        }
    }

    public Carrier* ToEigenbasis()
    {
        Carrier* carrier = Identity + 1;
        if (!hasEigenbasis)
        {
            int n = TStates.Count;
            for (int row = 0; row < categories * n; row++)
            {
                fixed (double* left = Process!.MatrixOf(row / n).Eigen.LeftTransposed)
                {
                    Scale(left + (row % n * n), 1, carrier->Matrices + (row * n));
                }
            }

            hasEigenbasis = true;
        }

        return carrier;
    }

    /// <summary>
    /// The matrices of a branch. They stay valid for as long as <paramref name="operation"/> is the same.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public Carrier* Transition(double length, long operation)
    {
        if (length == 0)
        {
            return Identity;
        }

        int slot = (int)((BitConverter.DoubleToUInt64Bits(length) * 0x9E3779B97F4A7C15) >> 40);
        Carrier* carrier = cache + (slot & cacheMask);
        while (carrier->Length != length && carrier->Operation == operation)
        {
            carrier = cache + (++slot & cacheMask);
        }

        carrier->Operation = operation;
        if (carrier->Length != length)
        {
            carrier->Length = length;
            carrier->TipTable = null;
            for (int m = 0; m < classes && !hasProjections; m++)
            {
                Project(Process!.Matrices[m].Eigen, projections + (m * Projections));
            }

            hasProjections = true;
            Exponentiate(length, carrier->Matrices);
        }

        return carrier;
    }

    /// <summary>e^(λt) − 1 for each of a prepared branch's <see cref="Terms"/>, then two derivatives by t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T* DerivativeFactors(double length)
    {
        TV time = TSimd.Constant(length);
        for (int at = 0; at < Terms && length != factorsLength; at += TSimd.Lanes)
        {
            TV speed = TSimd.Load(speeds + at);
            TSimd.Store(Factors + at, Kernels<TSimd, TV, T, TStates>.ExpM1(TSimd.Multiply(speed, time), out TV exp));
            TSimd.Store(Factors + Terms + at, exp = TSimd.Multiply(speed, exp));
            TSimd.Store(Factors + (2 * Terms) + at, TSimd.Multiply(speed, exp));
        }

        factorsLength = length;
        return Factors;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Narrow(double x) => Real.Narrow<T>(x);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Exponentiate(double length, T* matrices)
    {
        int terms = TStates.Count - 1, square = TStates.Count * TStates.Count;
        TV time = TSimd.Constant(length);
        for (int at = 0; at < Terms; at += TSimd.Lanes)
        {
            TV x = TSimd.Multiply(TSimd.Load(speeds + at), time);
            TSimd.Store(changes + at, Kernels<TSimd, TV, T, TStates>.ExpM1(x, out _));
        }

        int each = IsByFactors ? 1 : categories / classes;
        for (int c = 0; c < categories; c += each)
        {
            T* own = projections + (c * classes / categories * Projections);
            if (IsByFactors)
            {
                Kernels<TSimd, TV, T, TStates>.MultiplyFactors(own, changes + (c * terms), matrices + (c * square));
            }
            else
            {
                Kernels<TSimd, TV, T, TStates>.SumProjections(
                    own, changes + (c * terms), each, matrices + (c * square));
            }
        }
    }

    // The identity comes first, and is there already.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Project(Eigensystem eigen, T* projections)
    {
        int n = TStates.Count;
        double* column = stackalloc double[n];
        fixed (double* left = eigen.Left, right = eigen.Right)
        {
            for (int k = 1; k < n; k++)
            {
                for (int i = 0; i < n; i++)
                {
                    column[i] = right[(i * n) + k];
                }

                if (IsByFactors)
                {
                    Scale(column, 1, projections + ((n + k) * n));
                    Scale(left + (k * n), 1, projections + (((2 * n) + k) * n));
                }

                for (int j = 0; j < n && !IsByFactors; j++)
                {
                    Scale(column, left[(k * n) + j], projections + (((k * n) + j) * n));
                }
            }
        }
    }

    // Every number of states is a multiple of four.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scale(double* values, double factor, T* row)
    {
        for (int i = 0; i < TStates.Count; i += 4)
        {
            Vector128<double> low = Vector128.Load(values + i) * factor, high = Vector128.Load(values + i + 2) * factor;
            if (sizeof(T) == 4)
            {
                Vector128.Narrow(low, high).Store((float*)row + i);
            }
            else
            {
                low.Store((double*)row + i);
                high.Store((double*)row + i + 2);
            }
        }
    }

    /// <summary>
    /// A matrix for each category, and its product with <see cref="Tips"/> once that has been needed.
    /// </summary>
    public struct Carrier
    {
        public double Length;
        public long Operation;

        /// <summary>Null for the identity.</summary>
        public T* Matrices;
        public T* TipTable;
        public T* TipRoom;
    }
}

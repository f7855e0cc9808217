using System.Runtime.CompilerServices;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood.Cpu;

/// <summary>
/// One partition's process in the form that the kernels read, with a cache of transition matrices
/// and of their products with every character that a taxon can show.
/// </summary>
internal sealed unsafe class PartitionTables<TSimd, TV, T, TStates>
    where TSimd : struct, ISimd<TV, T>
    where TV : unmanaged
    where T : unmanaged
    where TStates : struct, IStates
{
    private const int CacheBytes = 2 << 20;

    private readonly int categories;
    private readonly int cacheMask;
    private readonly Carrier* cache;
    private readonly T* projections;
    private readonly T* changes;
    private readonly double* speeds;
    private double factorsLength;

    public PartitionTables(NativeArena arena, Alphabet alphabet, int categories, int partitions)
    {
        int n = TStates.Count, lanes = TSimd.Lanes;
        this.categories = categories;
        Codes = alphabet.Masks.Length;
        int tiles = (Codes + lanes - 1) / lanes, tipValues = tiles * lanes * Kernels<TSimd, TV, T, TStates>.RowLength(categories);
        Tips = arena.Allocate<T>(tipValues);
        for (int entry = 0; entry < tiles * lanes; entry++)
        {
            for (int row = 0; row < categories * (n + 1); row++)
            {
                uint mask = alphabet.Masks[Math.Min(entry, Codes - 1)];
                Tips[(((entry / lanes * categories * (n + 1)) + row) * lanes) + (entry % lanes)] = Narrow(((ulong)mask >> (row % (n + 1))) & 1);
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

        projections = arena.Allocate<T>(n * n * n);
        changes = arena.Allocate<T>(n);
        speeds = arena.Allocate<double>(categories * n);
        Factors = arena.Allocate<T>(3 * categories * n);
        Frequencies = arena.Allocate<T>(n);
        CategoryWeights = arena.Allocate<T>(categories);
    }

    public int Codes { get; }

    /// <summary>The vector of any taxon, with one class for each code.</summary>
    public T* Tips { get; }

    public T* Frequencies { get; }

    public T* CategoryWeights { get; }

    public Carrier* Identity => cache + cacheMask + 1;

    public Carrier* ToEigenbasis => cache + cacheMask + 2;

    private T* Factors { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Narrow(double x) => sizeof(T) == 4 ? Unsafe.BitCast<float, T>((float)x) : Unsafe.BitCast<double, T>(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Widen(T x) => sizeof(T) == 4 ? Unsafe.BitCast<T, float>(x) : Unsafe.BitCast<T, double>(x);

    public void Set(SiteProcess process)
    {
        int n = TStates.Count;
        Eigensystem eigen = process.Eigen;
        for (int k = 0; k < n; k++)
        {
            Frequencies[k] = Narrow(process.Frequencies[k]);
            for (int j = 0; j < n; j++)
            {
                // P = I + Σk (e^(λ[k]·t) − 1) · projection k. The identity takes the place of k = 0.
                for (int i = 0; i < n; i++)
                {
                    projections[(((k * n) + j) * n) + i] = Narrow(k > 0 ? eigen.Right[(i * n) + k] * eigen.Left[(k * n) + j] : i == j ? 1 : 0);
                }

                for (int c = 0; c < categories; c++)
                {
                    ToEigenbasis->Matrices[(((c * n) + j) * n) + k] = Narrow(eigen.Left[(k * n) + j]);
                }
            }

            for (int c = 0; c < categories; c++)
            {
                speeds[(c * n) + k] = eigen.Values[k] * process.Rates[c];
                CategoryWeights[c] = Narrow(process.Weights[c]);
            }
        }

        factorsLength = double.NaN;
        for (Carrier* carrier = cache; carrier <= ToEigenbasis; carrier++)
        {
            carrier->Length = double.NaN;
            carrier->TipTable = null;
        }
    }

    /// <summary>The matrices of a branch. They stay valid for as long as <paramref name="operation"/> is the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
        if (carrier->Length == length)
        {
            return carrier;
        }

        carrier->Length = length;
        carrier->TipTable = null;
        int n = TStates.Count;

        // The floor keeps a product of three carried values a normal number.
        TV least = TSimd.Constant(sizeof(T) == 4 ? 1e-12 : ScalarBackend.LeastProbability);
        for (int c = 0; c < categories; c++)
        {
            for (int k = 1; k < n; k++)
            {
                changes[k] = Narrow(Eigensystem.ExpM1(speeds[(c * n) + k] * length));
            }

            for (int at = 0; at < n * n; at += TSimd.Lanes)
            {
                TV p = default;
                for (int k = 1; k < n; k++)
                {
                    p = TSimd.MultiplyAdd(TSimd.Load(projections + (k * n * n) + at), TSimd.Broadcast(changes + k), p);
                }

                TSimd.Store(carrier->Matrices + (c * n * n) + at, TSimd.Max(TSimd.Add(p, TSimd.Load(projections + at)), least));
            }
        }

        return carrier;
    }

    /// <summary>For each eigen term of a prepared branch, e^(λt) − 1 and its first two derivatives by t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T* DerivativeFactors(double length)
    {
        T* factor = Factors;
        for (int c = 0; c < categories && length != factorsLength; c++)
        {
            for (int k = 1; k < TStates.Count; k++, factor += 3)
            {
                double speed = speeds[(c * TStates.Count) + k], change = Eigensystem.ExpM1(speed * length);
                factor[0] = Narrow(change);
                factor[1] = Narrow(speed * (change + 1));
                factor[2] = Narrow(speed * speed * (change + 1));
            }
        }

        factorsLength = length;
        return Factors;
    }

    /// <summary>A matrix for each category, and its product with <see cref="Tips"/> once that has been needed.</summary>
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

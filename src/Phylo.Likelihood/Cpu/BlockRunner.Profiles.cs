using System.Runtime.CompilerServices;
using Phylo.Core.Data;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood.Cpu;

// Operations under PMSF. Each operand is carried by its patterns' own matrices into a slot, and the usual kernels then
// read it plainly. No two patterns share an entry of a vector.
internal sealed unsafe partial class BlockRunner<TSimd, TV, T, TStates>
{
    // For each block that has been used, its tiles' tables and the exchange rates that they are of.
    private readonly Dictionary<int, (nint Tables, double[] Exchange)> profileTables = [];

    private static bool TakesProfiles
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => typeof(TStates) == typeof(FourStates) || typeof(TStates) == typeof(TwentyStates);
    }

    // Gives the number of values.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int ExecuteByProfiles(in Operation operation, int number, nint a, nint b, nint c)
    {
        Sites<T>* sites = blocks + number;
        T* matrices = ProfileTables(number), times = perPattern + (2 * longest);
        Source<T>* ends = stackalloc Source<T>[Slots];
        if (kind == OperationKind.Derivatives)
        {
            Kernels<TSimd, TV, T, TStates>.DerivativesByProfiles(
                (T*)(a + Header), matrices, Times(1, times), operation.A.Length, sites, values);
            return 3;
        }

        Profiled<T> x = OpenProfiled(operation.A.Vector, a, 0), y = OpenProfiled(operation.B.Vector, b, 1);
        x.Tables = y.Tables = matrices;
        bool isBranch = kind is OperationKind.Prepare or OperationKind.Gradient;
        ends[0] = Carried(x, isBranch ? 0 : operation.A.Length, weighs: kind != OperationKind.Update, sites, 0);
        ends[1] = Carried(y, isBranch ? 0 : operation.B.Length, weighs: false, sites, 1);
        if (kind == OperationKind.Update)
        {
            nint target = Create(operation.Target, sites->Tiles * TileValues, 0) + Header;
            Kernels<TSimd, TV, T, TStates>.Update(ends, ends + 1, sites->Tiles, categories, (T*)target);
            return 0;
        }

        if (!isBranch)
        {
            Profiled<T> z = OpenProfiled(operation.C.Vector, c, 2) with { Tables = matrices };
            ends[2] = Carried(z, operation.C.Length, weighs: false, sites, 2);
            return Finish(Score(ends, ends + 1, ends + 2, sites), sites);
        }

        (ends[2], ends[3]) = (InSlot(2), InSlot(3));
        Kernels<TSimd, TV, T, TStates>.ToProfileBasis(x, sites, ends[2].Values);
        Kernels<TSimd, TV, T, TStates>.ToProfileBasis(y, sites, ends[3].Values);
        if (kind == OperationKind.Prepare)
        {
            Prepare(operation.Target, ends, ends + 1, ends + 2, ends + 3, sites);
            return 0;
        }

        Kernels<TSimd, TV, T, TStates>.GradientByProfiles(
            ends, matrices, Times(operation.A.Length, times), sites, values);
        return 2 * categories;
    }

    private T* Times(double length, T* times)
    {
        for (int c = 0; c < categories; c++)
        {
            times[c] = Narrow(length * partition.Process!.Rates[c]);
        }

        return times;
    }

    private Source<T> InSlot(int slot) =>
        new() { Kind = SourceKind.Plain, Values = staged + (slot * stageRoom), Stride = TileValues };

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Profiled<T> OpenProfiled(int vector, nint address, int slot)
    {
        Page page = Open(vector, address, slot);
        if (page.Classes == 0)
        {
            return new() { Values = page.Values };
        }

        T* room = tables + (slot * tableRoom);
        fixed (ulong* masks = layout.Partitions[block.Partition].Alphabet.Masks)
        {
            Kernels<TSimd, TV, T, TStates>.SpreadTaxon(page.Map, masks, TilesOf(block.Padded), room);
        }

        return new() { Values = room, IsTaxon = true };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Source<T> Carried(Profiled<T> x, double length, bool weighs, Sites<T>* sites, int slot)
    {
        Source<T> source = InSlot(slot);
        if (x.Values == null)
        {
            return source with { Values = ones, Stride = 0 };
        }

        if (length > 0)
        {
            T* times = Times(length, perPattern + (2 * longest));
            Kernels<TSimd, TV, T, TStates>.CarryByProfiles(x, times, sites, weighs, carried, source.Values);
        }
        else if (weighs || x.IsTaxon)
        {
            Kernels<TSimd, TV, T, TStates>.CopyByProfiles(x, sites, weighs, source.Values);
        }
        else
        {
            source.Values = x.Values;
        }

        return source;
    }

    private T* ProfileTables(int number)
    {
        double[] exchange = partition.Process!.SiteExchange!;
        (nint known, double[]? itsExchange) = profileTables.GetValueOrDefault(number);
        if (itsExchange == exchange)
        {
            return (T*)known;
        }

        int n = TStates.Count, size = Kernels<TSimd, TV, T, TStates>.ProfileTable;
        T* all = known == 0 ? owner.Arena.Allocate<T>((long)TilesOf(block.Padded) * size) : (T*)known;
        SiteProfile[] profiles = layout.Partitions[block.Partition].Profiles!;
        bool areStale = known == 0 || !exchange.AsSpan().SequenceEqual(itsExchange);
        for (int i = 0; i < block.Padded && areStale; i++)
        {
            double[] spectrum = profiles[block.First + Math.Min(i, block.Count - 1)].Spectrum(exchange);
            T* lane = all + (i / TSimd.Lanes * size) + (i % TSimd.Lanes);
            for (int at = 0; at < n * (n + 2); at++)
            {
                // The first eigenvector may have either sign.
                lane[at * TSimd.Lanes] = Narrow(at < n ? Math.Abs(spectrum[at])
                    : at < spectrum.Length ? spectrum[at]
                    : 1 / Math.Abs(spectrum[at - spectrum.Length]));
            }
        }

        profileTables[number] = ((nint)all, exchange);
        return all;
    }
}

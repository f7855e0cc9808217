using System.Runtime.CompilerServices;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Likelihood.Backends;

namespace Phylo.Likelihood.Cpu;

/// <summary>Does operations on the blocks of one data type, in one precision.</summary>
internal abstract class BlockRunner
{
    /// <summary>Takes on the block, with its partition's process, until the next call for that block.</summary>
    public abstract void Set(int block, SiteProcess process);

    public abstract void Execute(in Operation operation, int block, nint a, nint b, nint c, IResultSink sink);

    public abstract void Execute(in Fork fork, int block, in ForkPages pages, IResultSink sink);
}

/// <summary>Turns pages into <see cref="Source{T}"/>s and calls the kernels.</summary>
/// <remarks>
/// A page starts with a cache line that holds its number of classes, or zero if it has an entry for
/// every pattern. Its tiles follow and, if it has classes, each pattern's class and each class's character.
/// </remarks>
[SkipLocalsInit]
internal sealed unsafe partial class BlockRunner<TSimd, TV, T, TStates> : BlockRunner
    where TSimd : struct, ISimd<TV, T>
    where TV : unmanaged
    where T : unmanaged
    where TStates : struct, IStates
{
    private const int Header = 64;
    private const int Slots = 4;
    private const int TableSlots = 5;
    private const long MostTableBytes = 4 << 20;

    private readonly CpuBackend owner;
    private readonly SiteLayout layout;
    private readonly int taxa;
    private readonly SubtreeEquality equality;
    private readonly PartitionTables<TSimd, TV, T, TStates>?[] partitions;
    private readonly Dictionary<(int Partition, int Categories, int Classes), PartitionTables<TSimd, TV, T, TStates>>
        kept = [];

    private readonly List<PartitionTables<TSimd, TV, T, TStates>> shared = [];
    private readonly Sites<T>* blocks;
    private readonly SiteClasses classes;
    private readonly int stageRoom;
    private readonly int tableRoom;
    private readonly int longest;

    // Scratch: for each operand its staged tiles and a table; two values for each pattern and score.
    private readonly T* staged;
    private readonly T* tables;
    private readonly T* carried;
    private readonly T* ones;
    private readonly T* perPattern;
    private readonly double* values;
    private readonly byte* tipMaps;

    private PartitionTables<TSimd, TV, T, TStates> partition = null!;
    private SiteBlock block;
    private OperationKind kind;
    private int categories;
    private long operations;
    private long tableBytes;

    public BlockRunner(CpuBackend owner, BackendSetup setup)
    {
        this.owner = owner;
        layout = setup.Layout;
        taxa = layout.Taxa;
        equality = setup.Options.SubtreeEquality;
        NativeArena arena = owner.Arena;
        int mostCategories = 0;
        foreach (SiteBlock each in layout.Blocks)
        {
            mostCategories = Math.Max(mostCategories, layout.Categories[each.Partition]);
            longest = Math.Max(longest, each.Padded);
        }

        partitions = new PartitionTables<TSimd, TV, T, TStates>[layout.Partitions.Length];
        blocks = arena.Allocate<Sites<T>>(layout.Blocks.Length);
        classes = new SiteClasses(arena, longest);
        int row = Kernels<TSimd, TV, T, TStates>.RowLength(mostCategories);

        // A whole block, which only gradients and forks fill, and a little more, so that slots start in different
        // cache sets.
        staged = arena.Allocate<T>(Slots * (stageRoom = row * (longest + (4 * SiteLayout.Tile))));
        tables = arena.Allocate<T>(
            TableSlots * (tableRoom = Math.Max(row * SiteClasses.Most, longest * (TStates.Count + 1))));
        carried = arena.Allocate<T>(tableRoom);
        perPattern = arena.Allocate<T>((4 * longest) + mostCategories);
        values = arena.Allocate<double>(Math.Max(longest + 3, mostCategories * TStates.Count * TStates.Count));
        tipMaps = arena.Allocate<byte>(Slots * longest);
        ones = arena.Allocate<T>(row * TSimd.Lanes);
        for (int i = 0; i < row * TSimd.Lanes; i++)
        {
            ones[i] = Narrow(i / TSimd.Lanes % (TStates.Count + 1) == TStates.Count ? 0 : 1);
        }
    }

    private nint TileValues => categories * Kernels<TSimd, TV, T, TStates>.Group;

    public override void Set(int block, SiteProcess process)
    {
        SiteBlock range = layout.Blocks[block];
        SitePatterns patterns = layout.Partitions[range.Partition];
        var tables = partitions[range.Partition] = TablesFor(range.Partition, process);
        Sites<T>* sites = blocks + block;
        int padded = range.Padded;
        if (sites->Weights == null)
        {
            T* room = owner.Arena.Allocate<T>(5 * padded);
            *sites = new Sites<T>
            {
                Tiles = padded / TSimd.Lanes,
                Weights = room,
                Invariant = room + padded,
                InvariantExponent = room + (2 * padded),
                Ratios = room + (3 * padded),
                LikelihoodExponent = room + (4 * padded),
            };
        }

        sites->Categories = process.Categories;
        sites->Frequencies = tables.Frequencies;
        sites->CategoryWeights = tables.CategoryWeights;
        sites->Priors = tables.Priors;
        ulong[]? constant = process.Invariant > 0 ? layout.ConstantStates[range.Partition].Value : null;
        sites->TotalWeight = 0;
        for (int i = 0; i < padded; i++)
        {
            int weight = i < range.Count ? patterns.Weights[range.First + i] : 0;
            double invariant = constant is null || i >= range.Count
                ? 0
                : process.InvariantLikelihood(patterns, range.First + i, constant[range.First + i]);
            sites->TotalWeight += weight;
            sites->Weights[i] = Narrow(weight);
            sites->Invariant[i] = Narrow(invariant);
            sites->InvariantExponent[i] = Narrow(invariant > 0 ? 0 : -1e30);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Execute(in Operation operation, int block, nint a, nint b, nint c, IResultSink sink)
    {
        Sites<T>* sites = Begin(block, operation.Kind);
        int count = TakesProfiles && partition.Process!.SiteExchange is not null
            ? ExecuteByProfiles(operation, block, a, b, c)
            : Execute(operation, sites, a, b, c);
        if (count > 0)
        {
            sink.Accept(operation, block, new ReadOnlySpan<double>(values, count));
        }
    }

    // Gives the number of values.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Execute(in Operation operation, Sites<T>* sites, nint a, nint b, nint c)
    {
        Page x = Open(operation.A.Vector, a, 0), y = Open(operation.B.Vector, b, 1);
        Source<T> first, second, third, fourth;
        switch (kind)
        {
            case OperationKind.Update:
                Update(operation.Target, x, operation.A.Length, y, operation.B.Length);
                return 0;
            case OperationKind.Prepare:
                Carry(x, partition.Identity, 0, &first);
                Carry(y, partition.Identity, 1, &second);
                Carry(x, partition.ToEigenbasis(), 2, &third);
                Carry(y, partition.ToEigenbasis(), 3, &fourth);
                Prepare(operation.Target, &first, &second, &third, &fourth, sites);
                return 0;
            case OperationKind.Derivatives:
                Kernels<TSimd, TV, T, TStates>.Derivatives(
                    x.Values, partition.DerivativeFactors(operation.A.Length), partition.Terms, sites, values);
                return 3;
            case OperationKind.Gradient:
                // The kernel passes over its operands many times, so they are staged whole.
                Carry(x, partition.Identity, 0, &first);
                Carry(y, partition.Identity, 1, &second);
                Kernels<TSimd, TV, T, TStates>.Stage(&first, sites->Tiles, categories);
                Kernels<TSimd, TV, T, TStates>.Stage(&second, sites->Tiles, categories);
                Kernels<TSimd, TV, T, TStates>.Gradient(&first, &second, sites, perPattern, values);
                return categories * TStates.Count * TStates.Count;
            default:
                return Finish(Score(operation, x, y, Open(operation.C.Vector, c, 2), sites), sites);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Finish(double score, Sites<T>* sites)
    {
        values[0] = score;
        if (kind == OperationKind.Sites)
        {
            Kernels<TSimd, TV, T, TStates>.KeepSites(perPattern, perPattern + longest, sites, values + 1);
        }

        return kind == OperationKind.Sites ? 1 + block.Count : 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prepare(int vector, Source<T>* a, Source<T>* b, Source<T>* leftA, Source<T>* leftB, Sites<T>* sites)
    {
        nint target = Create(vector, block.Padded * Kernels<TSimd, TV, T, TStates>.PreparedRegisters(categories), 0);
        Kernels<TSimd, TV, T, TStates>.Prepare(a, b, leftA, leftB, sites, (T*)(target + Header));
    }

    private static T Narrow(double x) => Real.Narrow<T>(x);

    private static int TilesOf(int entries) => (entries + TSimd.Lanes - 1) / TSimd.Lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Sites<T>* Begin(int number, OperationKind operation)
    {
        block = layout.Blocks[number];
        partition = partitions[block.Partition]!;
        if (owner.Processes[block.Partition] is var process && process != partition.Process)
        {
            partition.Set(process);
        }

        operations++;
        kind = operation;
        categories = blocks[number].Categories;
        return blocks + number;
    }

    // The first partitions have tables of their own. The others of one shape take turns with one set, which a list
    // fills once for each, since it runs on one block before the next.
    private PartitionTables<TSimd, TV, T, TStates> TablesFor(int number, SiteProcess process)
    {
        Alphabet alphabet = layout.Partitions[number].Alphabet;
        var key = (number, process.Categories, process.Matrices.Length);
        var found = kept.GetValueOrDefault(key) ?? shared.Find(each => each.Suits(alphabet, process));
        if (found is null)
        {
            found = new(owner.Arena, alphabet, process, partitions.Length);
            if ((tableBytes += found.Bytes) > MostTableBytes)
            {
                shared.Add(found);
            }
        }

        return kept[key] = found;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Page Open(int vector, nint address, int slot)
    {
        if (vector == Operand.Missing)
        {
            return default;
        }

        if ((uint)vector < taxa)
        {
            byte* codes = tipMaps + (slot * block.Padded);
            Unsafe.InitBlockUnaligned(codes + block.Padded - SiteLayout.Tile, 0, SiteLayout.Tile);
            layout.Partitions[block.Partition].Codes[vector].AsSpan(block.First, block.Count).CopyTo(
                new Span<byte>(codes, block.Count));
            return new Page
            {
                Values = partition.Tips,
                Classes = partition.Codes,
                Map = codes,
                Characters = classes.TipCharacters,
            };
        }

        var page = new Page { Values = (T*)(address + Header), Classes = *(int*)address };
        page.Map = (byte*)(page.Values + (TilesOf(page.Classes) * TileValues));
        page.Characters = page.Map + block.Padded;
        return page;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private nint Create(int vector, nint length, int count)
    {
        int extra = count == 0 ? 0 : block.Padded + (equality == SubtreeEquality.Sev ? count : 0);
        nint address = owner.Target(vector, Header + (int)(length * sizeof(T)) + extra);
        *(int*)address = count;
        T* target = (T*)(address + Header);
        if (count > 0)
        {
            Buffer.MemoryCopy(classes.Map, target + length, extra, block.Padded);
            Buffer.MemoryCopy(classes.Characters, (byte*)(target + length) + block.Padded, extra, extra - block.Padded);
        }

        return address;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private nint Update(int vector, Page x, double lengthX, Page y, double lengthY)
    {
        int count = 0, limit = owner.ClassLimit(block, TStates.Count);
        if (x.Classes > 0 && y.Classes > 0 && equality != SubtreeEquality.Off)
        {
            count = equality == SubtreeEquality.Repeats
                ? classes.Repeats(x.Map, y.Map, y.Classes, block.Padded, limit)
                : classes.Equalities(x.Map, x.Characters, y.Map, y.Characters, block.Padded, limit);
        }

        if (count > 0)
        {
            x.Map = classes.Left;
            y.Map = classes.Right;
        }

        Source<T> first, second;
        Carry(x, partition.Transition(lengthX, operations), 0, &first);
        Carry(y, partition.Transition(lengthY, operations), 1, &second);
        int tiles = TilesOf(count > 0 ? count : block.Padded);
        nint address = Create(vector, tiles * TileValues, count);
        Kernels<TSimd, TV, T, TStates>.Update(&first, &second, tiles, categories, (T*)(address + Header));
        return address;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private double Score(in Operation operation, in Page x, in Page y, in Page z, Sites<T>* sites)
    {
        Source<T> first, second, third;
        operations++;
        Carry(x, partition.Transition(operation.A.Length, operations), 0, &first);
        Carry(y, partition.Transition(operation.B.Length, operations), 1, &second);
        Carry(z, partition.Transition(operation.C.Length, operations), 2, &third);
        return Score(&first, &second, &third, sites);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Score(Source<T>* a, Source<T>* b, Source<T>* c, Sites<T>* sites)
    {
        Kernels<TSimd, TV, T, TStates>.Score(a, b, c, sites, perPattern, perPattern + longest);
        return Kernels<TSimd, TV, T, TStates>.SumLogs(perPattern, perPattern + longest, sites);
    }

    // A page with classes is multiplied once for each class, into a table; any other as it is read.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Carry(
        in Page page, PartitionTables<TSimd, TV, T, TStates>.Carrier* carrier, int slot, Source<T>* source)
    {
        *source = new Source<T> { Kind = SourceKind.Plain, Values = page.Values, Stride = TileValues };
        if (page.Values == null)
        {
            source->Values = ones;
            source->Stride = 0;
        }
        else if (page.Classes > 0)
        {
            CarryClasses(page, carrier, slot, source);
        }
        else if (carrier->Matrices != null)
        {
            source->Matrix = carrier->Matrices;
            if (Kernels<TSimd, TV, T, TStates>.Multiplies)
            {
                source->Kind = SourceKind.Product;
            }
            else
            {
                StageFrom(page.Values, slot, source);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CarryClasses(
        in Page page, PartitionTables<TSimd, TV, T, TStates>.Carrier* carrier, int slot, Source<T>* source)
    {
        T* matrices = carrier->Matrices;
        int tiles = TilesOf(page.Classes);
        bool isTip = page.Values == partition.Tips, permutes = page.Classes <= TSimd.PermuteLimit;
        T* table = isTip ? carrier->TipTable : null;
        if (table == null)
        {
            T* room = isTip ? carrier->TipRoom : tables + (slot * tableRoom);
            table = page.Values;
            if (matrices != null)
            {
                Kernels<TSimd, TV, T, TStates>.Carry(
                    page.Values, matrices, tiles, categories, table = permutes ? room : carried);
            }

            if (!permutes)
            {
                Kernels<TSimd, TV, T, TStates>.Scatter(table, tiles, categories, table = room);
            }

            if (isTip)
            {
                carrier->TipTable = table;
            }
        }

        source->Index = page.Map;
        if (permutes)
        {
            source->Kind = SourceKind.Indexed;
            source->Values = table;
            source->LastTile = (tiles - 1) * TileValues;
        }
        else if (Kernels<TSimd, TV, T, TStates>.IndexesRows && kind != OperationKind.Gradient)
        {
            source->Kind = SourceKind.Indexed;
            source->Values = table;
            source->Stride = Kernels<TSimd, TV, T, TStates>.RowLength(categories);
        }
        else
        {
            StageFrom(table, slot, source);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StageFrom(T* unstaged, int slot, Source<T>* source)
    {
        source->Unstaged = unstaged;
        source->Values = staged + (slot * stageRoom);
    }

    private struct Page
    {
        public T* Values;
        public int Classes;
        public byte* Map;
        public byte* Characters;
    }
}

using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Units;

/// <summary>The data of an analysis as it travels: the site patterns, the models at their starting values, and any constraint.</summary>
internal sealed record SharedData(SitePatterns[] Partitions, Model[] Models, Constraint? Constraint = null)
{
    // Minus the version of the workers' protocol. Version 1 has the number of models here, and so fails and does not misread.
    private const int Mark = -2;

    public int Taxa => Partitions[0].Taxa;

    public int Sites => Partitions.Sum(patterns => patterns.Sites);

    public static SharedData Read(byte[] bytes) => Wire.Unpack(bytes, reader =>
    {
        Wire.Require(reader.ReadInt32() == Mark, "The coordinator is of another release.");
        Model[] models = reader.ReadKinds();
        int taxa = reader.ReadInt32();
        SitePatterns[] partitions = Array.ConvertAll(models, model => ReadPatterns(reader, model.Alphabet, taxa));
        int[] parents = reader.ReadArray<int>(), bound = reader.ReadArray<int>(parents.Length);
        return new SharedData(partitions, models, parents.Length == 0 ? null : new Constraint(new RootedTree(parents, new double[parents.Length], bound), taxa));
    });

    public byte[] Write() => Wire.Pack(writer =>
    {
        writer.Write(Mark);
        writer.WriteKinds(Models);
        writer.Write(Taxa);
        foreach (SitePatterns patterns in Partitions)
        {
            writer.WriteArray(patterns.Weights);
            writer.WriteArray(patterns.PatternOfSite);
            Array.ForEach(patterns.Codes, writer.WriteArray);
        }

        writer.WriteArray(Constraint?.Shape.Parents ?? []);
        writer.WriteArray(Constraint?.Shape.Taxa ?? []);
    });

    // The kernels index tables by codes without checking them.
    private static SitePatterns ReadPatterns(BinaryReader reader, Alphabet alphabet, int taxa)
    {
        int[] weights = reader.ReadArray<int>(), patternOfSite = reader.ReadArray<int>();
        byte[][] codes = Wire.Repeat(taxa, () => reader.ReadArray<byte>(weights.Length));
        Wire.Require(Array.TrueForAll(codes, row => !row.AsSpan().ContainsAnyExceptInRange((byte)0, alphabet.Unknown)), "A character is not in the alphabet.");
        return new SitePatterns(alphabet, codes, weights, patternOfSite);
    }
}

/// <summary>A worker's side of the seam: does the units of one analysis. After an exception it can only be disposed of.</summary>
internal sealed class UnitExecutor(SharedData data, EngineOptions options, BackendProvider? device, CancellationToken cancel) : IDisposable
{
    private readonly Station station =
        new(new Host(device ?? BackendProvider.Host(options.Backend), options, Workspace.LayOut(data.Partitions, data.Models), cancel), data, null);
    private Bench? bench;

    public byte[] Run(byte[] unit) => Wire.Unpack(unit, reader =>
    {
        var kind = (BatchKind)reader.ReadInt32();
        if (kind <= BatchKind.Search)
        {
            return BenchBatch.Read(bench ??= station.Host.OpenBench(data, null), kind, reader);
        }

        // Tasks open workspaces of their own, in the same memory.
        Dispose();
        return kind switch
        {
            BatchKind.Fit => FitBatch.Read(station, reader),
            BatchKind.Replicate => ReplicateBatch.Read(station, reader),
            BatchKind.Exploration => (Batch)ExplorationBatch.Read(station, reader),
            _ => throw new InvalidDataException($"There is no unit of kind {kind}."),
        };
    }).Execute();

    public void Dispose()
    {
        bench?.Workspace.Dispose();
        bench = null;
    }
}

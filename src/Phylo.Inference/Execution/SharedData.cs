using Google.Protobuf;
using Phylo.Inference.Messages;

namespace Phylo.Inference.Execution;

/// <summary>What all pieces of a stage share: the patterns, the models' starting values, and any constraint.</summary>
internal sealed record SharedData(SitePatterns[] Partitions, Model[] Models, Constraint? Constraint = null)
{
    /// <summary>
    /// That of the workers' protocol. It rises whenever a unit could be read otherwise, or give another result.
    /// </summary>
    public const int Version = 4;

    public int Taxa => Partitions[0].Taxa;

    public static SharedData Read(byte[] bytes)
    {
        PackedData packed = PackedData.Parser.Read(bytes);
        Packing.Require(packed.Version == Version, "The coordinator is of another release.");
        Model[] models = [.. packed.Partitions.Select(partition => partition.Model.Unpack())];
        int taxa = packed.Partitions[0].Codes.Count;
        int[] parents = [.. packed.ConstraintParents], bound = [.. packed.ConstraintTaxa];
        return new SharedData(
            [.. packed.Partitions.Zip(models, (partition, model) => Unpack(partition, model.Alphabet, taxa))],
            models,
            parents.Length == 0
                ? null
                : new Constraint(new RootedTree(parents, new double[parents.Length], bound), taxa));
    }

    public SiteLayout LayOut() => EnginePool.LayOut(Partitions, Models);

    public byte[] Write() => new PackedData
    {
        Version = Version,
        Partitions = { Partitions.Zip(Models, Pack) },
        ConstraintParents = { Constraint?.Shape.Parents ?? [] },
        ConstraintTaxa = { Constraint?.Shape.Taxa ?? [] },
    }.ToByteArray();

    private static PackedData.Types.Partition Pack(SitePatterns patterns, Model model) => new()
    {
        Model = model.Pack(withKind: true),
        Weights = { patterns.Weights },
        PatternOfSite = { patterns.PatternOfSite },
        Codes = { patterns.Codes.Select(row => UnsafeByteOperations.UnsafeWrap(row)) },
        Profiles = { patterns.Profiles?.SelectMany(profile => profile.Frequencies) ?? [] },
    };

    // The kernels index tables by codes without checking them.
    private static SitePatterns Unpack(PackedData.Types.Partition packed, Alphabet alphabet, int taxa)
    {
        byte[][] codes = [.. packed.Codes.Select(row => row.ToByteArray())];
        bool IsSound(byte[] row) =>
            row.Length == packed.Weights.Count && !row.AsSpan().ContainsAnyExceptInRange((byte)0, alphabet.Unknown);
        Packing.Require(codes.Length == taxa && Array.TrueForAll(codes, IsSound), "A sequence is malformed.");
        Packing.Require(
            packed.Profiles.Count == 0 || packed.Profiles.Count == packed.Weights.Count * alphabet.States,
            "A pattern has no profile.");
        return new SitePatterns(alphabet, codes, [.. packed.Weights], [.. packed.PatternOfSite])
        {
            Profiles = packed.Profiles.Count == 0
                ? null
                : [.. packed.Profiles.Chunk(alphabet.States).Select(frequencies => new SiteProfile(frequencies))],
        };
    }
}

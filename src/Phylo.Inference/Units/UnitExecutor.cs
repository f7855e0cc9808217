using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Units;

/// <summary>The data of a search as it travels: the site patterns and the models at their starting values.</summary>
internal sealed record SharedData(SitePatterns[] Partitions, Model[] Models)
{
    public static SharedData Read(byte[] bytes) => Wire.Unpack(bytes, reader =>
    {
        Model[] models = reader.ReadModels(Wire.Repeat(reader.ReadInt32(), () => ModelParser.Parse(reader.ReadString()) with { MultiplierIsFree = reader.ReadBoolean() }));
        int taxa = reader.ReadInt32();
        return new SharedData(Array.ConvertAll(models, model => ReadPatterns(reader, model.Alphabet, taxa)), models);
    });

    public byte[] Write() => Wire.Pack(writer =>
    {
        writer.Write(Models.Length);
        foreach (Model model in Models)
        {
            writer.Write(model.ToString());
            writer.Write(model.MultiplierIsFree);
        }

        writer.WriteModels(Models);
        writer.Write(Partitions[0].Taxa);
        foreach (SitePatterns patterns in Partitions)
        {
            writer.WriteArray(patterns.Weights);
            writer.WriteArray(patterns.PatternOfSite);
            Array.ForEach(patterns.Codes, writer.WriteArray);
        }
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

/// <summary>A worker's side of the seam: does the units of one search. After an exception it can only be disposed of.</summary>
internal sealed class UnitExecutor : IDisposable
{
    private readonly Bench bench;

    public UnitExecutor(SharedData data, EngineOptions options, BackendProvider? device, CancellationToken cancel)
    {
        BackendProvider provider = device ?? BackendProvider.Host(options.Backend);
        var workspace = new Workspace(Workspace.LayOut(data.Partitions, data.Models), provider, options, searches: true, cancel);
        bench = new Bench(workspace, workspace.Crew, data.Models, null);
    }

    public byte[] Run(byte[] unit) => Batch.Execute(bench, unit);

    public void Dispose() => bench.Workspace.Dispose();
}

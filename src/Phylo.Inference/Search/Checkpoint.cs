using Phylo.Core;
using Phylo.Core.Models;

namespace Phylo.Inference.Search;

/// <summary>A <see cref="SearchState"/> as bytes. Whoever stores them guards their integrity and ties them to the input.</summary>
internal static class Checkpoint
{
    private const int Version = 1;

    public static byte[] Write(SearchState state) => Wire.Pack(writer =>
    {
        writer.Write(Version);
        writer.WriteArray([(int)state.Phase, state.Step, state.Tries, state.Failures, state.Finished.Count]);
        writer.Write(state.AtLastFit);
        writer.Write(state.Insertions.Tried);
        writer.Write(state.Insertions.Skipped);
        writer.WriteArray(state.Marked);
        foreach (Fit fit in state.Phase == Phase.Begin ? state.Finished : [.. state.Finished, state.Best!])
        {
            writer.WriteFit(fit);
        }
    });

    /// <param name="bytes">What <see cref="Write"/> gave.</param>
    /// <param name="taxa">The number of taxa in the search.</param>
    /// <param name="models">The models that the search began with.</param>
    public static SearchState Read(byte[] bytes, int taxa, Model[] models)
    {
        try
        {
            return Wire.Unpack(bytes, reader => Read(reader, taxa, models));
        }
        catch (InvalidDataException fault)
        {
            throw new InputException($"The checkpoint is damaged, or belongs to other data. {fault.Message}");
        }
    }

    private static SearchState Read(BinaryReader reader, int taxa, Model[] models)
    {
        if (reader.ReadInt32() is not Version and var version)
        {
            throw new InputException($"The checkpoint has format version {version}, and this release reads up to version {Version}.");
        }

        int[] numbers = reader.ReadArray<int>(5);
        return new SearchState
        {
            Phase = (Phase)numbers[0],
            Step = numbers[1],
            Tries = numbers[2],
            Failures = numbers[3],
            AtLastFit = reader.ReadDouble(),
            Insertions = new Insertions(reader.ReadInt64(), reader.ReadInt64()),
            Marked = reader.ReadArray<bool>(),
            Finished = Wire.Repeat(numbers[4], () => reader.ReadFit(taxa, models)),
            Best = (Phase)numbers[0] == Phase.Begin ? null : reader.ReadFit(taxa, models),
        };
    }
}

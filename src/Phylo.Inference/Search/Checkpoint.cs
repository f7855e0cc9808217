using Phylo.Core.Models;

namespace Phylo.Inference.Search;

/// <summary>A <see cref="SearchState"/> as bytes, for the <see cref="Journal"/>.</summary>
internal static class Checkpoint
{
    private const int Version = 1;

    public static void Write(BinaryWriter writer, SearchState state)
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
    }

    /// <param name="reader">It has what <see cref="Write"/> gave.</param>
    /// <param name="taxa">The number of taxa in the search.</param>
    /// <param name="models">The models that the search began with.</param>
    public static SearchState Read(BinaryReader reader, int taxa, Model[] models)
    {
        Wire.Require(reader.ReadInt32() == Version, "A search's state is of another version.");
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

using Phylo.Core;
using Phylo.Core.Models;
using Phylo.Core.Trees;

namespace Phylo.Inference.Search;

/// <summary>A <see cref="SearchState"/> as bytes, every number exact. Whoever stores them guards their integrity and ties them to the input.</summary>
internal static class Checkpoint
{
    private const int Version = 1;

    public static byte[] Write(SearchState state)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        int[] numbers = [Version, (int)state.Phase, state.Step, state.Tries, state.Failures, state.Finished.Count, state.Marked.Length];
        Array.ForEach(numbers, writer.Write);
        writer.Write(state.AtLastFit);
        writer.Write(state.Insertions.Tried);
        writer.Write(state.Insertions.Skipped);
        Array.ForEach(state.Marked, writer.Write);
        foreach (Fit? fit in (Fit?[])[.. state.Finished, state.Best])
        {
            writer.Write(fit is not null);
            if (fit is not null)
            {
                Write(writer, fit);
            }
        }

        return bytes.ToArray();
    }

    /// <param name="bytes">What <see cref="Write(SearchState)"/> gave.</param>
    /// <param name="taxa">The number of taxa in the search.</param>
    /// <param name="models">The models that the search began with.</param>
    public static SearchState Read(byte[] bytes, int taxa, Model[] models)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        try
        {
            if (reader.ReadInt32() is not Version and var version)
            {
                throw new InputException($"The checkpoint has format version {version}, and this release reads up to version {Version}.");
            }

            int[] n = Repeat(6, reader.ReadInt32);
            return new SearchState
            {
                Phase = (Phase)n[0],
                Step = n[1],
                Tries = n[2],
                Failures = n[3],
                AtLastFit = reader.ReadDouble(),
                Insertions = new Insertions(reader.ReadInt64(), reader.ReadInt64()),
                Marked = Repeat(n[5], reader.ReadBoolean),
                Finished = Repeat(n[4], () => ReadFit(reader, taxa, models) ?? throw new InvalidOperationException()),
                Best = ReadFit(reader, taxa, models),
            };
        }
        catch (Exception fault) when (fault is EndOfStreamException or InvalidOperationException or IndexOutOfRangeException or ArgumentException)
        {
            throw new InputException("The checkpoint is damaged, or belongs to other data.");
        }
    }

    private static T[] Repeat<T>(int count, Func<T> read) => [.. Enumerable.Range(0, count).Select(_ => read())];

    private static void Write(BinaryWriter writer, Fit fit)
    {
        for (int link = 0; link < fit.Tree.Links; link++)
        {
            writer.Write(fit.Tree.Back(link));
            writer.Write(fit.Tree.Length(link));
        }

        foreach (Model model in fit.Models)
        {
            double[] values = [.. model.Exchange, .. model.Frequencies, .. model.CategoryRates, .. model.CategoryWeights, model.Alpha, model.Invariant, model.Multiplier];
            Array.ForEach(values, writer.Write);
        }

        writer.Write(fit.LogLikelihood);
    }

    private static Fit? ReadFit(BinaryReader reader, int taxa, Model[] models)
    {
        if (!reader.ReadBoolean())
        {
            return null;
        }

        var tree = new Tree(taxa);
        for (int link = 0; link < tree.Links; link++)
        {
            (int back, double length) = (reader.ReadInt32(), reader.ReadDouble());
            if (back != Tree.None)
            {
                tree.Join(link, back, length);
            }
        }

        tree.Validate();
        Model[] fitted = Array.ConvertAll(models, model => model with
        {
            Exchange = Repeat(model.Exchange.Length, reader.ReadDouble),
            Frequencies = Repeat(model.Frequencies.Length, reader.ReadDouble),
            CategoryRates = Repeat(model.CategoryRates.Length, reader.ReadDouble),
            CategoryWeights = Repeat(model.CategoryWeights.Length, reader.ReadDouble),
            Alpha = reader.ReadDouble(),
            Invariant = reader.ReadDouble(),
            Multiplier = reader.ReadDouble(),
        });
        return new Fit(tree, fitted, reader.ReadDouble());
    }
}

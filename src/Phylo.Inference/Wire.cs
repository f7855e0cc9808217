using System.Runtime.InteropServices;
using Phylo.Core.Models;
using Phylo.Core.Trees;

namespace Phylo.Inference;

/// <summary>Trees, models and arrays as bytes, every number exact, for checkpoints and for units of work.</summary>
internal static class Wire
{
    public static byte[] Pack(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        write(writer);
        return bytes.ToArray();
    }

    /// <exception cref="InvalidDataException">The bytes are not what <paramref name="read"/> expects.</exception>
    public static T Unpack<T>(byte[] bytes, Func<BinaryReader, T> read)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        try
        {
            return read(reader);
        }
        catch (Exception fault) when (fault is EndOfStreamException or FormatException)
        {
            throw new InvalidDataException("It is cut short.");
        }
    }

    public static void WriteArray<T>(this BinaryWriter writer, T[] values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public static unsafe T[] ReadArray<T>(this BinaryReader reader, int? expected = null)
        where T : unmanaged
    {
        int count = reader.ReadInt32();
        Require(count >= 0 && (long)count * sizeof(T) <= reader.BaseStream.Length && count == (expected ?? count), "An array has the wrong length.");
        var values = new T[count];
        reader.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static T[] Repeat<T>(int count, Func<T> read) => [.. Enumerable.Range(0, count).Select(_ => read())];

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException(otherwise);
        }
    }

    public static void WriteTree(this BinaryWriter writer, Tree tree)
    {
        int[] branches = tree.Preorder();
        writer.WriteArray(branches);
        writer.WriteArray(Array.ConvertAll(branches, tree.Back));
        writer.WriteArray(Array.ConvertAll(branches, tree.Length));
    }

    /// <summary>Reads a tree, and checks that it is one, over exactly these taxa.</summary>
    public static Tree ReadTree(this BinaryReader reader, int taxa)
    {
        var tree = new Tree(taxa);
        int[] lower = reader.ReadArray<int>(tree.Nodes - 1), upper = reader.ReadArray<int>(tree.Nodes - 1);
        double[] lengths = reader.ReadArray<double>(tree.Nodes - 1);
        for (int i = 0; i < lower.Length; i++)
        {
            Require((uint)lower[i] < tree.Links && (uint)upper[i] < tree.Links, "A tree has a node that the data lacks.");
            tree.Join(lower[i], upper[i], lengths[i]);
        }

        tree.Validate();
        return tree;
    }

    /// <summary>Writes the models' values, and nothing of their kind.</summary>
    public static void WriteModels(this BinaryWriter writer, Model[] models)
    {
        foreach (Model model in models)
        {
            writer.WriteArray(model.Exchange);
            writer.WriteArray(model.Frequencies);
            writer.WriteArray(model.CategoryRates);
            writer.WriteArray(model.CategoryWeights);
            writer.WriteArray([model.Alpha, model.Invariant, model.Multiplier]);
        }
    }

    /// <summary>Reads values for models of the same kinds as those given.</summary>
    public static Model[] ReadModels(this BinaryReader reader, Model[] kinds) => Array.ConvertAll(kinds, kind =>
    {
        Model model = kind with
        {
            Exchange = Values(kind.Exchange.Length),
            Frequencies = Values(kind.Frequencies.Length),
            CategoryRates = Values(kind.CategoryRates.Length),
            CategoryWeights = Values(kind.CategoryWeights.Length),
        };
        double[] rest = Values(3);
        Require(model.Frequencies.Min() > 0 && model.Exchange.Max() > 0 && rest is [>= 0.005 and <= 1e4, < 1, > 0], "A model's value is out of range.");
        return model with { Alpha = rest[0], Invariant = rest[1], Multiplier = rest[2] };

        double[] Values(int count)
        {
            double[] values = reader.ReadArray<double>(count);
            Require(Array.TrueForAll(values, value => value is >= 0 and <= 1e30), "A model's value is out of range.");
            return values;
        }
    });

    /// <summary>Writes models whole: their kinds and their values.</summary>
    public static void WriteKinds(this BinaryWriter writer, Model[] models)
    {
        writer.WriteList(models, model =>
        {
            writer.Write(model.ToString());
            writer.Write(model.MultiplierIsFree);
        });
        writer.WriteModels(models);
    }

    public static Model[] ReadKinds(this BinaryReader reader) =>
        reader.ReadModels(reader.ReadList(() => ModelParser.Parse(reader.ReadString()) with { MultiplierIsFree = reader.ReadBoolean() }));

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        int count = reader.ReadInt32();
        Require(count >= 0 && count <= reader.BaseStream.Length, "A list has the wrong length.");
        return Repeat(count, read);
    }

    public static void WriteFit(this BinaryWriter writer, Fit fit)
    {
        writer.WriteTree(fit.Tree);
        writer.WriteModels(fit.Models);
        writer.Write(fit.LogLikelihood);
    }

    public static Fit ReadFit(this BinaryReader reader, int taxa, Model[] kinds) => new(reader.ReadTree(taxa), reader.ReadModels(kinds), reader.ReadDouble());
}

using Phylo.Core.Formats;
using Phylo.Core.Models;

namespace Phylo.Core.Data;

/// <summary>Columns in which every taxon may have the same state. Under Lewis's correction they cannot occur.</summary>
internal static class ConstantColumns
{
    private const int MostListed = 40;
    private const int FewestToTell = 20;

    /// <summary>The data without them in the partitions whose model has +ASC.</summary>
    public static Dataset Drop(Dataset data, Action<string> warn)
    {
        Partition[] kept = Array.ConvertAll(data.Partitions, partition =>
            partition.Model.Ascertainment is null ? partition : Without(partition));
        int dropped = data.Partitions.Sum(partition => partition.Columns.Length) - kept.Sum(partition =>
            partition.Columns.Length);
        warn(Array.Exists(kept, partition => partition.Model.Ascertainment is not null)
            ? $"Dropped {Phrase.Count(dropped, "constant column")}."
            : "No model has +ASC, so no constant column was dropped.");
        return data with { Partitions = kept };
    }

    /// <summary>
    /// Warns of discrete characters, or with <paramref name="anyType"/> of any, that have none and no correction
    /// either.
    /// </summary>
    /// <exception cref="InputException">A partition under Lewis's correction has some.</exception>
    public static void Check(Dataset data, string file, bool anyType, Action<string> warn)
    {
        string[] suspects = [.. data.Partitions.Where(p => anyType || p.Patterns.Alphabet.Type == DataType.Discrete)
            .Where(p => p.Model.Ascertainment is null && p.Columns.Length >= FewestToTell && !Of(p).Any()).Select(p =>
                p.Name)];
        if (suspects.Length > 0)
        {
            warn($"{file}: there is no constant column{(data.IsPartitioned ? $" in {Phrase.Names(suspects)}" : "")}. "
                + "If only variable sites were kept, "
                + $"add +ASC to {(data.IsPartitioned ? "the model there" : "the model")}, or the branches will be "
                + "too long.");
        }

        int[] columns =
            [.. data.Partitions.Where(partition => partition.Model.Ascertainment?.Kind == AscertainmentKind.Lewis)
                .SelectMany(Of).Order()];
        if (columns.Length > 0)
        {
            string more = columns.Length > MostListed ? $" and {columns.Length - MostListed} more" : "";
            throw new InputException($"{file}: +ASC is for variable sites only, but "
                + $"{Phrase.Count(columns.Length, "column is", "columns are")} constant, "
                + "gaps and ambiguous characters aside: "
                + $"{string.Join(", ", columns.Take(MostListed).Select(column => column + 1))}{more}. "
                + "Give --drop-constant to leave them out, or a model without +ASC.");
        }
    }

    // Their zero-based numbers.
    private static IEnumerable<int> Of(Partition partition)
    {
        ulong[] common = partition.Patterns.ConstantStates();
        return partition.Columns.Where((_, site) => common[partition.Patterns.PatternOfSite[site]] != 0);
    }

    private static Partition Without(Partition partition)
    {
        ulong[] common = partition.Patterns.ConstantStates();
        SitePatterns variable =
            partition.Patterns.Only([.. Enumerable.Range(0, common.Length).Where(pattern => common[pattern] == 0)]);
        return variable.Count > 0
            ? partition with
            {
                Columns = [.. partition.Columns.Except(Of(partition))],
                Patterns = variable,
                Model = partition.Model.For(variable),
            }
            : throw new InputException(
                $"Partition {Phrase.Quote(partition.Name)} has constant columns only, so none would be left.");
    }
}

using System.Text;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

internal static class PartitionWriter
{
    /// <summary>A RAxML-style partition file, with the given model for each of the data set's partitions.</summary>
    public static string Write(Dataset data, IReadOnlyList<Model> models, bool fixValues)
    {
        var text = new StringBuilder();
        foreach ((Partition partition, Model model) in data.Partitions.Zip(models))
        {
            text.Append($"{(fixValues ? model.ToFixedString() : model.ToString())}, {partition.Name} = ");
            text.AppendJoin(", ", Ranges(data.FileColumns(partition))).Append('\n');
        }

        return text.ToString();
    }

    /// <summary>
    /// Ascending zero-based columns as one-based ranges. Two codon positions make two ranges, not one for each codon.
    /// </summary>
    public static IEnumerable<string> Ranges(int[] columns)
    {
        var written = new bool[columns.Length];
        for (int first = 0; first < columns.Length; first++)
        {
            if (written[first])
            {
                continue;
            }

            int Reach(int hop)
            {
                int last = first;
                while (last + hop < columns.Length && !written[last + hop]
                    && columns[last + hop] - columns[last] == (hop == 1 ? columns[first + 1] - columns[first] : 3))
                {
                    last += hop;
                }

                return last;
            }

            // A run takes every column, or every second one where those are a codon apart. Two columns apart are no
            // run.
            (int hop, int last) = (1, Reach(1));
            if (last - first < 2 && Reach(2) is var far && far - first >= 4)
            {
                (hop, last) = (2, far);
            }
            else if (last - first == 1 && columns[last] - columns[first] > 1)
            {
                last = first;
            }

            for (int index = first; index <= last; index += hop)
            {
                written[index] = true;
            }

            int step = last == first ? 0 : columns[first + hop] - columns[first];
            string end = step > 0 ? $"-{columns[last] + 1}" : "", stride = step > 1 ? $"\\{step}" : "";
            yield return $"{columns[first] + 1}{end}{stride}";
        }
    }
}

using System.Text;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

/// <summary>IQ-TREE's .sitefreq: a line for each site, with its number and then each state's frequency.</summary>
internal static class SiteFrequencies
{
    private const double Slack = 0.01;

    /// <summary>Of the partitions that have profiles, in the order of their sites.</summary>
    public static string Write(Dataset data)
    {
        var lines = new StringBuilder();
        var sites =
            from partition in data.Partitions
            where partition.Patterns.Profiles is not null
            from site in partition.Columns.Zip(partition.Patterns.PatternOfSite)
            orderby site.First
            select (site.First, partition.Patterns.Profiles![site.Second].Frequencies);
        foreach ((int column, double[] frequencies) in sites)
        {
            lines.Append($"{column + 1} ").AppendJoin(' ', frequencies.Select(f => f.ToString("G7"))).Append('\n');
        }

        return lines.ToString();
    }

    /// <summary>
    /// The data with the file's profiles in place of the models' frequencies, in each partition that the file has sites
    /// of. Equal columns with other profiles become other patterns.
    /// </summary>
    /// <exception cref="InputException">The file is at fault, or does not suit the data or a model.</exception>
    public static Dataset Read(SourceText text, Dataset data)
    {
        var rows = new Dictionary<int, (double[] Values, int Offset)>();
        foreach (Piece line in text.Lines())
        {
            string[] words = text.Word(line).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 0)
            {
                continue;
            }

            if (!int.TryParse(words[0], out int site) || site < 1 || site > data.Sites)
            {
                throw text.Fault(line.Start, $"{Phrase.Quote(words[0])} is no site from 1 to {data.Sites}. Each line "
                    + "is a site's number, and then its frequencies.");
            }

            double[] values = Array.ConvertAll(words[1..], word => ModelTerm.Number(word) is >= 0 and <= 1 and var value
                ? value
                : throw text.Fault(line.Start, $"{Phrase.Quote(word)} is no frequency from 0 to 1."));
            if (!rows.TryAdd(site - 1, (values, line.Start)))
            {
                throw text.Fault(line.Start, $"site {site} has a line already.");
            }
        }

        Partition[] partitions = Array.ConvertAll(data.Partitions, partition =>
            partition.Columns.Any(rows.ContainsKey) ? With(partition, rows, text) : partition);
        return Array.Exists(partitions, partition => partition.Patterns.Profiles is not null)
            ? data with { Partitions = partitions }
            : throw text.Fault("it has no line for any site that is used.");
    }

    /// <summary>Why a model cannot have a profile for each site, or null if it can.</summary>
    public static string? Refusal(Model model) =>
        model.Alphabet.Type is not (DataType.Dna or DataType.Protein) ? "they are for DNA and protein"
        : model.Ascertainment is not null ? "they cannot go with +ASC"
        : model.Mixture is { Parts: [_, ..] } or { IsFused: true } ? "they cannot stand for this kind of mixture"
        : null;

    private static Partition With(
        Partition partition, Dictionary<int, (double[] Values, int Offset)> rows, SourceText text)
    {
        (SitePatterns patterns, Model model) = (partition.Patterns, partition.Model);
        string? refusal = Refusal(model) ?? (model.ExchangeIsFree ? "its exchange rates must be given" : null);
        if (refusal is not null)
        {
            throw text.Fault($"site frequencies do not suit the model {Phrase.Quote(model.ToString())}: {refusal}.");
        }

        var numbers = new Dictionary<(int, string), int>();
        (List<int> sources, List<SiteProfile> profiles) = ([], []);
        int[] patternOfSite = [.. partition.Columns.Zip(patterns.PatternOfSite, (column, pattern) =>
        {
            if (!rows.TryGetValue(column, out var row))
            {
                throw text.Fault(
                    $"it has no line for site {column + 1}. It may be cut short, or of another alignment.");
            }

            if (row.Values.Length != patterns.Alphabet.States || Math.Abs(row.Values.Sum() - 1) > Slack)
            {
                throw text.Fault(
                    row.Offset, $"site {column + 1} needs {patterns.Alphabet.States} frequencies that sum to "
                    + $"one, and has {row.Values.Length} that sum to {row.Values.Sum():G4}.");
            }

            var key = (pattern, string.Join(' ', row.Values));
            if (numbers.TryAdd(key, sources.Count))
            {
                sources.Add(pattern);
                profiles.Add(SiteProfile.Of(row.Values));
            }

            return numbers[key];
        })];
        return partition with
        {
            Patterns = patterns.Regrouped([.. sources], patternOfSite) with { Profiles = [.. profiles] },
            Model = model.PerSite(),
        };
    }
}

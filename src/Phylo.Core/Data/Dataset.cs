using Phylo.Core.Formats;
using Phylo.Core.Models;

namespace Phylo.Core.Data;

/// <summary>The sites that share one model.</summary>
/// <param name="Name">As the user gave it.</param>
/// <param name="Columns">
/// The alignment's zero-based column for each site of <paramref name="Patterns"/>, ascending. A codon has its first
/// column, or its number where <see cref="Dataset.Step"/> is three.
/// </param>
/// <param name="Patterns">The data.</param>
/// <param name="Model">Already holds the values that <see cref="Model.For"/> takes from the data.</param>
internal sealed record Partition(string Name, int[] Columns, SitePatterns Patterns, Model Model)
{
    /// <summary>Whether a partition file gave the model, so that the data set's model does not apply.</summary>
    public bool HasOwnModel { get; init; }

    /// <summary>
    /// A model from the sets in the alignment's own file. It replaces the default, but yields to the data set's model.
    /// </summary>
    public Model? OfferedModel { get; init; }
}

/// <summary>
/// An alignment that is ready for analysis. It is immutable, arrays included, so it may be cached and shared.
/// </summary>
internal sealed record Dataset
{
    public required string[] Taxa { get; init; }

    /// <summary>For each taxon its whole FASTA header, or null where that is just its name.</summary>
    public required string?[] Headers { get; init; }

    /// <summary>The alignment's columns, with any that are in no partition.</summary>
    public required int Sites { get; init; }

    public required Partition[] Partitions { get; init; }

    /// <summary>The file's columns in each of <see cref="Sites"/>: three if all are codons in one frame.</summary>
    public int Step { get; init; } = 1;

    /// <summary>Whether partitions were asked for, be it only one.</summary>
    public bool IsPartitioned { get; init; }

    /// <summary>
    /// Whether any partition has <see cref="Model.DefaultFor"/> its data type because it was given no model.
    /// </summary>
    public bool ModelWasDefaulted { get; init; }

    /// <summary>The file format, for people to read.</summary>
    public required string Format { get; init; }

    /// <summary>
    /// The same patterns, with another model for the partitions that have none of their own; null is the default.
    /// </summary>
    /// <remarks>Where there are several data types, the model goes to the partitions that it suits.</remarks>
    /// <exception cref="InputException">The text is no model, or one for another data type.</exception>
    public Dataset WithModel(string? model)
    {
        Model? given = string.IsNullOrWhiteSpace(model) ? null : ModelParser.Parse(model);
        Partition[] open = Array.FindAll(Partitions, partition => !partition.HasOwnModel);
        bool Suits(Partition partition) => given?.Alphabet.Type == partition.Patterns.Alphabet.Type;
        if (given is not null && open.Length > 0 && !open.Any(Suits))
        {
            DataType type = given.Alphabet.Type;
            throw new InputException(
                $"Model {Phrase.Quote(model!)} is for {Describe(type)}, but the alignment was read as "
                + $"{Describe(open[0].Patterns.Alphabet.Type)}. Choose another model, or give --data-type "
                + $"{Describe(type).ToLowerInvariant()}.");
        }

        var defaults = new Model?[(int)DataType.Codon + 1];
        Model Default(DataType type) => defaults[(int)type] ??= ModelParser.Parse(Model.DefaultFor(type));
        return this with
        {
            Partitions = Array.ConvertAll(Partitions, p =>
                p.HasOwnModel ? p : p with
                {
                    Model = (Suits(p) ? given! : p.OfferedModel ?? Default(p.Patterns.Alphabet.Type)).For(p.Patterns),
                }),
            ModelWasDefaulted = open.Any(p => !Suits(p) && p.OfferedModel is null),
        };
    }

    /// <summary>
    /// With each group of partitions made one, which has the first's model and a name of all of theirs.
    /// </summary>
    public Dataset Merged(IEnumerable<int[]> groups) => this with
    {
        Partitions = [.. groups.Select(group => Array.ConvertAll(group, p => Partitions[p])).Select(members =>
        {
            const int MostNamed = 3;
            SitePatterns joined = SitePatterns.Join(Array.ConvertAll(members, each => each.Patterns));
            int[] columns = [.. members.SelectMany(each => each.Columns)], sites = [.. joined.PatternOfSite];
            Array.Sort(columns, sites);
            string name = members.Length > MostNamed
                ? $"{members[0].Name}_and_{members.Length - 1}_more"
                : string.Join('_', members.Select(each => each.Name));
            return members[0] with { Name = name, Columns = columns, Patterns = joined with { PatternOfSite = sites } };
        })],
    };

    /// <summary>All of a partition's columns, as they are in the file.</summary>
    public int[] FileColumns(Partition partition) => partition.Patterns.Alphabet.Code is null
        ? partition.Columns
        : [.. partition.Columns.SelectMany(site => Enumerable.Range(Step * site, 3))];

    public static string Describe(DataType type) => type switch
    {
        DataType.Dna => "DNA",
        DataType.Protein => "protein",
        DataType.Codon => "codon",
        _ => "multistate",
    };
}

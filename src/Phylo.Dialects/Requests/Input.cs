using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Models;

namespace Phylo.Dialects.Requests;

/// <summary>An alignment and its partitions, read here once so that a dialect can give each its model.</summary>
internal sealed class Input
{
    private readonly V1.Data files;

    /// <param name="files">With the model of the partitions that name none, if it is known by now.</param>
    /// <param name="hasPartitions">
    /// Whether partitions were asked for. If not, the other programs use neither a file's own sets nor its bounds.
    /// </param>
    public Input(V1.Data files, bool hasPartitions)
    {
        this.files = files;
        Data = Read(files);
        if (Data.IsPartitioned && !hasPartitions)
        {
            files.Partitions = new() { Text = $"all = 1-{Data.Sites * Data.Step}" };
            Data = Read(files);
        }

        Models = Array.ConvertAll(Data.Partitions, partition => partition.Model);
    }

    /// <param name="files">With one alignment, and any model for DNA.</param>
    /// <param name="genomes">That alignment round its consensus.</param>
    /// <param name="headers">Each taxon's whole header, where that is more than its name.</param>
    public Input(V1.Data files, GenomeSet genomes, string?[] headers)
    {
        (this.files, Genomes) = (files, genomes);
        int[] columns = [.. Enumerable.Range(0, genomes.Sites)];
        byte[] consensus = (genomes with { Samples = [[]] }).Row(0);
        Data = new Dataset
        {
            Taxa = genomes.Taxa,
            Headers = headers,
            Sites = genomes.Sites,
            Format = "differences",
            Partitions = [new("all", columns, SitePatterns.Compress(Alphabet.Dna, [consensus], columns), null!)],
        }.WithModel(files.Model);
        Models = [Data.Partitions[0].Model];
    }

    public Dataset Data { get; private set; }

    /// <summary>If not null, the sequences are not written out, and the data's only row is their consensus.</summary>
    public GenomeSet? Genomes { get; private set; }

    public string Name => files.Alignments[0].Name;

    /// <summary>The model of each partition, with its free parameters free. The dialect may change them.</summary>
    public Model[] Models { get; private set; }

    public int Branches => Math.Max(0, (2 * Data.Taxa.Length) - 3);

    public int Patterns => Genomes?.CountPatterns() ?? Data.Partitions.Sum(partition => partition.Patterns.Count);

    /// <summary>With the constant ones that a correction counts.</summary>
    public long Sites => Models.Zip(Data.Partitions, (model, partition) => model.SitesOf(partition.Patterns)).Sum();

    /// <summary>Four times IQ-TREE's least branch length, which is still under half a substitution.</summary>
    public double NextToNoLength => 4 * Math.Min(1e-6, 0.1 / Sites);

    /// <summary>The models as requests take them, with their parameters free.</summary>
    public string FreeModel => Text(Models, fixValues: false);

    /// <summary>The same with every parameter at its starting value.</summary>
    public string StartingModel =>
        Text([.. Models.Zip(Data.Partitions, (model, partition) => model.For(partition.Patterns))], fixValues: true);

    /// <summary>Whether the partitions are from a file in RAxML's layout, and not from NEXUS.</summary>
    public bool HasPlainPartitions => Scheme is { Text: var text } && !Nexus.Is(text);

    private PartitionScheme? Scheme
    {
        get => field ??= files.Partitions is null ? null : PartitionReader.Read(Files.Decode(files.Partitions));
        set;
    }

    /// <summary>From here on the data has every sequence.</summary>
    public void WriteOut()
    {
        if (Genomes is not null)
        {
            Genomes = null;
            Data = Read(files);
        }
    }

    /// <summary>From here on it has the partitions and models of a result.</summary>
    public void Divide(string partitions)
    {
        (files.Partitions, files.Model, Scheme) = (new() { Text = partitions }, "", null);
        Data = Read(files);
        Models = Array.ConvertAll(Data.Partitions, partition => partition.Model);
    }

    /// <summary>From here on each site has the frequencies of this file, in place of those of these models.</summary>
    public void UseSiteFrequencies(V1.InputFile file, Model[] models)
    {
        files.SiteFrequencies = file;
        Partition[] partitions =
            [.. Data.Partitions.Zip(models, (partition, model) => partition with { Model = model })];
        Data = SiteFrequencies.Read(Files.Decode(file), Data with { Partitions = partitions });
        Models = Array.ConvertAll(Data.Partitions, partition => partition.Model);
    }

    /// <summary>As <see cref="Text"/>, for one partition alone.</summary>
    public string TextOf(int partition, Model model, bool fixValues) =>
        PartitionWriter.Write(Data with { Partitions = [Data.Partitions[partition]] }, [model], fixValues);

    /// <summary>What the partition file has for a partition's model: that, a data type, or nothing.</summary>
    public string WrittenModel(int partition) => Scheme?.Text.Word(Scheme.Entries[partition].Model) ?? "";

    public string Text(IReadOnlyList<Model> models, bool fixValues) =>
        Data.IsPartitioned ? PartitionWriter.Write(Data, models, fixValues)
        : fixValues ? models[0].ToFixedString()
        : models[0].ToString();

    /// <summary>The data of a request, under a model that holds the partitions too.</summary>
    public V1.Data Under(string model) => new(files) { Model = model, Partitions = null };

    /// <summary>The data of a request for the best model of each partition.</summary>
    public V1.Data ToChoose(V1.Criterion criterion) => new(files)
    {
        Model = "auto" + (Models.DistinctBy(model => $"{model.Ascertainment}").Count() == 1
            ? $"{Models[0].Ascertainment}"
            : ""),
        Criterion = criterion,
    };

    // The request that follows warns of all that this reading finds odd.
    private static Dataset Read(V1.Data files) => DatasetReader.Read(
        new DatasetSource
        {
            Alignments = [.. files.Alignments.Select(Files.Open)],
            Partitions = files.Partitions is null ? null : Files.Open(files.Partitions),
            Model = files.Model,
            DataType = files.DataType switch
            {
                V1.DataType.Unspecified => null,
                V1.DataType.Dna => DataType.Dna,
                V1.DataType.Protein => DataType.Protein,
                V1.DataType.Codon => DataType.Codon,
                _ => DataType.Discrete,
            },
            GeneticCode = files.GeneticCode == 0 ? null : GeneticCode.Of(files.GeneticCode),
        },
        _ => { });
}

using Phylo.Inference.Execution;

namespace Phylo.Analyses.Genes;

/// <summary>A gene that can have a tree, without the taxa that it has no data for.</summary>
internal sealed record NamedGene(string Name, string[] Taxa, Inference.Stages.Gene Gene, List<string> Warnings);

/// <summary>
/// The genes of a request: its several alignments, or the partitions of its one. A bad gene stops no other.
/// </summary>
internal sealed class GeneInput
{
    private const int LeastTaxa = 4;

    private readonly System.IO.Hashing.XxHash128 hash = new();

    public GeneInput(V1.SearchRequest request, DataLoader loader, Action<string> warn)
    {
        V1.Data data = request.Data ?? new();
        if (data.Alignments.Count < 2 || data.Partitions is not null || DataLoader.IsPartitionText(data.Model))
        {
            AnalysisInput all = Read(new(request) { Branches = V1.Branches.Linked }, loader, warn);
            foreach ((int p, Partition partition) in all.Data.Partitions.Index())
            {
                Add(all.Data.IsPartitioned ? partition.Name : NameOf(data.Alignments[0], 0), all, [p], []);
            }

            return;
        }

        // What is wrong for every gene is said once.
        var shared = new V1.Data(data);
        shared.Alignments.Clear();
        shared = AnalysisInput.WithDefinitions(shared, loader, warn);
        _ = shared.Model.Length > 0 && AutoModel.SuffixOf(shared.Model) is null
            ? ModelParser.Parse(shared.Model)
            : null;
        Refuse.Above(loader.Limits.MaxPartitions, (uint)data.Alignments.Count, "genes");
        var taken = new HashSet<string>();
        foreach ((int number, V1.InputFile file) in data.Alignments.Index())
        {
            string name = DatasetReader.Unused(NameOf(file, number), taken);
            List<string> warnings = [];
            try
            {
                var own =
                    new V1.SearchRequest { Data = new(shared) { Alignments = { file } }, Branches = request.Branches };
                AnalysisInput input = Read(own, loader, warnings.Add);
                Add(name, input, [.. Enumerable.Range(0, input.Patterns.Length)], warnings);
            }
            catch (InputException fault)
            {
                Skipped.Add(new() { Gene = name, Cause = fault.Message });
            }

            Refuse.If(Bytes > loader.Limits.MaxCharacters,
                $"The genes are over the limit of {loader.Limits.MaxCharacters:N0} bytes.");
        }
    }

    public List<NamedGene> Genes { get; } = [];

    public List<V1.SkippedGene> Skipped { get; } = [];

    /// <summary>Null if no gene's model is to be chosen.</summary>
    public AutoModel? Auto { get; private set; }

    /// <summary>That of the hashes of the genes that were read, and of how they were read.</summary>
    public string Hash => "xxh128:" + Convert.ToHexStringLower(hash.GetCurrentHash());

    /// <summary>About what all take in memory.</summary>
    public long Bytes { get; private set; }

    private static string NameOf(V1.InputFile file, int number) =>
        DatasetReader.Stem(file.Name) is [_, ..] stem ? stem : $"gene{number + 1}";

    private AnalysisInput Read(V1.SearchRequest request, DataLoader loader, Action<string> warn)
    {
        var input = new AnalysisInput(request, loader, warn, fits: true, choosesByDefault: true);
        hash.Append(System.Text.Encoding.UTF8.GetBytes(Checkpoints.Fingerprints.Of(input, "")));
        (Auto, Bytes) = (Auto ?? input.Auto, Bytes + input.Bytes);
        return input;
    }

    private void Add(string name, AnalysisInput input, int[] partitions, List<string> warnings)
    {
        SitePatterns[] data = Array.ConvertAll(partitions, p => input.Patterns[p]);
        int[] taxa =
            [.. Enumerable.Range(0, data[0].Taxa).Where(taxon => !Array.TrueForAll(data, each => each.Lacks(taxon)))];
        string? cause = taxa.Length < LeastTaxa
            ? $"It has data for {Phrase.Count(taxa.Length, "taxon", "taxa")}, and a tree needs {LeastTaxa}."
            : Array.TrueForAll(data, each => !each.ConstantStates().Contains(0UL)) ? "It has no variable site."
            : null;
        if (cause is not null)
        {
            Skipped.Add(new() { Gene = name, Cause = cause });
            return;
        }

        // Alone, a partition has branch lengths of its own, and no use for a multiplier.
        Model[] models = partitions is [var only]
            ? [input.Models[only] with { Multiplier = 1, MultiplierIsGiven = false, MultiplierIsFree = false }]
            : input.Models;
        int[] open = [.. Enumerable.Range(0, partitions.Length)
            .Where(i => input.Auto?.Partitions.Contains(partitions[i]) == true)];
        var own = new SharedData(Array.ConvertAll(data, each => each.OfTaxa(taxa)), models);
        Genes.Add(new(name, Array.ConvertAll(taxa, taxon => input.Data.Taxa[taxon]), new(own, open), warnings));
    }
}

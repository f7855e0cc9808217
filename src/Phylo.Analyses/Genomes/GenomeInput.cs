using Phylo.Inference.Genomes;

namespace Phylo.Analyses.Genomes;

/// <summary>The input of a search that the sparse engine runs, and the choice of that engine.</summary>
internal sealed class GenomeInput
{
    private GenomeInput(GenomeSet genomes, string?[] headers, string hash) =>
        (Genomes, Headers, Hash) = (genomes, headers, hash);

    /// <summary>Round their consensus.</summary>
    public GenomeSet Genomes { get; }

    public string Hash { get; }

    public string?[] Headers { get; }

    /// <summary>
    /// Null if the request is for the dense engine. Unasked, the sparse one takes only files of differences, so a
    /// request that an earlier release ran keeps its meaning.
    /// </summary>
    /// <param name="request">The search.</param>
    /// <param name="loader">Reads its files.</param>
    /// <param name="warn">Takes what is odd in them.</param>
    /// <param name="adds">Whether samples are to be added. The sparse engine then takes any DNA that it can.</param>
    public static GenomeInput? Read(V1.SearchRequest request, DataLoader loader, Action<string> warn, bool adds)
    {
        V1.Data data = request.Data ?? new();
        string? needer = request.Support?.Sprta == true ? "--sprta" : request.Mutations ? "--mutations"
            : GenomeModel.OwnTerm(data.Model);
        bool isDense = Refuse.Unknown(request.EngineKind) == V1.EngineKind.Dense;
        Refuse.If(isDense && needer is not null, $"{needer} needs the sparse engine, so leave out --engine dense.");
        bool isAsked = request.EngineKind == V1.EngineKind.Sparse || needer is not null;
        if (isDense || (!isAsked && data.Alignments.Count != 1))
        {
            return null;
        }

        if (DenseOnly(request, data) is { } other)
        {
            Refuse.If(
                isAsked, $"The sparse engine{(needer is null ? "" : $", which {needer} needs,")} takes no {other}.");
            return null;
        }

        InputFile file = loader.Open(data.Alignments[0], "alignment");
        bool isSparse = GenomeReader.HoldsDifferences(file, loader.Limits, DataLoader.CodePage(data.Encoding));
        if ((isSparse || isAsked || adds ? Of(data, loader, isSparse, isAsked, warn) : null) is not { } input)
        {
            return null;
        }

        var divergence = Divergence.Of(input.Genomes);
        (double mean, double most, bool isClose) = (divergence.Mean, divergence.Most, divergence.IsSlight);
        if (!isAsked && !adds && (!isClose || input.Genomes.Taxa.Length < 3))
        {
            return null;
        }

        Refuse.If(input.Genomes.Taxa.Length < 3, $"{file.Name}: the sparse engine needs three samples.");
        Refuse.If(
            !input.Genomes.Reference.AsSpan().ContainsAnyExcept(Difference.Any), $"{file.Name}: no site is known.");
        if (!isClose)
        {
            warn($"The samples differ from their consensus at {100 * mean:0.##}% of the sites, and one at "
                + $"{100 * most:0.##}%. The sparse engine is exact only for near-identical ones, so its score and "
                + "lengths are rough here. --engine dense is exact.");
        }

        return input;
    }

    private static GenomeInput? Of(V1.Data data, DataLoader loader, bool isSparse, bool isAsked, Action<string> warn)
    {
        (DatasetSource source, string hash) = loader.Source(data);
        if (GenomeReader.ReadUnexpanded(source, isSparse, warn) is var (genomes, headers))
        {
            return new(genomes, headers, hash);
        }

        LoadedData loaded = loader.Load(isAsked ? new(data) { Model = "JC", DataType = V1.DataType.Dna } : data);
        Dataset all = loaded.Dataset;
        Refuse.If(
            isAsked && all.Partitions.Length > 1, "The sparse engine takes no partitions, and this file has sets.");
        loaded.Warnings.ForEach(warn);
        return all.Partitions is [{ Patterns: { Alphabet.Type: DataType.Dna } patterns }]
            ? new(GenomeSet.Of(patterns, all.Taxa), all.Headers, hash)
            : null;
    }

    private static bool IsPlainDna(V1.Data data) =>
        !DataLoader.IsPartitionText(data.Model) && AutoModel.SuffixOf(data.Model) is null
        && Divergence.SuitsFirstOrder(GenomeModel.Parse(data.Model).Matrix);

    // The first setting that only the dense engine has.
    private static string? DenseOnly(V1.SearchRequest request, V1.Data data)
    {
        (bool IsGiven, string What)[] settings =
        [
            (data.Alignments.Count != 1, "folder of genes: give one alignment with --msa"),
            (data.Partitions is not null || data.Merge || request.Branches != 0, "partitions"),
            (data.Pmsf || (data.GuideTree ?? data.SiteFrequencies ?? data.ModelDefinitions) is not null, "mixtures"),
            (data.GeneticCode > 0 || data.DataType is not (0 or V1.DataType.Dna), "data but DNA"),
            (data.DropConstant, "--drop-constant"), (data.Criterion != 0, "--criterion"),
            (request.Constraint is not null, "--constraint"), (request.Starts > 1, "--starts"),
            (request.StartKind == V1.StartKind.Random, "random start"),
            (request.Strategy is V1.Strategy.Raxml2 or V1.Strategy.Stepwise,
                "strategy but fast, standard and thorough"),
            (request.Engine?.Backend is not (null or 0 or V1.Backend.Cpu), "backend but the processor"),
            (request.Support is { Bootstrap: > 0 } or { Autostop: true } or { Ultrafast: > 0 } or { Alrt: > 0 }
                or { Metric: not 0 } or { UltrafastTrees: true }, "support but --sprta"),
        ];
        return Array.Find(settings, setting => setting.IsGiven).What
            ?? (IsPlainDna(data) ? null : "model but one DNA matrix with one rate, such as GTR or HKY+F");
    }
}

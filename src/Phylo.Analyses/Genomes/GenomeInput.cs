using Phylo.Inference.Genomes;

namespace Phylo.Analyses.Genomes;

/// <summary>The input of a search that the sparse engine runs, and the choice of that engine.</summary>
internal sealed class GenomeInput
{
    // The error of first order grows with the square of a branch's length. Within these shares of the sites, it is far
    // below what one substitution costs.
    private const double MostMeanDivergence = 0.002;
    private const double MostDivergence = 0.01;

    private GenomeInput(GenomeSet genomes, string?[] headers, string hash) =>
        (Genomes, Headers, Hash) = (genomes, headers, hash);

    /// <summary>Round their consensus.</summary>
    public GenomeSet Genomes { get; }

    public string Hash { get; }

    private string?[] Headers { get; }

    /// <summary>
    /// Null if the request is for the dense engine. Unasked, the sparse one takes only files of differences, so a
    /// request that an earlier release ran keeps its meaning.
    /// </summary>
    /// <param name="request">The search.</param>
    /// <param name="loader">Reads its files.</param>
    /// <param name="warn">Takes what is odd in them.</param>
    /// <param name="needer">What needs the sparse engine, if anything but the request's fields does.</param>
    public static GenomeInput? Read(V1.SearchRequest request, DataLoader loader, Action<string> warn, string? needer)
    {
        V1.Data data = request.Data ?? new();
        needer ??= request.Support?.Sprta == true ? "--sprta" : request.Mutations ? "--mutations"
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

        (DatasetSource source, string hash) = loader.Source(data);
        SourceText text = TextDecoder.Decode(source.Alignments[0], warn, source.Limits, source.Encoding);
        bool isSparse = GenomeReader.FormatOf(text) is not null;
        if (!isSparse && !isAsked)
        {
            return null;
        }

        GenomeInput input = isSparse ? OfDifferences(text, source, hash, warn) : OfRows(data, loader, warn);
        (double mean, double most) = GenomeProblem.Divergence(input.Genomes);
        bool isClose = mean <= MostMeanDivergence && most <= MostDivergence;
        if (!isAsked && (!isClose || input.Genomes.Taxa.Length < 3))
        {
            return null;
        }

        Refuse.If(input.Genomes.Taxa.Length < 3, $"{text.Name}: the sparse engine needs three samples.");
        Refuse.If(
            !input.Genomes.Reference.AsSpan().ContainsAnyExcept(Difference.Any), $"{text.Name}: no site is known.");
        if (!isClose)
        {
            warn($"The samples differ from their consensus at {100 * mean:0.##}% of the sites, and one at "
                + $"{100 * most:0.##}%. The sparse engine is exact only for near-identical ones, so its score and "
                + "lengths are rough here. 'phylo optimize' fits its tree exactly.");
        }

        return input;
    }

    /// <summary>The first tree of a file, which may lack samples, without those that the alignment lacks.</summary>
    public RootedTree ReadTree(SourceText text, Action<string> warn)
    {
        var names = new Dataset { Taxa = Genomes.Taxa, Headers = Headers, Sites = 0, Partitions = [], Format = "" };
        WrittenTree written = TreeReader.Written(text, names.Taxa).FirstOrDefault()
            ?? throw text.Fault("there is no tree in it.");
        int[] taxa = new TaxonMatcher(names).MatchAny(written, text);
        string[] strangers =
            [.. written.Tips.Where((_, tip) => taxa[tip] == TaxonMatcher.Unmatched).Select(t => t.Label)];
        Refuse.If(
            taxa.Length - strangers.Length < 3, $"{text.Name}: fewer than three of its taxa are in the alignment.");
        if (strangers.Length > 0)
        {
            warn($"{text.Name}: pruned {Phrase.Count(strangers.Length, "taxon", "taxa")} that the alignment lacks: "
                + $"{Phrase.Names(strangers)}.");
        }

        RootedTree tree = written.With(taxa);
        var clades = new Clades(tree);
        return tree.Without(node => clades.Size(node) == 0).WithoutUnary();
    }

    private static GenomeInput OfDifferences(SourceText text, DatasetSource source, string hash, Action<string> warn)
    {
        GenomeSet genomes = GenomeReader.Read(text, source, warn);
        return new(
            genomes.AroundConsensus(SiteMask.Read(source, genomes.Sites, warn)), new string?[genomes.Taxa.Length],
            hash);
    }

    private static GenomeInput OfRows(V1.Data data, DataLoader loader, Action<string> warn)
    {
        LoadedData loaded = loader.Load(new(data) { Model = "JC", DataType = V1.DataType.Dna });
        Refuse.If(
            loaded.Dataset.Partitions.Length > 1, "The sparse engine takes no partitions, and this file has sets.");
        loaded.Warnings.ForEach(warn);
        return new(
            GenomeSet.Of(loaded.Dataset.Partitions[0].Patterns, loaded.Dataset.Taxa), loaded.Dataset.Headers,
            loaded.Hash);
    }

    private static bool IsPlainDna(V1.Data data) =>
        !DataLoader.IsPartitionText(data.Model) && AutoModel.SuffixOf(data.Model) is null
        && GenomeModel.Parse(data.Model).Matrix is { Alphabet.Type: DataType.Dna, RateKind: RateKind.Uniform } model
        && model is { Mixture: null, InvariantKind: InvariantKind.None, Ascertainment: null, MultiplierIsGiven: false }
        && model.FrequencyKind != FrequencyKind.PerSite && model.Family != MatrixFamily.F84;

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

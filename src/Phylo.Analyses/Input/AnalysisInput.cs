using Phylo.Inference.Messages;

namespace Phylo.Analyses.Input;

/// <summary>The alignment, models and trees of a request, read and checked, and how a response writes them.</summary>
internal sealed class AnalysisInput
{
    public const ulong DefaultSeed = 1;

    private readonly Action<string> warn;
    private LoadedData loaded;

    /// <summary>
    /// Where the analysis <paramref name="fits"/>, partitions get a rate multiplier each, unless the request links
    /// them. Where it <paramref name="choosesByDefault"/>, those that are given no model get the best one.
    /// </summary>
    public AnalysisInput(
        IMessage request, DataLoader loader, Action<string> warn, bool fits, bool choosesByDefault,
        bool usesModel = true)
    {
        V1.Data data = WithDefinitions(request.Get("Data") as V1.Data ?? new(), loader, warn);
        V1.Branches branches = Refuse.Unknown(request.Get("Branches") as V1.Branches? ?? default);
        bool scaled = fits && branches != V1.Branches.Linked;
        (this.warn, Encoding) = (warn, DataLoader.CodePage(data.Encoding));
        string? auto = AutoModel.SuffixOf(data.Model);
        loaded = loader.Load(new V1.Data(data)
        {
            Model = auto is null ? data.Model : "",
            Criterion = default,
            DropConstant = false,
            GuideTree = null,
            SiteFrequencies = null,
        });
        loaded.Warnings.ForEach(warn);
        IsUnlinked = branches == V1.Branches.Unlinked && Data.Partitions.Length > 1;
        Refuse.If(
            IsUnlinked && !fits, "--branches unlinked fits each partition's lengths, so it cannot go with --as-given.");
        Refuse.If(
            data.GeneticCode > 0 && !Array.Exists(Data.Partitions, p => p.Patterns.Alphabet.Code is not null),
            "--genetic-code is for codons. Give a codon model such as GY, or --data-type codon.");
        Auto = AutoModel.Of(data, Data, auto, choosesByDefault);
        loaded = loaded with { Dataset = Auto?.Prepare(Data) ?? Data };
        loaded = loaded with { Dataset = data.DropConstant ? ConstantColumns.Drop(Data, warn) : Data };
        string name = data.Alignments is [{ Name.Length: > 0 } only] ? only.Name : "The alignment";
        ConstantColumns.Check(Data, name, choosesByDefault, usesModel ? warn : _ => { });
        if (data.SiteFrequencies is { } profiles)
        {
            Refuse.If(Auto is not null, "--site-frequencies needs a model, such as --model LG+G4.");
            SourceText text = loader.Text(profiles, "site frequencies", data.Encoding, warn);
            loaded = loaded with { Dataset = SiteFrequencies.Read(text, Data) };
        }

        Refuse.If(
            Array.Exists(
                Data.Partitions, p => p is { Model.FrequencyKind: FrequencyKind.PerSite, Patterns.Profiles: null }),
            "+SSF stands for each site's own frequencies. Give them with --site-frequencies, as in a .sitefreq file.");
        Reading = $"{(int)data.DataType} {(int)data.PhylipNames} {(int)data.PhylipLayout} {data.Encoding}"
            + $"{(data.DropConstant ? " variable" : "")}{Auto}";

        Partition[] partitions = Data.Partitions;
        partitions.Select(p => p.Model.Caveat).OfType<string>().Distinct().ToList().ForEach(warn);
        Patterns = Array.ConvertAll(partitions, p => p.Patterns);
        Models = Array.ConvertAll(partitions, p => scaled && partitions.Length > 1 && !p.Model.MultiplierIsGiven
            ? p.Model with { MultiplierIsFree = true }
            : p.Model);
        if (Data.ModelWasDefaulted && Auto is null && usesModel)
        {
            IEnumerable<string> used = partitions.Where(p => !p.HasOwnModel).Select(p => p.Model.ToString()).Distinct();
            string cause = data.Model.Length == 0 ? "No model was given" : "The model does not suit every partition";
            warn($"{cause}; using {string.Join(" and ", used)}.");
        }

        IReadOnlyList<Tree> Read(Action<string> warn, double least) => request.Get("Tree") is V1.InputFile file
            ? TreeReader.Read(loader.Open(file, "tree"), Data, warn, loader.Limits, Encoding, least)
            : [];
        MinLength = Tree.MinLengthFor(partitions.Sum(p => p.Model.SitesOf(p.Patterns)));
        Trees = Read(warn, MinLength);
        TreesAtUsualFloor = MinLength == Tree.MinLength ? Trees : Read(_ => { }, Tree.MinLength);
        Models = Trees.Count > 0 ? PartitionRates.OnTree(Models, Patterns, Trees[0]) : Models;
        Scheme = new SchemeOptions(data, this, loader, fits, warn);
    }

    public Dataset Data => loaded.Dataset;

    public string Hash => loaded.Hash;

    public long Bytes => loaded.Bytes;

    public string? Encoding { get; }

    /// <summary>The settings that the files were read with, for a fingerprint.</summary>
    public string Reading { get; }

    public SitePatterns[] Patterns { get; private set; }

    /// <summary>At their starting values. Where a model is to be chosen, the default stands in for it.</summary>
    public Model[] Models { get; private set; }

    /// <summary>Null unless some partition's model is to be chosen.</summary>
    public AutoModel? Auto { get; private set; }

    public SchemeOptions Scheme { get; }

    /// <summary>Whether there are several partitions, each with branch lengths of its own.</summary>
    public bool IsUnlinked { get; }

    /// <summary>What a length of zero is read as.</summary>
    public double MinLength { get; }

    public IReadOnlyList<Tree> Trees { get; }

    /// <summary>With lengths of zero as stored fingerprints have them.</summary>
    public IReadOnlyList<Tree> TreesAtUsualFloor { get; }

    public static ulong SeedOf(IMessage request) => request.Get("Seed") is ulong seed ? seed : DefaultSeed;

    /// <summary>The same request with numbers in place of every name that its file of definitions has.</summary>
    public static V1.Data WithDefinitions(V1.Data data, DataLoader loader, Action<string> warn)
    {
        if (data.ModelDefinitions is null)
        {
            return data;
        }

        var known = new ModelDefinitions(loader.Text(data.ModelDefinitions, "model definitions", data.Encoding, warn));
        bool isPlain = !string.IsNullOrWhiteSpace(data.Model) && !DataLoader.IsPartitionText(data.Model);
        InputFile? partitions = data.Partitions is null ? null : PartitionModels.Rewritten(
            loader.Open(data.Partitions, "partitions"), known.Expand, loader.Limits,
            DataLoader.CodePage(data.Encoding));
        return new V1.Data(data)
        {
            ModelDefinitions = null,
            Model = isPlain ? known.Expand(data.Model) : data.Model,
            Partitions = partitions is null
                ? null
                : new() { Name = partitions.Name, Content = UnsafeByteOperations.UnsafeWrap(partitions.Content) },
        };
    }

    /// <summary>The same files with other partitions.</summary>
    public AnalysisInput With(Dataset data, Model[] models, AutoModel? auto)
    {
        var other = (AnalysisInput)MemberwiseClone();
        (other.loaded, other.Models, other.Auto) = (loaded with { Dataset = data }, models, auto);
        other.Patterns = Array.ConvertAll(data.Partitions, partition => partition.Patterns);
        return other;
    }

    /// <summary>For an analysis that fits nothing.</summary>
    public void RequireGivenValues()
    {
        Refuse.If(Auto is not null, "A model can be chosen only where it is fitted too, and here all is taken as it is "
            + "given. 'phylo models' chooses one.");
        if (Array.Exists(Models, model => model.HasFreeParameters))
        {
            warn("The model has free parameters, which keep their starting values here; optimize fits them.");
        }
    }

    /// <summary>For an analysis of one tree.</summary>
    public void WarnOfOtherTrees(string used)
    {
        if (Trees.Count > 1)
        {
            warn($"The file holds {Trees.Count:N0} trees, and only the first is {used}.");
        }
    }

    public V1.Provenance Provenance(string backend, Model[] models) => new()
    {
        Model = Describe(models, fixValues: false),
        Backend = backend,
        InputHash = Hash,
        Taxa = (uint)Data.Taxa.Length,
        Sites = (uint)Data.Sites,
    };

    public V1.ScoredTree Describe(Fit fit) =>
        new() { LogLikelihood = fit.LogLikelihood, Newick = Newick(fit.Tree), Model = Describe(fit.Models) };

    public string Describe(Model[] models, bool fixValues = true) =>
        Data.IsPartitioned ? PartitionWriter.Write(Data, models, fixValues)
        : fixValues ? models[0].ToFixedString() : models[0].ToString();

    public IEnumerable<string> PartitionTrees(Fit fit) => fit.Unlinked?.Select(Newick) ?? [];

    public string Newick(Tree tree) => NewickWriter.Write(tree, Data.Taxa);
}

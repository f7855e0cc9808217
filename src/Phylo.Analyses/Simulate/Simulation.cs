namespace Phylo.Analyses.Simulate;

/// <summary>Evolves sequences along a random tree.</summary>
internal sealed class Simulation : PreparedAnalysis
{
    private const double DefaultMeanLength = 0.05;
    private const int BytesPerName = 12;

    private readonly int taxa;
    private readonly int sites;
    private readonly ulong seed;
    private readonly double meanLength;
    private readonly Model model;

    private Simulation(V1.SimulateRequest request, InputLimits limits)
    {
        taxa = Within(request.Taxa, limits.MaxTaxa, "taxa");
        sites = Within(request.Sites, limits.MaxSites, "sites");
        model = ModelParser.Parse(request.Model.Length > 0 ? request.Model : Model.DefaultFor(DataType.Dna));
        long largest = Math.Min(limits.MaxBytes, InputLimits.Default.MaxBytes);
        Refuse.If(Bytes > largest, $"{taxa:N0} taxa by {sites:N0} sites is over the limit of {largest:N0} bytes.");
        seed = AnalysisInput.SeedOf(request);
        meanLength = request.HasMeanBranchLength ? request.MeanBranchLength : DefaultMeanLength;
        Refuse.If(
            meanLength is not (>= 1e-12 and <= 10),
            $"The mean branch length must be from 1e-12 to 10, not {meanLength}.");
        Refuse.If(model.FrequencyKind == FrequencyKind.PerSite, "A simulation has no sites' profiles for +SSF.");
        Refuse.If(
            model.Ascertainment is not null, "A simulation makes constant sites too, so its model cannot have +ASC.");
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.SimulateRequest, V1.SimulateResponse>(
        (request, loader) => new Simulation(request, loader.Limits),
        r => new(r, () => new(r.Fasta.Memory)) { Files = () => [new(r.Fasta.Memory), r.Newick] },
        [".fasta", ".nwk"]);

    public override Demand Demand => new(1, 3 * Bytes, 3 * Bytes, 200.0 * Bytes, IsResumable: false);

    private long Bytes => (long)taxa * ((model.Alphabet.Code is null ? sites : 3L * sites) + BytesPerName);

    protected override IMessage Respond(RunContext context)
    {
        var rng = new Rng(seed);
        Tree tree = RandomTree.Yule(taxa, rng, meanLength);
        string[] names = [.. Enumerable.Range(1, taxa).Select(number => $"t{number}")];
        using var fasta = new MemoryStream((int)Bytes);
        byte[][] rows = Simulator.Run(tree, model, sites, rng, context.Cancel);
        FastaWriter.Write(fasta, names, model.Alphabet.Code is null ? rows : Array.ConvertAll(rows, Bases));
        return new V1.SimulateResponse
        {
            Fasta = UnsafeByteOperations.UnsafeWrap(fasta.GetBuffer().AsMemory(0, (int)fasta.Length)),
            Newick = NewickWriter.Write(tree, names),
            Model = model.ToFixedString(),
            Provenance = new() { Seed = seed, Model = model.ToString(), Taxa = (uint)taxa, Sites = (uint)sites },
        };
    }

    private byte[] Bases(byte[] codons) => System.Text.Encoding.ASCII.GetBytes(
        string.Concat(codons.Select(symbol => model.Alphabet.Spell(model.Alphabet.Encode(symbol)))));

    private static int Within(uint count, int most, string what) => count >= 1 && count <= most
        ? (int)count
        : throw new InputException($"The number of {what} must be from 1 to {most:N0}, not {count:N0}.");
}

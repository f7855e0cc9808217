using Phylo.Analyses.Search;
using Phylo.Inference.Support.Concordance;

namespace Phylo.Analyses.Concordance;

/// <summary>Says how many of the genes, and of the sites, agree with each branch of a tree.</summary>
internal sealed class ConcordanceAnalysis : PreparedAnalysis
{
    private const int DefaultQuartets = 1000;
    private const int MostQuartets = 1_000_000;

    private readonly string[] taxa;
    private readonly RootedTree tree;
    private readonly RootedTree[] genes;
    private readonly AnalysisInput? input;
    private readonly int[] rows = [];
    private readonly int quartets;
    private readonly ulong seed;

    private ConcordanceAnalysis(V1.ConcordanceRequest request, DataLoader loader)
    {
        bool hasSites = request.Data?.Alignments.Count > 0;
        Refuse.If(!hasSites && request.GeneTrees.Count == 0, "Give --gene-trees, --msa or both.");
        Refuse.If(!hasSites && request.Quartets > 0, "--quartets needs --msa.");
        quartets = request.Quartets == 0 ? DefaultQuartets : Refuse.Above(MostQuartets, request.Quartets, "quartets");
        seed = AnalysisInput.SeedOf(request);
        var reader = new TreeSetReader(Warnings.Add, loader.Limits, DataLoader.CodePage(request.Data?.Encoding ?? ""))
        {
            AreGeneTrees = true,
        };
        InputFile file = loader.Open(Refuse.WithoutTree(request).Tree, "tree");
        tree = reader.Read(file).Take(2).ToList() is [var only] ? only.WithoutUnary() : throw new InputException(
            $"{file.Name} holds several trees. --tree is the one that gets the factors, "
                + "and --gene-trees are the genes'.");
        taxa = reader.Taxa;
        genes = [.. request.GeneTrees.SelectMany(set => reader.Read(loader.Open(set, "gene trees")))];
        if (hasSites)
        {
            input =
                new(new V1.CheckRequest { Data = request.Data }, loader, Warnings.Add, false, false, usesModel: false);
            rows = RowsOf(input.Data.Taxa, file.Name);
        }

        long bytes = (input is null ? 0 : input.Bytes + ((long)taxa.Length * input.Data.Sites))
            + genes.Sum(gene => 16L * gene.Nodes);
        double steps = taxa.Length * ((50.0 * genes.Length) + ((double)quartets * (input?.Data.Sites ?? 0)));
        Demand = new(1, bytes, bytes, steps, IsResumable: false);
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.ConcordanceRequest, V1.ConcordanceResponse>(
        (request, loader) => new ConcordanceAnalysis(request, loader),
        r => new(r, () => r.Newick) { Files = () => [r.Newick, Table(r), r.Methods] },
        [".concordance.nwk", ".concordance.tsv", ".concordance.methods.txt"]);

    public override Demand Demand { get; }

    protected override IMessage Respond(RunContext context)
    {
        var clades = new Clades(tree);
        BranchSides[] branches = BranchSides.Of(tree);
        var ofGenes = new GeneConcordance(clades.Order, branches);
        foreach (RootedTree gene in genes)
        {
            context.Cancel.ThrowIfCancellationRequested();
            ofGenes.Add(gene);
        }

        SiteConcordance? ofSites =
            input is null ? null : new(input.Patterns, Array.ConvertAll(clades.Order, t => rows[t]));
        V1.BranchConcordance[] found = [.. branches.Select((branch, b) =>
        {
            var row = new V1.BranchConcordance
            {
                FirstTaxon = taxa[clades.Order[clades.Run(branch.Node).Start]],
                LastTaxon = taxa[clades.Order[clades.Run(branch.Node).End.Value - 1]],
                Taxa = (uint)clades.Size(branch.Node),
                Label = tree.Label(branch.Node) ?? "",
                Genes = genes.Length == 0 ? null : FactorsOf(ofGenes.Counts[b]),
                Sites = ofSites is null
                    ? null
                    : FactorsOf(ofSites.Of(branch, quartets, Rng.Stream(seed, b), context.Cancel)),
            };
            return double.IsNaN(tree.Lengths[branch.Node]) ? row : new(row) { Length = tree.Lengths[branch.Node] };
        })];
        var bySplit = branches.Zip(found).ToDictionary(each => clades.Key(each.First.Node), each => each.Second);
        var made = new V1.Provenance { Taxa = (uint)taxa.Length };
        return new V1.ConcordanceResponse
        {
            Newick = NewickWriter.Write(
                tree, taxa, node => Label(tree.Label(node), bySplit.GetValueOrDefault(clades.Key(node)))),
            Branches = { found },
            GeneTrees = (uint)genes.Length,
            Methods = Methods(),
            Provenance = input is null
                ? made
                : new(made) { Seed = seed, InputHash = input.Hash, Sites = (uint)input.Data.Sites },
        };
    }

    private static V1.Factors FactorsOf(GeneCounts counts) => FactorsOf(
        [counts.Concordant, counts.First, counts.Second], counts.Decisive, shares: null);

    private static V1.Factors FactorsOf(SiteCounts counts) =>
        FactorsOf(counts.Sites, counts.Sites.Sum(), counts.Shares);

    private static V1.Factors FactorsOf(double[] counts, double decisive, double[]? shares)
    {
        var factors = new V1.Factors { Decisive = decisive };
        (factors.ConcordantCount, factors.Discordant1Count, factors.Discordant2Count) =
            (counts[0], counts[1], counts[2]);
        if (decisive > 0)
        {
            double Percent(int way) => 100 * (shares?[way] ?? (counts[way] / decisive));
            (factors.Concordant, factors.Discordant1, factors.Discordant2) = (Percent(0), Percent(1), Percent(2));
        }

        return factors;
    }

    private static string? Label(string? own, V1.BranchConcordance? branch)
    {
        IEnumerable<string?> parts = new[] { branch?.Genes, branch?.Sites }.OfType<V1.Factors>()
            .Select(factors => factors.HasConcordant ? $"{factors.Concordant:0.#}" : "NA");
        return string.Join('/', parts.Prepend(own).OfType<string>()) is [_, ..] label ? Quoted.Write(label) : null;
    }

    // The columns have IQ-TREE's names.
    private static string Table(V1.ConcordanceResponse response)
    {
        static string Cells(V1.Factors? f) => f is null ? "" : f.HasConcordant
            ? $"\t{f.Concordant:0.##}\t{f.ConcordantCount:0.##}\t{f.Discordant1:0.##}\t{f.Discordant1Count:0.##}"
                + $"\t{f.Discordant2:0.##}\t{f.Discordant2Count:0.##}\t{f.Decisive:0.##}"
            : "\tNA\t0\tNA\t0\tNA\t0\t0";
        static string Heads(char k) => $" {k}CF {k}CF_N {k}DF1 {k}DF1_N {k}DF2 {k}DF2_N {k}N";
        return Tables.Tabbed(
            $"first_taxon last_taxon taxa{(response.GeneTrees > 0 ? Heads('g') : "")}"
                + $"{(response.Provenance.Sites > 0 ? Heads('s') : "")} label length",
            response.Branches.Select(b => $"{Tables.Cell(b.FirstTaxon)}\t{Tables.Cell(b.LastTaxon)}\t{b.Taxa}"
                + $"{Cells(b.Genes)}{Cells(b.Sites)}\t{Tables.Cell(b.Label)}\t"
                + $"{(b.HasLength ? $"{b.Length:G10}" : "")}"));
    }

    private int[] RowsOf(string[] names, string file)
    {
        ILookup<string, int> exact = names.Index().ToLookup(each => each.Item, each => each.Index);
        ILookup<string, int> spaced =
            names.Index().ToLookup(each => TaxonMatcher.Spaced(each.Item), each => each.Index);
        return Array.ConvertAll(taxa, name =>
            exact[name].Concat(spaced[TaxonMatcher.Spaced(name)]).ToArray() is [var row, ..]
            ? row
            : throw new InputException(
                $"{file}: {Phrase.Quote(name)} is not in the alignment.{Phrase.Suggest(name, names)}"));
    }

    private string Methods()
    {
        var text = new Paragraph();
        string[] kinds =
        [
            .. genes.Length > 0 ? [$"for genes from {Phrase.Count(genes.Length, "gene tree")}"] : Array.Empty<string>(),
            .. input is null ? [] : new[] { $"for sites from up to {quartets:N0} quartets round each branch" },
        ];
        return text.Write($"Concordance factors{text.Cite("concordance")} were computed with Phylo Compute "
            + $"{Product.Version}, {Paragraph.And(kinds)}.");
    }
}

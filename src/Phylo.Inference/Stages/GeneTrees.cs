using Google.Protobuf;
using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Search;
using Phylo.Inference.Selection;
using Phylo.Inference.Support;

namespace Phylo.Inference.Stages;

/// <summary>One gene's data, and the numbers of its partitions whose model is to be chosen.</summary>
internal sealed record Gene(SharedData Data, int[] Open);

/// <summary>What every gene is asked for.</summary>
internal sealed record GeneOptions(
    SearchOptions Search, SupportOptions Support, Criterion Criterion, bool WithMixtures);

/// <param name="Fit">The gene's tree and models.</param>
/// <param name="Support">
/// Each branch's percentage, in preorder: by SH-aLRT, the ultrafast and the standard bootstrap, as far as asked for.
/// </param>
internal sealed record GeneTree(Fit Fit, double[][] Support);

/// <summary>A whole analysis of each gene, as if it were alone. Each is a piece, for a thread or a worker.</summary>
internal sealed class GeneTrees(WorkContext context, Gene[] genes, GeneOptions options)
    : Pieces<GeneTree>(context, Needs.Memory, genes.Length)
{
    // Model choice tries more than twice the categories of the model that stands in.
    private const int RoomForChoice = 3;

    protected override double Updates => double.PositiveInfinity;

    protected override long VectorBytes => genes
        .Select(gene => gene.Data.LayOut().AllVectorBytes * (gene.Open.Length > 0 ? RoomForChoice : 1))
        .DefaultIfEmpty(1).Max();

    /// <param name="analysis">That of the largest gene, whose threads and memory all share.</param>
    /// <param name="genes">The genes.</param>
    /// <param name="options">What to do with each.</param>
    /// <param name="progress">Takes the number that are done.</param>
    public static List<GeneTree> Run(Analysis analysis, Gene[] genes, GeneOptions options, Action<Progress>? progress)
    {
        List<GeneTree> trees = analysis.Checkpoints.Read(Stage.Genes, page =>
            page.Genes.Zip(genes, (packed, gene) => Unpack(packed, gene, options)).ToList()) ?? [];
        Report();
        analysis.Share(new SharedData(analysis.Data, analysis.Models), context =>
            new GeneTrees(context, genes[trees.Count..], options).Run(tree =>
            {
                trees.Add(tree);
                int done = trees.Count;
                analysis.Checkpoints.Write(Stage.Genes, () => new() { Genes = { trees.Take(done).Select(PackGene) } });
                Report();
            }));
        return trees;

        void Report() => progress?.Invoke(new("genes", 1, trees.Count, double.NaN, null) { Total = genes.Length });
    }

    public static GeneTrees Unpack(WorkContext context, GeneUnit unit)
    {
        var search = new SearchOptions(V1.SearchRequest.Parser.Read(unit.Request.Span));
        var options = new GeneOptions(search, SupportOptions.For(search), (Criterion)unit.Criterion, unit.WithMixtures);
        return new(context, [.. unit.Genes.Select(gene => new Gene(SharedData.Read([.. gene.Data]), [.. gene.Open]))],
            options);
    }

    protected override GeneTree Compute(WorkContext own, int piece)
    {
        (SharedData data, int[] open) = genes[piece];
        return own.Resources.Analyse(data, analysis =>
        {
            if (open.Length > 0)
            {
                analysis.ChooseModels(
                    open, options.Criterion, null, options.Search.Request.Seed, null, options.WithMixtures);
            }

            SupportResult found = analysis.Support(analysis.Search(options.Search).Best, options.Support);
            var (shown, splits) = (RootedTree.Of(found.Fit.Tree), new Splits(found.Fit.Tree));
            Dictionary<ulong, double>? Count(Replicates? replicates) => replicates is null
                ? null
                : BranchSupport.Felsenstein(shown, [.. replicates.Trees.Select(RootedTree.Of)], own.Resources.Cancel);
            return new GeneTree(found.Fit, [..
                from kind in new[] { found.Alrt, Count(found.Ultrafast), Count(found.Bootstrap) }
                where kind is not null
                select Array.ConvertAll(splits.Branches, link => kind.GetValueOrDefault(splits.KeyOf(link)))]);
        });
    }

    protected override Unit Pack(Range pieces) => new()
    {
        Genes = new()
        {
            Request = options.Search.Request.ToByteString(),
            Criterion = (int)options.Criterion,
            WithMixtures = options.WithMixtures,
            Genes =
            {
                genes[pieces].Select(gene => new GeneUnit.Types.Gene
                {
                    Data = ByteString.CopyFrom(gene.Data.Write()),
                    Open = { gene.Open },
                }),
            },
        },
    };

    protected override Result Pack(GeneTree result) => new() { Gene = PackGene(result) };

    // The score is computed again. Support could be checked only by doing all the work again.
    protected override GeneTree Verify(int piece, Result claimed)
    {
        GeneTree tree = Unpack(claimed.Gene, genes[piece], options);
        SharedData data = genes[piece].Data;
        Model[] kinds = [.. data.Models.Select((own, p) => genes[piece].Open.Contains(p) ? tree.Fit.Models[p] : own)];
        Fit fit = Context.Resources.Use(data.Partitions, kinds, engine => engine.RequireFit(claimed.Gene.Fit, kinds));
        return tree with { Fit = fit };
    }

    private static PackedGene PackGene(GeneTree tree) =>
        new() { Fit = tree.Fit.Pack(withKinds: true), Support = { tree.Support.SelectMany(kind => kind) } };

    private static GeneTree Unpack(PackedGene? packed, Gene gene, GeneOptions options)
    {
        Fit fit = (packed?.Fit).Unpack(gene.Data.Taxa, null);
        int branches = fit.Tree.Nodes - 1;
        Packing.Require(
            fit.Models.Select(model => model.Alphabet).SequenceEqual(gene.Data.Partitions.Select(each => each.Alphabet))
                && packed!.Support.Count == options.Support.Kinds * branches
                && packed.Support.All(value => value is >= 0 and <= 100),
            "A gene's tree is malformed.");
        return new(fit, [.. packed.Support.Chunk(branches)]);
    }
}

using Phylo.Core.Trees;

namespace Phylo.Dialects.IqTree;

/// <summary>The runs on many genes: a tree for each (-S), and concordance factors (--gcf, --scf).</summary>
internal static class IqTreeGenes
{
    private static readonly NewickStyle Style = new(10) { Name = IqTreeInput.Rename };

    public static bool AsksConcordance(Arguments given) => given.Has("--gcf") || given.Has("--scf");

    /// <summary>Every gene's tree is a line of .treefile.</summary>
    public static void Trees(Session session, string prefix, string checkpoint)
    {
        Arguments given = session.Arguments;
        V1.Data data = IqTreeInput.DataOf(session, given.Required("-S"));
        string? correction = IqTreeChoice.Correction(given);
        data.Model = correction is null ? data.Model : correction.Length > 0 ? "auto" + correction : "";
        data.Criterion = correction is null ? default : IqTreeChoice.CriterionOf(given);
        V1.SupportOptions support = IqTreeSupport.Options(given);
        var search = new V1.SearchRequest
        {
            Data = data,
            Engine = IqTreeInput.Engine(given),
            Seed = given.Seed("-seed") ?? Analyst.SeedFor(prefix),
            Strategy = given.Has("-fast") ? V1.Strategy.Fast : default,
            Starts = given.Count("--runs") ?? 0,
            Support = new() { Ultrafast = support.Ultrafast, Alrt = support.Alrt, Bootstrap = support.Bootstrap },
        };
        V1.GenesResult found = session.Ask(new() { Genes = new() { Search = search } }, checkpoint).Genes;
        session.Write($"{prefix}.treefile", found.Genes.Select(gene => Style.Write(Read(gene.Newick))));
        session.Write($"{prefix}.iqtree", [
            session.Banner, "", session.Dialect.Credit, "", $"{"ID",4}  {"Model",-20} {"LogL",14}  Name",
            .. found.Genes.Select((gene, i) => $"{i + 1,4}  {gene.Model,-20} {gene.LogLikelihood,14:F4}  {gene.Gene}"),
            "", $"Sum of log-likelihoods: {found.Genes.Sum(gene => gene.LogLikelihood):F4}"]);
    }

    public static void Concordance(Session session, Action<string>? screen)
    {
        Arguments given = session.Arguments;
        string tree = given.Text("-te") ?? given.Operand() ?? given.Required("-t");
        string prefix = given.Text("-pre") ?? tree;
        session.Begin($"{prefix}.log", screen);
        string? partitions = IqTreeInput.PartitionsOf(given);
        _ = given.Has("--scf") && partitions is null ? given.Required("-s") : null;
        var request = new V1.ConcordanceRequest
        {
            Tree = session.Host.Read(tree),
            Data = given.Has("--scf") ? IqTreeInput.DataOf(session, partitions) : null,
            Quartets = given.Count("--scf") ?? 0,
            Seed = given.Seed("-seed") ?? Analyst.SeedFor(prefix),
        };
        request.GeneTrees.Add(given.Text("--gcf") is { } genes ? [session.Host.Read(genes)] : []);
        V1.ConcordanceResponse found = session.Ask(new() { Concordance = request }).Concordance;

        // The branches come in the order of their nodes, where the two at a root are one.
        NamedTree labelled = Read(found.Newick);
        var clades = new Clades(labelled.Shape);
        List<ulong> splits =
            [.. labelled.InnerNodes.Where(node => clades.Lighter(node) > 1).Select(clades.Key).Distinct()];
        int first = labelled.Taxa.Length + 1;
        session.Write($"{prefix}.cf.tree", Style.Write(labelled));
        session.Write($"{prefix}.cf.branch", Style.Write(labelled.Labelled(node =>
            splits.IndexOf(clades.Key(node)) is >= 0 and var place ? $"{first + place}" : null)));
        string genesHead = given.Has("--gcf") ? "\tgCF\tgCF_N\tgDF1\tgDF1_N\tgDF2\tgDF2_N\tgDFP\tgDFP_N\tgN" : "";
        string sitesHead = given.Has("--scf") ? "\tsCF\tsCF_N\tsDF1\tsDF1_N\tsDF2\tsDF2_N\tsN" : "";
        session.Write($"{prefix}.cf.stat", [
            $"# Concordance factors, by {Dialect.Maker}. An ID is a label of {prefix}.cf.branch.",
            $"ID{genesHead}{sitesHead}\tLabel\tLength",
            .. found.Branches.Select((b, i) => $"{first + i}{Cells(b.Genes, true)}{Cells(b.Sites, false)}\t"
                + $"{IqTreeInput.Rename(b.Label)}\t{b.Length:G6}")]);
    }

    private static NamedTree Read(string newick) => NamedTree.ReadAll(Files.OfTrees("", newick))[0];

    private static string Cells(V1.Factors? f, bool withRest)
    {
        if (f is null)
        {
            return "";
        }

        double rest = f.Decisive - f.ConcordantCount - f.Discordant1Count - f.Discordant2Count;
        double[] values =
        [
            f.Concordant, f.ConcordantCount, f.Discordant1, f.Discordant1Count, f.Discordant2, f.Discordant2Count,
            .. withRest ? [100 * rest / f.Decisive, rest] : Array.Empty<double>(), f.Decisive,
        ];
        return string.Concat(values.Select(value => f.HasConcordant ? $"\t{value:0.##}" : "\tNA"));
    }
}

using System.Numerics;
using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Models;
using Phylo.Core.Trees;

namespace Phylo.Dialects.IqTree;

/// <summary>
/// When a search goes to the sparse engine, as IQ-TREE's does to CMAPLE, and how its tree is written.
/// </summary>
internal static class IqTreePathogen
{
    // On fewer the dense engine is quick too.
    private const int LeastTaxaUnasked = 500;

    // Far more differences for each character than near-identical sequences have, with their runs of N.
    private const double MostShare = 0.05;

    private static readonly string[] DenseOnly =
        ["-B", "-b", "-bc", "-bo", "-alrt", "--runs", "-g", "-te", "-ft", "-fs", "-asr", "-z", "-wsr", "--mlrate"];

    /// <summary>The input as differences, if the sparse engine may take it and it can be read so.</summary>
    public static Input? Unexpanded(Arguments given, V1.Data files)
    {
        if (files is not { Alignments: [var only], Partitions: null, DataType: 0 or V1.DataType.Dna }
            || !(files.Model.Length > 0 ? Divergence.SuitsFirstOrder(ModelParser.Parse(files.Model)) : IsAsked(given)))
        {
            return null;
        }

        // The request that follows warns of all that this reading finds odd.
        var source = new DatasetSource { Alignments = [Files.Open(only)] };
        bool holdsDifferences = GenomeReader.HoldsDifferences(source.Alignments[0], source.Limits, null);
        return GenomeReader.ReadUnexpanded(source, holdsDifferences, _ => { }, IsForced(given) ? 1 : MostShare)
            is var (genomes, headers) ? new(files, genomes, headers) : null;
    }

    /// <summary>If so, and the model was to be chosen, it is now GTR. If not, the input is written out.</summary>
    /// <param name="session">The run.</param>
    /// <param name="input">Its data.</param>
    /// <param name="searches">Whether the run is a search from no tree, or from a file.</param>
    public static bool Applies(Session session, Input input, bool searches)
    {
        Arguments given = session.Arguments;
        bool isAsked = IsAsked(given);
        if (!isAsked && (input.Data.Taxa.Length < LeastTaxaUnasked || !given.Has("-m")))
        {
            input.WriteOut();
            return false;
        }

        Model model = given.Has("-m") ? input.Models[0] : ModelParser.Parse("GTR+F");
        bool canRun = searches && !input.Data.IsPartitioned && input.Data.Taxa.Length >= 3
            && input.Models[0].Alphabet.Type == DataType.Dna && Divergence.SuitsFirstOrder(model)
            && (!given.Has("-m") || IqTreeChoice.Correction(given) is null) && !Array.Exists(DenseOnly, given.Has);
        if (!canRun && given.Has("--sprta"))
        {
            throw given.Refusal("--sprta", "SPRTA in a run that needs the dense engine");
        }

        bool applies = canRun && (IsForced(given)
            || (input.Genomes is { } genomes ? Divergence.Of(genomes) : Divergence.Of(Sites(input))).IsSlight);
        if (applies || isAsked)
        {
            session.Log(applies ? "The sparse engine runs, with a likelihood of first order in the branch lengths."
                : canRun ? "The sequences are too divergent for the sparse engine, so the dense one runs."
                : "The sparse engine lacks something that is asked for, so the dense one runs.");
        }

        if (!applies)
        {
            input.WriteOut();
        }

        input.Models[0] = applies ? model : input.Models[0];
        return applies;
    }

    /// <summary>
    /// Each site's log-likelihood, roughly: that of its most probable history, with each branch as long as its
    /// mutations say. The exact one would take the dense engine.
    /// </summary>
    public static double[] SiteScores(Fit fit, IEnumerable<V1.BranchMutations> branches, Input input)
    {
        byte[] consensus = GenomeSet.Consensus(Sites(input));
        (double[] rates, double[] pi) = (RateMatrix.Of(fit.Models[0]).Entries, fit.Models[0].Frequencies);
        double length = fit.Tree.Length;
        double[] scores = Array.ConvertAll(Sites(input).PatternOfSite, pattern =>
            consensus[pattern] != Difference.Any && BitOperations.Log2(consensus[pattern]) is var state
                ? Math.Log(pi[state]) + (rates[5 * state] * length)
                : 0);
        foreach (V1.BranchMutations branch in branches)
        {
            foreach (string change in branch.Mutations)
            {
                double rate = rates[(4 * "ACGT".IndexOf(change[0])) + "ACGT".IndexOf(change[^1])];
                scores[int.Parse(change[1..^1]) - 1] += Math.Log(rate * branch.Mutations.Count / scores.Length);
            }
        }

        return scores;
    }

    /// <summary>Without -czb a tree is binary, and no length is zero.</summary>
    public static NamedTree Resolved(NamedTree tree, Input input, V1.Rooting? rooting)
    {
        InputFile file = Files.Open(Files.OfTrees("", $"{tree}"));
        var binary = RootedTree.Of(TreeReader.Read(file, input.Data, _ => { }, minLength: input.NextToNoLength / 4)[0]);
        bool[] isOutgroup = Array.ConvertAll(tree.Taxa, taxon => rooting?.Outgroup.Contains(taxon) == true);
        return tree with { Shape = isOutgroup.Contains(true) ? Rooting.ByOutgroup(binary, isOutgroup, out _) : binary };
    }

    /// <summary>The tree as NEXUS, with each branch's SPRTA as a share in a comment.</summary>
    public static string WithSprta(NamedTree labelled, Dictionary<string, string> names)
    {
        string newick = NewickWriter.Write(
            labelled.Shape, Array.ConvertAll(labelled.Taxa, taxon => names[taxon]), _ => null,
            node => labelled.Shape.Label(node) is { } percent ? $"[&sprta={double.Parse(percent) / 100:0.###}]" : null);
        return $"#NEXUS\nbegin trees;\n  tree TREE1 = [&U] {newick}\nend;";
    }

    private static bool IsForced(Arguments given) => given.Has("--pathogen-force") | given.Has("--sprta");

    private static bool IsAsked(Arguments given) => IsForced(given) | given.Has("--pathogen");

    private static SitePatterns Sites(Input input) => input.Data.Partitions[0].Patterns;
}

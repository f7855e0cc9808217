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

    private static readonly string[] DenseOnly =
        ["-B", "-b", "-bc", "-bo", "-alrt", "--runs", "-g", "-te", "-ft", "-fs", "-asr", "-z", "-wsr", "--mlrate"];

    /// <summary>If so, and the model was to be chosen, it is now GTR.</summary>
    /// <param name="session">The run.</param>
    /// <param name="input">Its data.</param>
    /// <param name="searches">Whether the run is a search from no tree, or from a file.</param>
    public static bool Applies(Session session, Input input, bool searches)
    {
        Arguments given = session.Arguments;
        bool isForced = given.Has("--pathogen-force") | given.Has("--sprta");
        bool isAsked = isForced | given.Has("--pathogen");
        if (!isAsked && (input.Data.Taxa.Length < LeastTaxaUnasked || !given.Has("-m")))
        {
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

        bool applies = canRun && (isForced || Divergence.Of(input.Data.Partitions[0].Patterns).IsSlight);
        if (applies || isAsked)
        {
            session.Log(applies ? "The sparse engine runs, with a likelihood of first order in the branch lengths."
                : canRun ? "The sequences are too divergent for the sparse engine, so the dense one runs."
                : "The sparse engine lacks something that is asked for, so the dense one runs.");
        }

        input.Models[0] = applies ? model : input.Models[0];
        return applies;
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
}

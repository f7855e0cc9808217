using Phylo.Core.Trees;

namespace Phylo.Core.Formats;

/// <summary>
/// Reads trees to compare, with no alignment: the first tree names the taxa, and roots and polytomies stay as they are.
/// </summary>
internal sealed class TreeSetReader(Action<string> warn, InputLimits? limits = null, string? encoding = null)
{
    private readonly Dictionary<string, int> taxonOf = [];
    private readonly Dictionary<string, int> taxonOfSpaced = [];
    private int count;

    /// <summary>Empty until a tree has been read.</summary>
    public string[] Taxa { get; private set; } = [];

    /// <summary>Whether the first tree keeps its labels, and the others may lack some of its taxa.</summary>
    public bool AreGeneTrees { get; init; }

    public TreeSet ReadSet(IEnumerable<InputFile> files)
    {
        TreeSet? set = null;
        foreach (RootedTree tree in files.SelectMany(Read))
        {
            (set ??= new TreeSet(Taxa)).Add(tree);
        }

        return set ?? throw new InputException("No file of trees was given.");
    }

    /// <summary>A file's trees, one at a time. There is one at least.</summary>
    public IEnumerable<RootedTree> Read(InputFile file)
    {
        SourceText text = TextDecoder.Decode(file, warn, limits ?? InputLimits.Default, encoding);
        int before = count;
        foreach (WrittenTree tree in TreeReader.Written(text, Taxa))
        {
            if (count == 0)
            {
                Taxa = [.. tree.Tips.Select(tip => tip.Label).Distinct()];
                for (int taxon = 0; taxon < Taxa.Length; taxon++)
                {
                    taxonOf[Taxa[taxon]] = taxonOfSpaced[TaxonMatcher.Spaced(Taxa[taxon])] = taxon;
                }
            }

            yield return count++ < text.Limits.MaxTrees
                ? tree.With(Match(tree, text)) with { Labels = AreGeneTrees && count == 1 ? tree.LabelsByNode() : null }
                : throw text.OverLimit(tree.Offset, text.Limits.MaxTrees, "trees");
        }

        if (count == before)
        {
            throw text.Fault("there is no tree in it.");
        }
    }

    private int[] Match(WrittenTree tree, SourceText text)
    {
        var order = new int[tree.Tips.Count];
        var seen = new bool[Taxa.Length];
        for (int tip = 0; tip < order.Length; tip++)
        {
            (_, string label, int offset) = tree.Tips[tip];
            if (!taxonOf.TryGetValue(label, out order[tip]) && !taxonOfSpaced.TryGetValue(
                TaxonMatcher.Spaced(label), out order[tip]))
            {
                throw text.FaultAt(offset, $"{Phrase.Quote(label)} is not in the first "
                    + $"tree.{Phrase.Suggest(label, Taxa)} "
                    + (AreGeneTrees ? "That must have every gene's taxa." : "All trees must have the same taxa."));
            }

            seen[order[tip]] = seen[order[tip]]
                ? throw text.FaultAt(offset, $"{Phrase.Quote(label)} is in the tree twice.")
                : true;
        }

        List<string> missing = [.. Taxa.Where((_, taxon) => !seen[taxon])];
        return missing.Count == 0 || AreGeneTrees
            ? order
            : throw text.Fault(tree.Offset, $"the tree lacks {Phrase.Count(missing.Count, "taxon", "taxa")} of the "
                + $"first tree: {Phrase.Names(missing)}.");
    }
}

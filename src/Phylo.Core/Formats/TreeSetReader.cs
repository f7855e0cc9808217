using Phylo.Core.Trees;

namespace Phylo.Core.Formats;

/// <summary>Reads trees to compare, with no alignment: the first tree names the taxa, and polytomies stay as they are.</summary>
internal static class TreeSetReader
{
    public static TreeSet Read(IEnumerable<InputFile> files, Action<string> warn, InputLimits? limits = null, string? encoding = null)
    {
        TreeSet? set = null;
        var taxonOf = new Dictionary<string, int>();
        var taxonOfSpaced = new Dictionary<string, int>();
        foreach (InputFile file in files)
        {
            SourceText text = TextDecoder.Decode(file, warn, limits ?? InputLimits.Default, encoding);
            int before = set?.Count ?? 0;
            foreach (WrittenTree tree in Nexus.Is(text) ? NexusTrees.ReadAll(text, set?.Taxa ?? []) : NewickParser.ReadAll(text))
            {
                if (set is null)
                {
                    set = new TreeSet([.. tree.Tips.Select(tip => tip.Label).Distinct()]);
                    for (int taxon = 0; taxon < set.Taxa.Length; taxon++)
                    {
                        taxonOf[set.Taxa[taxon]] = taxonOfSpaced[TaxonMatcher.Spaced(set.Taxa[taxon])] = taxon;
                    }
                }

                if (set.Count == text.Limits.MaxTrees)
                {
                    throw text.OverLimit(tree.Offset, text.Limits.MaxTrees, "trees");
                }

                set.Add(tree.Parents, tree.Lengths, [.. tree.Tips.Select(tip => tip.Node)], Match(tree, text, set.Taxa));
            }

            if ((set?.Count ?? 0) == before)
            {
                throw text.Fault("there is no tree in it.");
            }
        }

        return set ?? throw new InputException("No file of trees was given.");

        int[] Match(WrittenTree tree, SourceText text, string[] taxa)
        {
            var order = new int[tree.Tips.Count];
            var seen = new bool[taxa.Length];
            for (int tip = 0; tip < order.Length; tip++)
            {
                (_, string label, int offset) = tree.Tips[tip];
                if (!taxonOf.TryGetValue(label, out order[tip]) && !taxonOfSpaced.TryGetValue(TaxonMatcher.Spaced(label), out order[tip]))
                {
                    throw text.FaultAt(offset, $"{Phrase.Quote(label)} is not in the first tree.{Phrase.Suggest(label, taxa)} All trees must have the same taxa.");
                }

                seen[order[tip]] = seen[order[tip]] ? throw text.FaultAt(offset, $"{Phrase.Quote(label)} is in the tree twice.") : true;
            }

            List<string> missing = [.. taxa.Where((_, taxon) => !seen[taxon])];
            return missing.Count == 0
                ? order
                : throw text.Fault(tree.Offset, $"the tree lacks {Phrase.Count(missing.Count, "taxon", "taxa")} of the first tree: {Phrase.Names(missing)}.");
        }
    }
}

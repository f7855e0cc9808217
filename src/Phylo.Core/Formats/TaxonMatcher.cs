using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>
/// Matches a tree's labels to an alignment's taxa, trying ever looser spellings while they are unambiguous.
/// </summary>
internal sealed class TaxonMatcher
{
    public const int Unmatched = -1;

    private const int Several = -2;
    private const int MostCandidates = 1000;

    private readonly string[] taxa;
    private readonly string?[] headers;
    private readonly (Func<string, string?> OfLabel, Lazy<Dictionary<string, int>> Taxa)[] rules;

    public TaxonMatcher(Dataset data)
        : this(data.Taxa, data.Headers)
    {
    }

    /// <param name="taxa">The names.</param>
    /// <param name="headers">For each, its whole FASTA header where that is more than the name.</param>
    public TaxonMatcher(string[] taxa, string?[] headers)
    {
        (this.taxa, this.headers) = (taxa, headers);
        rules =
        [
            (label => label, Index((name, _) => [name])),
            (label => label, Index((_, header) => [header])),
            (Spaced, Index((name, header) => [Spaced(name), Spaced(header ?? name)])),

            // One side has a description and the other has none.
            (FirstWord, Index((name, header) => [header is null ? name : null])),
            (label => label, Index((name, _) => [FirstWord(name)])),

            // Other tree programs put an underscore for each character that Newick would have to quote.
            (Plain, Index((name, header) => [Plain(name), Plain(header ?? name)])),

            // IQ-TREE does so for letters outside ASCII too.
            (Ascii, Index((name, header) => [Ascii(name), Ascii(header ?? name)])),
        ];
    }

    /// <summary>A name with single spaces for its underscores and white space.</summary>
    public static string Spaced(string name) =>
        string.Join(' ', name.Split(['_', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries));

    /// <summary>
    /// For each tip its taxon, or <see cref="Unmatched"/>. Every taxon is matched once, or else this throws.
    /// </summary>
    public int[] Match(WrittenTree tree, SourceText text) =>
        Pair(tree, text) is var (taxonOf, tipOf) && !tipOf.Contains(Unmatched)
            ? taxonOf
            : throw Missing(tree, text, taxonOf, tipOf);

    /// <summary>The same for a tree of some of the taxa. Every tip is matched, or else this throws.</summary>
    public int[] MatchSome(WrittenTree tree, SourceText text)
    {
        int[] taxonOf = Pair(tree, text).TaxonOf;
        return Array.IndexOf(taxonOf, Unmatched) is >= 0 and var tip && tree.Tips[tip] is var (_, label, offset)
            ? throw text.FaultAt(offset, $"{Phrase.Quote(label)} is not in the "
                + $"alignment.{Phrase.Suggest(label, taxa.Take(MostCandidates))}")
            : taxonOf;
    }

    /// <summary>The same where the tree and the alignment may each lack some of the other's.</summary>
    public int[] MatchAny(WrittenTree tree, SourceText text) => Pair(tree, text).TaxonOf;

    private (int[] TaxonOf, int[] TipOf) Pair(WrittenTree tree, SourceText text)
    {
        int[] taxonOf = new int[tree.Tips.Count], tipOf = new int[taxa.Length];
        Array.Fill(taxonOf, Unmatched);
        Array.Fill(tipOf, Unmatched);
        int matched = 0;
        for (int rule = 0; rule < rules.Length && matched < tipOf.Length; rule++)
        {
            int[] before = [.. tipOf];
            for (int tip = 0; tip < taxonOf.Length; tip++)
            {
                if (taxonOf[tip] == Unmatched && rules[rule].OfLabel(tree.Tips[tip].Label) is { } key
                    && rules[rule].Taxa.Value.TryGetValue(key, out int taxon) && taxon != Several
                    && before[taxon] == Unmatched)
                {
                    if (tipOf[taxon] != Unmatched)
                    {
                        (string first, string second) = (tree.Tips[tipOf[taxon]].Label, tree.Tips[tip].Label);
                        throw text.FaultAt(tree.Tips[tip].Offset, first == second
                            ? $"{Phrase.Quote(first)} is in the tree twice."
                            : $"{Phrase.Quote(first)} and {Phrase.Quote(second)} could both be the alignment's "
                                + $"{Phrase.Quote(taxa[taxon])}.");
                    }

                    (taxonOf[tip], tipOf[taxon]) = (taxon, tip);
                    matched++;
                }
            }
        }

        return (taxonOf, tipOf);
    }

    private static string? FirstWord(string name) =>
        name.IndexOfAny([' ', '\t']) is > 0 and var end ? name[..end] : null;

    private static string Plain(string name) =>
        Spaced(string.Concat(name.Select(c => char.IsLetterOrDigit(c) || c is '.' or '-' ? c : '_')));

    private static string Ascii(string name) => Plain(string.Concat(name.Select(c => char.IsAscii(c) ? c : '_')));

    private Lazy<Dictionary<string, int>> Index(Func<string, string?, string?[]> keys) => new(() =>
    {
        var index = new Dictionary<string, int>(taxa.Length);
        for (int taxon = 0; taxon < taxa.Length; taxon++)
        {
            foreach (string? key in keys(taxa[taxon], headers[taxon]))
            {
                if (!string.IsNullOrEmpty(key))
                {
                    index[key] = index.GetValueOrDefault(key, taxon) == taxon ? taxon : Several;
                }
            }
        }

        return index;
    });

    private InputException Missing(WrittenTree tree, SourceText text, int[] taxonOf, int[] tipOf)
    {
        const int MostCompared = 10;
        List<string> missing = [.. taxa.Where((_, taxon) => tipOf[taxon] == Unmatched)];
        var strangers = tree.Tips.Where((_, tip) => taxonOf[tip] == Unmatched).Take(MostCompared).ToList();
        string lacks =
            $"lacks {Phrase.Count(missing.Count, "taxon", "taxa")} of the alignment: {Phrase.Names(missing)}.";
        if (strangers.Count == 0)
        {
            return text.Fault(tree.Offset, $"the tree {lacks}");
        }

        var (stranger, hint) =
            strangers.Select(tip => (Tip: tip, Hint: Phrase.Suggest(tip.Label, missing.Take(MostCandidates))))
            .FirstOrDefault(pair => pair.Hint.Length > 0, (Tip: strangers[0], Hint: ""));
        bool ambiguous = rules.Any(rule =>
            rule.OfLabel(stranger.Label) is { } key && rule.Taxa.Value.GetValueOrDefault(key) == Several);
        return text.FaultAt(stranger.Offset,
            $"{Phrase.Quote(stranger.Label)} {(ambiguous ? "fits several taxa of" : "is not in")} the alignment.{hint} "
                + $"The tree {lacks}");
    }
}

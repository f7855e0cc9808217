namespace Phylo.Analyses.Figures.Text;

/// <summary>Finds the Latin in a taxon's name, by its form alone.</summary>
internal static class SpeciesName
{
    // These stand upright, and an epithet may follow.
    private static readonly string[] Connectives = ["subsp", "ssp", "var", "f", "pv", "bv", "cf", "aff", "x", "×"];

    // These follow a genus, and end the Latin.
    private static readonly string[] Unnamed = ["sp", "spp"];

    private static readonly string[] PlainWords =
    [
        "and", "bacterium", "chloroplast", "clade", "clone", "complete", "contig", "gene", "genome", "group",
        "haplotype", "isolate", "mitochondrion", "partial", "phage", "plasmid", "protein", "sample", "sequence",
        "serotype", "serovar", "str", "strain", "type", "voucher",
    ];

    /// <summary>In <c>AB12_Poa_annua_var._reptans_K7</c>, the genus and both epithets are italic.</summary>
    public static TextRun[] Runs(string name, V1.Italics italics)
    {
        string[] words = name.Split(['_', ' '], StringSplitOptions.RemoveEmptyEntries);
        if (italics == V1.Italics.All)
        {
            return [new(string.Join(' ', words), IsItalic: true)];
        }

        // Accession numbers may come first.
        int genus = Array.FindIndex(words, word => !word.Any(char.IsAsciiDigit) && !IsPrefix(word));
        if (italics == V1.Italics.None || genus < 0 || !IsGenus(words[genus])
            || Array.Exists(words, word => word.EndsWith("virus", StringComparison.Ordinal)))
        {
            return [new(name)];
        }

        var isLatin = new bool[words.Length];
        isLatin[genus] = genus + 1 < words.Length && Unnamed.Contains(words[genus + 1].TrimEnd('.'));
        for (int i = genus + 1, epithets = 0; i < words.Length && epithets < 2; i++)
        {
            if (!Connectives.Contains(words[i].TrimEnd('.')))
            {
                isLatin[i] = IsEpithet(words[i]);
                isLatin[genus] |= isLatin[i];
                epithets += isLatin[i] ? 1 : 2;
            }
        }

        return isLatin[genus]
            ? [.. words.Select((word, i) => new TextRun(i + 1 < words.Length ? word + " " : word, isLatin[i]))]
            : [new(name)];
    }

    private static bool IsPrefix(string word) => word.Length > 1 && word.All(char.IsAsciiLetterUpper);

    private static bool IsGenus(string word) =>
        char.IsAsciiLetterUpper(word[0]) && word[1..].TrimEnd('.').All(char.IsAsciiLetterLower)
        && !PlainWords.Contains(word.ToLowerInvariant());

    private static bool IsEpithet(string word) =>
        word.Length > 2 && word.All(c => char.IsAsciiLetterLower(c) || c == '-')
        && !PlainWords.Contains(word) && !Unnamed.Contains(word);
}

using System.Collections.Concurrent;

namespace Phylo.Core.Data;

/// <summary>One of NCBI's translation tables. A codon is a number from 0 for AAA to 63 for TTT.</summary>
internal sealed class GeneticCode
{
    public const int Codons = 64;

    private const string Bases = "ACGT";
    private const char Stop = '*';
    private const string StandardTable = "KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

    // Where each differs from the standard code. A codon that is a stop only at a gene's end counts as an amino acid.
    private static readonly SortedDictionary<int, string> Differences = new()
    {
        [1] = "",
        [2] = "AGA* AGG* ATAM TGAW",
        [3] = "ATAM CTAT CTCT CTGT CTTT TGAW",
        [4] = "TGAW",
        [5] = "AGAS AGGS ATAM TGAW",
        [6] = "TAAQ TAGQ",
        [9] = "AAAN AGAS AGGS TGAW",
        [10] = "TGAC",
        [11] = "",
        [12] = "CTGS",
        [13] = "AGAG AGGG ATAM TGAW",
        [14] = "AAAN AGAS AGGS TAAY TGAW",
        [15] = "TAGQ",
        [16] = "TAGL",
        [21] = "AAAN AGAS AGGS ATAM TGAW",
        [22] = "TAGL TCA*",
        [23] = "TTA*",
        [24] = "AGAS AGGK TGAW",
        [25] = "TGAG",
        [26] = "CTGA",
        [27] = "TAAQ TAGQ TGAW",
        [28] = "TAAQ TAGQ TGAW",
        [29] = "TAAY TAGY",
        [30] = "TAAE TAGE",
        [31] = "TAAE TAGE TGAW",
        [32] = "TAGW",
        [33] = "AGAS AGGK TAAY TGAW",
    };

    private static readonly ConcurrentDictionary<int, GeneticCode> Known = new();

    private GeneticCode(int number)
    {
        char[] table = [.. StandardTable];
        foreach (string change in Differences[number].Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            table[change[..3].Aggregate(0, (codon, letter) => (4 * codon) + Bases.IndexOf(letter))] = change[3];
        }

        (Number, AminoAcids) = (number, new string(table));
        Sense = [.. Enumerable.Range(0, Codons).Where(codon => table[codon] != Stop)];
        Alphabet = new Alphabet(this);
    }

    public static GeneticCode Standard => Of(1);

    public int Number { get; }

    /// <summary>The letter of each codon's amino acid, or * for a stop.</summary>
    public string AminoAcids { get; }

    /// <summary>The codon of each state.</summary>
    public int[] Sense { get; }

    public Alphabet Alphabet { get; }

    /// <exception cref="InputException">There is no such table.</exception>
    public static GeneticCode Of(long number) => number < Codons && Differences.ContainsKey((int)number)
        ? Known.GetOrAdd((int)number, known => new(known))
        : throw new InputException(
            $"There is no genetic code {number}. NCBI's are {string.Join(", ", Differences.Keys)}.");

    /// <summary>The number in CODON2, or zero for CODON alone. Null for any other word.</summary>
    public static int? NumberIn(string word) => !word.StartsWith("CODON", StringComparison.OrdinalIgnoreCase) ? null
        : word.Length == 5 ? 0
        : word.Length < 10 && word[5..].All(char.IsAsciiDigit) ? int.Parse(word[5..])
        : null;

    /// <summary>The base at a position from 0 to 2, as a state of DNA.</summary>
    public static int BaseOf(int codon, int position) => (codon >> (4 - (2 * position))) & 3;

    public static string Spell(int codon) =>
        $"{Bases[BaseOf(codon, 0)]}{Bases[BaseOf(codon, 1)]}{Bases[BaseOf(codon, 2)]}";
}

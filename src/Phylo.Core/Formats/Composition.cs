using System.Buffers;
using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>Tells the data type by the characters in some columns.</summary>
internal readonly record struct Composition(long Bases, long Ambiguous, long ProteinOnly, long Digits, int KindsOfBase, int Sites)
{
    private const string ProteinLetters = "EFIJLPQZ*";

    private static readonly SearchValues<byte> ProteinBytes = SearchValues.Create("EFIJLPQZ*efijlpqz"u8);

    private long Letters => Bases + Ambiguous + ProteinOnly;

    /// <summary>
    /// Protein has about a quarter of A, C, G and T and a third of letters that DNA lacks. A few of those
    /// among many bases are mistakes in DNA, to be reported. It is null for nothing but gaps.
    /// </summary>
    public DataType? Type => Digits > 0 ? DataType.Discrete : Letters == 0 ? null : ProteinOnly == 0 || Bases >= 0.85 * Letters ? DataType.Dna : DataType.Protein;

    /// <summary>Whether there is too much of it to be a few columns of a protein that happen to look like DNA.</summary>
    public bool IsSurelyDna => Sites >= 20 && KindsOfBase >= 3 && Bases >= 0.85 * Letters;

    /// <summary>Whether it has too few bases to be taken for DNA against the user's model, like a peptide with none of the telling letters.</summary>
    public bool MayBeProtein => Bases <= 0.6 * Letters;

    /// <summary>Whether any character is one that only protein has. This is far quicker than counting.</summary>
    public static bool HasProteinLetters(byte[][] rows) => Array.Exists(rows, row => row.AsSpan().ContainsAny(ProteinBytes));

    public static Composition Of(byte[][] rows, int[] columns)
    {
        var counts = new long[256];
        foreach (byte[] row in rows)
        {
            foreach (int column in columns)
            {
                counts[row[column]]++;
            }
        }

        long Sum(string letters) => letters.Sum(c => counts[c] + (char.IsLetter(c) ? counts[char.ToLowerInvariant(c)] : 0));
        string[] bases = ["A", "C", "G", "TU"];
        return new Composition(bases.Sum(Sum), Sum("RYSWKMBDHV"), Sum(ProteinLetters), Sum("0123456789"), bases.Count(b => Sum(b) > 0), columns.Length);
    }

    /// <summary>How many more digits there are than letters.</summary>
    public static long DigitsOverLetters(ReadOnlySpan<byte> characters)
    {
        long excess = 0;
        foreach (byte character in characters)
        {
            excess += char.IsAsciiDigit((char)character) ? 1 : char.IsAsciiLetter((char)character) ? -1 : 0;
        }

        return excess;
    }

    /// <summary>The states that discrete characters have: all up to the highest that occurs, and two at least.</summary>
    public static int DiscreteStates(byte[][] rows, int[] columns)
    {
        Alphabet all = Alphabet.Of(DataType.Discrete);
        return rows.Max(row => columns.Select(column => all.Encode(row[column])).Aggregate(2, (most, code) => code < all.States ? Math.Max(most, code + 1) : most));
    }

    /// <summary>The first character in the columns that an alphabet lacks.</summary>
    public static (int Taxon, int Column)? FirstStranger(byte[][] rows, int[] columns, Alphabet alphabet) => rows
        .SelectMany((row, taxon) => columns.Where(column => alphabet.Encode(row[column]) == Alphabet.Invalid).Select(column => ((int, int)?)(taxon, column)))
        .FirstOrDefault();
}

namespace Phylo.Core.Data;

internal enum DataType
{
    Dna,
    Protein,

    /// <summary>Binary and multistate characters.</summary>
    Discrete,

    /// <summary>Three bases to a site.</summary>
    Codon,
}

/// <summary>
/// The states of a data type and its codes. A code is a small number that stands for the set of
/// states that a character allows; codes below <see cref="States"/> are the single states.
/// </summary>
internal sealed class Alphabet
{
    /// <summary>What <see cref="Encode"/> gives for a character that the data type lacks.</summary>
    public const byte Invalid = 255;

    /// <summary>The states of discrete characters, in their order.</summary>
    public const string DiscreteStates = "0123456789ABCDEFGHIJKLMNOPQRSTUV";

    private static readonly Lazy<Alphabet>[] Discretes =
        [.. Enumerable.Range(0, DiscreteStates.Length + 1).Select(states =>
            new Lazy<Alphabet>(() => new(DataType.Discrete, DiscreteStates[..states], [], "-?X.~", "")))];

    private readonly byte[] codeOf = new byte[256];

    /// <summary>
    /// The sense codons. Each has one character for a symbol, which no user sees, and any that is not wholly known is
    /// unknown.
    /// </summary>
    public Alphabet(GeneticCode code)
        : this(DataType.Codon, string.Concat(code.Sense.Select(codon => (char)(128 + codon))), [], "-", "") =>
        Code = code;

    private Alphabet(DataType type, string states, string[] ambiguous, string unknown, string synonyms)
    {
        Type = type;
        States = states.Length;
        Symbols = states + string.Concat(ambiguous.Select(a => a[0])) + unknown[0];
        Masks =
        [
            .. Enumerable.Range(0, States).Select(s => 1UL << s),
            .. ambiguous.Select(a => a[2..].Aggregate(0UL, (mask, c) => mask | (1UL << states.IndexOf(c)))),
            ulong.MaxValue >> (64 - States),
        ];
        Array.Fill(codeOf, Invalid);
        for (int code = 0; code < Symbols.Length; code++)
        {
            Define(Symbols[code], code);
        }

        foreach (char c in unknown)
        {
            Define(c, Unknown);
        }

        for (int i = 0; i < synonyms.Length; i += 2)
        {
            Define(synonyms[i], codeOf[synonyms[i + 1]]);
        }

        void Define(char c, int code) =>
            codeOf[c] = codeOf[char.IsAscii(c) ? char.ToLowerInvariant(c) : c] = (byte)code;
    }

    /// <summary>A deletion that spans the site (*) counts as unknown.</summary>
    public static Alphabet Dna { get; } = new(
        DataType.Dna, "ACGT", ["R=AG", "Y=CT", "S=CG", "W=AT", "K=GT", "M=AC", "B=CGT", "D=AGT", "H=ACT", "V=ACG"],
        "-?NXO.~*", "UT");

    /// <summary>Selenocysteine (U), pyrrolysine (O) and the stop (*) have no state, and count as unknown.</summary>
    public static Alphabet Protein { get; } = new(
        DataType.Protein, "ARNDCQEGHILKMFPSTWYV", ["B=ND", "Z=QE", "J=IL"], "-?X*UO.~", "");

    public DataType Type { get; }

    /// <summary>Null for all but codons.</summary>
    public GeneticCode? Code { get; }

    public int States { get; }

    /// <summary>The states that the kernels compute: these, and then some that never occur.</summary>
    public int Width => States <= 4 ? 4 : States <= 8 ? 8 : States <= 20 ? 20 : States <= 32 ? 32 : 64;

    /// <summary>The character that each code is written as.</summary>
    public string Symbols { get; }

    /// <summary>For each code, a bit for each state that it allows.</summary>
    public ulong[] Masks { get; }

    /// <summary>The code that allows every state: a gap or missing data.</summary>
    public byte Unknown => (byte)(Masks.Length - 1);

    /// <summary>Discrete characters have all their states here, and codons the standard code.</summary>
    public static Alphabet Of(DataType type) => type switch
    {
        DataType.Dna => Dna,
        DataType.Protein => Protein,
        DataType.Codon => GeneticCode.Standard.Alphabet,
        _ => Discrete(DiscreteStates.Length),
    };

    public static Alphabet Discrete(int states) => Discretes[states].Value;

    public byte Encode(byte character) => codeOf[character];

    /// <summary>A code as a user's file has it.</summary>
    public string Spell(int code) =>
        Code is null ? $"{Symbols[code]}" : code < States ? GeneticCode.Spell(Code.Sense[code]) : "---";
}

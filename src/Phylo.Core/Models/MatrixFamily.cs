using System.Collections.Concurrent;
using Phylo.Core.Data;

namespace Phylo.Core.Models;

/// <summary>A named set of rate matrices: which exchange rates are tied, and which frequencies go with it.</summary>
/// <param name="Name">RAxML-NG's spelling.</param>
/// <param name="Alphabet">The data that it is for.</param>
/// <param name="Ties">
/// For each pair of states, in the upper triangle row by row, the number of the value that is its rate.
/// </param>
/// <param name="DefaultFrequencies">What holds when the model has no +F.</param>
/// <param name="Synonyms">Other programs' spellings.</param>
internal sealed record MatrixFamily(
    string Name, Alphabet Alphabet, int[] Ties, FrequencyKind DefaultFrequencies, string[] Synonyms)
{
    /// <summary>The tie of two states with no change between them.</summary>
    public const int NoRate = -1;

    private static readonly ConcurrentDictionary<int, MatrixFamily> Chains = new();
    private static readonly ConcurrentDictionary<(int States, bool IsGtr), MatrixFamily> Multistates = new();
    private static readonly ConcurrentDictionary<string, MatrixFamily> Coded = new();

    /// <summary>Its one value is the expected transition/transversion ratio, so it has no ties of its own.</summary>
    public static MatrixFamily F84 { get; } = new("F84", Alphabet.Dna, [0, 0, 0, 0, 0, 0], FrequencyKind.Counted, []);

    /// <summary>The protein matrix with all 190 rates given or free.</summary>
    public static MatrixFamily ProteinGtr { get; } =
        Protein("PROTGTR", "GTR20") with { DefaultFrequencies = FrequencyKind.Optimized };

    /// <summary>Lewis's Mk model, until the data or the model's values say how many states there are.</summary>
    public static MatrixFamily Mk { get; } = new("MK", Alphabet.Discrete(2), [0], FrequencyKind.Equal, []);

    /// <summary>The same for ordered characters.</summary>
    public static MatrixFamily Ordered { get; } = Mk with { Name = "ORDERED" };

    public static MatrixFamily Binary { get; } =
        new("BIN", Alphabet.Discrete(2), [0], FrequencyKind.Optimized, ["GTR2"]);

    /// <summary>The families that model choice draws on, with <see cref="Multistate"/>.</summary>
    public static IReadOnlyList<MatrixFamily> All { get; } =
    [
        Equal("JC", "000000", "JC69"), Unequal("F81", "000000"),
        Equal("K80", "010010", "K2P"), Unequal("HKY", "010010", "HKY85"), F84,
        Equal("TN93ef", "010020", "TNe", "TNef", "TrNef", "TrNe"), Unequal("TN93", "010020", "TN", "TrN"),
        Equal("K81", "012210", "K3P", "TPM1", "TPM1ef"),
        Unequal("K81uf", "012210", "K81u", "K3Pu", "K3Puf", "TPM1uf", "TPM1u"),
        Equal("TPM2", "010212", "TPM2ef"), Unequal("TPM2uf", "010212", "TPM2u"),
        Equal("TPM3", "012012", "TPM3ef"), Unequal("TPM3uf", "012012", "TPM3u"),
        Equal("TIM1", "012230", "TIM1ef", "TIM1e", "TIMe", "TIMef"), Unequal("TIM1uf", "012230", "TIM"),
        Equal("TIM2", "010232", "TIM2ef", "TIM2e"), Unequal("TIM2uf", "010232"),
        Equal("TIM3", "012032", "TIM3ef", "TIM3e"), Unequal("TIM3uf", "012032"),
        Equal("TVMef", "012314", "TVMe"), Unequal("TVM", "012314"),
        Equal("SYM", "012345"), Unequal("GTR", "012345"),
        Protein("LG"), Protein("WAG"), Protein("JTT"), Protein("JTT-DCMut", "JTTDCMut"), Protein("Dayhoff"),
        Protein("DCMut"),
        Protein("mtREV", "mtREV24"), Protein("mtMAM"), Protein("mtART"), Protein("mtZOA"),
        Protein("cpREV", "cpREV10"), Protein("cpREV64"), Protein("VT"), Protein("Blosum62"), Protein("PMB"),
        Protein("rtREV"), Protein("HIVb"), Protein("HIVw"), Protein("FLU"), Protein("FLAVI"), Protein("mtMet"),
        Protein("mtVer"), Protein("mtInv"),
        Protein("Q.pfam"), Protein("Q.bird"), Protein("Q.insect"), Protein("Q.mammal"), Protein("Q.plant"),
        Protein("Q.yeast"), ProteinGtr,
        Mk, Binary,
    ];

    /// <summary>Protein matrices that are used only when they are named.</summary>
    public static IReadOnlyList<MatrixFamily> Others { get; } =
    [
        Protein("STMTREV"), Protein("DEN"), Protein("Poisson"), Protein("EAL"), Protein("ELM"),
        Protein("Q.LG"), Protein("Q.pfam_gb"), Protein("G.pfam"),
        Protein("QC.pfam"), Protein("QC.bac"), Protein("QC.arch"), Protein("QC.bird"), Protein("QC.insect"),
        Protein("QC.mammal"), Protein("QC.plant"), Protein("QC.yeast"),
        .. PublishedMixtures.Components.Select(name => Protein(name)),
    ];

    /// <summary>Whether each pair of states has a rate of its own.</summary>
    public bool TiesNoRates => ValueCount == Ties.Length;

    /// <summary>Whether its rates and frequencies are published numbers.</summary>
    public bool IsEmpirical => DefaultFrequencies == FrequencyKind.Matrix;

    /// <summary>
    /// Whether some states are several changes apart. The chance of that on a short branch is lost in single precision.
    /// </summary>
    public bool HasJumps { get; init; }

    /// <summary>Whether it waits for the data to say how many states there are.</summary>
    public bool HasOpenStates => ReferenceEquals(this, Mk) || ReferenceEquals(this, Ordered);

    public int ValueCount => Ties.Max() + 1;

    public static MatrixFamily? Find(string name) => name.ToUpperInvariant().Split('_') switch
    {
        ["JC2"] => Multistate(2),
        [['M', 'U', 'L', 'T', 'I', .. var digits], var kind and ("MK" or "JC" or "GTR" or "ORDERED")] when int.TryParse(
            digits, out int states)
            && states >= 2 && states <= Alphabet.DiscreteStates.Length =>
            kind == "ORDERED" ? Chain(states) : Multistate(states, kind == "GTR"),
        ["GTRX"] => Mk,
        ["ORDERED"] => Ordered,

        // RAxML-NG numbers the values as the digits do, and IQ-TREE as they first appear.
        [['D', 'N', 'A', .. var code]] when IsCode(code) => OfCode(code, [.. code.Distinct().Order()]),
        [var code] when IsCode(code) => OfCode(code, [.. code.Distinct()]),
        _ => All.Concat(Others).FirstOrDefault(
            family => family.Synonyms.Append(family.Name).Contains(name, StringComparer.OrdinalIgnoreCase))
            ?? CodonModels.Find(name),
    };

    /// <summary>Whether a name is the ties of a DNA matrix, such as 010020.</summary>
    public static bool IsCode(string name) => name.Length == 6 && name.All(char.IsAsciiDigit);

    /// <summary>Discrete characters with one rate between all states, or a rate for each pair.</summary>
    public static MatrixFamily Multistate(int states, bool isGtr = false) =>
        Multistates.GetOrAdd((states, isGtr), _ => new(
        $"MULTI{states}_{(isGtr ? "GTR" : "MK")}",
        Alphabet.Discrete(states),
        [.. Enumerable.Range(0, states * (states - 1) / 2).Select(pair => isGtr ? pair : 0)],
        isGtr ? FrequencyKind.Optimized : FrequencyKind.Equal,
        []));

    /// <summary>Ordered characters: each state changes only into the next and the one before, at one rate.</summary>
    public static MatrixFamily Chain(int states) => Chains.GetOrAdd(states, _ => Multistate(states) with
    {
        Name = $"MULTI{states}_ORDERED",
        Ties =
            [.. Enumerable.Range(1, states - 1).SelectMany(i => Enumerable.Repeat(NoRate, states - 1 - i).Prepend(0))],
        HasJumps = true,
    });

    private static MatrixFamily OfCode(string code, List<char> order) =>
        Coded.GetOrAdd(string.Concat(code.Select(digit => order.IndexOf(digit))), ties => Unequal("DNA" + ties, ties));

    private static MatrixFamily Equal(string name, string ties, params string[] synonyms) =>
        new(name, Alphabet.Dna, [.. ties.Select(digit => digit - '0')], FrequencyKind.Equal, synonyms);

    private static MatrixFamily Unequal(string name, string ties, params string[] synonyms) =>
        Equal(name, ties, synonyms) with { DefaultFrequencies = FrequencyKind.Optimized };

    private static MatrixFamily Protein(string name, params string[] synonyms) =>
        new(name, Alphabet.Protein, [.. Enumerable.Range(0, PamlMatrix.Pairs)], FrequencyKind.Matrix, synonyms);
}

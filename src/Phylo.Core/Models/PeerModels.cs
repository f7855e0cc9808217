using System.Text.RegularExpressions;

namespace Phylo.Core.Models;

/// <summary>
/// Other programs' names that are not a <see cref="MatrixFamily"/>: those that stand for a matrix with modifiers, and
/// those of models that cannot be run.
/// </summary>
internal static class PeerModels
{
    private const string Mixture = "is a mixture that is not built in. Define it in a file for --model-definitions.";
    private const string Codon = "is a kind of codon model that is not supported. There are GY, MG, MGK and KOSI07, "
        + "with +FQ, +F, +F1X4 or +F3X4.";

    private const string Unsupported = ", and those are not supported.";

    private static readonly (string Names, string Cause)[] RefusedMatrices =
    [
        (@"C[1-6]0TEST|EX_EHO|CF4|JTTCF4G|S\d+PFAMC\d+(OPT)?|UDM\d+\w*", Mixture),
        ("UNREST", $"is a non-reversible model{Unsupported} Choose a reversible one, such as GTR. The sparse engine of "
            + "infer, search and add has UNREST, for near-identical genomes."),
        (@"NONREV|STRSYM|NQ\.(PFAM|BIRD|INSECT|MAMMAL|PLANT|YEAST)",
            $"is a non-reversible model{Unsupported} Choose a reversible one, such as GTR or LG."),
        (@"(RY|WS|MK)?(1\.1|2\.2B|3\.3[ABC]|3\.4|4\.[45][AB]|5\.6[AB]|5\.7[ABC]|5\.11[ABC]|5\.16|6\.6|6\.7[AB]|6\.8[AB]"
            + @"|6\.17[AB]|8\.8|8\.10[AB]|8\.1[678]|9\.20[AB]|10\.12|10\.34|12\.12)",
            $"is a Lie-Markov model{Unsupported} Choose a reversible one, such as GTR."),
        (@"((GY|MG)(K|[012]K|1KT[SV])?|ECM(K07|REST|S05)?|KOSI07|SCHN05)(_(GY|MG)\w*)?|CODON(GAMMA|CAT)I?", Codon),
        (@"GT(10|16)[\w-]*|GT(JC|HKY|GTR)(4|-SM)?", $"is a genotype model{Unsupported}"),
        (@"PROT\d{190}|MULTI\d+_USER\w+", "ties rates in a way that is supported for DNA alone."),
        ("DUMMY2?", "is one of RAxML 8's unnamed matrices, which are not here. Give its numbers as PROTGTR{file}."),
    ];

    private static readonly (string Names, string Cause)[] RefusedModifiers =
    [
        (@"\*.*", "is for a mixture with one rate category for each class, as in MIX{LG,WAG}*G2."),
        (@"\+(F?C[1-6]0\w*|CMIX\w*|CF4|UDM\w+)", Mixture),
        (@"\+H\d*", $"is a model of heterotachy{Unsupported}"),
        (@"\+F3X4C", Codon),
        (@"\+F(RY|WS|MK|\d{4})", "ties some frequencies together, which is not supported. +FO fits all four."),
        (@"\+(P|N\d+|W[BH]|S)", $"belongs to a polymorphism-aware model{Unsupported}"),
        (@"\+E[ACGT]?", $"is a model of sequencing error{Unsupported}"),
        (@"\+ASC_(INF|MIS)", "is a correction that is not supported. There are +ASC, +ASC_FELS and +ASC_STAM."),
        (@"\+(GC|K\d*)", "is a kind of rates that is not supported. Write +G4 or +R4."),
    ];

    /// <summary>The model string that a name stands for, or null if it is no such name.</summary>
    /// <remarks>
    /// RAxML 8 has ASC_ first, then the data, GAMMA, I, a protein matrix, and F or X for counted or fitted frequencies.
    /// Its partition files leave out GAMMA and I.
    /// </remarks>
    public static string? Meaning(string name) => name.ToUpperInvariant() switch
    {
        "REV" => "GTR",
        "BINARY" => "BIN+FC",
        "MULTISTATE" => "MK",
        "LG4" or "PROTGAMMALG4M" => "LG4M",
        "PROTGAMMALG4X" => "LG4X",
        _ => Raxml8(name) is { IsCat: false, Matrix: var matrix } old && MatrixFamily.Find(matrix) is not null
            ? matrix + old.Modifiers
            : null,
    };

    /// <summary>Whether a model's name is as likely to be that of a gene or of a kind of data.</summary>
    public static bool IsPlainWord(string name) => name.ToUpperInvariant() is "REV" or "BINARY" or "MULTISTATE";

    /// <summary>Why a model of this name cannot be run, or null if no such name is known.</summary>
    public static string? Refusal(string name) => Cause(RefusedMatrices, name) ?? Raxml8(name) switch
    {
        { Matrix: "AUTO" } => $"{name} has RAxML 8 choose the matrix. Write auto, which chooses the rates too.",
        { IsCat: true } old when MatrixFamily.Find(old.Matrix) is not null =>
            $"{name} has RAxML 8's rate for each site, which is not supported. Write {old.Matrix}{old.Modifiers}.",
        { } old => Cause(RefusedMatrices, old.Matrix),
        null => null,
    };

    /// <summary>The same for a modifier, with its + or * in front.</summary>
    public static string? ModifierRefusal(string modifier) => Cause(RefusedModifiers, modifier);

    private static Match Whole(string text, string pattern) =>
        Regex.Match(text, $"^(?:{pattern})$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);

    private static string? Cause((string Names, string Cause)[] kinds, string name) =>
        kinds.Where(kind => Whole(name, kind.Names).Success).Select(kind => $"{name} {kind.Cause}").FirstOrDefault();

    private static Raxml8Name? Raxml8(string name)
    {
        GroupCollection parts = Whole(
            name.ToUpperInvariant(),
            @"(?<asc>ASC_)?(?:(?<data>GTR|BIN|MULTI|CODON|PROT)(?<rates>GAMMA|CAT)(?<i>I)?)?"
                + @"(?<matrix>LG4X|[\w.-]*?)(?:_?(?<f>[FX]))?").Groups;
        string data = parts["data"].Value, given = parts["matrix"].Value, frequencies = parts["f"].Value;
        string? matrix = (data, given) switch
        {
            ("", _) when !parts["asc"].Success && frequencies.Length == 0 => null,
            ("GTR", "") or ("", "DNA") => "GTR",
            ("BIN", "") or ("", "BIN") => "BIN",
            ("MULTI", "") or ("", "MULTI") => "GTRX",
            ("CODON", "") or ("", "CODON") => "CODONGAMMA",
            ("PROT", "GTR") or ("PROT" or "", "GTR_UNLINKED") => "PROTGTR",
            ("PROT" or "", "LG4M" or "LG4X" or "DUMMY" or "DUMMY2" or "AUTO") => given,
            ("PROT" or "", _) when MatrixFamily.Find(given) is { IsEmpirical: true } family => family.Name,
            _ => null,
        };
        if (matrix is null)
        {
            return null;
        }

        bool counted = frequencies == "F" || MatrixFamily.Find(matrix) is { IsEmpirical: false };
        string modifiers = (frequencies == "X" ? "+FO" : counted ? "+FC" : "") + (parts["i"].Success ? "+I" : "")
            + (parts["rates"].Success ? "+G4" : "") + (parts["asc"].Success ? "+ASC" : "");
        return new Raxml8Name(matrix, modifiers, parts["rates"].Value == "CAT");
    }

    private sealed record Raxml8Name(string Matrix, string Modifiers, bool IsCat);
}

using System.Text;
using System.Text.RegularExpressions;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

/// <summary>What stands for a model in a partition file: a model string, a data type, or a word of a peer's.</summary>
internal static class PartitionModels
{
    /// <summary>What an entry says of its data: a model, a data type, both or neither.</summary>
    /// <param name="text">The partition file.</param>
    /// <param name="entry">One of its partitions.</param>
    /// <param name="common">The data set's model, to which <c>ASC_DNA</c> and its like add their correction.</param>
    public static (Model? Model, DataType? Type) Of(SourceText text, PartitionEntry entry, Model? common)
    {
        string word = text.Word(entry.Model), stated = text.Word(entry.Type);
        if (Array.Find([word, stated], IsTranslated) is { } translated)
        {
            throw text.Fault(
                entry.Offset, $"partition {Phrase.Quote(entry.Name)} is of type {Phrase.Quote(translated)}, "
                + "but bases are not translated here. Give its amino acids, or the type CODON.");
        }

        if (word.Length == 0 || IsAuto(word) || TypeNamed(word) is not null)
        {
            return (null, TypeNamed(word) ?? TypeNamed(stated));
        }

        // To ModelTest-NG, TIM1 to TIM3 have unequal frequencies, and to RAxML-NG equal ones. Only the name tells.
        if (Path.GetExtension(text.Name) is ".aic" or ".aicc" or ".bic")
        {
            word = Regex.Replace(word, @"^TIM[123](?=\+|$)", "$0uf");
        }

        return (At(text, entry.Model, () => Parse(word, common)), TypeNamed(stated));
    }

    /// <summary>RAxML 8's word for the best protein matrix. Scripts write it for genes of any type.</summary>
    public static bool IsAuto(string word) => word.Equals("AUTO", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether it is a data type with RAxML 8's prefix for an ascertainment correction.</summary>
    public static bool IsCorrectedType(string word) =>
        HasAscPrefix(word) && TypeNamed(word[4..].Split('+')[0]) is not null;

    /// <summary>Whether it is one of the types that IQ-TREE writes before a set's sites.</summary>
    public static bool IsSetType(string word) =>
        TypeNamed(word) is not null || IsTranslated(word) || word.Equals("BIN", StringComparison.OrdinalIgnoreCase);

    /// <summary>The genetic code that an entry's data type names, if any.</summary>
    public static GeneticCode? CodeOf(SourceText text, PartitionEntry entry) =>
        (GeneticCode.NumberIn(text.Word(entry.Type))
            ?? GeneticCode.NumberIn(text.Word(entry.Model))) is > 0 and var code
            ? At(text, new Piece(entry.Offset, entry.Offset), () => GeneticCode.Of(code))
            : null;

    public static DataType? TypeNamed(string word) => word.ToUpperInvariant() switch
    {
        "DNA" or "DNAX" or "DNAF" or "RNA" or "NT" => DataType.Dna,
        "AA" or "PROT" or "PROTEIN" => DataType.Protein,
        "MULTI" or "MULTIX" or "MULTIF" or "MORPH" or "STANDARD" or "RESTRICTION" or "BINARY" => DataType.Discrete,
        _ => GeneticCode.NumberIn(word) is null ? null : DataType.Codon,
    };

    /// <summary>The same partition file with numbers in place of the path of each file that a model names.</summary>
    /// <param name="file">A partition file.</param>
    /// <param name="load">Gives the text at a path, or null if there is no such file.</param>
    /// <param name="encoding">The code page to use if the file is not Unicode.</param>
    public static InputFile WithFiles(InputFile file, Func<string, string?> load, string? encoding = null) =>
        Rewritten(file, model => Filled(model, load), InputLimits.Default, encoding);

    /// <summary>The same partition file with other text for each model that is given any.</summary>
    public static InputFile Rewritten(
        InputFile file, Func<string, string?> rewrite, InputLimits limits, string? encoding)
    {
        SourceText text = TextDecoder.Decode(file, _ => { }, limits, encoding);
        using var output = new MemoryStream();
        int copied = 0;
        IEnumerable<Piece> models = PartitionReader.Read(text).Entries.Select(entry => entry.Model);
        foreach (Piece piece in models.Where(piece => !piece.IsEmpty).Distinct().OrderBy(piece => piece.Start))
        {
            if (At(text, piece, () => rewrite(text.Word(piece))) is { } filled)
            {
                output.Write(text.Span[copied..piece.Start]);
                output.Write(Encoding.UTF8.GetBytes(filled));
                copied = output.Length <= limits.MaxBytes
                    ? piece.End
                    : throw text.OverLimit(piece.Start, limits.MaxBytes, "bytes");
            }
        }

        output.Write(text.Span[copied..]);
        return copied == 0 ? file : file with { Content = output.ToArray() };
    }

    // Null if the model names no file that is there.
    private static string? Filled(string model, Func<string, string?> load)
    {
        if (model.StartsWith('['))
        {
            // RAxML 8: [prot~matrix], or [asc~counts] and then the type. One count is Felsenstein's correction.
            Match named = Regex.Match(model, @"^\[(?:(prot|asc)~)?([^\]]*)\][\s,]*(.*)");
            (string path, string rest) = (named.Groups[2].Value.Trim(), named.Groups[3].Value);
            if (named.Groups[1].Value != "asc")
            {
                return Filled($"PROTGTR{{{path}}}{rest}", load);
            }

            return load(path)?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is { } counts
                ? $"{rest}+ASC_{(counts.Length == 1 ? "FELS" : "STAM")}{{{string.Join('/', counts)}}}"
                : null;
        }

        string? filled = null;
        while (!IsSetType(model) && !IsAuto(model) && !HasAscPrefix(model)
            && ModelParser.MatrixFile(model) is { } file && load(file) is { } content)
        {
            filled = model = ModelParser.WithMatrix(model, PamlMatrix.Parse(content, file));
        }

        return filled;
    }

    private static bool IsTranslated(string word) => word.StartsWith("NT2AA", StringComparison.OrdinalIgnoreCase);

    private static bool HasAscPrefix(string word) => word.StartsWith("ASC_", StringComparison.OrdinalIgnoreCase);

    private static Model Parse(string word, Model? common)
    {
        if (word.StartsWith('['))
        {
            throw new InputException($"{Phrase.Quote(word)} names a file that was not found. The command line looks "
                + "beside the partition file and in the working folder; a server opens no path.");
        }

        if (!HasAscPrefix(word))
        {
            return ModelParser.Parse(word);
        }

        string name = word[4..].Split('+')[0], rest = word[(4 + name.Length)..];
        if (TypeNamed(name) is { } type)
        {
            name = common?.Alphabet.Type == type ? $"{common with { Ascertainment = null }}" : Model.DefaultFor(type);
        }

        bool corrected = rest.Contains("+ASC", StringComparison.OrdinalIgnoreCase);
        return ModelParser.Parse(name + rest + (corrected ? "" : "+ASC"));
    }

    private static T At<T>(SourceText text, Piece piece, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (InputException e)
        {
            throw text.Fault(piece.Start, e.Message);
        }
    }
}

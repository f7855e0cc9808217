using System.Buffers;
using System.Text;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

/// <summary>Reads partition files: RAxML's <c>MODEL, name = sites</c> lines, or NEXUS sets.</summary>
internal static class PartitionReader
{
    private static readonly SearchValues<byte> Digits = SearchValues.Create("0123456789"u8);
    private static readonly SearchValues<byte> RangeBytes = SearchValues.Create("0123456789 \t,-\\/."u8);

    public static PartitionScheme Read(SourceText text)
    {
        PartitionScheme scheme = Nexus.Is(text)
            ? NexusSets.Read(text, anyBlock: true)
            : new(text, [.. text.Lines().Select(text.Trim).Where(line => text.Span[line.Start] != '#').Select(line => ReadLine(text, line))]);
        return scheme.Entries.Count > 0 ? scheme : throw text.Fault("there is no partition in it.");
    }

    /// <summary>
    /// The same partition file with the numbers of each PAML matrix in place of its path, or the file
    /// itself if it names none.
    /// </summary>
    /// <param name="file">A partition file.</param>
    /// <param name="load">Gives the matrix at a path, or null if there is no such file.</param>
    /// <param name="limits">The limits, if not the defaults.</param>
    /// <param name="encoding">The code page to use if the file is not Unicode.</param>
    public static InputFile WithMatrices(InputFile file, Func<string, PamlMatrix?> load, InputLimits? limits = null, string? encoding = null)
    {
        SourceText text = TextDecoder.Decode(file, _ => { }, limits ?? InputLimits.Default, encoding);
        using var output = new MemoryStream();
        int copied = 0;
        foreach (Piece piece in Read(text).Entries.Select(entry => entry.Model).Where(piece => !piece.IsEmpty).Distinct().OrderBy(piece => piece.Start))
        {
            string model = text.Word(piece);
            if (TypeNamed(model) is null && At(text, piece, () => ModelParser.MatrixFile(Modern(model))) is { } path && load(path) is { } matrix)
            {
                output.Write(text.Span[copied..piece.Start]);
                output.Write(Encoding.UTF8.GetBytes(At(text, piece, () => ModelParser.WithMatrix(model, matrix))));
                copied = piece.End;
            }
        }

        output.Write(text.Span[copied..]);
        return copied == 0 ? file : file with { Content = output.ToArray() };
    }

    /// <summary>What an entry says of its data: a model, only a data type, or neither.</summary>
    public static (Model? Model, DataType? Type) ModelOf(SourceText text, PartitionEntry entry)
    {
        string word = text.Word(entry.Model);
        if (word.Length == 0 || TypeNamed(word) is not null)
        {
            return (null, TypeNamed(word));
        }

        if (word.ToUpperInvariant() is "CODON")
        {
            throw text.Fault(entry.Model.Start, $"partition {Phrase.Quote(entry.Name)} is of type {word}, but codon models are not supported.");
        }

        return (At(text, entry.Model, () => ModelParser.Parse(Modern(word))), null);
    }

    /// <summary>Reads <c>7</c>, <c>1-99</c>, <c>2-99\3</c>, <c>2-99/3</c> or <c>100-.</c>, if one is next.</summary>
    public static SiteRange? ReadRange(Scanner scanner)
    {
        if (scanner.Peek() is not ('.' or (>= '0' and <= '9')))
        {
            return null;
        }

        int start = scanner.At;
        int? first = Site(), last = first;
        int step = 1;
        if (scanner.Take('-') || TakeDash())
        {
            last = Site();
            step = scanner.Take('\\') || scanner.Take('/') ? Number("a step") : 1;
        }

        return first > last ? throw scanner.Text.Fault(start, $"the range {first}-{last} runs backwards.") : new SiteRange(first, last, step);

        int? Site() => scanner.Take('.') ? null : Number("a site's number");

        bool TakeDash()
        {
            bool found = scanner.Text.Span[scanner.At..] is [0xE2, 0x80, >= 0x90 and <= 0x95, ..] or [0xE2, 0x88, 0x92, ..];
            scanner.At += found ? 3 : 0;
            return found;
        }

        int Number(string what)
        {
            scanner.Peek();
            ReadOnlySpan<byte> rest = scanner.Text.Span[scanner.At..];
            int length = rest.IndexOfAnyExcept(Digits) is >= 0 and var end ? end : rest.Length;
            if (!int.TryParse(rest[..length], out int number) || number == 0)
            {
                throw scanner.Expected($"{what}, from 1 up,");
            }

            scanner.At += length;
            return number;
        }
    }

    public static DataType? TypeNamed(string word) => word.ToUpperInvariant() switch
    {
        "DNA" or "DNAX" or "DNAF" or "RNA" or "NT" => DataType.Dna,
        "AA" or "PROT" or "PROTEIN" or "AUTO" => DataType.Protein,
        "MULTI" or "MORPH" or "STANDARD" or "RESTRICTION" or "BINARY" => DataType.Discrete,
        _ => null,
    };

    // RAxML 8 wrote counted frequencies as LGF, and fitted ones as LGX.
    private static string Modern(string model)
    {
        int end = model.IndexOf('+') is >= 0 and var plus ? plus : model.Length;
        return end > 1 && char.ToUpperInvariant(model[end - 1]) is var suffix and ('F' or 'X')
            && MatrixFamily.Find(model[..end]) is null && MatrixFamily.Find(model[..(end - 1)]) is { IsEmpirical: true }
            ? $"{model[..(end - 1)]}{(suffix == 'F' ? "+FC" : "+FO")}{model[end..]}"
            : model;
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

    private static PartitionEntry ReadLine(SourceText text, Piece line)
    {
        // A model's braces may hold commas, and a name may hold anything.
        ReadOnlySpan<byte> span = text[line];
        int comment = span.LastIndexOf((byte)'#');
        if (comment > 0 && span[..comment].TrimEnd(" \t;"u8) is [.., >= (byte)'0' and <= (byte)'9'] && span[..comment].Contains((byte)'=')
            && (!span[comment..].Contains((byte)'=') || span[(span.LastIndexOf((byte)'=') + 1)..].ContainsAnyExcept(RangeBytes)))
        {
            span = span[..comment];
        }

        int equals = span.LastIndexOf((byte)'='), comma = -1;
        if (equals < 0)
        {
            throw text.Fault(line.Start, $"{text.Excerpt(line.Start)} is not a partition. Write each as 'MODEL, name = 1-100'.");
        }

        for (int at = 0, depth = 0; at < equals && comma < 0; at++)
        {
            depth += span[at] == '{' ? 1 : span[at] == '}' ? -1 : 0;
            comma = depth == 0 && span[at] == ',' ? at : -1;
        }

        string name = text.Word(text.Trim(new Piece(line.Start + comma + 1, line.Start + equals)));
        if (comma < 0 && name.IndexOfAny(['{', '+']) >= 0)
        {
            throw text.Fault(line.Start, $"a comma must stand between the model and the name in {Phrase.Quote(name)}, outside any braces.");
        }

        name = comma < 0 && name.StartsWith("charset ", StringComparison.OrdinalIgnoreCase) ? name["charset ".Length..].Trim() : name;
        var ranges = new List<SiteRange>();
        var scanner = new Scanner(text.UpTo(line.Start + span.Length), line.Start + equals + 1);
        while (scanner.Peek() != Scanner.End)
        {
            if (!scanner.Take(',') && !scanner.Take(';'))
            {
                ranges.Add(ReadRange(scanner) ?? throw scanner.Expected("a range of sites, such as 1-100 or 2-99\\3,"));
            }
        }

        return name.Length > 0
            ? new PartitionEntry(name, line.Start, ranges, text.Trim(line with { End = line.Start + Math.Max(comma, 0) }))
            : throw text.Fault(line.Start, "the partition has no name.");
    }
}

using Google.Protobuf;
using Phylo.Analyses.Input;
using Phylo.Cli.Output;
using Phylo.Cli.Startup;
using Phylo.Core;
using Phylo.Core.Formats;
using Phylo.Core.Models;
using Message = Phylo.Compute.V1.InputFile;

namespace Phylo.Cli.Flags;

/// <summary>Turns the paths on a command line into content, since a request never holds a path.</summary>
internal sealed class UserFiles(string? encoding)
{
    private static readonly string[] AlignmentEndings =
        [".fa", ".fas", ".fasta", ".fna", ".faa", ".fst", ".afa", ".mfa", ".phy", ".phylip", ".nex", ".nexus", ".nxs",
            ".aln", ".clw", ".sto", ".stk", ".sth"];

    // The partition files that were read, and where each alignment is that their sets name.
    private readonly HashSet<string> partitionFiles = [];
    private readonly SortedDictionary<string, string> namedAlignments = new(StringComparer.Ordinal);

    private bool standardInputIsUsed;

    public Message Read(string path) => Wrap(Load(path));

    /// <summary>
    /// The file, or a folder's files in the order of their names, and then those that the partitions name, which must
    /// have been read. No path, or the partition file's, gives these alone.
    /// </summary>
    public List<Message> Alignments(string? path)
    {
        bool namedOnly = path is null || (namedAlignments.Count > 0 && partitionFiles.Contains(Path.GetFullPath(path)));
        var unread = new Dictionary<string, string>();
        foreach ((string name, string found) in namedAlignments)
        {
            unread.TryAdd(Path.GetFullPath(found), name);
        }

        // A file that a set names goes by that name, by which it is matched.
        List<InputFile> files = namedOnly ? [] : [.. AlignmentPaths(path!).Select(given =>
            Load(given, isAlignment: true) is var file && unread.Remove(Path.GetFullPath(given), out string? name)
                ? file with { Name = name }
                : file)];
        files.AddRange(unread.Select(pair => Load(pair.Key) with { Name = pair.Value }));
        return files.Count > 0
            ? files.ConvertAll(Wrap)
            : throw new InputException("No alignment was given. Give --msa.");
    }

    /// <summary>A file that it names is looked for beside it, and then in the working folder.</summary>
    public Message Partitions(string path) => Wrap(WithFiles(Load(path)));

    /// <summary>
    /// A model string with the numbers of any files written into it, or the text of the file that it names.
    /// </summary>
    public string Model(string model)
    {
        if (string.IsNullOrWhiteSpace(model) || DataLoader.IsPartitionText(model))
        {
            return model;
        }

        string? path = ModelParser.MatrixFile(model);
        if (path is not null && File.Exists(model) && Load(model) is var file
            && Text(file).Trim() is [var first, ..] text && !char.IsAsciiDigit(first) && first != '.')
        {
            return DataLoader.IsPartitionText(text) ? Text(WithFiles(file))
                : ForeignFormats.Refusal(Decoded(file), tables: false) is { } refusal ? throw refusal
                : text;
        }

        // A word that is neither a matrix nor a file is left for the parser, which suggests a matrix.
        while (path is not null && (File.Exists(path) || path.AsSpan().ContainsAny('/', '\\', '.')))
        {
            model = ModelParser.WithMatrix(model, Matrix(path));
            path = ModelParser.MatrixFile(model);
        }

        return model;
    }

    private static string[] AlignmentPaths(string path)
    {
        if (!Directory.Exists(path))
        {
            return [path];
        }

        // Where some files are named as alignments, the others are notes, trees or earlier results.
        string[] all = [.. Directory.GetFiles(path)
            .Where(file => Path.GetFileName(file) is not (['.', ..] or "Thumbs.db" or "desktop.ini"))
                .Order(StringComparer.Ordinal)];
        string[] named = Array.FindAll(all, IsNamedAsAlignment);
        if (named.Length > 0 && named.Length < all.Length)
        {
            string[] others = [.. all.Except(named).Select(file => Path.GetFileName(file))];
            Terminal.Warn($"{path}: left out {others.Length} not named as alignments: "
                + $"{string.Join(", ", others.Take(5))}{(others.Length > 5 ? ", ..." : ".")}");
        }

        return all.Length > 0
            ? (named.Length > 0 ? named : all)
            : throw new InputException($"{path}: the folder holds no file.");
    }

    private static bool IsNamedAsAlignment(string file) =>
        AlignmentEndings.Contains(Path.GetExtension(Core.Formats.Compression.WithoutEnding(file)).ToLowerInvariant());

    private static Message Wrap(InputFile file) =>
        new() { Name = file.Name, Content = UnsafeByteOperations.UnsafeWrap(file.Content) };

    private static ReadOnlyMemory<byte> ReadAll(Stream stream, string name)
    {
        long limit = InputLimits.Default.MaxBytes;
        InputException TooLarge() => new($"{name}: this is over the limit of {limit:N0} bytes.");
        long known = stream.CanSeek ? stream.Length : 0;

        // One spare byte shows the end of a file without another buffer. Pipes have no length, and grow theirs.
        byte[] buffer =
            GC.AllocateUninitializedArray<byte>(known <= limit ? (int)Math.Max(known + 1, 1 << 16) : throw TooLarge());
        int length = 0;
        for (int count; (count = stream.Read(buffer, length, buffer.Length - length)) > 0;)
        {
            if ((length += count) == buffer.Length)
            {
                Array.Resize(ref buffer, length <= limit ? (int)Math.Min(2L * length, limit + 1) : throw TooLarge());
            }
        }

        return buffer.AsMemory(0, length);
    }

    private static InputException Missing(string path)
    {
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } given ? given : ".";
        IEnumerable<string> beside = Directory.Exists(folder)
            ? Directory.EnumerateFileSystemEntries(folder).Take(10_000).Select(entry => Path.GetFileName(entry))
            : [];
        return new InputException($"{path}: there is no such file.{Spelling.Suggest(Path.GetFileName(path), beside)}");
    }

    private string Text(InputFile file) => TextDecoder.ReadString(file, _ => { }, encoding: encoding);

    private PamlMatrix Matrix(string path) => PamlMatrix.Parse(Text(Load(path)), path);

    private SourceText Decoded(InputFile file) => TextDecoder.Decode(file, _ => { }, InputLimits.Default, encoding);

    // Notes the alignments that a partition file names, and writes the files that its models name into it.
    private InputFile WithFiles(InputFile file)
    {
        string? Find(string path) =>
            Array.Find([Path.Combine(Path.GetDirectoryName(file.Name) ?? "", path), path], File.Exists);

        partitionFiles.Add(Path.GetFullPath(file.Name));
        foreach (string name in NamedAlignments.Of(PartitionReader.Read(Decoded(file))))
        {
            if (Find(name) is { } found)
            {
                namedAlignments[name] = found;
            }
        }

        return PartitionModels.WithFiles(file, path => Find(path) is { } found ? Text(Load(found)) : null, encoding);
    }

    private InputFile Load(string path, bool isAlignment = false)
    {
        Installation.BeforeReading(path);
        if (path == "-")
        {
            const string Name = "standard input";
            standardInputIsUsed = !standardInputIsUsed
                ? true
                : throw new InputException("Only one file can be read from standard input.");
            using Stream input = Console.OpenStandardInput();
            return new InputFile(Name, ReadAll(input, Name));
        }

        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            return new InputFile(path, (isAlignment ? PackedFasta.Of(file) : null) ?? ReadAll(file, path));
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException
            or PathTooLongException)
        {
            throw Missing(path);
        }
        catch (UnauthorizedAccessException)
        {
            throw new InputException(Directory.Exists(path)
                ? $"{path} is a folder, not a file."
                : $"{path}: you have no permission to read it.");
        }
    }
}

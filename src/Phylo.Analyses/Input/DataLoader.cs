using System.IO.Hashing;
using System.Text;

namespace Phylo.Analyses.Input;

/// <summary>A data set with what reading it had to say. It is immutable, so it may be cached.</summary>
internal sealed record LoadedData(Dataset Dataset, string Hash, List<string> Warnings)
{
    /// <summary>About what it takes in memory.</summary>
    public long Bytes => (128L * Dataset.Taxa.Length) + Dataset.Partitions.Sum(partition =>
        (8L * partition.Columns.Length) + ((partition.Patterns.Count + 32L) * Dataset.Taxa.Length));
}

/// <summary>Reads the files in a request. A server derives from it, to add uploaded alignments and a cache.</summary>
internal class DataLoader(InputLimits limits)
{
    public InputLimits Limits => limits;

    /// <summary>Whether a model string is the partition file that a result gave as its model.</summary>
    public static bool IsPartitionText(string model) =>
        model.Contains('=') && (model.Contains(',') || model.Contains("charset", StringComparison.OrdinalIgnoreCase));

    /// <summary>Null has it detected.</summary>
    public static string? CodePage(string encoding) => encoding.Length > 0 ? encoding : null;

    public InputFile Open(V1.InputFile file, string role)
    {
        string name = file.Name.Length > 0 ? file.Name : role;
        return new InputFile(name, file.SourceCase switch
        {
            V1.InputFile.SourceOneofCase.Text => Encoding.UTF8.GetBytes(file.Text),
            V1.InputFile.SourceOneofCase.AlignmentId => Uploaded(file.AlignmentId),
            _ => file.Content.Memory,
        });
    }

    public SourceText Text(V1.InputFile file, string role, string encoding, Action<string> warn) =>
        TextDecoder.Decode(Open(file, role), warn, limits, CodePage(encoding));

    public virtual LoadedData Load(V1.Data data)
    {
        (DatasetSource source, string hash) = Source(data);
        var warnings = new List<string>();
        return new LoadedData(DatasetReader.Read(source, warnings.Add), hash, warnings);
    }

    /// <summary>The files, not yet parsed, and their hash.</summary>
    public (DatasetSource Source, string Hash) Source(V1.Data data)
    {
        bool modelIsFile = IsPartitionText(data.Model);
        Refuse.If(
            modelIsFile && data.Partitions is not null, "The model is a partition file already, so give no other.");
        var hash = new XxHash128();
        var alignments = new List<InputFile>();
        long bytes = 0;
        foreach (V1.InputFile file in data.Alignments)
        {
            InputFile opened = Open(file, data.Alignments.Count == 1 ? "alignment" : $"gene{alignments.Count + 1}");
            alignments.Add((bytes += opened.Content.Length) <= limits.MaxBytes
                ? opened
                : throw new InputException($"{opened.Name}: this is over the limit of {limits.MaxBytes:N0} bytes."));
            Append(hash, opened);
        }

        InputFile? partitions = modelIsFile ? new InputFile("model", Encoding.UTF8.GetBytes(data.Model))
            : data.Partitions is null ? null : Open(data.Partitions, "partitions");
        InputFile? reference = data.Reference is null ? null : Open(data.Reference, "reference");
        InputFile? mask = data.Mask is null ? null : Open(data.Mask, "mask");
        Array.ForEach([partitions, reference, mask], file => hash.Append(file is null ? [] : file.Content.Span));
        var source = new DatasetSource
        {
            Alignments = alignments,
            Partitions = partitions,
            Reference = reference,
            Mask = mask,
            Model = modelIsFile ? null : data.Model,
            DataType = data.DataType switch
            {
                V1.DataType.Unspecified => null,
                V1.DataType.Binary or V1.DataType.Multistate => DataType.Discrete,
                _ => data.DataType.As<DataType>(),
            },
            GeneticCode = data.GeneticCode == 0 ? null : GeneticCode.Of(data.GeneticCode),
            PhylipNames = data.PhylipNames.As<PhylipNames>(),
            PhylipLayout = data.PhylipLayout.As<PhylipLayout>(),
            Encoding = CodePage(data.Encoding),
            Limits = limits,
        };
        return (source, "xxh128:" + Convert.ToHexStringLower(hash.GetCurrentHash()));
    }

    protected virtual byte[] Uploaded(string id) =>
        throw new InputException("Only a server knows alignments by id. Give --server.");

    // Past the limit, the reader that follows refuses the file.
    private void Append(XxHash128 hash, InputFile alignment)
    {
        if (PackedFasta.PlainSize(alignment.Content.Span) is null)
        {
            hash.Append(alignment.Content.Span);
            return;
        }

        long bytes = 0;
        Compression.Stream(alignment, block =>
        {
            hash.Append(block);
            return (bytes += block.Length) <= limits.MaxStreamedBytes;
        });
    }
}

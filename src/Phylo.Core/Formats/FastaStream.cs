using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>
/// Turns a FASTA file of genomes into differences as it is unpacked, so that no matrix is made. It takes plain files,
/// as programs write them. Any other, if it is not too large, is left to the general reader and its messages.
/// </summary>
internal sealed class FastaStream(string name, InputLimits limits)
{
    private const int BytesPerDifference = 12;
    private const int BytesOnTrial = 1 << 20;

    private readonly RowDifferences rows = new();
    private readonly List<string> headers = [];
    private readonly List<byte> header = [], row = [];
    private long bytes, line = 1, headerLine;
    private bool isInHeader, isAtLineStart = true;
    private InputException? fault;

    /// <summary>A file with more differences than this for each byte is left as soon as that shows.</summary>
    public double MostShare { get; init; } = 1;

    private bool IsTooDivergent => bytes > BytesOnTrial && rows.Count > MostShare * bytes;

    /// <summary>
    /// The genomes, and each one's whole header where that is more than its name. Null if it is left.
    /// </summary>
    public (GenomeSet Genomes, string?[] Headers)? Read(InputFile file)
    {
        Compression.Stream(file, block => Take(block) && !IsTooDivergent);
        if (IsTooDivergent)
        {
            return null;
        }

        if (fault is null)
        {
            EndRow();
        }

        string[] names = [.. headers.Select(each => each.Split([' ', '\t'], 2)[0])];
        names = names.Distinct().Count() < names.Length ? [.. headers] : names;
        fault ??= names.CountBy(each => each).FirstOrDefault(count => count.Value > 1).Key is { } repeated
            ? new($"{name}: the name {Phrase.Quote(repeated)} is repeated. Each taxon needs its own name.")
            : names.Length == 0 ? new($"{name}: there is no sequence in it.") : null;
        return fault is null ? (rows.ToGenomes(names), [.. headers.Zip(names, (all, own) => all == own ? null : all)])
            : bytes <= limits.MaxBytes ? null
            : throw fault;
    }

    // After a fault it goes on only to learn whether the general reader could take the file.
    private bool Take(ReadOnlySpan<byte> block)
    {
        block = bytes == 0 && block.StartsWith("\uFEFF"u8) ? block[3..] : block;
        if ((bytes += block.Length) > limits.MaxStreamedBytes || rows.Count > limits.MaxBytes / BytesPerDifference)
        {
            fault ??= new($"{name}: the input is over the limit of {limits.MaxBytes:N0} bytes after decompression.");
        }

        while (fault is null && !block.IsEmpty)
        {
            if (isAtLineStart && block[0] == '>')
            {
                EndRow();
                (isInHeader, headerLine) = (true, line);
            }

            int end = block.IndexOf((byte)'\n');
            Append(end < 0 ? block : block[..end]);
            block = end < 0 ? [] : block[(end + 1)..];
            (isAtLineStart, isInHeader, line) = (end >= 0, isInHeader && end < 0, line + (end < 0 ? 0 : 1));
        }

        return fault is null || bytes <= limits.MaxBytes;
    }

    private void Append(ReadOnlySpan<byte> piece)
    {
        List<byte> target = isInHeader ? header : row;
        piece = isInHeader ? piece : piece.Trim(" \t\r"u8);
        if (!isInHeader && !piece.IsEmpty && (header.Count == 0 || piece.ContainsAnyExcept(RowDifferences.Letters)))
        {
            int stray = Math.Max(0, piece.IndexOfAnyExcept(RowDifferences.Letters));
            Fail(line, $"{Phrase.Quote(Encoding.UTF8.GetString(piece[stray..]), 40)} is neither a header nor DNA.");
        }
        else if (target.Count + piece.Length > (isInHeader ? limits.MaxNameBytes : limits.MaxSites))
        {
            Fail(line, $"this {(isInHeader ? "name" : "sequence")} is over the limit of its length.");
        }
        else
        {
            target.AddRange(piece);
        }
    }

    private void EndRow()
    {
        if (header.Count == 0)
        {
            return;
        }

        ReadOnlySpan<byte> written = CollectionsMarshal.AsSpan(header)[1..].Trim(" \t\r"u8);
        string own = Encoding.UTF8.GetString(written);
        string? cause = own.Length == 0 ? "a sequence has no name."
            : !Utf8.IsValid(written) || !TextDecoder.IsTidy(written) ? "this name is not plain UTF-8."
            : headers.Count >= limits.MaxTaxa ? $"this is over the limit of {limits.MaxTaxa:N0} taxa."
            : row.Count == 0 || (headers.Count > 0 && row.Count != rows.Sites)
                ? $"taxon {Phrase.Quote(own)} has {Phrase.Count(row.Count, "site")}, but the first has {rows.Sites}. "
                    + Alignment.LengthAdvice(unequal: true)
            : null;
        if (cause is null)
        {
            headers.Add(own);
            rows.Add(CollectionsMarshal.AsSpan(row));
        }
        else
        {
            Fail(headerLine, cause);
        }

        header.Clear();
        row.Clear();
    }

    private void Fail(long place, string cause) => fault ??= new($"{name}, line {place}: {cause}");
}

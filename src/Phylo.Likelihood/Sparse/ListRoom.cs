using System.Runtime.InteropServices;
using Phylo.Storage;
using Phylo.Storage.Disk;

namespace Phylo.Likelihood.Sparse;

/// <summary>The RAM and the scratch file for the genome lists of one search, whose engines use them in turn.</summary>
/// <param name="limit">In bytes.</param>
/// <param name="scratch">The folder of the file, which is made when the first list goes there.</param>
internal sealed class ListRoom(long limit = long.MaxValue, string? scratch = null) : IDisposable
{
    private ScratchFile? file;

    public long Limit => limit;

    /// <summary>In lists. Hits are not counted.</summary>
    public TierCounts Counts { get; } = new();

    /// <summary>The engine's lists that the file now holds.</summary>
    public object? Holder { get; set; }

    public void Write(long offset, Entry[] list)
    {
        file ??= new(scratch);
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes<Entry>(list);
        try
        {
            file.Write(offset, bytes);
        }
        catch (IOException cause)
        {
            throw new IOException(
                $"Cannot write to the scratch folder {file.Place}: {cause.Message.TrimEnd('.')}. Free some space "
                + "there, name another folder with --scratch, or raise --memory.", cause);
        }

        (Counts.Writes, Counts.BytesWritten) = (Counts.Writes + 1, Counts.BytesWritten + bytes.Length);
    }

    public Entry[] Read(long offset, int count)
    {
        var list = new Entry[count];
        Span<byte> bytes = MemoryMarshal.AsBytes(list.AsSpan());
        file!.Read(offset, bytes);
        (Counts.Misses, Counts.Reads) = (Counts.Misses + 1, Counts.Reads + 1);
        Counts.BytesRead += bytes.Length;
        return list;
    }

    public void Dispose() => file?.Dispose();
}

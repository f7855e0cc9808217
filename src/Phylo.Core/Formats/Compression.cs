using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;

namespace Phylo.Core.Formats;

/// <summary>Unpacks gzip, xz and Zstandard, each also as several files that were joined.</summary>
internal static class Compression
{
    private const int MostLayers = 2;
    private const long Stopped = -1;

    private static readonly string[] Endings = [".gz", ".xz", ".zst"];

    /// <summary>Reads a stream of a guessed size, and gives the number of bytes or <see cref="Stopped"/>.</summary>
    private delegate long Reader(Stream stream, long guess);

    public static string WithoutEnding(string name) =>
        name[..^(Array.Find(Endings, ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))?.Length
            ?? 0)];

    public static bool IsPacked(ReadOnlySpan<byte> bytes) => FormatOf(bytes) is (not null, _);

    /// <summary>A file's plain bytes, or more than <paramref name="room"/> of them if it is too large.</summary>
    public static ReadOnlyMemory<byte> Undo(InputFile file, long room)
    {
        ReadOnlyMemory<byte> bytes = file.Content;
        for (int layer = 0; layer < MostLayers && (layer == 0 || bytes.Length <= room); layer++)
        {
            ReadOnlyMemory<byte> all = default;
            bytes = Unpack(file.Name, bytes, (stream, guess) =>
            {
                ReadOnlyMemory<byte> more = Drain(stream, guess, room - all.Length);
                all = all.IsEmpty ? more : (byte[])[.. all.Span, .. more.Span];
                return all.Length > room ? Stopped : more.Length;
            }) ? all : bytes;
        }

        return bytes;
    }

    /// <summary>Hands over a file's plain bytes a block at a time, for as long as the taker says yes.</summary>
    public static void Stream(InputFile file, Func<ReadOnlySpan<byte>, bool> take)
    {
        var block = new byte[1 << 16];
        if (!Unpack(file.Name, file.Content, Pour))
        {
            Pour(Open(file.Content), 0);
        }

        long Pour(Stream stream, long guess)
        {
            long total = 0;
            for (int read; (read = stream.Read(block)) > 0; total += read)
            {
                if (!take(block.AsSpan(0, read)))
                {
                    return Stopped;
                }
            }

            return total;
        }
    }

    public static MemoryStream Open(ReadOnlyMemory<byte> bytes) =>
        MemoryMarshal.TryGetArray(bytes, out ArraySegment<byte> array)
            ? new MemoryStream(array.Array!, array.Offset, array.Count, writable: false)
            : new MemoryStream(bytes.ToArray());

    /// <summary>Stops one byte past the room, which the caller takes for too large.</summary>
    public static ReadOnlyMemory<byte> Drain(Stream stream, long guess, long room)
    {
        var buffer = new byte[Math.Min(Math.Max(guess, 4096), room) + 1];
        int length = 0;
        while (length <= room)
        {
            if (length == buffer.Length)
            {
                Array.Resize(ref buffer, (int)Math.Min(2L * length, room + 1));
            }

            int read = stream.Read(buffer.AsSpan(length));
            if (read == 0)
            {
                break;
            }

            length += read;
        }

        return buffer.AsMemory(0, length);
    }

    private static (string?, Func<ReadOnlyMemory<byte>, Reader, bool>?) FormatOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0x1F, 0x8B, ..] => ("gzip", Gunzip),
            [0xFD, (byte)'7', (byte)'z', ..] => ("xz", Unxz),
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [0x50, 0x2A, 0x4D, 0x18, ..] => ("Zstandard", Unzstd),
            _ => (null, null),
        };

    // False if the bytes are not packed. The decoders throw exceptions of many types at bad data.
    private static bool Unpack(string name, ReadOnlyMemory<byte> packed, Reader read)
    {
        (string? format, Func<ReadOnlyMemory<byte>, Reader, bool>? isWhole) = FormatOf(packed.Span);
        try
        {
            if (isWhole is null || isWhole(packed, read))
            {
                return isWhole is not null;
            }
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // Reported below, like a file that is cut short.
        }

        throw new InputException($"{name}: the {format} data is damaged or cut short.");
    }

    private static bool Unzstd(ReadOnlyMemory<byte> packed, Reader read)
    {
        using var stream = new ZstdSharp.DecompressionStream(Open(packed), checkEndOfStream: true);
        read(stream, Math.Min(PackedFasta.PlainSize(packed.Span) ?? (8L * packed.Length), 4096L * packed.Length));
        return true;
    }

    // The decoder stops after one stream, which zeros and then another may follow. It does not miss a stream's end.
    private static bool Unxz(ReadOnlyMemory<byte> packed, Reader read)
    {
        MemoryStream stream = Open(packed);
        for (int next; (next = stream.ReadByte()) >= 0;)
        {
            stream.Position -= next == 0 ? 0 : 1;
            if (next != 0 && read(new SharpCompress.Compressors.Xz.XZStream(stream), 8L * packed.Length) == Stopped)
            {
                break;
            }
        }

        return packed.Span.TrimEnd((byte)0).EndsWith("YZ"u8);
    }

    private static bool Gunzip(ReadOnlyMemory<byte> packed, Reader read)
    {
        // The last four bytes give the size of the last member. Deflate cannot shrink by more than 1032 to 1.
        const int LeastSize = 18, BestRatio = 1032;
        long last = packed.Length < LeastSize
            ? long.MaxValue
            : BinaryPrimitives.ReadUInt32LittleEndian(packed.Span[^4..]);
        using var stream = new GZipStream(Open(packed), CompressionMode.Decompress);
        long size = read(stream, last <= (long)packed.Length * BestRatio ? Math.Min(last, 64L * packed.Length) : 0);

        // GZipStream ends quietly where a file is cut short. A whole file ends in its size, in zeros, or in the last of
        // several members.
        return size == Stopped || last == (uint)size || last == 0 || (last < size && !EndsInsideMember(packed, size));
    }

    // A further member is decoded only if the one before it is whole, so its byte shows that the file is.
    private static bool EndsInsideMember(ReadOnlyMemory<byte> packed, long size)
    {
        using var whole = new MemoryStream();
        whole.Write(packed.Span);
        using (var member = new GZipStream(whole, CompressionLevel.Fastest, leaveOpen: true))
        {
            member.WriteByte(0);
        }

        whole.Position = 0;
        using var stream = new GZipStream(whole, CompressionMode.Decompress);
        var buffer = new byte[1 << 16];
        long total = 0;
        for (int read; (read = stream.Read(buffer)) > 0;)
        {
            total += read;
        }

        return total != size + 1L;
    }
}

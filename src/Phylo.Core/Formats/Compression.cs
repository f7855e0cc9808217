using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;

namespace Phylo.Core.Formats;

/// <summary>Unpacks gzip, xz and Zstandard, each also as several files that were joined.</summary>
internal static class Compression
{
    private const int MostLayers = 2;

    private static readonly string[] Endings = [".gz", ".xz", ".zst"];

    public static string WithoutEnding(string name) =>
        name[..^(Array.Find(Endings, ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))?.Length
            ?? 0)];

    /// <summary>A file's plain bytes, or more than <paramref name="room"/> of them if it is too large.</summary>
    public static ReadOnlyMemory<byte> Undo(InputFile file, long room)
    {
        ReadOnlyMemory<byte> bytes = file.Content;
        for (int layer = 0; layer < MostLayers && bytes.Length <= room; layer++)
        {
            bytes = bytes.Span switch
            {
                [0x1F, 0x8B, ..] => Gunzip(file.Name, bytes, room),
                [0xFD, (byte)'7', (byte)'z', ..] => Checked(file.Name, "xz", Unxz, bytes, room),
                [0x28, 0xB5, 0x2F, 0xFD, ..] or [0x50, 0x2A, 0x4D, 0x18, ..] =>
                    Checked(file.Name, "Zstandard", Unzstd, bytes, room),
                _ => bytes,
            };
        }

        return bytes;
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

    // The decoders throw exceptions of many types at bad data.
    private static ReadOnlyMemory<byte> Checked(
        string name, string format, Func<MemoryStream, long, ReadOnlyMemory<byte>> unpack, ReadOnlyMemory<byte> packed,
        long room)
    {
        try
        {
            return unpack(Open(packed), room);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            throw new InputException($"{name}: the {format} data is damaged or cut short.");
        }
    }

    private static ReadOnlyMemory<byte> Unzstd(MemoryStream packed, long room)
    {
        using var stream = new ZstdSharp.DecompressionStream(packed, checkEndOfStream: true);
        return Drain(stream, 8 * packed.Length, room);
    }

    // The decoder stops after one stream, which zeros and then another may follow. It does not miss a stream's end.
    private static ReadOnlyMemory<byte> Unxz(MemoryStream packed, long room)
    {
        ReadOnlyMemory<byte> all = default;
        for (int next; all.Length <= room && (next = packed.ReadByte()) >= 0;)
        {
            if (next != 0)
            {
                packed.Position--;
                ReadOnlyMemory<byte> more = Drain(
                    new SharpCompress.Compressors.Xz.XZStream(packed), 8 * packed.Length, room - all.Length);
                all = all.IsEmpty ? more : (byte[])[.. all.Span, .. more.Span];
            }
        }

        return packed.ToArray().AsSpan().TrimEnd((byte)0).EndsWith("YZ"u8) ? all : throw new EndOfStreamException();
    }

    private static ReadOnlyMemory<byte> Gunzip(string name, ReadOnlyMemory<byte> packed, long room)
    {
        // The last four bytes give the size of the last member. Deflate cannot shrink by more than 1032 to 1.
        const int LeastSize = 18, BestRatio = 1032;
        long last = packed.Length < LeastSize
            ? long.MaxValue
            : BinaryPrimitives.ReadUInt32LittleEndian(packed.Span[^4..]);
        long guess = last <= Math.Min(room, (long)packed.Length * BestRatio) ? Math.Min(last, 64L * packed.Length) : 0;
        try
        {
            using var stream = new GZipStream(Open(packed), CompressionMode.Decompress);
            ReadOnlyMemory<byte> bytes = Drain(stream, guess, room);

            // GZipStream ends quietly where a file is cut short. A whole file ends in its size, in zeros, or in the
            // last of several members.
            if (bytes.Length > room || last == bytes.Length || last == 0
                || (last < bytes.Length && !EndsInsideMember(packed, bytes.Length)))
            {
                return bytes;
            }
        }
        catch (InvalidDataException)
        {
            // Reported below, like a file that is cut short.
        }

        throw new InputException($"{name}: the gzip data is damaged or cut short.");
    }

    // A further member is decoded only if the one before it is whole, so its byte shows that the file is.
    private static bool EndsInsideMember(ReadOnlyMemory<byte> packed, int size)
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

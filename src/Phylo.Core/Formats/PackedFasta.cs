using System.Buffers.Binary;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Phylo.Core.Formats;

/// <summary>
/// A large FASTA file of near-identical genomes, packed as it is read so that it is never in memory whole. It is a
/// Zstandard file whose first frame, which decoders skip, marks it as standing for the plain file and gives that
/// one's size. So it has the plain file's hash, and resumes its checkpoints.
/// </summary>
internal static class PackedFasta
{
    /// <summary>A file is packed if this much of it shrinks <see cref="LeastRatio"/> times.</summary>
    private const int BytesOnTrial = 32 << 20;
    private const int LeastRatio = 10;

    // The window must reach back over a whole bacterial genome.
    private const int WindowBits = 24;

    // A skippable frame's magic number and length, and our word. The size follows.
    private static ReadOnlySpan<byte> Mark => "P*M\u0018\r\0\0\0plain"u8;

    /// <summary>Null for any other file, which is then back at its start.</summary>
    public static ReadOnlyMemory<byte>? Of(Stream file, int bytesOnTrial = BytesOnTrial)
    {
        if (!file.CanSeek || file.Length <= bytesOnTrial)
        {
            return null;
        }

        var packed = new MemoryStream();
        packed.Write([.. Mark, .. new byte[sizeof(long)]]);
        bool suits = file.ReadByte() == '>' && Pack(file, packed, bytesOnTrial);
        BinaryPrimitives.WriteInt64LittleEndian(packed.GetBuffer().AsSpan(Mark.Length), file.Position);
        file.Position = 0;
        return suits ? packed.GetBuffer().AsMemory(0, (int)packed.Length) : (ReadOnlyMemory<byte>?)null;
    }

    /// <summary>The size that such a file claims for the plain one. Null for any other content.</summary>
    public static long? PlainSize(ReadOnlySpan<byte> content) =>
        content.StartsWith(Mark) && BinaryPrimitives.TryReadInt64LittleEndian(content[Mark.Length..], out long size)
            ? size
            : null;

    private static bool Pack(Stream file, MemoryStream packed, int bytesOnTrial)
    {
        using var packer = new CompressionStream(packed, level: 1, leaveOpen: true);
        packer.SetParameter(ZSTD_cParameter.ZSTD_c_windowLog, WindowBits);
        packer.SetParameter(ZSTD_cParameter.ZSTD_c_enableLongDistanceMatching, 1);
        (var block, file.Position) = (new byte[1 << 17], 0);
        for (long total = 0, count; (count = file.Read(block)) > 0;)
        {
            packer.Write(block, 0, (int)count);
            if (packed.Length > Math.Min(Math.Max(total += count, bytesOnTrial) / LeastRatio, int.MaxValue / 2))
            {
                return false;
            }
        }

        return true;
    }
}

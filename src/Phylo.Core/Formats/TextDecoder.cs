using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Phylo.Core.Formats;

/// <summary>The one place that undoes how a file was saved: packing, byte-order marks, encodings, line ends.</summary>
internal static class TextDecoder
{
    private static readonly SearchValues<byte> PlainBytes = SearchValues.Create(
        "\t\n !\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~"u8);

    /// <summary>The file as a string whose lines end in a line feed.</summary>
    public static string ReadString(
        InputFile file, Action<string> warn, InputLimits? limits = null, string? encoding = null)
    {
        limits ??= InputLimits.Default;
        const long LongestString = 1_000_000_000;
        return Encoding.UTF8.GetString(
            Decode(file, warn, limits with { MaxBytes = Math.Min(limits.MaxBytes, LongestString) }, encoding).Span);
    }

    /// <summary>A file that is already plain UTF-8 with line feeds is not copied.</summary>
    /// <param name="file">The bytes as saved.</param>
    /// <param name="warn">Told when a code page had to be assumed.</param>
    /// <param name="limits">The limits, which the text keeps for its reader.</param>
    /// <param name="encoding">The code page to use if the file is not Unicode.</param>
    /// <param name="spent">Bytes of the limit that other files have used.</param>
    public static SourceText Decode(
        InputFile file, Action<string> warn, InputLimits limits, string? encoding, long spent = 0)
    {
        Encoding? codePage = string.IsNullOrWhiteSpace(encoding) ? null : CodePage(encoding.Trim());
        long room = Math.Min(limits.MaxBytes, Array.MaxLength - 1) - spent;
        ReadOnlyMemory<byte> bytes = Compression.Undo(file, room);
        if (bytes.Length > room)
        {
            throw TooLarge(file.Name, limits);
        }

        ForeignFormats.RefuseBinary(file.Name, bytes.Span);
        if (!bytes.Span.ContainsAnyExcept(PlainBytes))
        {
            return new SourceText(file.Name, bytes, limits);
        }

        bool assumed = false;
        Encoding? from = WideEncoding(bytes.Span);
        if (from is null && !Utf8.IsValid(bytes.Span))
        {
            bytes = bytes.Span.StartsWith("\uFEFF"u8) ? bytes[3..] : bytes;
            (from, assumed) = (codePage ?? CodePage("windows-1252"), codePage is null);
        }

        if (from is not null)
        {
            bytes = Transcode(bytes, from, room);
        }

        var text = new SourceText(
            file.Name, Tidy(bytes.Length <= room ? bytes : throw TooLarge(file.Name, limits)), limits);
        if (text.Span.IndexOf((byte)0) is >= 0 and var nul)
        {
            throw text.Fault(nul, "there is a zero byte, so this is not a text file.");
        }

        if (assumed && text.Span.IndexOfAnyInRange((byte)0x80, (byte)0xFF) is >= 0 and var odd)
        {
            warn($"{text.Place(odd)}: the file is not UTF-8 and was read as Windows-1252, which gives "
                + $"{text.Excerpt(text.StartOfLine(odd))}. "
                + "If that is wrong, name its code page with --encoding.");
        }

        return text;
    }

    /// <summary>Whether decoding would leave a line of UTF-8 as it is.</summary>
    public static bool IsTidy(ReadOnlySpan<byte> line) =>
        !line.ContainsAnyExcept(PlainBytes)
            || (!line.Contains((byte)0) && Tidy(line.ToArray()).Span.SequenceEqual(line));

    private static InputException TooLarge(string name, InputLimits limits) =>
        new($"{name}: the input is over the limit of {limits.MaxBytes:N0} bytes after decompression.");

    private static Encoding CodePage(string name)
    {
        try
        {
            string digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            string known = name.ToUpperInvariant() switch
            {
                "MACROMAN" or "MAC-ROMAN" => "macintosh",
                "LATIN-1" => "latin1",
                "UTF8" => "utf-8",
                _ => name,
            };
            return ushort.TryParse(digits, out ushort number) && number > 0
                ? CodePagesEncodingProvider.Instance.GetEncoding(number) ?? Encoding.GetEncoding(number)
                : CodePagesEncodingProvider.Instance.GetEncoding(known) ?? Encoding.GetEncoding(known);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new InputException($"--encoding: there is no encoding {Phrase.Quote(name)}. Examples are "
                + "windows-1252, iso-8859-2, macintosh and shift_jis.");
        }
    }

    private static ReadOnlyMemory<byte> Transcode(ReadOnlyMemory<byte> bytes, Encoding from, long room)
    {
        using Stream stream = Encoding.CreateTranscodingStream(Compression.Open(bytes), from, Encoding.UTF8);
        long guess = Math.Min(room, (bytes.Length / (from is UnicodeEncoding ? 2 : 1)) + 4096L);
        return Compression.Drain(stream, guess, room);
    }

    // Every format starts with ASCII, so zeros tell the width and the byte order where there is no mark.
    private static Encoding? WideEncoding(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [> 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, > 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [> 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    // Byte-order marks stand anywhere in files that were concatenated; the other invisible characters come with pasted
    // text.
    private static ReadOnlyMemory<byte> Tidy(ReadOnlyMemory<byte> bytes)
    {
        const byte DosEndOfFile = 0x1A;
        bytes = (bytes.Span.StartsWith("\uFEFF"u8) ? bytes[3..] : bytes).TrimEnd([(byte)0, DosEndOfFile]);
        ReadOnlySpan<byte> rest = bytes.Span, suspects = [(byte)'\r', 0xC2, 0xE2, 0xEF];
        byte[]? tidy = null;
        int length = 0, copied = 0;
        for (int at = 0; rest[at..].IndexOfAny(suspects) is >= 0 and var step;)
        {
            at += step;
            (int width, char instead) = rest[at..] switch
            {
                [(byte)'\r', (byte)'\r', (byte)'\n', ..] => (3, '\n'),
                [(byte)'\r', (byte)'\n', ..] or [0xC2, 0x85, ..] => (2, '\n'),
                [(byte)'\r', ..] => (1, '\n'),
                [0xE2, 0x80, 0xA8 or 0xA9, ..] => (3, '\n'),
                [0xC2, 0xA0, ..] => (2, ' '),
                [0xEF, 0xBB, 0xBF, ..] or [0xE2, 0x80, 0x8B, ..] => (3, '\0'),
                _ => (0, '\0'),
            };
            if (width > 0)
            {
                tidy ??= new byte[rest.Length];
                rest[copied..at].CopyTo(tidy.AsSpan(length));
                length += at - copied;
                copied = at + width;
                if (instead != '\0')
                {
                    tidy[length++] = (byte)instead;
                }
            }

            at += Math.Max(width, 1);
        }

        if (tidy is null)
        {
            return bytes;
        }

        rest[copied..].CopyTo(tidy.AsSpan(length));
        return tidy.AsMemory(0, length + rest.Length - copied);
    }
}

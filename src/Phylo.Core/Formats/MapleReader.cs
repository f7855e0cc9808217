using System.Buffers;
using System.Buffers.Text;
using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>
/// MAPLE's format: a reference in FASTA, and then for each sample a header and lines of a character, its position from
/// one and, for unknown sites, any length.
/// </summary>
internal static class MapleReader
{
    private static readonly SearchValues<byte> Numbers = SearchValues.Create("0123456789 \t"u8);

    /// <summary>Whether the first sample that has any line starts with a difference. Null if none has.</summary>
    public static bool? Is(SourceText text)
    {
        (int headers, bool followsHeader) = (0, false);
        foreach (Piece line in text.Lines().Select(text.Trim))
        {
            if (text.Span[line.Start] == '>')
            {
                (headers, followsHeader) = (headers + 1, true);
            }
            else if (!IsComment(text, line))
            {
                bool differs = followsHeader && text[line] is [> (byte)'9' or (byte)'-', (byte)' ' or (byte)'\t', ..]
                    && !text[line][2..].ContainsAnyExcept(Numbers);
                if (differs || headers != 1)
                {
                    return differs;
                }

                followsHeader = false;
            }
        }

        return null;
    }

    /// <param name="text">The file.</param>
    /// <param name="given">The reference, for a file that does not start with one.</param>
    public static GenomeSet Read(SourceText text, ReferenceGenome? given)
    {
        (List<byte> own, List<Difference> differences, List<Difference[]> samples) = ([], [], []);
        var names = new SampleNames(text);
        Piece? header = null;
        byte[]? reference = null;
        foreach (Piece line in text.Lines().Select(text.Trim).Where(line => !IsComment(text, line)))
        {
            if (text.Span[line.Start] == '>')
            {
                Finish();
                header = line;
            }
            else if (reference is null && (own.Count > 0 || !text[line].ContainsAnyInRange((byte)'0', (byte)'9')))
            {
                ReferenceGenome.Append(text, line, own);
            }
            else
            {
                differences.Add(Parse(text, line, (reference ??= Given(line)).Length, differences));
            }
        }

        Finish();
        return new(reference!, names.All, [.. samples]);

        byte[] Given(Piece line) => given?.Bases ?? throw text.Fault(
            line.Start, "this MAPLE file does not start with a reference sequence. Give it with --reference.");

        void Finish()
        {
            if (reference is null && own.Count > 0)
            {
                reference = given is null || given.Bases.AsSpan().SequenceEqual([.. own])
                    ? [.. own]
                    : throw text.Fault($"its reference is not that of {given.Name}. Leave out --reference.");
            }
            else if (header is { } line)
            {
                reference ??= Given(line);
                names.Add(text.Trim(line with { Start = line.Start + 1 }));
                samples.Add([.. differences]);
                differences.Clear();
            }
        }
    }

    private static bool IsComment(SourceText text, Piece line) => text.Span[line.Start] is (byte)'#' or (byte)';';

    private static Difference Parse(SourceText text, Piece line, int sites, List<Difference> before)
    {
        (Piece character, Piece rest) = text.SplitWord(line);
        (Piece position, Piece count) = text.SplitWord(rest);
        byte bases = character.Length == 1 ? GenomeSet.BasesOf(text.Span[character.Start]) : (byte)0;
        (long start, long length) = (Number(position) - 1, count.IsEmpty ? 1 : Number(count));
        string? cause = bases == 0 || start < 0 || length < 1
                ? $"{text.Excerpt(line.Start)} is not a base, its position from 1, and any length."
            : length > 1 && bases != Difference.Any ? "only n and - can have a length."
            : start + length > sites ? $"site {start + length} is past the reference's {sites}."
            : before is [.., var last] && start < last.End
                ? $"site {start + 1} follows site {last.End}. A sample's lines must be in order, and not overlap."
            : null;
        return cause is null ? new((int)start, (int)(start + length), bases) : throw text.Fault(line.Start, cause);

        long Number(Piece word) =>
            Utf8Parser.TryParse(text[word], out uint value, out int used) && used == word.Length ? value : 0;
    }
}

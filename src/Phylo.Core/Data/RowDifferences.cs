using System.Buffers;
using System.Numerics;

namespace Phylo.Core.Data;

/// <summary>
/// Takes aligned genomes one at a time, and keeps only their differences from the first few's consensus.
/// </summary>
internal sealed class RowDifferences
{
    // One remote sample at the top of a file must not become the reference.
    private const int Voters = 7;

    private readonly List<byte[]> waiting = [];
    private readonly List<Difference[]> samples = [];
    private readonly List<Difference> own = [];

    // The reference, as the file spells it. A site is zero until some sample has a sure base there.
    private byte[]? letters;

    /// <summary>Those that a row may have. What a dot means depends on the whole file.</summary>
    public static SearchValues<byte> Letters { get; } = SearchValues.Create(
        [.. Enumerable.Range(0, 128).Select(c => (byte)c).Where(c => c != '.' && GenomeSet.BasesOf(c) > 0)]);

    public int Sites { get; private set; }

    /// <summary>The differences so far.</summary>
    public long Count { get; private set; }

    public void Add(ReadOnlySpan<byte> row)
    {
        Sites = row.Length;
        if (letters is not null)
        {
            Compare(row, letters);
            return;
        }

        waiting.Add(row.ToArray());
        letters = waiting.Count == Voters ? Vote() : null;
    }

    public GenomeSet ToGenomes(string[] taxa) => new(
        Array.ConvertAll(letters ??= Vote(), letter => letter == 0 ? Difference.Any : GenomeSet.BasesOf(letter)), taxa,
        [.. samples]);

    private static bool IsSure(byte letter) => BitOperations.IsPow2((uint)GenomeSet.BasesOf(letter));

    // The majority, where there is one, by the vote of Boyer and Moore.
    private byte[] Vote()
    {
        (byte[] chosen, byte[] lead) = (new byte[Sites], new byte[Sites]);
        foreach (byte[] row in waiting)
        {
            for (int site = 0; site < row.Length; site++)
            {
                if (IsSure(row[site]))
                {
                    chosen[site] = lead[site] == 0 ? row[site] : chosen[site];
                    lead[site] += (byte)(chosen[site] == row[site] ? 1 : byte.MaxValue);
                }
            }
        }

        waiting.ForEach(row => Compare(row, chosen));
        waiting.Clear();
        return chosen;
    }

    private void Compare(ReadOnlySpan<byte> row, Span<byte> reference)
    {
        own.Clear();
        for (int site = 0; (site += row[site..].CommonPrefixLength(reference[site..])) < row.Length;)
        {
            (byte letter, byte bases, int start) = (row[site], GenomeSet.BasesOf(row[site]), site);
            site += bases != Difference.Any ? 1
                : row[site..].IndexOfAnyExcept(letter) is > 0 and var run ? run : row.Length - site;
            if (reference[start] == 0 && IsSure(letter))
            {
                reference[start] = letter;
            }
            else if (bases != GenomeSet.BasesOf(reference[start]))
            {
                GenomeSet.Append(own, new(start, site, bases));
            }
        }

        samples.Add([.. own]);
        Count += own.Count;
    }
}

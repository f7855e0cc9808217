using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>The contigs of a FASTA file, one after another.</summary>
internal sealed class ReferenceGenome
{
    private readonly Dictionary<string, (int Start, int Length)> contigs = [];

    public ReferenceGenome(SourceText text)
    {
        Name = text.Name;
        List<byte> bases = [];
        string? contig = null;
        foreach (Piece line in text.Lines().Select(text.Trim))
        {
            if (text.Span[line.Start] == '>')
            {
                contig = text.Word(text.SplitWord(line with { Start = line.Start + 1 }).Word);
                if (!contigs.TryAdd(contig, (bases.Count, 0)))
                {
                    throw text.Fault(line.Start, $"the contig {Phrase.Quote(contig)} is repeated.");
                }
            }
            else if (text.Span[line.Start] is not ((byte)'#' or (byte)';'))
            {
                int start = contigs[contig ?? throw text.Fault(line.Start, "a reference starts with >name.")].Start;
                Append(text, line, bases);
                contigs[contig] = (start, bases.Count - start);
            }
        }

        Bases = bases.Count > 0 ? [.. bases] : throw text.Fault("there is no sequence in it.");
    }

    public string Name { get; }

    /// <summary>As in a <see cref="Difference"/>.</summary>
    public byte[] Bases { get; }

    public bool HasOneContig => contigs.Count == 1;

    /// <summary>Null if there is no such file.</summary>
    public static ReferenceGenome? Of(DatasetSource source, Action<string> warn) => source.Reference is null
        ? null
        : new(TextDecoder.Decode(source.Reference, warn, source.Limits, source.Encoding));

    /// <summary>Adds the bases of a line.</summary>
    public static void Append(SourceText text, Piece line, List<byte> bases)
    {
        for (int at = line.Start; at < line.End; at++)
        {
            if (!SourceText.IsSpace(text.Span[at]))
            {
                bases.Add(GenomeSet.BasesOf(text.Span[at]) is > 0 and var own
                    ? own
                    : throw text.FaultAt(at, $"{text.Excerpt(at)} is not DNA, and a reference is."));
            }
        }

        if (bases.Count > text.Limits.MaxSites)
        {
            throw text.OverLimit(line.Start, text.Limits.MaxSites, "sites");
        }
    }

    /// <summary>
    /// Finds where each contig that a file names lies. A genome of one contig goes by any name, so long as the file has
    /// only one.
    /// </summary>
    /// <param name="reference">Null for an alignment, which is one contig.</param>
    /// <param name="sites">Those of the whole genome.</param>
    /// <param name="text">The file.</param>
    public static Func<Piece, (int Start, int Length)> Locator(ReferenceGenome? reference, int sites, SourceText text)
    {
        string? only = null;
        return piece =>
        {
            string name = text.Word(piece);
            if (reference is null || reference.HasOneContig)
            {
                return name == (only ??= name) ? (0, sites) : throw text.Fault(piece.Start, $"{Phrase.Quote(name)} is "
                    + $"a second contig, after {Phrase.Quote(only)}. Give a --reference that has both.");
            }

            return reference.contigs.TryGetValue(name, out var found) ? found : throw text.Fault(
                piece.Start, $"{reference.Name} has no contig {Phrase.Quote(name)}."
                + Phrase.Suggest(name, reference.contigs.Keys.Take(1000)));
        };
    }
}

using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>A file's bytes as the user saved them. The name is used in messages and never opened.</summary>
internal sealed record InputFile(string Name, ReadOnlyMemory<byte> Content);

/// <summary>The largest input that is read. The defaults are above real use; a server may lower them.</summary>
internal sealed record InputLimits
{
    public static InputLimits Default { get; } = new();

    /// <summary>Bytes in one file, or in all the alignments that are joined, after decompression.</summary>
    public long MaxBytes { get; init; } = 2_000_000_000;

    /// <summary>The same for a file that is only streamed. Whoever lowers the one limit lowers both.</summary>
    public long MaxStreamedBytes => MaxBytes == Default.MaxBytes ? 500 * MaxBytes : MaxBytes;

    public int MaxTaxa { get; init; } = 10_000_000;

    public int MaxSites { get; init; } = 500_000_000;

    public int MaxPartitions { get; init; } = 100_000;

    /// <summary>Trees in one file.</summary>
    public int MaxTrees { get; init; } = 1_000_000;

    /// <summary>Parentheses open at once in a tree.</summary>
    public int MaxNesting { get; init; } = 10_000_000;

    /// <summary>Bytes in a name, with its FASTA description.</summary>
    public int MaxNameBytes { get; init; } = 100_000;

    /// <summary>Ancestors times sites times states. Each is four bytes, and a sent message ends at 2 GiB.</summary>
    public long MaxProbabilities { get; init; } = 100_000_000;

    /// <summary>Taxa times sites of a joined alignment, in which gaps fill in for the taxa that a gene lacks.</summary>
    public long MaxCharacters => 4 * Math.Min(MaxBytes, Array.MaxLength);
}

internal enum PhylipNames
{
    Auto,

    /// <summary>A name is the first ten characters of its line.</summary>
    Strict,

    /// <summary>A name ends at the first space.</summary>
    Relaxed,
}

internal enum PhylipLayout
{
    Auto,
    Sequential,
    Interleaved,
}

/// <summary>The files and choices that a <see cref="Dataset"/> is read from.</summary>
internal sealed record DatasetSource
{
    /// <summary>One alignment, or several that are joined by taxon name in this order.</summary>
    public required IReadOnlyList<InputFile> Alignments { get; init; }

    public InputFile? Partitions { get; init; }

    /// <summary>What the calls of a VCF file were made against.</summary>
    public InputFile? Reference { get; init; }

    /// <summary>Sites that are unknown in every taxon.</summary>
    public InputFile? Mask { get; init; }

    /// <summary>The model of every partition that names none of its own.</summary>
    public string? Model { get; init; }

    /// <summary>Overrides what a file declares and what its characters suggest.</summary>
    public DataType? DataType { get; init; }

    /// <summary>
    /// That of each codon partition that names none. It implies codons, unless the model is for others.
    /// </summary>
    public GeneticCode? GeneticCode { get; init; }

    public PhylipNames PhylipNames { get; init; }

    public PhylipLayout PhylipLayout { get; init; }

    /// <summary>The code page of files that are not Unicode, such as <c>windows-1251</c>.</summary>
    public string? Encoding { get; init; }

    public InputLimits Limits { get; init; } = InputLimits.Default;
}

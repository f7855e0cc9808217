namespace Phylo.Cli.Flags;

/// <summary>The flags for an alignment, its model and its trees.</summary>
internal static class DataFlags
{
    public static readonly Flag Msa = new("--msa", "FILE", "The alignment: a file, a folder with one for each gene, or "
        + "- for standard input. Required unless the partitions name their files.")
    { Field = "Alignments" };

    public static readonly Flag Model = new("--model", "MODEL", "A model such as HKY+F+G4, LG+C20+F+G4 or GY+F3X4, or "
        + "a file that holds one; or auto, auto+ASC or auto+mixtures for the best, which is all that 'models' takes. "
        + "[default: auto for infer, models and genes; otherwise GTR+FO+G4, LG+G4, GY+F3X4+G4 or MK+G4]")
    { Special = (request, word) => request.Set("Model", request.Files.Model(word)) };

    public static readonly Flag Partitions = new("--partitions", "FILE", "A RAxML-style or NEXUS partition file.")
    { Special = (request, path) => request.Set("Partitions", request.Files.Partitions(path)) };

    public static readonly Flag
        Encoding = new("--encoding", "NAME", "The code page of files that are not Unicode, such as windows-1251."),
        DataType =
            new("--data-type", "dna|protein|codon|binary|multistate", "Override the data type that is detected."),
        Branches = new("--branches", "linked|scaled|unlinked", "Whether partitions share their branch lengths, have a "
            + "rate each, or have lengths of their own. [default: scaled]"),
        Seed = new("--seed", "N", "The same seed gives the same result. [default: 1]") { Least = 0 },
        Tree = new("--tree", "FILE", "The tree, in Newick or NEXUS.", required: true),
        Trees = new(
            "--trees", "FILE", "Newick or NEXUS trees over the same taxa: a file, or - for standard input.", true),
        Backend = new("--backend", "auto|cpu|scalar|cuda|opencl|emulator", "What computes. [default: auto]"),
        Reference = new("--reference", "FILE", "The FASTA file that the calls in a VCF file were made against."),
        Mask = new("--mask", "FILE", "Sites to read as unknown: a BED file, or numbers and ranges from 1."),
        AsGiven = new("--as-given", "Take the branch lengths and the model's values as they are, and fit nothing.");

    public static readonly Flag Threads =
        new("--threads", "N", "The most threads to use. [default: all that are allowed]")
        { Least = 0, Special = (_, word) => word.Equals("auto", StringComparison.OrdinalIgnoreCase) };

    public static readonly Flag[] OfEngine =
    [
        Threads,
        new("--memory", "SIZE", "RAM for partial vectors: 512M, or 25% of what all would need."),
        RunFlags.Scratch,
        Backend,
        new("--device-memory", "SIZE", "The same for a GPU's memory."),
        new("--subtree-equality", "off|sev|repeats", "Which sites share work. [default: repeats]"),
        new("--replacement", "lookahead|random|lru|lfu|topological",
            "Which vector leaves a full tier. [default: lookahead]"),
        new("--evict", "auto|spill|recompute", "What becomes of that vector. [default: auto]") { Field = "Eviction" },
    ];

    public static readonly Flag[] OfReading =
    [
        new("--criterion", "bic|aic|aicc", "What --model auto and --merge choose by. [default: bic]"),
        new("--drop-constant", "Leave out constant columns, where the model has +ASC."),
        DataType,
        Reference,
        Mask,
        new("--genetic-code", "N", "The number of NCBI's translation table, for codons. [default: 1]"),
        new("--model-definitions", "FILE", "A NEXUS file that names your own profiles, matrices and mixtures."),
        new("--phylip-names", "strict|relaxed", "Where names end, in a PHYLIP file that can be read both ways."),
        new("--phylip-layout", "sequential|interleaved", "The order of lines in such a file."),
        Encoding,
    ];

    private static readonly Flag[] OfScheme =
    [
        new("--merge", "Merge partitions for as long as the criterion improves."),
        new("--pmsf", "Fit a profile mixture on a guide tree, and then give each site its mean profile."),
        new("--guide-tree", "FILE", "That tree. [default: the tree to fit or score, or one from a fast search]"),
        new("--site-frequencies", "FILE", "Each site's profile, from a .sitefreq file."),
    ];

    /// <summary>All flags of an analysis of an alignment.</summary>
    public static Flag[] Around(params Flag[] own) =>
        [Msa, Model, Partitions, .. own, .. OfScheme, .. OfReading, .. OfEngine];
}

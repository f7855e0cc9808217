using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Core.Formats;

/// <summary>Turns alignment and partition files into a <see cref="Dataset"/>.</summary>
internal sealed class DatasetReader
{
    private readonly DatasetSource source;
    private readonly JoinedAlignment alignment;
    private readonly Model? common;

    private DatasetReader(DatasetSource source, JoinedAlignment alignment, Model? common) =>
        (this.source, this.alignment, this.common) = (source, alignment, common);

    /// <exception cref="InputException">A file or the model is at fault.</exception>
    public static Dataset Read(DatasetSource source, Action<string> warn)
    {
        Model? common = string.IsNullOrWhiteSpace(source.Model) ? null : ModelParser.Parse(source.Model);
        PartitionScheme? scheme = source.Partitions is null
            ? null
            : PartitionReader.Read(TextDecoder.Decode(source.Partitions, warn, source.Limits, source.Encoding));
        bool expectsDiscrete =
            (source.DataType ?? common?.Alphabet.Type) == DataType.Discrete || (scheme?.Entries ?? []).Any(
            entry => PartitionModels.Of(scheme!.Text, entry, common) is var (model, type)
                && (model?.Alphabet.Type ?? type) == DataType.Discrete);
        (JoinedAlignment alignment, string format, Func<PartitionScheme>? own) =
            ReadAlignments(source, expectsDiscrete, warn);
        foreach ((int site, _) in (SiteMask.Read(source, alignment.Sites, warn) ?? []).Index().Where(each => each.Item))
        {
            Array.ForEach(alignment.Rows, row => row[site] = (byte)'-');
        }

        var reader = new DatasetReader(source, alignment, common);
        List<Share>? shares = scheme is not null ? reader.Divide(scheme, warn)
            : own is not null ? reader.DivideAsOffered(own, warn) : null;
        Partition[] partitions = reader.Compress(shares ?? reader.OnePerFile(), offered: scheme is null, warn);
        int step = alignment.Sites % 3 == 0 && Array.TrueForAll(partitions, CodonReader.IsInFirstFrame) ? 3 : 1;
        var data = new Dataset
        {
            Taxa = alignment.Taxa,
            Headers = alignment.Headers,
            Sites = alignment.Sites / step,
            Step = step,
            Format = format,
            IsPartitioned = shares is not null || alignment.Genes.Length > 1,
            Partitions = step == 1 ? partitions : Array.ConvertAll(
                partitions, each => each with { Columns = Array.ConvertAll(each.Columns, column => column / step) }),
        }.WithModel(source.Model);
        if (common is not null && data.Partitions.All(partition => partition.HasOwnModel)
            && scheme?.Entries.Any(entry => PartitionModels.IsCorrectedType(scheme.Text.Word(entry.Model))) != true)
        {
            warn($"The model {Phrase.Quote(source.Model!)} is not used, because every partition names its own.");
        }

        DatasetWarnings.Report(data, warn);
        return data;
    }

    /// <summary>What a file's gene is called: its name without folders and ending, on one line.</summary>
    public static string Stem(string path)
    {
        string file = path[(path.LastIndexOfAny(['/', '\\']) + 1)..];
        string stem = Path.GetFileNameWithoutExtension(Compression.WithoutEnding(file));
        return string.Concat(stem.Select(c => char.IsControl(c) || char.IsWhiteSpace(c) ? ' ' : c)).Trim();
    }

    /// <summary>The name, with a number after it if it is taken. It is taken from then on.</summary>
    public static string Unused(string name, HashSet<string> taken)
    {
        string candidate = name;
        for (int number = taken.Count + 1; !taken.Add(candidate); number++)
        {
            candidate = $"{name}_{number}";
        }

        return candidate;
    }

    private static (JoinedAlignment Alignment, string Format, Func<PartitionScheme>? Scheme) ReadAlignments(
        DatasetSource source, bool expectsDiscrete, Action<string> warn)
    {
        int files = source.Alignments.Count;
        if (files == 0 || files > source.Limits.MaxPartitions)
        {
            throw new InputException(files == 0
                ? "No alignment was given."
                : $"{files:N0} alignments are over the limit of {source.Limits.MaxPartitions:N0} partitions.");
        }

        var alignments = new List<Alignment>();
        long spent = 0;
        foreach (InputFile file in source.Alignments)
        {
            SourceText text = TextDecoder.Decode(file, warn, source.Limits, source.Encoding, spent);
            spent += text.Length;
            alignments.Add(AlignmentReader.Read(text, source, expectsDiscrete, warn));
        }

        string format = string.Join(", ", alignments.Select(alignment => alignment.Format).Distinct());
        return (JoinedAlignment.Of(alignments, source.Limits, warn), format, files == 1 ? alignments[0].Scheme : null);
    }

    private static int[] Range(int start, int count)
    {
        var columns = new int[count];
        for (int i = 0; i < count; i++)
        {
            columns[i] = start + i;
        }

        return columns;
    }

    private List<Share> OnePerFile()
    {
        var taken = new HashSet<string>();
        return [.. alignment.Genes.Select(gene =>
        {
            string stem = Stem(gene.Text.Name);
            string name = alignment.Genes.Length == 1 ? "all" : Unused(stem.Length > 0 ? stem : "gene", taken);
            return new Share(name, Range(gene.Start, gene.Sites), Declared: gene.DeclaredType, IsFile: true);
        })];
    }

    private List<Share> Divide(PartitionScheme scheme, Action<string> warn, bool keepRest = false)
    {
        (int[][] columns, int[] rest) = NamedAlignments.Resolve(scheme, alignment.Genes).Assign(alignment.Sites);
        double[] rates = PartitionRates.Of(
            [.. scheme.Entries.Select(entry => entry.TreeLength ?? 1)], Array.ConvertAll(columns, own => own.Length));
        var shares = new List<Share>();
        foreach ((PartitionEntry entry, int[] own, double rate) in scheme.Entries.Zip(columns, rates))
        {
            (Model? model, DataType? type) = PartitionModels.Of(scheme.Text, entry, common);
            model = model is null || model.MultiplierIsGiven ? model : model with { Multiplier = rate };
            shares.Add(new Share(entry.Name, own, model, type ?? Declared(own))
            {
                Place = () => scheme.Text.Place(entry.Offset),
                Code = PartitionModels.CodeOf(scheme.Text, entry),
                IsAuto = PartitionModels.IsAuto(scheme.Text.Word(entry.Model)),
            });
        }

        scheme.Warnings.ToList().ForEach(warn);
        if (rates.Any(rate => rate != 1))
        {
            warn($"{scheme.Text.Name}: the tree lengths in braces were read as rates on shared branch lengths, as from "
                + "IQ-TREE's -p or -q. A -Q run's separate lengths are not in this file, so its score differs.");
        }

        if (rest.Length > 0)
        {
            if (keepRest)
            {
                shares.Add(
                    new Share(Unused("rest", [.. shares.Select(share => share.Name)]), rest, Declared: Declared(rest)));
            }

            List<string> ranges = [.. PartitionWriter.Ranges(rest)];
            warn($"{scheme.Text.Name}: {Phrase.Count(rest.Length, "site is", "sites are")} in no partition "
                + $"({Phrase.Some(ranges, ranges.Count)}), and "
                + (keepRest ? $"put in one named {Phrase.Quote(shares[^1].Name)}." : "left out."));
        }

        return shares;
    }

    // What the file says that holds all these columns, if one does.
    private DataType? Declared(int[] columns) =>
        alignment.GeneAt(columns[0]) is var gene && columns[^1] < gene.Start + gene.Sites ? gene.DeclaredType : null;

    // The sets in an alignment's own file were not asked for, and often serve other ends: they never cost a site or
    // stop a run.
    private List<Share>? DivideAsOffered(Func<PartitionScheme> scheme, Action<string> warn)
    {
        try
        {
            return Divide(scheme(), warn, keepRest: true);
        }
        catch (InputException e)
        {
            warn($"{e.Message} So the file's sets are not used; give --partitions to divide the sites.");
            return null;
        }
    }

    private Partition[] Compress(List<Share> shares, bool offered, Action<string> warn)
    {
        bool count = !Composition.IsPlainDna(alignment.Rows)
            || Array.Exists(alignment.Genes, gene => gene.DigitsAreStates)
            || shares.Exists(share => HintsProtein(share) || share.Declared == DataType.Protein);
        Composition[] found =
            [.. shares.Select(share => count ? Composition.Of(alignment.Rows, share.Columns) : default)];
        var guess = new TypeGuess(found.Any(own => own.Type == DataType.Protein), common?.Alphabet.Type);
        var codons = new CodonReader(alignment, source);
        Partition[] partitions = [.. shares.Select((share, index) =>
        {
            DataType type = TypeOf(share, found[index], guess);
            var alphabet = AlphabetOf(share, type == DataType.Codon ? DataType.Dna : type, found[index], offered);
            (int[] columns, SitePatterns patterns) = type == DataType.Codon
                ? codons.Read(share.Columns, CodeOf(share), share.Place is null ? null : share.Name)
                : (share.Columns, SitePatterns.Compress(
                    alphabet, alignment.Rows, share.Columns, inPlace: share.Columns.Length == alignment.Sites));

            // WithModel gives a model to each partition that has none yet.
            var partition = new Partition(share.Name, columns, patterns, null!);
            return share.Model is null || offered
                ? partition with { OfferedModel = share.Model }
                : partition with { Model = share.Model.For(patterns), HasOwnModel = true };
        })];
        guess.Report(shares.Count > 1, warn);
        codons.Report(warn);
        return partitions;
    }

    // A model has the standard code unless it names another.
    private GeneticCode CodeOf(Share share) => share.Code
        ?? ((share.Model ?? common)?.Alphabet.Code is { Number: > 1 } named ? named : null)
        ?? source.GeneticCode ?? GeneticCode.Standard;

    private bool HintsProtein(Share share) =>
        share.IsAuto || (share.Model ?? common)?.Alphabet.Type == DataType.Protein;

    private DataType TypeOf(Share share, Composition found, TypeGuess guess)
    {
        DataType detected = guess.Detect(found, share.IsFile, HintsProtein(share));
        DataType? wanted = share.Model?.Alphabet.Type;
        DataType type = source.DataType ?? (wanted == DataType.Protein ? null : wanted) ?? share.Declared ?? detected;
        bool impliesCodons = common is null ? source.GeneticCode is not null : common.Alphabet.Code is not null;
        type = type == DataType.Dna && impliesCodons && (source.DataType ?? wanted) is null ? DataType.Codon : type;
        if (wanted is { } other && other != type)
        {
            throw new InputException($"{share.Place!()}: partition {Phrase.Quote(share.Name)} has a model for "
                + $"{Dataset.Describe(other)}, but its sites were "
                + $"read as {Dataset.Describe(type)}. Choose another model, or give --data-type "
                + $"{Dataset.Describe(other).ToLowerInvariant()}.");
        }

        if (source.DataType is null)
        {
            guess.Weigh(share.Name, found, type, isStated: (wanted ?? share.Declared) is not null, share.IsAuto);
        }

        guess.CountStars(type == DataType.Dna ? found : default);
        return type;
    }

    // Throws if the sites have a character that it lacks.
    private Alphabet AlphabetOf(Share share, DataType type, Composition found, bool offered)
    {
        Model? model = offered && common?.Alphabet.Type == type ? common : share.Model ?? common;
        Alphabet alphabet = type != DataType.Discrete ? Alphabet.Of(type)
            : model?.Alphabet.Type == type && !model.Family.HasOpenStates ? model.Alphabet
            : Alphabet.Discrete(Composition.DiscreteStates(alignment.Rows, share.Columns));
        bool isInDoubt =
            type == DataType.Discrete || found.Digits > 0 || (type == DataType.Dna && found.ProteinOnly > 0);
        if (!isInDoubt || Composition.FirstStranger(alignment.Rows, share.Columns, alphabet) is not var (taxon, column))
        {
            return alphabet;
        }

        Gene gene = alignment.GeneAt(column);
        string place = AlignmentReader.Locate(gene, source, Array.IndexOf(gene.Taxa, taxon), column - gene.Start);
        string advice = type == DataType.Discrete
            ? "The model MK takes as many states as the data has, from 0 to 9 and then A to V."
            : found.Digits > 0 ? "Binary and morphological characters need a partition of their own."
            : found.Type == DataType.Dna && common?.Alphabet.Type != DataType.Dna
                ? "If the data are protein, give --data-type protein."
            : found.Type == DataType.Dna ? "The rest looks like DNA."
            : share.Place is null || source.DataType is not null
                ? "The data look like protein; --data-type protein reads them so."
            : $"Partition {Phrase.Quote(share.Name)} ({share.Place()}) is given as DNA, but looks like protein.";
        string wanted = type == DataType.Discrete
            ? $"one of the states 0 to {alphabet.Symbols[^2]}"
            : $"a {Dataset.Describe(type)} character";
        throw new InputException($"{place}: taxon {Phrase.Quote(alignment.Taxa[taxon])} has "
            + $"'{(char)alignment.Rows[taxon][column]}' in column "
            + $"{column - gene.Start + 1}, which is not {wanted}. {advice}");
    }

    /// <summary>A partition before its data type is settled.</summary>
    private sealed record Share(
        string Name, int[] Columns, Model? Model = null, DataType? Declared = null, bool IsFile = false)
    {
        public Func<string>? Place { get; init; }

        public bool IsAuto { get; init; }

        public GeneticCode? Code { get; init; }
    }
}

using System.Buffers.Text;
using System.Text;
using System.Text.RegularExpressions;
using Phylo.Core.Data;

namespace Phylo.Core.Formats;

/// <summary>
/// The genotypes of a VCF file, on the sites of its reference. A site with no record is the reference in every sample.
/// </summary>
internal sealed class VcfReader
{
    private const int FixedColumns = 9;

    private readonly SourceText text;
    private readonly byte[] reference;
    private readonly Func<Piece, (int Start, int Length)> locate;
    private readonly List<Piece> fields = [];
    private List<Difference>[] samples = [];
    private byte separator = (byte)'\t';
    private long indels, filtered, cells;

    private VcfReader(SourceText text, ReferenceGenome genome) =>
        (this.text, reference, locate) =
            (text, genome.Bases, ReferenceGenome.Locator(genome, genome.Bases.Length, text));

    public static bool Is(SourceText text) => text.Lines().Select(text.Trim)
        .TakeWhile(line => text.Span[line.Start] == '#')
        .Any(line => text.StartsWith(line, "##fileformat=VCF") || (IsHeader(text, line) && text.SplitWord(
            text.SplitWord(line).After).Word is var second && text[second].SequenceEqual("POS"u8)));

    public static GenomeSet Read(SourceText text, ReferenceGenome? genome, Action<string> warn)
    {
        var reader = new VcfReader(text, genome ?? throw text.Fault(
            "this is a VCF file, which lacks the sites that do not vary. Give its reference with --reference."));
        var names = new SampleNames(text);
        foreach (Piece line in text.Lines().Select(text.Trim))
        {
            if (IsHeader(text, line))
            {
                reader.ReadHeader(line, names);
            }
            else if (text.Span[line.Start] != '#')
            {
                reader.ReadRecord(line);
            }
        }

        if (reader.indels > 0)
        {
            warn($"{text.Name}: in {Phrase.Count(reader.indels, "record")} an allele changes the length. Deleted bases "
                + "were read as unknown, and inserted ones left out.");
        }

        if (reader.filtered > 0)
        {
            warn($"{text.Name}: {Phrase.Count(reader.filtered, "record")} did not pass a FILTER, and counted all the "
                + "same. To leave out their sites, give --mask.");
        }

        return new(genome.Bases, names.All, Array.ConvertAll(reader.samples, GenomeSet.Joined));
    }

    private static bool IsHeader(SourceText text, Piece line) => text.StartsWith(line, "#CHROM");

    private void Split(Piece line)
    {
        fields.Clear();
        ReadOnlySpan<byte> all = text.Span;
        for (int start = line.Start, at = start; at <= line.End; at++)
        {
            if (at == line.End || all[at] == separator)
            {
                if (at > start || separator == '\t')
                {
                    fields.Add(new(start, at));
                }

                start = at + 1;
            }
        }
    }

    private void ReadHeader(Piece line, SampleNames names)
    {
        separator = text[line].Contains((byte)'\t') ? (byte)'\t' : (byte)' ';
        Split(line);
        if (samples.Length > 0 || fields.Count <= FixedColumns || !text.StartsWith(fields[FixedColumns - 1], "FORMAT"))
        {
            throw text.Fault(line.Start, samples.Length > 0
                ? "this is a second #CHROM line. Merge the files with bcftools."
                : "the #CHROM line needs FORMAT as its ninth column, and then the samples.");
        }

        fields[FixedColumns..].ForEach(name => names.Add(text.Trim(name)));
        samples = [.. fields[FixedColumns..].Select(_ => new List<Difference>())];
    }

    private void ReadRecord(Piece line)
    {
        Split(line);
        if (samples.Length == 0 || fields.Count != FixedColumns + samples.Length)
        {
            throw text.Fault(line.Start, samples.Length == 0
                ? "a record comes before the #CHROM line."
                : $"this record has {fields.Count} columns, and the #CHROM line {FixedColumns + samples.Length}.");
        }

        string Field(int column) => Encoding.UTF8.GetString(text[text.Trim(fields[column])]);
        (int first, int length) = locate(text.Trim(fields[0]));
        byte[] own = Bases(Field(3), line);
        if (!int.TryParse(Field(1), out int position) || position < 1 || position - 1L + own.Length > length)
        {
            throw text.Fault(line.Start, $"POS {Phrase.Quote(Field(1))} with its REF is not within 1 to {length}.");
        }

        if ((cells += (long)own.Length * samples.Length) > text.Limits.MaxBytes)
        {
            throw text.OverLimit(line.Start, text.Limits.MaxBytes, "called bases");
        }

        int start = first + position - 1;
        if (own.Where((bases, i) => (bases & reference[start + i]) == 0).Any())
        {
            throw text.Fault(line.Start, $"REF {Phrase.Quote(Field(3))} is not what the reference has at {position}. "
                + "The calls may have been made against another.");
        }

        if (Field(8).Split(':')[0] != "GT")
        {
            throw text.Fault(line.Start, $"FORMAT {Phrase.Quote(Field(8))} does not start with GT, the genotype.");
        }

        // A symbolic allele, and a block of a gVCF, reach to the END in INFO.
        int end = Regex.Match(Field(7), "(?:^|;)END=([0-9]{1,9})(?:;|$)") is { Success: true, Groups: var parts }
            ? Math.Max(start + own.Length, first + Math.Min(length, int.Parse(parts[1].Value)))
            : start + own.Length;
        string[] others = Field(4) == "." ? [] : Field(4).Split(',');
        byte[]?[] alleles = [own, .. others.Select(allele => OnSites(own, allele, line))];
        indels += others.Where((allele, i) => alleles[i + 1] is not null && allele.Length != own.Length).Any() ? 1 : 0;
        filtered += Field(6) is "." or "PASS" or "" ? 0 : 1;
        var call = new byte[own.Length];
        for (int sample = 0; sample < samples.Length; sample++)
        {
            Piece cell = text.Trim(fields[FixedColumns + sample]);
            if (!ReadCall(cell, alleles, call))
            {
                samples[sample].Add(new(start, end, Difference.Any));
                continue;
            }

            for (int i = 0; i < call.Length; i++)
            {
                if (call[i] != own[i])
                {
                    samples[sample].Add(new(start + i, start + i + 1, call[i]));
                }
            }
        }
    }

    // Gives each site the bases of all the genotype's alleles. False if any of those is missing or has no bases.
    private bool ReadCall(Piece cell, byte[]?[] alleles, byte[] call)
    {
        ReadOnlySpan<byte> genotype = text[cell];
        genotype = genotype[..(genotype.IndexOf((byte)':') is >= 0 and var colon ? colon : genotype.Length)];
        genotype = genotype is [(byte)'/' or (byte)'|', .. var after] ? after : genotype;
        Array.Clear(call);
        bool isKnown = true;
        foreach (Range part in genotype.SplitAny("/|"u8))
        {
            byte[]? allele = genotype[part] is [(byte)'.'] ? null
                : Utf8Parser.TryParse(genotype[part], out uint number, out int used) && used == genotype[part].Length
                    && number < alleles.Length ? alleles[number]
                : throw text.FaultAt(cell.Start, $"{Phrase.Quote(Encoding.UTF8.GetString(genotype))} is no genotype of "
                    + $"a record with alleles 0 to {alleles.Length - 1}.");
            isKnown &= allele is not null;
            for (int i = 0; i < allele?.Length; i++)
            {
                call[i] |= allele[i];
            }
        }

        return isKnown;
    }

    // What an allele has at each site of REF. Null for *, and for a symbolic allele or a breakend.
    private byte[]? OnSites(byte[] own, string allele, Piece line)
    {
        if (allele is "*" or ['<', .., '>'] || allele.AsSpan().ContainsAny("[]."))
        {
            return null;
        }

        byte[] other = Bases(allele, line);
        if (other.Length == own.Length)
        {
            return other;
        }

        // The two share an end, and then a start. What lies between is deleted or replaced.
        int shorter = Math.Min(own.Length, other.Length), tail = 0;
        while (tail < shorter - 1 && own[^(tail + 1)] == other[^(tail + 1)])
        {
            tail++;
        }

        int head = own.AsSpan(0, shorter - tail).CommonPrefixLength(other);
        tail += head == 0 && own[^(tail + 1)] == other[^(tail + 1)] ? 1 : 0;
        byte[] sites = [.. own];
        sites.AsSpan(head..^tail).Fill(Difference.Any);
        return sites;
    }

    private byte[] Bases(string allele, Piece line) =>
        Array.ConvertAll(Encoding.UTF8.GetBytes(allele), GenomeSet.BasesOf) is [_, ..] bases
            && !bases.Contains((byte)0) && allele != "."
            ? bases
            : throw text.Fault(line.Start, $"the allele {Phrase.Quote(allele)} is not DNA.");
}

using System.Text.RegularExpressions;

namespace Phylo.Core.Formats;

/// <summary>Sites to leave out: a BED file, or a list of sites and ranges that count from one.</summary>
internal static class SiteMask
{
    /// <summary>For each site, whether it is masked. Null if there is no mask.</summary>
    public static bool[]? Read(DatasetSource source, int sites, Action<string> warn)
    {
        if (source.Mask is null)
        {
            return null;
        }

        SourceText text = TextDecoder.Decode(source.Mask, warn, source.Limits, source.Encoding);
        ReferenceGenome? reference = ReferenceGenome.Of(source, _ => { });
        if (reference is not null && reference.Bases.Length != sites)
        {
            throw new InputException(
                $"{reference.Name} has {reference.Bases.Length} sites, and the alignment {sites}.");
        }

        Func<Piece, (int Start, int Length)> locate = ReferenceGenome.Locator(reference, sites, text);
        bool isNamedBed = Regex.IsMatch(text.Name, @"\.bed(\.\w+)?$", RegexOptions.IgnoreCase);
        var masked = new bool[sites];
        foreach (Piece line in text.Lines().Select(text.Trim))
        {
            string row = System.Text.Encoding.UTF8.GetString(text[line]).Split('#')[0].Trim();
            if (Regex.IsMatch(row, @"^($|track\b|browser\b|chrom\s+\D)", RegexOptions.IgnoreCase))
            {
                continue;
            }

            // With spaces between them, three numbers are three sites.
            if (Regex.Match(row, @"^(\S+)(\s+)([0-9]+)\s+([0-9]+)(\s|$)") is { Success: true, Groups: var bed }
                && (isNamedBed || bed[2].Value == "\t" || bed[1].Value.Any(char.IsLetter)))
            {
                (int start, int length) = locate(text.SplitWord(line).Word);
                Mask(line, start, length, Number(bed[3].Value), Number(bed[4].Value));
                continue;
            }

            foreach (string word in row.Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries))
            {
                GroupCollection ends = Regex.Match(word, "^([0-9]+)(?:-([0-9]+))?$") is { Success: true } range
                    && !isNamedBed
                    ? range.Groups
                    : throw text.Fault(line.Start, $"{Phrase.Quote(row, 40)} is neither a line of BED (contig, start "
                        + "and end) nor, in a file of another ending, sites such as 55 and 100-120.");
                Mask(line, 0, sites, Number(ends[1].Value) - 1, Number(ends[ends[2].Success ? 2 : 1].Value));
            }
        }

        if (!masked.Contains(true))
        {
            warn($"{text.Name}: this mask has no site in it.");
        }

        return masked.Contains(false) ? masked : throw text.Fault("it masks every site.");

        static long Number(string digits) => long.TryParse(digits, out long value) ? value : long.MaxValue;

        void Mask(Piece line, int start, int length, long from, long to)
        {
            if (from < 0 || to < from || to > length)
            {
                throw text.Fault(line.Start, $"sites {from + 1} to {to} are not within 1 to {length}.");
            }

            masked.AsSpan(start + (int)from, (int)(to - from)).Fill(true);
        }
    }
}

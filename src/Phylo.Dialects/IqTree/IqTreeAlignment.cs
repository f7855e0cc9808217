using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Dialects.IqTree;

/// <summary>What IQ-TREE's files say of the alignment. The sites of -fconst count.</summary>
internal sealed class IqTreeAlignment
{
    private readonly Input input;
    private readonly SitePatterns[] parts;
    private readonly long constant, informative;

    public IqTreeAlignment(Input input)
    {
        (this.input, parts, constant) = (input, [.. input.Data.Partitions.Select(each => each.Patterns)], input.Sites);
        foreach (SiteTally tally in input.Genomes is { } genomes ? [SiteTally.Of(genomes)] : parts.Select(SiteTally.Of))
        {
            constant -= tally.Sites - tally.Constant;
            informative += tally.Informative;
        }
    }

    private int Taxa => input.Data.Taxa.Length;

    public string[] InLog() =>
    [
        $"Alignment has {Taxa} sequences with {input.Sites} columns, {input.Patterns} distinct patterns",
        $"{informative} parsimony-informative, {input.Sites - informative - constant} singleton sites, {constant} "
            + "constant sites",
    ];

    public string[] InReport(bool hasPartitions)
    {
        string share = $"{constant} (= {100.0 * constant / input.Sites:0.####}% of all sites)";
        string type = parts[0].Alphabet.Type switch
        {
            DataType.Dna => "nucleotide",
            DataType.Protein => "amino-acid",
            DataType.Codon => "codon",
            _ => parts[0].Alphabet.States == 2 ? "binary" : "morphological",
        };
        return
        [
            hasPartitions
                ? $"Input data: {Taxa} taxa with {parts.Length} partitions and {input.Sites} total sites"
                : $"Input data: {Taxa} sequences with {input.Sites} {type} sites",
            $"Number of constant sites: {share}",
            $"Number of invariant (constant or ambiguous constant) sites: {share}",
            $"Number of parsimony informative sites: {informative}",
            $"Number of distinct site patterns: {input.Patterns}",
        ];
    }

    /// <summary>Under +ASC a constant site is an error, and workflows go on with the file that it leaves.</summary>
    public void RequireVariableSites(Session session, string prefix, Dictionary<string, string> names)
    {
        if (constant == 0 || input.Models is not [{ Ascertainment.Kind: AscertainmentKind.Lewis }])
        {
            return;
        }

        SitePatterns all = parts[0];
        ulong[] common = all.ConstantStates();
        int[] kept = Array.FindAll(all.PatternOfSite, pattern => common[pattern] == 0);
        string path = $"{prefix}.varsites.phy";
        session.Write(path, input.Data.Taxa.Zip(all.Codes, (taxon, row) =>
            $"{names[taxon],-10} {string.Concat(kept.Select(pattern => all.Alphabet.Spell(row[pattern])))}")
            .Prepend($"{Taxa} {kept.Length * input.Data.Step}"));
        throw new InputException(
            $"Invalid use of +ASC because of {constant} invariant sites in {input.Name}. {path} has the others.");
    }
}

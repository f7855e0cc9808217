namespace Phylo.Core.Formats;

/// <summary>The names in a file of differences, each checked as it is read.</summary>
internal sealed class SampleNames(SourceText text)
{
    private readonly OrderedDictionary<string, int> offsets = [];

    public string[] All => offsets.Count > 0 ? [.. offsets.Keys] : throw text.Fault("there is no sample in it.");

    public void Add(Piece piece)
    {
        string name = piece.IsEmpty ? throw text.Fault(piece.Start, "a sample has no name.") : text.Word(piece);
        if (offsets.Count >= text.Limits.MaxTaxa)
        {
            throw text.OverLimit(piece.Start, text.Limits.MaxTaxa, "taxa");
        }

        if (!offsets.TryAdd(name, piece.Start))
        {
            throw text.Fault(piece.Start, $"the name {Phrase.Quote(name)} is repeated; it is first used on line "
                + $"{text.LineOf(offsets[name])}. Each taxon needs its own name.");
        }
    }
}

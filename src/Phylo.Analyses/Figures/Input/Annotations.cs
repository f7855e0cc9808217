namespace Phylo.Analyses.Figures.Input;

/// <summary>What a request adds to its tree: names to show, colours, strips and the clades to collapse.</summary>
internal sealed class Annotations
{
    private const int MostStrips = 20;

    private readonly FigureTree tree;

    public Annotations(FigureTree tree, V1.DrawRequest request, SourceText? metadata, Action<string> warn)
    {
        (this.tree, Names) = (tree, tree.Taxa);
        string[] wanted =
            Array.FindAll([.. request.Strips, request.Color, request.Names, request.CollapseBy], name => name != "");
        Refuse.If(
            metadata is null && (wanted.Length > 0 || request.TaxonColumn.Length > 0),
            "--color, --strips, --names, --collapse-by and --taxon-column name columns of a table. Give --metadata.");
        if (metadata is not null)
        {
            Read(Jit.IsPresent
                ? new MetadataTable(metadata, tree.Taxa, request.TaxonColumn, wanted, warn).Columns
                : throw new JitNeededException(), request, warn);
        }

        foreach (string clade in request.CollapseClades.SelectMany(
            entry => entry.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)))
        {
            Collapse(clade);
        }
    }

    /// <summary>For each taxon.</summary>
    public string[] Names { get; private set; }

    public Trait? Color { get; private set; }

    public Trait[] Strips { get; private set; } = [];

    /// <summary>Each trait once.</summary>
    public List<Trait> Traits { get; private set; } = [];

    /// <summary>The nodes that are to be collapsed, with any names.</summary>
    public Dictionary<int, string?> Collapsed { get; } = [];

    private void Read(Func<string, IEnumerable<Column>> columns, V1.DrawRequest request, Action<string> warn)
    {
        Column? One(string title, string flag) => title.Length == 0 ? null
            : columns(title).ToList() is [var only] ? only
            : throw new InputException($"{flag} takes one column.");
        Column? color = One(request.Color, "--color");
        Column[] strips = [.. request.Strips.Where(entry => entry.Length > 0).SelectMany(columns)];
        Refuse.Above(MostStrips, (uint)strips.Length, "strips", "--strips");
        Traits = Trait.Of(strips.Prepend(color).OfType<Column>().DistinctBy(column => column.Title), color, warn);
        Color = color is null ? null : Traits[0];
        Strips = Array.ConvertAll(strips, strip => Traits.Find(trait => trait.Title == strip.Title)!);
        if (One(request.Names, "--names") is { } names)
        {
            Names = [.. names.Values.Zip(tree.Taxa, (shown, own) => shown.Length > 0 ? shown : own)];
        }

        if (One(request.CollapseBy, "--collapse-by") is { } groups)
        {
            CollapseBy(Array.ConvertAll(groups.Values, SameText.Narrow));
        }
    }

    private void CollapseBy(string[] values)
    {
        // The value that a whole clade has, or the empty one.
        var shared = new string?[tree.Parents.Length];
        for (int node = shared.Length - 1; node > 0; node--)
        {
            string own = shared[node] ??= values[tree.TaxonAt(node)];
            shared[tree.Parents[node]] = (shared[tree.Parents[node]] ?? own) == own ? own : "";
        }

        for (int node = 1; node < shared.Length; node++)
        {
            if (tree.Sizes[node] > 1 && shared[node] is { Length: > 0 } value)
            {
                Collapsed[node] = value;
            }
        }
    }

    private void Collapse(string clade)
    {
        // A taxon's name may hold an equals sign too.
        int sign = Find(clade.Split(',')[0]) >= 0 ? -1 : clade.IndexOf('=');
        int[] tips = Array.ConvertAll(clade[(sign + 1)..].Split(',', StringSplitOptions.TrimEntries), name =>
            Find(name) is >= 0 and var tip ? tip : throw new InputException("--collapse-clades: there is no taxon "
                + $"{Phrase.Quote(name)}.{Phrase.Suggest(name, tree.Taxa.Take(10_000))}"));
        (int node, int last) = (tips.Min(), tips.Max());
        Refuse.If(node == last, $"--collapse-clades: {Phrase.Quote(clade)} needs two taxa, as in Name=A,B.");
        while (tree.Ends[node] <= last)
        {
            node = tree.Parents[node];
        }

        Refuse.If(node == 0, $"--collapse-clades: the taxa of {Phrase.Quote(clade)} lie on both sides of the root, so "
            + "their clade is the whole tree. --outgroup moves the root.");
        Collapsed[node] = sign > 0 ? clade[..sign].Trim() : null;
    }

    private int Find(string name)
    {
        string spaced = TaxonMatcher.Spaced(name);
        return tree.Tips(0).Where(tip => TaxonMatcher.Spaced(tree.Taxa[tree.TaxonAt(tip)]) == spaced)
            .OrderBy(tip => tree.Taxa[tree.TaxonAt(tip)] != name).FirstOrDefault(-1);
    }
}

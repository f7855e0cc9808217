using System.Text;

namespace Phylo.Analyses.Figures.Input;

/// <summary>The whole tree of a figure, hung from the root that it is drawn with.</summary>
internal sealed class FigureTree
{
    private readonly RootedTree tree;

    public FigureTree(SourceText text, V1.DrawRequest request, Action<string> warn)
    {
        WrittenTree written = Chosen(text, request.TreeNumber, warn);
        Taxa = [.. written.Tips.Select(tip => tip.Label)];
        tree = written.With([.. Enumerable.Range(0, Taxa.Length)]) with { Labels = LabelsOf(written, text) };
        bool hasLengths = CheckLengths(text.Name, warn);
        HasLengths = hasLengths && !request.Cladogram;
        Refuse.If(request.MaxBranch is not (0 or >= 1e-30), $"--max-branch takes a length, not {request.MaxBranch}.");
        LongestBranch = HasLengths && request.MaxBranch > 0 ? request.MaxBranch : double.PositiveInfinity;
        tree = tree.WithoutUnary();

        ReadOnlySpan<byte> before = text[text.Trim(new Piece(0, written.Offset))];
        bool isRooted = before.EndsWith("[&R]"u8)
            || (tree.Parents.Count(parent => parent == 0) <= 2 && !before.EndsWith("[&U]"u8));
        var choice = new RootChoice(request.Rooting, Taxa);
        bool isChosen = choice.AtMidpoint || choice.Outgroup.Length > 0;
        Refuse.If(isChosen && request.KeepRoot, "--keep-root goes with neither --outgroup nor --midpoint.");
        Refuse.If(choice.AtMidpoint && !hasLengths, $"{text.Name}: --midpoint needs branch lengths, and it has none.");
        if (!isChosen && !isRooted && !request.KeepRoot && hasLengths)
        {
            choice = new RootChoice(new V1.Rooting { Midpoint = true }, Taxa);
        }

        RootNote = request.Layout == V1.FigureLayout.Unrooted ? null
            : isChosen ? (choice.AtMidpoint ? "Rooted at the midpoint" : null)
            : isRooted ? null
            : choice.AtMidpoint ? "Unrooted tree, drawn from its midpoint"
            : "Unrooted tree, drawn from an arbitrary node";
        tree = WithLabelsOf(tree, choice.Apply(tree, warn));
        (Sizes, Ends, Depths) = (SizesOf(tree), new int[tree.Nodes], new double[tree.Nodes]);
        for (int node = tree.Nodes - 1; node >= 0; node--)
        {
            Ends[node] = Math.Max(Ends[node], node + 1);
            Ends[Math.Max(0, Parents[node])] = Math.Max(Ends[Math.Max(0, Parents[node])], Ends[node]);
        }

        for (int node = 1; node < tree.Nodes; node++)
        {
            Depths[node] = Depths[Parents[node]] + Math.Min(tree.Lengths[node], LongestBranch);
        }
    }

    public string[] Taxa { get; }

    /// <summary>Whether branches are drawn to scale.</summary>
    public bool HasLengths { get; }

    /// <summary>Longer branches are drawn at this length.</summary>
    public double LongestBranch { get; }

    /// <summary>What a reader must be told of the root.</summary>
    public string? RootNote { get; }

    /// <summary>Nodes are numbered in preorder.</summary>
    public int[] Parents => tree.Parents;

    /// <summary>For each node, the first that is not within its clade.</summary>
    public int[] Ends { get; }

    /// <summary>For each node, the taxa of its clade.</summary>
    public int[] Sizes { get; }

    /// <summary>For each node, its distance from the root.</summary>
    public double[] Depths { get; }

    public int TaxonAt(int node) => tree.Taxa[node];

    public bool IsShortened(int node) => tree.Lengths[node] > LongestBranch;

    public BranchLabel? Label(int node) => tree.Label(node) is { } label ? BranchLabel.Parse(label) : null;

    public IEnumerable<int> Children(int node)
    {
        for (int child = node + 1; child < Ends[node]; child = Ends[child])
        {
            yield return child;
        }
    }

    public IEnumerable<int> Tips(int node) => Enumerable.Range(node, Ends[node] - node).Where(tree.IsTip);

    private static WrittenTree Chosen(SourceText text, uint number, Action<string> warn)
    {
        using IEnumerator<WrittenTree> trees = TreeReader.Written(text, []).GetEnumerator();
        for (uint count = 0; count < Math.Max(1, number); count++)
        {
            if (!trees.MoveNext())
            {
                throw text.Fault(count == 0
                    ? "there is no tree in it."
                    : $"--tree-number is {number}, but it has {Phrase.Count(count, "tree")}.");
            }
        }

        WrittenTree chosen = trees.Current;
        if (number == 0 && trees.MoveNext())
        {
            warn($"{text.Name}: the first of its trees is drawn. --tree-number chooses another.");
        }

        return chosen;
    }

    private static string?[] LabelsOf(WrittenTree written, SourceText text)
    {
        string?[] labels = written.LabelsByNode();
        written.Commented.ForEach(
            each => labels[each.Node] ??= BranchLabel.InComments(Encoding.UTF8.GetString(text[each.Text])));
        return labels;
    }

    private static int[] SizesOf(RootedTree tree)
    {
        int[] sizes = Array.ConvertAll(tree.Taxa, taxon => taxon == RootedTree.Inner ? 0 : 1);
        for (int node = tree.Nodes - 1; node > 0; node--)
        {
            sizes[tree.Parents[node]] += sizes[node];
        }

        return sizes;
    }

    // Support belongs to a split, so under a new root it may move to the other end of its branch. A name belongs to a
    // clade, and goes if the root falls within that.
    private static RootedTree WithLabelsOf(RootedTree old, RootedTree rooted)
    {
        if (ReferenceEquals(old, rooted) || Array.TrueForAll(old.Labels!, label => label is null))
        {
            return rooted;
        }

        (Clades before, Clades after) = (new(old), new(rooted));
        (int[] oldSizes, int[] sizes) = (SizesOf(old), SizesOf(rooted));
        Dictionary<ulong, string> support = [];
        Dictionary<(ulong, int), string> names = [];
        for (int node = 1; node < old.Nodes; node++)
        {
            if (old.Label(node) is { } label)
            {
                _ = BranchLabel.Parse(label).IsSupport
                    ? support.TryAdd(before.Key(node), label)
                    : names.TryAdd((before.Key(node), oldSizes[node]), label);
            }
        }

        var labels = new string?[rooted.Nodes];
        for (int node = 1; node < rooted.Nodes; node++)
        {
            labels[node] = rooted.IsTip(node) ? null
                : names.GetValueOrDefault((after.Key(node), sizes[node])) ?? support.GetValueOrDefault(after.Key(node));
        }

        return rooted with { Labels = labels };
    }

    private bool CheckLengths(string file, Action<string> warn)
    {
        double[] lengths = tree.Lengths;
        lengths[0] = 0;
        bool hasLengths = Array.Exists(lengths, length => length > 1e-100);
        (int missing, int negative) = (lengths.Count(double.IsNaN), lengths.Count(length => length < 0));
        if (hasLengths && missing + negative > 0)
        {
            warn($"{file}: {Phrase.Count(missing + negative, "branch is", "branches are")} drawn with length 0, having "
                + (negative == 0 ? "no length." : missing == 0 ? "a negative one." : "none or a negative one."));
        }

        for (int node = 0; node < lengths.Length; node++)
        {
            lengths[node] = lengths[node] > 0 ? lengths[node] : 0;
        }

        return hasLengths;
    }
}

using System.Buffers;
using System.Globalization;
using Phylo.Core.Trees;

namespace Phylo.Core.Formats;

/// <summary>
/// A tree as it was written: rooted, with any number of children at a node. Each node comes after its parent.
/// </summary>
internal sealed class WrittenTree(int offset)
{
    public int Offset => offset;

    /// <summary>For each node, its parent; -1 for the root.</summary>
    public List<int> Parents { get; } = [];

    /// <summary>For each node, the length of the branch above it; NaN where none was given.</summary>
    public List<double> Lengths { get; } = [];

    public List<(int Node, string Label, int Offset)> Tips { get; } = [];

    /// <summary>The inner nodes that have a label: a name or a support value.</summary>
    public List<(int Node, string Label)> Labels { get; } = [];

    /// <summary>The inner nodes that have comments, each with all that follows its parenthesis.</summary>
    public List<(int Node, Piece Text)> Commented { get; } = [];

    public string?[] LabelsByNode()
    {
        var labels = new string?[Parents.Count];
        Labels.ForEach(inner => labels[inner.Node] = inner.Label);
        return labels;
    }

    /// <summary>The same tree, once each tip has its taxon.</summary>
    public RootedTree With(int[] taxonOfTip)
    {
        var taxa = new int[Parents.Count];
        Array.Fill(taxa, RootedTree.Inner);
        for (int tip = 0; tip < Tips.Count; tip++)
        {
            taxa[Tips[tip].Node] = taxonOfTip[tip];
        }

        return new RootedTree([.. Parents], [.. Lengths], taxa);
    }
}

internal static class NewickParser
{
    private const double LongestBranch = 1e30;

    private static readonly SearchValues<byte> Marks = SearchValues.Create("(),:;["u8);
    private static readonly SearchValues<byte> Counts = SearchValues.Create("0123456789 \t"u8);

    /// <summary>The trees of a Newick file, one at a time.</summary>
    public static IEnumerable<WrittenTree> ReadAll(SourceText text)
    {
        // Lines of comment may come first, and PHYLIP and PAML put counts there.
        int start = text.Lines().Select(text.Trim).FirstOrDefault(
            line => text.Span[line.Start] != '#' && text[line].ContainsAnyExcept(Counts),
            new Piece(text.Length, text.Length)).Start;
        var scanner = new Scanner(text, start);
        while (scanner.Peek() != Scanner.End)
        {
            if (scanner.Take(';'))
            {
                continue;
            }

            // Only a tree of one taxon has no parentheses.
            if (scanner.Peek() != '(' && text.Span[scanner.At..] is var rest
                && (rest.IndexOfAny("(,;"u8) is var mark && (mark < 0 || rest[mark] != ';')))
            {
                throw text.FaultAt(scanner.At, $"{text.Excerpt(scanner.At)} starts no Newick or NEXUS tree."
                    + (scanner.Peek() == '>' ? " It looks like an alignment." : ""));
            }

            yield return Read(scanner);
        }
    }

    /// <summary>Reads one tree and its semicolon, which may be missing at the end of a line.</summary>
    public static WrittenTree Read(Scanner scanner)
    {
        SourceText text = scanner.Text;
        scanner.Peek();
        var tree = new WrittenTree(scanner.At);
        var open = new Stack<(int Node, int Offset)>();
        do
        {
            while (scanner.Take('('))
            {
                open.Push((AddNode(), scanner.At - 1));
                if (open.Count > text.Limits.MaxNesting)
                {
                    throw text.OverLimit(scanner.At, text.Limits.MaxNesting, "nested parentheses");
                }
            }

            int node = AddNode(), offset = scanner.At;
            string label = scanner.Word(Marks);
            if (label.Length == 0)
            {
                throw scanner.Expected("a taxon's name");
            }

            tree.Tips.Add((node, label, offset));
            if (tree.Tips.Count > text.Limits.MaxTaxa)
            {
                throw text.OverLimit(offset, text.Limits.MaxTaxa, "taxa");
            }

            tree.Lengths[node] = ReadLength(scanner);
            while (open.Count > 0 && scanner.Take(')'))
            {
                (node, offset) = (open.Pop().Node, scanner.At);
                if (scanner.Word(Marks) is { Length: > 0 } inner)
                {
                    tree.Labels.Add((node, inner));
                }

                tree.Lengths[node] = ReadLength(scanner);
                scanner.Peek();
                if (text.Span[offset..scanner.At].Contains((byte)'['))
                {
                    tree.Commented.Add((node, new Piece(offset, scanner.At)));
                }
            }
        }
        while (open.Count > 0 && scanner.Take(','));

        int next = scanner.Peek();
        if (open.Count > 0)
        {
            throw next is ';' or Scanner.End
                ? text.FaultAt(open.Peek().Offset,
                    $"the parentheses are unbalanced: the tree ends with {open.Count} still open, such as this one.")
                : scanner.Expected("',' or ')'");
        }

        if (next is ')' or ',')
        {
            throw text.FaultAt(
                scanner.At, $"the parentheses are unbalanced: this '{(char)next}' stands outside them all.");
        }

        bool ended = scanner.Take(';') || next == Scanner.End
            || (next == '(' && text.Trim(new Piece(text.StartOfLine(scanner.At), scanner.At)).IsEmpty);
        return ended ? tree : throw scanner.Expected("';'");

        int AddNode()
        {
            tree.Parents.Add(open.Count > 0 ? open.Peek().Node : -1);
            tree.Lengths.Add(double.NaN);
            return tree.Parents.Count - 1;
        }
    }

    private static double ReadLength(Scanner scanner)
    {
        if (!scanner.Take(':'))
        {
            return double.NaN;
        }

        scanner.Peek();
        int offset = scanner.At;
        string word = scanner.Word(Marks);
        bool number = double.TryParse(
            word.Replace('\u2212', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double length);
        return word.Length == 0 ? double.NaN
            : number && Math.Abs(length) <= LongestBranch ? length
            : throw scanner.Text.FaultAt(offset, $"{Phrase.Quote(word)} is not a branch length. "
                + "A comma may be missing, or a name with ':' may lack its quotes.");
    }
}

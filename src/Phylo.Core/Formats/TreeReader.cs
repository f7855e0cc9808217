using Phylo.Core.Data;
using Phylo.Core.Trees;

namespace Phylo.Core.Formats;

/// <summary>Reads Newick or NEXUS trees as unrooted binary trees over the taxa of a data set.</summary>
internal sealed class TreeReader
{
    private readonly SourceText text;
    private readonly Dataset data;
    private readonly TaxonMatcher matcher;
    private readonly HashSet<string> pruned = [];
    private readonly double minLength;
    private long missing, zero, negative, resolving;

    private TreeReader(SourceText text, Dataset data, double minLength) =>
        (this.text, this.data, this.minLength, matcher) = (text, data, minLength, new TaxonMatcher(data));

    /// <summary>Every tree in the file; there is one at least. A length of zero becomes the least given.</summary>
    public static IReadOnlyList<Tree> Read(
        InputFile file, Dataset data, Action<string> warn, InputLimits? limits = null, string? encoding = null,
        double minLength = Tree.MinLength)
    {
        SourceText text = TextDecoder.Decode(file, warn, limits ?? InputLimits.Default, encoding);
        var reader = new TreeReader(text, data, minLength);
        var trees = new List<Tree>();
        foreach (WrittenTree written in Written(text, data.Taxa))
        {
            trees.Add(trees.Count < text.Limits.MaxTrees
                ? reader.Build(written)
                : throw text.OverLimit(written.Offset, text.Limits.MaxTrees, "trees"));
        }

        reader.Report(warn);
        return trees.Count > 0 ? trees : throw text.Fault("there is no tree in it.");
    }

    /// <summary>
    /// The first tree of a file that <see cref="Read"/> has taken, as it is written and with its labels, but for the
    /// taxa that the data lacks.
    /// </summary>
    public static RootedTree ReadAsWritten(InputFile file, Dataset data, InputLimits limits, string? encoding)
    {
        SourceText text = TextDecoder.Decode(file, _ => { }, limits, encoding);
        WrittenTree written = Written(text, data.Taxa).First();
        return WithoutStrangers(
            written.With(new TaxonMatcher(data).Match(written, text)) with { Labels = written.LabelsByNode() });
    }

    /// <summary>The first tree of a file, which may lack taxa, without those that the alignment lacks.</summary>
    public static RootedTree ReadPartial(SourceText text, string[] taxa, string?[] headers, Action<string> warn)
    {
        WrittenTree written = Written(text, taxa).FirstOrDefault() ?? throw text.Fault("there is no tree in it.");
        int[] taxonOf = new TaxonMatcher(taxa, headers).MatchAny(written, text);
        string[] strangers =
            [.. written.Tips.Where((_, tip) => taxonOf[tip] == TaxonMatcher.Unmatched).Select(tip => tip.Label)];
        if (taxonOf.Length - strangers.Length < 3)
        {
            throw text.Fault("fewer than three of its taxa are in the alignment.");
        }

        if (strangers.Length > 0)
        {
            warn($"{text.Name}: {Pruned(strangers)}");
        }

        return WithoutStrangers(written.With(taxonOf)).WithoutUnary();
    }

    /// <summary>The one tree in the file, which may have polytomies and lack taxa.</summary>
    public static Constraint ReadConstraint(
        InputFile file, Dataset data, Action<string> warn, InputLimits? limits = null, string? encoding = null)
    {
        SourceText text = TextDecoder.Decode(file, warn, limits ?? InputLimits.Default, encoding);
        WrittenTree written = Written(text, data.Taxa).Take(2).ToList() switch
        {
            [] => throw text.Fault("there is no tree in it."),
            [var only] => only,
            var several =>
                throw text.Fault(several[1].Offset, "a second tree starts here, but a constraint is one tree."),
        };
        var constraint =
            new Constraint(written.With(new TaxonMatcher(data).MatchSome(written, text)), data.Taxa.Length);
        if (constraint.InnerBranches == 0)
        {
            warn($"{text.Name}: this constraint rules out no tree. A group needs two taxa inside it and two outside, "
                + "as in ((a,b),c,d).");
        }

        return constraint;
    }

    /// <summary>The trees of a Newick or NEXUS file, one at a time.</summary>
    public static IEnumerable<WrittenTree> Written(SourceText text, string[] taxa) =>
        Nexus.Is(text) ? NexusTrees.ReadAll(text, taxa) : NewickParser.ReadAll(text);

    // A tip that matches no taxon has become an inner node with nothing below it.
    private static RootedTree WithoutStrangers(RootedTree tree)
    {
        var clades = new Clades(tree);
        return tree.Without(node => clades.Size(node) == 0);
    }

    private static string Pruned(IReadOnlyCollection<string> names) =>
        $"pruned {Phrase.Count(names.Count, "taxon", "taxa")} that the alignment lacks: {Phrase.Names(names)}.";

    // From the tips up, each node gathers its children's branches into one loose branch. Two branches
    // meet at a new inner node, except the last two, which become one: that unroots the tree.
    // GivenTree resolves polytomies in the same order.
    private Tree Build(WrittenTree written)
    {
        var tree = new Tree(data.Taxa.Length);
        var loose = new Branch?[written.Parents.Count];
        int[] taxonOf = matcher.Match(written, text);
        bool hasLengths = written.Lengths.Exists(double.IsFinite);
        for (int tip = 0; tip < taxonOf.Length; tip++)
        {
            (int node, string label, int offset) = written.Tips[tip];
            if (taxonOf[tip] != TaxonMatcher.Unmatched)
            {
                loose[node] = new Branch(Tree.FirstLink(taxonOf[tip]));
            }
            else if (label.All(char.IsAsciiDigit) && double.IsNaN(written.Lengths[node]) && hasLengths)
            {
                throw text.FaultAt(offset, $"{Phrase.Quote(label)} is not in the alignment. If it follows a decimal "
                    + "comma, write branch lengths with a point.");
            }
            else
            {
                pruned.Add(label);
            }
        }

        for (int node = loose.Length - 1, inner = tree.Taxa; node > 0; node--)
        {
            int parent = written.Parents[node];
            if (loose[node]?.Extended(written.Lengths[node]) is not { } branch)
            {
                continue;
            }

            if (loose[parent] is not { } sibling)
            {
                loose[parent] = branch;
            }
            else if (inner < tree.Nodes)
            {
                int link = Tree.FirstLink(inner++);
                tree.Join(Tree.Next(link), branch.Link, LengthOf(branch));
                tree.Join(Tree.Previous(link), sibling.Link, LengthOf(sibling));
                loose[parent] = new Branch(link);
            }
            else
            {
                tree.Join(branch.Link, sibling.Link,
                    LengthOf(new Branch(0, branch.Length + sibling.Length, branch.Given || sibling.Given, true)));
                break;
            }
        }

        return tree;
    }

    private double LengthOf(Branch branch)
    {
        if (branch.Length > 0)
        {
            return branch.Length;
        }

        ref long count = ref !branch.Written ? ref resolving
            : ref !branch.Given ? ref missing : ref branch.Length < 0 ? ref negative : ref zero;
        count++;
        return branch.Written && !branch.Given ? Tree.DefaultLength : minLength;
    }

    private void Report(Action<string> warn)
    {
        string least = minLength.ToString("0.###############");
        (long Count, string Message)[] reports =
        [
            (pruned.Count, Pruned(pruned)),
            (missing, $"set {Phrase.Count(missing, "missing branch length")} to {Tree.DefaultLength}."),
            (zero, $"raised {Phrase.Count(zero, "zero branch length")} to {least}."),
            (negative, $"raised {Phrase.Count(negative, "negative branch length")} to {least}."),
            (resolving, $"resolved polytomies with {Phrase.Count(resolving, "branch", "branches")} of length {least}."),
        ];
        foreach ((_, string message) in reports.Where(report => report.Count > 0))
        {
            warn($"{text.Name}: {message}");
        }
    }

    /// <summary>A branch whose upper end is not joined yet.</summary>
    /// <param name="Link">Its lower end.</param>
    /// <param name="Length">The sum of the lengths given for the written branches that it is made of.</param>
    /// <param name="Given">Whether any of those had a length.</param>
    /// <param name="Written">Whether there are any; if not, it resolves a polytomy.</param>
    private readonly record struct Branch(int Link, double Length = 0, bool Given = false, bool Written = false)
    {
        public Branch Extended(double length) =>
            double.IsNaN(length) ? this with { Written = true } : new(Link, Length + length, true, true);
    }
}

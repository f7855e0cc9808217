using System.Text;

namespace Phylo.Analyses.Reporting;

/// <summary>One branch of the unrooted tree.</summary>
/// <param name="Node">The node below it, as the tree is written.</param>
/// <param name="Length">Zero if it has none.</param>
/// <param name="Taxa">The number on its smaller side.</param>
/// <param name="Label">Its support.</param>
internal sealed record ResultBranch(int Node, double Length, int Taxa, string? Label);

/// <summary>The tree of a result, read back for what can be said of its branches.</summary>
internal sealed class ResultTree
{
    /// <param name="newick">As a result has it.</param>
    /// <param name="taxa">The order that numbers its taxa. By default it is the tree's own.</param>
    public ResultTree(string newick, string[]? taxa = null)
    {
        WrittenTree written =
            NewickParser.ReadAll(new SourceText("result", Encoding.UTF8.GetBytes(newick), InputLimits.Default)).First();
        string[] names = [.. written.Tips.Select(tip => tip.Label)];
        int[] numbers = [.. Enumerable.Range(0, names.Length)];
        if (taxa is not null)
        {
            Dictionary<string, int> numberOf = numbers.ToDictionary(taxon => taxa[taxon]);
            numbers = Array.ConvertAll(names, name => numberOf[name]);
        }

        (Taxa, Shape) = (taxa ?? names, written.With(numbers));
        Clades = new Clades(Shape);
        IsRooted = Shape.Parents.AsSpan().Count(0) == 2;

        // A root only divides a branch.
        string?[] labels = written.LabelsByNode();
        int second = IsRooted ? Array.LastIndexOf(Shape.Parents, 0) : 0;
        double LengthOf(int node) => double.IsFinite(Shape.Lengths[node]) && node > 0 ? Shape.Lengths[node] : 0;
        Branches = [.. Enumerable.Range(1, Shape.Nodes - 1).Where(node => node != second).Select(node => node == 1
            ? new ResultBranch(1, LengthOf(1) + LengthOf(second), Clades.Lighter(1), labels[1] ?? labels[second])
            : new ResultBranch(node, LengthOf(node), Clades.Lighter(node), labels[node]))];
        Inner = Array.FindAll(Branches, branch => branch.Taxa > 1);
    }

    public string[] Taxa { get; }

    public RootedTree Shape { get; }

    public Clades Clades { get; }

    public bool IsRooted { get; }

    public ResultBranch[] Branches { get; }

    public ResultBranch[] Inner { get; }

    public double Length => Branches.Sum(branch => branch.Length);

    /// <summary>Half a substitution in the whole alignment.</summary>
    public static double NearZero(long sites) => 0.5 / sites;

    public ResultBranch[] InnerBelow(double length) => Array.FindAll(Inner, branch => branch.Length < length);

    /// <summary>The one taxon on its smaller side, or the first and the last there.</summary>
    public string[] Ends(ResultBranch branch)
    {
        (int start, int end) = (Clades.Run(branch.Node).Start.Value, Clades.Run(branch.Node).End.Value);
        (int first, int last) = end - start == branch.Taxa
            ? (start, end - 1)
            : (start > 0 ? 0 : end, end < Taxa.Length ? Taxa.Length - 1 : start - 1);
        return first == last ? [Taxa[Clades.Order[first]]] : [Taxa[Clades.Order[first]], Taxa[Clades.Order[last]]];
    }
}

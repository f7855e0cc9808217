using Phylo.Analyses.Figures.Input;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>A node of the tree as it is drawn. A tip may stand for many taxa.</summary>
internal sealed class ShownNode(ShownNode? parent, int source, int taxa)
{
    public ShownNode? Parent => parent;

    public List<ShownNode> Children { get; } = [];

    /// <summary>The nodes of the whole tree that it stands for: one, or the neighbouring clades of a group.</summary>
    public List<int> Sources { get; } = [source];

    public int Taxa { get; set; } = taxa;

    public bool IsTip => Children.Count == 0;

    public bool IsCollapsed => IsTip && Taxa > 1;

    public bool IsGroup => Sources.Count > 1;

    /// <summary>The distances from the root: its own, and the quartiles of a tip's taxa.</summary>
    public double Depth { get; set; }

    public double Near { get; set; }

    public double Far { get; set; }

    /// <summary>A tip's number, from 0. An inner node is half-way between its outer children.</summary>
    public double Row { get; set; }

    /// <summary>The row from which its line comes: its parent's, or that of a sibling on the way there.</summary>
    public double FromRow { get; set; }

    /// <summary>The number of tips that are shown in its clade.</summary>
    public int Tips { get; set; }

    public string Color { get; set; } = Pen.Black;

    public BranchLabel? Label { get; set; }

    public TextRun[] Name { get; set; } = [];

    /// <summary>What follows a collapsed clade's name.</summary>
    public string Count { get; set; } = "";

    /// <summary>Whether its branch is longer than it is drawn.</summary>
    public bool IsShortened { get; set; }

    /// <summary>For each strip, the colours of a tip's taxa, each with its part of the cell from 0 to 1.</summary>
    public (string Color, double From, double To)[][] Cells { get; set; } = [];
}

using System.Runtime.InteropServices;
using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>Which of 128 stretches of the genome differ from the reference: for sure, and possibly.</summary>
internal readonly record struct Sketch(UInt128 Sure, UInt128 Possible)
{
    /// <param name="list">A genome list.</param>
    /// <param name="sites">Those of the genome.</param>
    /// <param name="withUnknown">Whether an unknown site is a possible difference.</param>
    public static Sketch Of(ReadOnlySpan<Entry> list, int sites, bool withUnknown)
    {
        (UInt128 sure, UInt128 possible) = (0, 0);
        foreach (ref readonly Entry entry in list)
        {
            if (entry.Kind != EntryKind.Reference && (withUnknown || entry.Kind != EntryKind.Unknown))
            {
                UInt128 first = UInt128.One << Stretch(entry.Start), last = UInt128.One << Stretch(entry.End - 1);
                (sure, possible) = (entry.IsSure ? sure | first : sure, possible | last | (last - first));
            }
        }

        return new(sure, possible);

        int Stretch(int site) => (int)(128L * site / sites);
    }

    /// <summary>No more than the number of sites at which two genomes differ.</summary>
    public int LeastDistance(in Sketch other) =>
        (int)UInt128.PopCount((Sure & ~other.Possible) | (other.Sure & ~Possible));
}

/// <summary>
/// For each site, the branches on which it changes. A better place for a subtree must mend one of its differences from
/// its present place, and so lies at or beyond such a branch. That finds it with no walk through the tree.
/// </summary>
internal sealed class MutationIndex
{
    private readonly SparseEngine engine;
    private readonly BranchCurve curve;
    private readonly List<(int Link, Sketch Sketch)>?[] bySite;

    public MutationIndex(SparseEngine engine)
    {
        (this.engine, curve, bySite) = (engine, new(engine.Model), new List<(int, Sketch)>?[engine.Model.Sites]);
        Array.ForEach(engine.Tree.Preorder(), Add);
    }

    /// <summary>Each branch comes with a sketch that holds for every point on it.</summary>
    public ReadOnlySpan<(int Link, Sketch Sketch)> this[int site] => CollectionsMarshal.AsSpan(bySite[site]);

    /// <summary>For a branch that is new.</summary>
    public void Add(int link) => Enter(link, replaces: false);

    /// <summary>
    /// For a branch that a move has changed. What was entered for other sites stays, and does no harm.
    /// </summary>
    public void Renew(int link) => Enter(link, replaces: true);

    private void Enter(int link, bool replaces)
    {
        int back = engine.Tree.Back(link);
        if (engine.Tree.Length(link) > 0)
        {
            (Entry[] above, Entry[] below) = (engine.Lists[back], engine.Lists[link]);
            Sketch a = Sketch.Of(above, bySite.Length, false), b = Sketch.Of(below, bySite.Length, false);
            foreach (int site in curve.Of(above, below).Differing)
            {
                List<(int Link, Sketch Sketch)> branches = bySite[site] ??= [];
                if (replaces)
                {
                    branches.RemoveAll(branch => branch.Link == link || branch.Link == back);
                }

                branches.Add((link, new(a.Sure & b.Sure, a.Possible | b.Possible)));
            }
        }
    }
}

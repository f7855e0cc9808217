using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>A change of base at a site, which counts from zero.</summary>
internal readonly record struct Mutation(int Site, int From, int To)
{
    /// <summary>From one of <see cref="SparseEngine.Sequences"/> to another.</summary>
    public static IReadOnlyList<Mutation> Between(Entry[] from, Entry[] to, SparseModel model)
    {
        if (from == to)
        {
            return [];
        }

        List<Mutation> changes = [];
        for (var run = new Overlap(from, to); run.Next();)
        {
            if (run.X.Kind != run.Y.Kind)
            {
                changes.Add(new(run.Start, model.StateOf(run.X, run.Start), model.StateOf(run.Y, run.Start)));
            }
        }

        return changes;
    }

    /// <summary>The most probable ones of a whole tree.</summary>
    public static IEnumerable<Mutation> On(SparseEngine engine) =>
        engine.Sequences().SelectMany(branch => Between(branch.Above, branch.Below, engine.Model));

    public override string ToString() => $"{"ACGT"[From]}{Site + 1}{"ACGT"[To]}";
}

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
        for (var run = new Overlap(from, to); run.Next(out Entry x, out Entry y);)
        {
            if (x.Kind != y.Kind)
            {
                changes.Add(new(run.Start, model.StateOf(x, run.Start), model.StateOf(y, run.Start)));
            }
        }

        return changes;
    }

    public override string ToString() => $"{"ACGT"[From]}{Site + 1}{"ACGT"[To]}";
}

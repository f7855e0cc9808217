using Phylo.Core;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Inference.Search;

namespace Phylo.Inference.Units;

/// <summary>Items that each give a tree. They leave the bench with any tree and models.</summary>
internal abstract class TreeBatch(Bench bench, BatchKind kind, int items) : BenchBatch(bench, kind, items)
{
    protected Fit[] Fits { get; } = new Fit[items];

    /// <summary>The bench's models when the batch was made.</summary>
    protected Model[] Models { get; } = bench.Models;

    public Fit[] Run()
    {
        RunAll();
        return Fits;
    }

    protected override void WriteResults(BinaryWriter writer) => Array.ForEach(Fits, writer.WriteFit);

    protected override void ReadResults(BinaryReader reader, ItemSpan span)
    {
        Fit[] found = Wire.Repeat(span.Count, () => reader.ReadFit(Bench.Engine.Tree.Taxa, Bench.StartModels));
        Array.ConvertAll(found, Checked).CopyTo(Fits, span.First);
    }

    /// <summary>A worker's tree with the score that it has here, if that is the score claimed.</summary>
    protected virtual Fit Checked(Fit claimed)
    {
        Claims.RequireObedience(Bench.Constraint, claimed.Tree);
        Bench.Load(claimed.Tree, Models);
        Fit found = Bench.Snapshot(Models);
        RequireScore(claimed.LogLikelihood, found.LogLikelihood);
        return found;
    }
}

/// <summary>A parsimony start: the papers' phase I.</summary>
internal sealed class StartBatch(Bench bench, ulong seed) : TreeBatch(bench, BatchKind.Start, 1)
{
    protected override double Updates => 10.0 * Bench.Engine.Tree.Taxa;

    public override void RunHere(ItemSpan span)
    {
        Bench.Load(StartTrees.ByParsimony(Bench.Workspace, Bench.Constraint, new Rng(seed)), Models);
        Fits[0] = Bench.Snapshot(Models);
    }

    protected override void WriteItems(BinaryWriter writer, ItemSpan span) => writer.Write(seed);
}

/// <summary>For each seed, a rival of the best tree that has climbed.</summary>
internal sealed class RivalBatch(Bench bench, Tree best, Perturbation perturbation, ScanSettings settings, ulong[] seeds)
    : TreeBatch(bench, BatchKind.Rival, seeds.Length)
{
    private const double LeastGain = 0.5;
    private const int RivalsOfASearch = 6;

    // With more workers than this, rivals climb here and send out their spans, so that all have work. That repays
    // the messages and their checking only on a long alignment, where an update takes so many nanoseconds.
    private const int MostWorkersForWholeRivals = 3;
    private const double LongUpdate = 8000;

    protected override double Updates =>
        Bench.Workspace.Layout.UpdateCost > LongUpdate && Bench.Workers?.Count() > MostWorkersForWholeRivals ? 0 : 300.0 * best.Taxa;

    public static RivalBatch Read(Bench bench, BinaryReader reader) => new(
        bench, reader.ReadTree(bench.Engine.Tree.Taxa), (Perturbation)reader.ReadInt32(), reader.ReadArray<ScanSettings>(1)[0], reader.ReadArray<ulong>());

    public override void RunHere(ItemSpan span)
    {
        Bench.Load(best, Models);
        if (span.Count == 2)
        {
            Bench.Crew.ForBoth((crew, i) => Fits[span.First + i] = Climb(Bench.For(crew), seeds[span.First + i]));
            return;
        }

        for (int item = span.First; item < span.End; item++)
        {
            Fits[item] = Climb(Bench, seeds[item]);
        }
    }

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        writer.WriteTree(best);
        writer.Write((int)perturbation);
        writer.WriteArray([settings]);
        writer.WriteArray(seeds[span.First..span.End]);
    }

    private Fit Climb(Bench own, ulong seed)
    {
        var rng = new Rng(seed);

        // A search of its own must owe nothing to the best tree, so it is measured against a random one.
        Tree rival = Climb(own, perturbation == Perturbation.Search ? RandomTree.Uniform(best.Taxa, rng) : best, perturbation, rng);
        for (int i = 0; perturbation == Perturbation.Search && i < RivalsOfASearch; i++)
        {
            Tree other = Climb(own, rival, i % 2 == 0 ? Perturbation.Resample : Perturbation.Interchange, rng);
            var changed = new bool[rival.Nodes];
            own.Engine.Load(rival);
            new TreeFusion(own.Engine, other, own.Noise, changed).Run();
            new SprRound(own, settings).Run(changed);
            rival = own.Engine.Tree.Clone();
        }

        return own.Snapshot(Models);
    }

    private Tree Climb(Bench own, Tree source, Perturbation how, Rng rng)
    {
        Tree rival = StartTrees.Rival(own.Workspace, own.Constraint, source, how, rng);
        bool[] marked = Neighborhood.OfDifferences(rival, source, 0);
        own.Engine.Load(rival);
        BranchOptimizer.Sweep(own.Engine, Neighborhood.BranchesAt(rival, marked), BranchOptimizer.Rough);
        while (new SprRound(own, settings) is var round && round.Run(marked) > LeastGain)
        {
            // Where the rival has come back to its source, there is nothing new to find.
            marked = Neighborhood.OfDifferences(own.Engine.Tree, source, 1);
            for (int node = 0; node < marked.Length; node++)
            {
                marked[node] &= round.Changed[node];
            }
        }

        return own.Engine.Tree.Clone();
    }
}

/// <summary>Each tree with all its branches optimised: RAxML-II's list of the best candidates.</summary>
internal sealed class SmoothBatch(Bench bench, Tree[] trees) : TreeBatch(bench, BatchKind.Smooth, trees.Length)
{
    protected override double Updates => 20.0 * Bench.Engine.Tree.Taxa;

    protected override int SpansPerWorker => 2;

    public static SmoothBatch Read(Bench bench, BinaryReader reader) => new(bench, Wire.Repeat(reader.ReadInt32(), () => reader.ReadTree(bench.Engine.Tree.Taxa)));

    public override void RunHere(ItemSpan span) => Bench.Crew.ForEach(span.Count, (engine, i) =>
    {
        engine.Load(trees[span.First + i]);
        BranchOptimizer.Smooth(engine, engine.Tree.Preorder());
        Fits[span.First + i] = new Fit(engine.Tree.Clone(), Models, engine.LogLikelihood());
    });

    protected override void WriteItems(BinaryWriter writer, ItemSpan span)
    {
        writer.Write(span.Count);
        Array.ForEach(trees[span.First..span.End], writer.WriteTree);
    }
}

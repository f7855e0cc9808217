using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Checkpoints;
using Phylo.Inference.Genomes;
using Phylo.Likelihood.Sparse;

namespace Phylo.Engine.Tests;

/// <summary>Holds the sparse engine to the dense one.</summary>
public sealed class SparseEngineTests
{
    private const int Sites = 20_000;

    // For k substitutions on a branch, the terms of second order come to about k² over the number of sites.
    [Theory]
    [InlineData(0.5, 0, 0.01)]
    [InlineData(2, 0.002, 0.1)]
    [InlineData(2, 0.3, 0.2)]
    [InlineData(20, 0.002, 6)]
    public void The_likelihood_is_the_dense_one_to_first_order(double substitutions, double unknown, double error) =>
        Check.ForSeeds(4, seed =>
        {
            Problem problem = Genomes(seed, 30, substitutions, unknown);
            Assert.Equal(problem.Evaluate(), Open(problem).LogLikelihood(), error);
        });

    [Fact]
    public void A_sweep_gains_what_it_says_and_ends_at_the_dense_lengths() => Check.ForSeeds(4, seed =>
    {
        Problem problem = Genomes(seed, 20, 2, 0.05);
        SparseEngine engine = Open(problem);
        double before = engine.LogLikelihood(), gain = Enumerable.Range(0, 8).Sum(_ => engine.Sweep());
        Assert.Equal(before + gain, engine.LogLikelihood(), 0.1);

        // The dense engine's shortest branch costs a little.
        Assert.Equal(problem.Optimize().LogLikelihood, engine.LogLikelihood(), 0.3);
    });

    [Fact]
    public void A_move_gains_what_it_says_and_leaves_the_lists_of_a_fresh_engine() => Check.ForSeeds(6, seed =>
    {
        Problem problem = Genomes(seed, 25, 1.5, 0.05);
        problem.Tree.Swap(Tree.FirstLink(3), Tree.FirstLink(20));
        problem.Tree.Swap(Tree.FirstLink(8), Tree.FirstLink(14));
        SparseEngine engine = Open(problem);
        (Tree tree, double total, int misses) = (engine.Tree, 0, 0);
        engine.Sweep();
        foreach (int link in new Rng(seed).Permutation(tree.Links)
            .Where(link => tree.Back(link) != Tree.None && !tree.IsTip(tree.Back(link))))
        {
            var frozen = new FrozenTree(engine);
            (Placement place, double left, double gain) = frozen.Move(new Placer(engine, frozen.Index), link);
            (double before, int node) = (engine.LogLikelihood(), tree.Back(link));
            engine.Prune(node, left);
            tree.SetLength(link, place.Length);
            engine.Regraft(node, place.Target, place.ToTarget, place.ToOther);
            tree.Validate();
            misses += Math.Abs(before + gain - engine.LogLikelihood()) > 0.5 ? 1 : 0;
            engine.Sweep();
            Assert.InRange(engine.LogLikelihood(), before - 0.1, 0);
            Assert.Equal(Open(problem with { Tree = tree }).LogLikelihood(), engine.LogLikelihood(), 0.2);
            total += gain;
        }

        // Of some 70 moves, a few leave one change on two sister branches, which is of second order until a sweep.
        Assert.InRange(misses, 0, 4);
        Assert.InRange(total, 10, double.MaxValue);
    });

    [Fact]
    public void A_search_beats_the_true_tree_with_the_same_bits_on_any_threads_and_from_any_checkpoint()
    {
        Problem truth = Genomes(3, 400, 0.7, 0.02);
        var problem = new GenomeProblem(SetOf(truth), truth.Models[0], null);
        var saved = new Recorder(due: true);
        string expected = Search(1, new(saved), out double score);
        SparseEngine known = Open(truth);
        Assert.InRange(known.LogLikelihood() + Enumerable.Range(0, 5).Sum(_ => known.Sweep()), double.MinValue, score);
        Assert.Equal(expected, Search(3, new(), out _));
        Assert.InRange(saved.States.Count, 30, 60);
        Assert.All(saved.States.Where((_, i) => i < 8 || i % 8 == 0), state =>
            Assert.Equal(expected, Search(1, new(null, state, 1), out _)));

        string Search(int threads, CheckpointLog log, out double reached)
        {
            (SparseEngine engine, Model model) =
                new GenomeSearch(problem, V1.Strategy.Standard, 1, new() { MaxDegreeOfParallelism = threads })
                    .Run(log, null);
            return Check.Bits(new(engine.Tree, [model], reached = engine.LogLikelihood()));
        }
    }

    [Fact]
    public void A_sample_is_minor_only_if_it_allows_all_that_another_has()
    {
        Difference c = new(2, 3, 2), y = new(2, 3, 10), t = new(5, 6, 8), run = new(1, 4, Difference.Any);
        Difference[][] samples = [[c, t], [y, t], [run, t], [y], [run], [c, t], [t], [c, new(4, 7, Difference.Any)]];
        Assert.Equal([0, 0, 0, 3, 3, 0, 6, 0], MinorSamples.Majors(new([1, 1, 1, 1, 1, 1, 1], [], samples)));
    }

    // A share of each sample is unknown, in runs, and a few of its sites are ambiguous.
    private static Problem Genomes(ulong seed, int taxa, double substitutions, double unknown)
    {
        var rng = new Rng(seed);
        (Tree tree, Model model) = (RandomTree.Yule(taxa, rng, substitutions / Sites), ModelParser.Parse(Problem.Gtr));
        byte[][] rows = Simulator.Run(tree, model, Sites, rng);
        foreach (byte[] row in unknown > 0 ? rows[1..] : [])
        {
            for (int run = 0, length = (int)(unknown * Sites / 4); run < 4; run++)
            {
                row.AsSpan(rng.Next(Sites - length), length).Fill((byte)'N');
                int site = rng.Next(Sites);
                row[site] = row[site] is (byte)'A' or (byte)'G' ? (byte)'R' : (byte)'Y';
            }
        }

        return new(tree, [SitePatterns.Compress(Alphabet.Dna, rows, [.. Enumerable.Range(0, Sites)])], [model]);
    }

    private static GenomeSet SetOf(Problem problem) => GenomeSet.Of(problem.Data[0], new string[problem.Tree.Taxa]);

    private static SparseEngine Open(Problem problem)
    {
        GenomeSet set = SetOf(problem);
        return new(
            problem.Tree.Clone(), Array.ConvertAll(set.Samples, SparseModel.ListOf),
            new(set.Reference, problem.Models[0]));
    }
}

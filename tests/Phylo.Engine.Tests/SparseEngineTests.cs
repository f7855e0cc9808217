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
    private const string Unrest = "UNREST{0.3/1/0.2/0.5/0.1/9/2/0.3/4/0.2/1.5/0.1}+FU{0.25/0.25/0.25/0.25}";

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

    [Theory]
    [InlineData(Unrest, 1, 0, 0.03)]
    [InlineData(Unrest, 2, 0.3, 0.3)]
    [InlineData(Unrest + "+SSR", 2, 0.3, 0.5)]
    [InlineData(Problem.Gtr + "+SSR", 2, 0.3, 0.5)]
    public void The_likelihood_is_that_of_plain_pruning_from_the_root(
        string text, double substitutions, double unknown, double error) => Check.ForSeeds(2, seed =>
    {
        Problem problem = Genomes(seed, 10, substitutions, unknown);
        SparseEngine engine = Open(problem, text);
        Assert.Equal(ByPruning(problem, engine.Model), engine.LogLikelihood(), error);
    });

    [Theory]
    [InlineData(Problem.Gtr)]
    [InlineData(Unrest + "+SSR")]
    public void A_move_gains_what_it_says_and_leaves_the_lists_of_a_fresh_engine(string text) =>
        Check.ForSeeds(6, seed =>
    {
        Problem problem = Genomes(seed, 25, 1.5, 0.05);
        problem.Tree.Swap(Tree.FirstLink(3), Tree.FirstLink(20));
        problem.Tree.Swap(Tree.FirstLink(8), Tree.FirstLink(14));
        SparseEngine engine = Open(problem, text);
        (Tree tree, double total, int misses) = (engine.Tree, 0, 0);
        engine.Sweep();
        foreach (int link in new Rng(seed).Permutation(tree.Links)
            .Where(link => tree.Back(link) != Tree.None && !tree.IsTip(tree.Back(link)) && !engine.HasRoot(link)))
        {
            double gain = new FrozenTree(tree).Move(new Placer(engine, new(engine)), link).Gain;
            double before = engine.LogLikelihood();
            new SparseSpr(engine, new()).Pass([link], default);
            tree.Validate();
            misses += Math.Abs(before + gain - engine.LogLikelihood()) > 0.5 ? 1 : 0;
            engine.Sweep();
            Assert.InRange(engine.LogLikelihood(), before - 0.1, 0);
            Assert.Equal(Open(problem with { Tree = tree }, text).LogLikelihood(), engine.LogLikelihood(), 0.2);
            total += gain;
        }

        // Of some 70 moves, a few only seem to gain, or leave one change on two sister branches until a sweep.
        Assert.InRange(misses, 0, 4);
        Assert.InRange(total, 10, double.MaxValue);
    });

    [Theory]
    [InlineData(Problem.Gtr)]
    [InlineData("UNREST+SSR")]
    public void A_search_beats_the_true_tree_with_the_same_bits_on_any_threads_memory_and_checkpoint(string text)
    {
        Problem truth = Genomes(3, 300, 1, 0.02, sites: 1000);
        var problem = new GenomeProblem(SetOf(truth), GenomeModel.Parse(text), null);
        var saved = new Recorder(due: true);
        string expected = Search(1, new(saved), out double score);
        SparseEngine known = Open(truth);
        Assert.InRange(known.LogLikelihood() + Enumerable.Range(0, 5).Sum(_ => known.Sweep()), double.MinValue, score);
        Assert.Equal(expected, Search(3, new(), out _));
        using var room = new ListRoom(100_000);
        Assert.Equal(expected, Search(3, new(), out _, room));
        Assert.InRange(room.Counts.Reads, 1000, long.MaxValue);
        Assert.InRange(room.Counts.PeakBytes, 90_000, 100_000);
        Assert.InRange(saved.States.Count, 10, 30);
        Assert.All(saved.States.Where((_, i) => i % 4 == 1), state =>
            Assert.Equal(expected, Search(1, new(null, state, 1), out _)));

        string Search(int threads, CheckpointLog log, out double reached, ListRoom? room = null)
        {
            (SparseEngine engine, GenomeModel model) = new GenomeSearch(
                problem, V1.Strategy.Standard, 1, new() { MaxDegreeOfParallelism = threads }, room ?? new())
                .Run(log, null);
            return Check.Bits(new(engine.Tree, [model.Matrix], reached = engine.LogLikelihood()))
                + model.ToFixedString();
        }
    }

    // Lists far from a subtree then hold what it says, and a move there only seems to gain.
    [Fact]
    public void No_pass_loses_where_whole_clades_lack_a_stretch() => Check.ForSeeds(3, seed =>
    {
        Problem problem = Genomes(seed, 150, 8, 0.9);
        SparseEngine engine = Open(problem);
        engine.Sweep();
        double before = engine.LogLikelihood();
        int[] links = [.. engine.Tree.Preorder().SelectMany(link => new[] { link, engine.Tree.Back(link) })];
        new SparseSpr(engine, new()).Pass(links, default);
        engine.Sweep();
        Assert.InRange(Open(problem with { Tree = engine.Tree }).LogLikelihood(), before, 0);
    });

    [Fact]
    public void Sites_get_rates_of_their_own_only_as_far_as_their_counts_differ_beyond_chance()
    {
        byte[] reference = [.. Enumerable.Range(0, 4000).Select(site => (byte)(site == 0 ? 15 : 1 << (site % 4)))];
        SparseModel model = GenomeModel.Parse("JC").On(reference);
        float[] Rates(Func<int, int> count) =>
            SiteSpecificRates.Of([.. Enumerable.Range(0, 4000).Select(count)], reference, model);
        Assert.All(Rates(_ => 0), rate => Assert.Equal(1, rate, 1e-6));
        Assert.All(Rates(site => site % 3), rate => Assert.Equal(1, rate, 0.01));
        float[] uneven = Rates(site => site % 100 == 1 ? 300 : site % 2);
        Assert.Equal((1, 1), (uneven[0], Math.Round(uneven.Average(), 4)));
        Assert.InRange(uneven[101], 75, 90);
        Assert.InRange(uneven[2], 0.01, 0.1);
    }

    [Fact]
    public void A_sample_is_minor_only_if_it_allows_all_that_another_has()
    {
        Difference c = new(2, 3, 2), y = new(2, 3, 10), t = new(5, 6, 8), run = new(1, 4, Difference.Any);
        Difference[][] samples = [[c, t], [y, t], [run, t], [y], [run], [c, t], [t], [c, new(4, 7, Difference.Any)]];
        Assert.Equal(
            [0, 0, 0, 3, 3, 0, 6, 0],
            MinorSamples.Majors(new([1, 1, 1, 1, 1, 1, 1], [], samples)).Select(major => major.First));
    }

    [Fact]
    public void A_minor_sample_goes_to_the_commonest_genome_that_it_fits()
    {
        Difference c = new(2, 3, 2), t = new(5, 6, 8);
        Difference[][] samples = [[c, t], [t], [t], [new(1, 4, Difference.Any), t]];
        Assert.Equal((0, 1), MinorSamples.Majors(new([1, 1, 1, 1, 1, 1, 1], [], samples))[3]);
    }

    // A share of each sample is unknown, in runs, and a few of its sites are ambiguous.
    private static Problem Genomes(ulong seed, int taxa, double substitutions, double unknown, int sites = 20_000)
    {
        var rng = new Rng(seed);
        (Tree tree, Model model) = (RandomTree.Yule(taxa, rng, substitutions / sites), ModelParser.Parse(Problem.Gtr));
        byte[][] rows = Simulator.Run(tree, model, sites, rng);
        foreach (byte[] row in unknown > 0 ? rows[1..] : [])
        {
            for (int run = 0, length = (int)(unknown * sites / 4); run < 4; run++)
            {
                row.AsSpan(rng.Next(sites - length), length).Fill((byte)'N');
                int site = rng.Next(sites);
                row[site] = row[site] is (byte)'A' or (byte)'G' ? (byte)'R' : (byte)'Y';
            }
        }

        return new(tree, [SitePatterns.Compress(Alphabet.Dna, rows, [.. Enumerable.Range(0, sites)])], [model]);
    }

    private static GenomeSet SetOf(Problem problem) => GenomeSet.Of(problem.Data[0], new string[problem.Tree.Taxa]);

    private static SparseEngine Open(Problem problem, string text = Problem.Gtr)
    {
        (GenomeSet set, GenomeModel model) = (SetOf(problem), GenomeModel.Parse(text));
        float[]? rates = model.HasSiteRates ? [.. set.Reference.Select((_, site) => 0.25f * (1 + (site % 7)))] : null;
        return new(
            problem.Tree.Clone(), Array.ConvertAll(set.Samples, SparseModel.ListOf),
            (model with { SiteRates = rates }).On(set.Reference), new());
    }

    // Site by site from taxon 0, with the exponential as its series.
    private static double ByPruning(Problem problem, SparseModel model)
    {
        (Tree tree, SitePatterns data) = (problem.Tree, problem.Data[0]);
        return Enumerable.Range(0, model.Sites).Sum(site =>
        {
            return Math.Log(Tip(0).Zip(Carried(tree.Back(0))).Select((pair, state) =>
                model.Frequencies[state] * pair.First * pair.Second).Sum());

            double[] Tip(int link) => [.. Enumerable.Range(0, 4).Select(state =>
                (double)((data.Alphabet.Masks[data.Codes[Tree.NodeOf(link)][data.PatternOfSite[site]]] >> state) & 1))];

            double[] Carried(int link)
            {
                double[] term = tree.IsTip(link)
                    ? Tip(link)
                    : [.. Carried(tree.Left(link)).Zip(Carried(tree.Right(link)), (a, b) => a * b)];
                (double[] sum, double time) = ([.. term], tree.Length(link) * model.RateAt(site));
                for (int order = 1; order < 4; order++)
                {
                    var next = new double[4];
                    for (int i = 0; i < 16; i++)
                    {
                        next[i / 4] += model.Rate(i / 4, i % 4) * term[i % 4] * time / order;
                    }

                    (term, sum) = (next, [.. sum.Zip(next, (a, b) => a + b)]);
                }

                return sum;
            }
        });
    }
}

using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Engine.Tests;

/// <summary>Engines that begin from one shared set of a tree's vectors.</summary>
public sealed class FrozenVectorsTests
{
    private static readonly Problem Large = Problem.Simulate(3, 400, 300, 0.05, 0.02, Problem.Gtr + "+G4{0.7}");

    // One processor allows two threads, which is too few to share with.
    private static bool CanShare => Machine.Processors > 1;

    [Theory]
    [InlineData("Cpu", true)]
    [InlineData("Cpu", false)]
    [InlineData("Scalar", true)]
    public void Changes_score_to_the_same_bits_as_on_vectors_of_an_engines_own(string backend, bool onFrozenTree)
    {
        double[] Scores(int threads)
        {
            using EnginePool pool = Open(new() { Threads = threads }, backend);
            FrozenVectors.Share(pool.Main);
            Assert.Equal(threads > 1 && CanShare, pool.Main.Frozen is not null);

            // The caller's tree has moved on from the frozen one.
            pool.Main.SetLength(Large.Tree.Links - 1, 0.7);
            Tree tree = pool.Main.Tree.Clone();
            int[] links = tree.Preorder();
            var scores = new double[links.Length / 4];
            pool.ForEach(pool.Main, scores.Length, onFrozenTree, (engine, i) =>
            {
                engine.Load(tree);
                engine.SetLength(links[4 * i], 0.5);
                scores[i] = engine.LogLikelihood(links[(4 * i) + 3]);
                engine.Load(tree);
            });
            return scores;
        }

        Assert.Equal(Scores(1), Scores(4));
    }

    [Fact]
    public void An_engine_holds_only_the_vectors_that_it_has_turned()
    {
        long Held(int threads)
        {
            using EnginePool pool = Open(new() { Threads = threads });
            FrozenVectors.Share(pool.Main);
            pool.Main.LogLikelihood(Large.Tree.Links - 1);
            return pool.Counts().Ram.PeakBytes;
        }

        Assert.InRange(Held(4), 1, CanShare ? Held(1) / 2 : Held(1));
    }

    [Fact]
    public void Vectors_that_others_are_reading_are_not_written_again()
    {
        using EnginePool pool = Open(new() { Threads = 4 });
        double score = pool.Main.LogLikelihood();
        FrozenVectors.Share(pool.Main);
        pool.ForEach(pool.Main, 40, onFrozenTree: false, (engine, i) =>
        {
            engine.Load(Large.Tree);
            Assert.Equal(score, engine.LogLikelihood());
            engine.SetLength(Tree.FirstLink(i), 0.9);
            FrozenVectors.Share(engine);
            new TreeGradient(engine, Large.Under("GTR+FO+G4").Models).Compute();
        });
    }

    [Fact]
    public void They_need_room_within_the_limit()
    {
        using EnginePool pool = Open(new() { Threads = 4, Memory = new MemoryLimit(0, 1) });
        FrozenVectors.Share(pool.Main);
        Assert.Null(pool.Main.Frozen);
    }

    private static EnginePool Open(EngineOptions options, string backend = "Cpu")
    {
        var pool = new EnginePool(
            EnginePool.LayOut(Large.Data, Large.Models), BackendProvider.Host(Enum.Parse<BackendKind>(backend)),
            options, searches: true, default);
        pool.Main.Use(SiteProcess.Of(Large.Models), Precision.Ranking);
        pool.Main.Load(Large.Tree);
        return pool;
    }
}

using Phylo.Core.Models;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Likelihood.Cpu;

namespace Phylo.Engine.Tests;

/// <summary>Passes over the whole tree with its parts side by side.</summary>
public sealed class SpineTests
{
    [Theory]
    [InlineData(Problem.Gtr + "+IU{0.1}+G4{0.7}", 300, 400, "Cpu", "Ranking")]
    [InlineData(Problem.Gtr + "+G4{0.7}", 150, 1500, "Cpu", "Full")]
    [InlineData("LG+G4{0.7}", 80, 100, "Cpu", "Ranking")]
    [InlineData("HKY{3}+FU{0.1/0.2/0.3/0.4}+G4{0.7}", 100, 600, "Scalar", "Full")]
    public void Threads_change_no_bit(string model, int taxa, int sites, string backend, string precision)
    {
        Problem problem = Problem.Simulate(3, taxa, sites, 0.05, 0.02, model);
        (List<double> Values, bool Spreads) On(int threads)
        {
            using var pool = new EnginePool(
                EnginePool.LayOut(problem.Data, problem.Models),
                BackendProvider.Host(Enum.Parse<BackendKind>(backend)),
                new EngineOptions { Threads = threads },
                searches: true,
                default);
            pool.Main.Use(SiteProcess.Of(problem.Models), Enum.Parse<Precision>(precision));
            pool.Main.Load(problem.Tree);
            Spine spine = new FullTraversal(pool.Main).Spine;
            bool spreads = spine.Parts > 1 && pool.HasIdleEnginesFor(pool.Main)
                && pool.SharedVectorsFor(pool.Main, spine.Slots) is not null;
            return (Values(pool, problem.Models[0]), spreads);
        }

        (var alone, var shared) = (On(1), On(4));
        Assert.Equal(alone.Values, shared.Values);

        // One processor allows two threads, which may take a block each.
        Assert.True(shared.Spreads || Machine.Processors == 1);
    }

    [Fact]
    public void Shared_vectors_need_room_within_the_limit()
    {
        Problem problem = Problem.Simulate(3, 300, 400, 0.05, 0, Problem.Gtr + "+G4{0.7}");
        bool Spreads(MemoryLimit limit)
        {
            var options = new EngineOptions { Threads = 2, Memory = limit };
            using var pool = new EnginePool(
                EnginePool.LayOut(problem.Data, problem.Models), new CpuProvider(), options, searches: true, default);
            return pool.SharedVectorsFor(pool.Main, 60) is not null;
        }

        Assert.True(Spreads(new MemoryLimit(1 << 30, 0)));
        Assert.False(Spreads(new MemoryLimit(0, 1)));
    }

    private static List<double> Values(EnginePool pool, Model model)
    {
        TreeEngine engine = pool.Main;
        var gradient = new TreeGradient(engine, [model with { ExchangeIsFree = true }]);
        double[][] perPattern = pool.Layout.PerPattern();
        List<double> values = [gradient.Compute(), new FullTraversal(engine).Evaluate(perPattern, keepVectors: false)];
        values.AddRange(perPattern[0]);
        engine.SetLength(gradient.Branches[^1], 0.3);
        values.AddRange(engine.LogLikelihood(), gradient.Compute());
        values.AddRange(gradient.Branches.Select(gradient.ByLength));
        Model other = model with { Alpha = 0.8, Frequencies = [.. Enumerable.Reverse(model.Frequencies)] };
        values.Add(gradient.Gain(0, engine.Processes[0], new SiteProcess(other)));
        return values;
    }
}

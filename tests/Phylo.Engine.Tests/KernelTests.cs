using System.Collections.Concurrent;
using Phylo.Core;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Likelihood.Cpu;

namespace Phylo.Engine.Tests;

/// <summary>Holds every kernel of the CPU backend to the scalar backend.</summary>
public sealed class KernelTests
{
    // The scalar backend is slow, and its answers serve every path.
    private static readonly ConcurrentDictionary<ulong, List<(double Value, double Scale)>> ScalarAnswers = new();

    public static TheoryData<int, string, string> Paths()
    {
        var paths = new TheoryData<int, string, string>();
        foreach (int bits in new[] { 128, 256, 512 })
        {
            foreach (string equality in Enum.GetNames<SubtreeEquality>())
            {
                paths.Add(bits, equality, nameof(Precision.Full));
                paths.Add(bits, equality, nameof(Precision.Ranking));
            }
        }

        return paths;
    }

    [SkippableTheory]
    [MemberData(nameof(Paths))]
    public void Every_operation_agrees_with_scalar(int bits, string equality, string precision)
    {
        Skip.If(bits > CpuProvider.WidestBits, $"This processor has no {bits}-bit vectors.");
        bool full = precision == nameof(Precision.Full);
        Check.ForSeeds(32, seed =>
        {
            Problem problem = Problem.Any(seed, mostTaxa: 14, mostSites: seed % 8 == 0 ? 1500 : 200);
            var options = new EngineOptions { Threads = 1, SubtreeEquality = Enum.Parse<SubtreeEquality>(equality) };
            using EnginePool cpu = problem.Open(new CpuProvider(bits), options, Enum.Parse<Precision>(precision));
            List<(double Value, double Scale)> expected = ScalarAnswers.GetOrAdd(seed, _ =>
            {
                using EnginePool scalar = problem.Open(new ScalarProvider());
                return Probe(scalar.Main, problem, seed);
            });
            List<(double Value, double Scale)> actual = Probe(cpu.Main, problem, seed);
            Assert.Equal(expected.Count, actual.Count);
            for (int i = 0; i < expected.Count; i++)
            {
                Assert.Equal(expected[i].Value, actual[i].Value,
                    (full ? 1e-10 : 1e-3) * (expected[i].Scale + Math.Abs(expected[i].Value)));
            }
        });
    }

    [Fact]
    public void Classes_change_no_bit() => Check.ForSeeds(20, seed =>
    {
        Problem problem = Problem.Any(seed, mostTaxa: 40, mostSites: 1500);
        var results = Enum.GetValues<SubtreeEquality>().Select(equality =>
        {
            using EnginePool pool =
                problem.Open(new CpuProvider(), new EngineOptions { Threads = 1, SubtreeEquality = equality });
            return Probe(pool.Main, problem, seed);
        }).ToList();
        Assert.All(results, result => Assert.Equal(results[0], result));
    });

    [Fact]
    public void Repeats_save_more_room_than_equality_vectors_and_those_more_than_nothing()
    {
        Problem problem = Problem.Simulate(1, 60, 400, 0.01, 0, "LG+G4{0.5}");
        long[] peaks =
            [.. new[] { SubtreeEquality.Repeats, SubtreeEquality.Sev, SubtreeEquality.Off }.Select(equality =>
        {
            using EnginePool pool =
                problem.Open(new CpuProvider(), new EngineOptions { Threads = 1, SubtreeEquality = equality });
            pool.Main.LogLikelihood();
            return pool.Counts().Ram.PeakBytes;
        })];
        Assert.True(peaks[0] < peaks[1] && peaks[1] < peaks[2] / 2, string.Join(" < ", peaks));
    }

    // Every kind of value that a backend gives, each with the size of the terms that it is a sum of.
    private static List<(double Value, double Scale)> Probe(TreeEngine engine, Problem problem, ulong seed)
    {
        var rng = new Rng(seed);
        Tree tree = engine.Tree;
        double sites = engine.Layout.Sites;
        var values = new List<(double, double)>();
        foreach (int link in tree.Preorder())
        {
            double length = Math.Pow(10, -4 * rng.NextDouble());
            engine.Prepare(engine.Temporary(0), engine.Vector(link), engine.Vector(tree.Back(link)));
            int tag = engine.Derivatives(engine.Temporary(0), length);
            if (!tree.IsTip(link))
            {
                int carried = engine.Update(engine.Temporary(1), engine.Across(tree.Back(link)), Operand.None);
                engine.Score(engine.Across(tree.Left(link)), engine.Across(tree.Right(link)), new Operand(carried));
            }

            engine.Run();
            (double value, double first, double second) = engine.Slopes(tag);
            values.AddRange((value, 1), (first, sites + (1 / length)), (second, sites + (1 / (length * length))));
            values.Add((tree.IsTip(link) ? 0 : engine.Value(tag + 3), 1));
        }

        double[][] perPattern = Array.ConvertAll(engine.Layout.Partitions, patterns => new double[patterns.Count]);
        values.Add((new FullTraversal(engine).Evaluate(perPattern, keepVectors: false), 1));
        values.AddRange(perPattern.SelectMany(logs => logs).Select(log => (log, 1.0)));
        var gradient = new TreeGradient(engine, problem.Models);
        values.Add((gradient.Compute(), 1));
        values.AddRange(gradient.Branches.Select(link => (gradient.ByLength(link), sites + (1 / tree.Length(link)))));
        return values;
    }
}

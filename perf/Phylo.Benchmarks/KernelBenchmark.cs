using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Likelihood.Cpu;

namespace Phylo.Benchmarks;

/// <summary>
/// <c>kernels</c>: one update from two inner children with four rate categories and scaling, in cache,
/// against libpll's AVX2 kernel (Debian's libpll-dev). Ours includes the operation list and the pager.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls CleanUp.")]
public unsafe partial class KernelBenchmark
{
    private const int Categories = 4;
    private const uint PllAvx2 = 1 << 2;

    private readonly NativeArena arena = new();
    private readonly List<EnginePool> pools = [];
    private double* vectors;
    private double* matrices;
    private uint* scalers;

    [Params(4, 20)]
    public int States { get; set; }

    private int Sites => States == 4 ? 1200 : 320;

    public static int Run(string[] args)
    {
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
            .WithIterationTime(TimeInterval.FromMilliseconds(100));
        IConfig config = DefaultConfig.Instance.AddJob(job.WithWarmupCount(4).WithIterationCount(12)).WithArtifactsPath(
            "artifacts/perf");
        return BenchmarkRunner.Run<KernelBenchmark>(config, args).Reports.All(report => report.Success) ? 0 : 1;
    }

    [GlobalSetup]
    public void SetUp()
    {
        Model model = ModelParser.Parse(States == 4 ? "HKY{4}+FU{0.3/0.2/0.2/0.3}+G4{1}" : "LG+G4{1}");
        var process = new SiteProcess(model);
        var rng = new Rng(1);
        byte[][] rows = Simulator.Run(RandomTree.Uniform(100, rng, 5), model, Sites, rng);
        SitePatterns patterns = SitePatterns.Compress(model.Alphabet, rows, [.. Enumerable.Range(0, Sites)]);
        if (patterns.Count != Sites)
        {
            throw new InvalidOperationException("Equal columns would give our kernel less work than libpll's.");
        }

        var options = new EngineOptions { Threads = 1, SubtreeEquality = SubtreeEquality.Off };
        foreach (Precision precision in Enum.GetValues<Precision>())
        {
            pools.Add(new EnginePool(
                EnginePool.LayOut([patterns], [model]), new CpuProvider(), options, searches: false, default));
            TreeEngine engine = pools[^1].Main;
            engine.Use([process], precision);
            engine.Update(engine.Temporary(0), new(0, 0.1), new(1, 0.1));
            engine.Update(engine.Temporary(1), new(2, 0.1), new(3, 0.1));
            engine.Run();
        }

        int length = Sites * Categories * States, square = States * States;
        vectors = arena.Allocate<double>(3 * length);
        matrices = arena.Allocate<double>(2 * Categories * square);
        scalers = arena.Allocate<uint>(3 * Sites);
        for (int i = 0; i < 3 * length; i++)
        {
            vectors[i] = rng.NextDouble();
        }

        for (int i = 0; i < 2 * Categories; i++)
        {
            process.Matrices[0].Eigen.Transition(
                0.1 * process.Rates[i % Categories], new Span<double>(matrices + (i * square), square));
        }
    }

    [GlobalCleanup]
    public void CleanUp()
    {
        pools.ForEach(pool => pool.Dispose());
        pools.Clear();
        arena.Dispose();
    }

    [Benchmark(Baseline = true)]
    public void Libpll()
    {
        int length = Sites * Categories * States;
        double* second = matrices + (Categories * States * States);
        UpdatePartial(
            (uint)States, (uint)Sites, Categories, vectors, scalers, vectors + length, vectors + (2 * length),
            matrices, second, scalers + Sites, scalers + (2 * Sites), PllAvx2);
    }

    [Benchmark]
    public void FullPrecision() => Update(pools[(int)Precision.Full].Main);

    [Benchmark]
    public void RankingPrecision() => Update(pools[(int)Precision.Ranking].Main);

    private static void Update(TreeEngine engine)
    {
        engine.Update(engine.Temporary(2), new(engine.Temporary(0), 0.1), new(engine.Temporary(1), 0.2));
        engine.Run();
    }

    [LibraryImport("libpll.so.0", EntryPoint = "pll_core_update_partial_ii")]
    private static partial void UpdatePartial(
        uint states, uint sites, uint categories, double* parent, uint* parentScaler, double* left, double* right,
        double* leftMatrix, double* rightMatrix, uint* leftScaler, uint* rightScaler, uint attributes);
}

using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Search;
using Phylo.Inference.Stages;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Engine.Tests;

/// <summary>Simulated data with the tree and models that made it.</summary>
internal sealed record Problem(Tree Tree, SitePatterns[] Data, Model[] Models)
{
    public const string Gtr = "GTR{1.3/4.1/0.8/1.1/5.2/1}+FU{0.3/0.2/0.22/0.28}";

    private static readonly string[] Matrices = ["JC", "HKY{3}+FU{0.1/0.2/0.3/0.4}", Gtr, Gtr, "LG", "mtMAM",
        "BIN+FU{0.3/0.7}", "MULTI3_GTR{1/5/2}+FU{0.5/0.2/0.3}", "MULTI6_MK", "MULTI32_MK"];
    private static readonly string[] Richer = ["LG+C10+G2{0.6}", "GY{0.3/2}+F1X4{0.1/0.2/0.3/0.4}+G2{0.5}", "PMSF",
        "MIX{JC:0.5:0.3," + Gtr + ":2:0.7}+IU{0.2}+G3{1}", "LG4M+G4{0.6}", "MULTI5_ORDERED+G4{0.4}", "KOSI07+IU{0.1}",
        "EX3"];
    private static readonly string[] Rates =
        ["", "+G4{0.5}", "+G4{0.05}", "+IU{0.3}", "+IU{0.2}+G3{1.5}", "+R2{0.1/2}{0.7/0.3}", "+G7{0.8}+BU{2}"];

    /// <param name="seed">Seeds the tree and the data.</param>
    /// <param name="taxa">The number of taxa.</param>
    /// <param name="sites">The sites in each partition.</param>
    /// <param name="meanLength">The mean branch length.</param>
    /// <param name="ambiguous">The share of characters that are replaced by any code.</param>
    /// <param name="models">One for each partition.</param>
    public static Problem Simulate(
        ulong seed, int taxa, int sites, double meanLength, double ambiguous, params string[] models)
    {
        var rng = new Rng(seed);
        Tree tree = RandomTree.Yule(taxa, rng, meanLength);
        Model[] parsed = Array.ConvertAll(models, ModelParser.Parse);
        return new Problem(tree, Array.ConvertAll(parsed, Evolve), parsed);

        SitePatterns Evolve(Model model)
        {
            byte[][] rows = Simulator.Run(tree, model, sites, rng);
            string symbols = model.Alphabet.Symbols;
            for (int changed = 0; changed < ambiguous * taxa * sites; changed++)
            {
                rows[rng.Next(taxa)][rng.Next(sites)] = (byte)symbols[rng.Next(symbols.Length)];
            }

            return SitePatterns.Compress(model.Alphabet, rows, [.. Enumerable.Range(0, sites)]);
        }
    }

    /// <summary>
    /// One or two partitions of any data type and model. Every fourth seed has one of the richer models.
    /// </summary>
    public static Problem Any(ulong seed, int mostTaxa, int mostSites)
    {
        var rng = new Rng(seed);
        string[] models = [.. Enumerable.Range(0, 1 + rng.Next(2)).Select(_ =>
            Matrices[rng.Next(Matrices.Length)] + Rates[rng.Next(Rates.Length)])];
        double meanLength = Math.Pow(10, -2.5 * rng.NextDouble());
        string richer = seed % 4 == 3 ? Richer[seed / 4 % (ulong)Richer.Length] : "";
        models = richer == "PMSF" ? ["WAG+IU{0.1}+G4{0.6}"] : richer == "" ? models : [richer, .. models[1..]];
        Problem problem = Simulate(
            seed, 2 + rng.Next(mostTaxa - 1), 1 + rng.Next(mostSites), meanLength, 0.05 * rng.Next(3), models);
        return richer == "PMSF" ? problem.WithProfiles(rng) : problem;
    }

    /// <summary>Gives each pattern of one partition skewed frequencies of its own.</summary>
    public Problem WithProfiles(Rng rng)
    {
        SiteProfile[] profiles = Array.ConvertAll(Data[0].Weights, _ =>
            SiteProfile.Of([.. Enumerable.Range(0, 20).Select(_ => 1e-3 + Math.Pow(rng.NextDouble(), 6))]));
        return new(
            Tree, [Data[0] with { Profiles = profiles }], [Models[0] with { FrequencyKind = FrequencyKind.PerSite }]);
    }

    /// <summary>The same data under other models, at their starting values.</summary>
    public Problem Under(params string[] models) =>
        this with { Models = [.. models.Select((model, p) => ModelParser.Parse(model).For(Data[p]))] };

    public EnginePool Open(
        BackendProvider provider, EngineOptions? options = null, Precision precision = Precision.Full)
    {
        var pool = new EnginePool(EnginePool.LayOut(Data, Models), provider,
            options ?? new EngineOptions { Threads = 1 }, searches: false, default);
        pool.Main.Use(SiteProcess.Of(Models), precision);
        pool.Main.Load(Tree);
        return pool;
    }

    public Analysis Analyse(
        EngineOptions? options = null, Recorder? sink = null, byte[]? saved = null, IWorkers? workers = null,
        CancellationToken cancel = default) =>
        new(Data, Models, options ?? new EngineOptions { Threads = 1 }, cancel)
        {
            Checkpoints = new CheckpointLog(sink, saved, Data.Length),
            Workers = workers is null ? null : () => workers,
        };

    public double Evaluate(EngineOptions? options = null) => Analyse(options).Evaluate(Tree);

    public Fit Optimize() => Analyse().Optimize(Tree);

    public Fit Search(
        SearchOptions search, EngineOptions? options = null, Recorder? sink = null, byte[]? saved = null,
        IWorkers? workers = null) =>
        Analyse(options, sink, saved, workers).Search(search).Best;
}

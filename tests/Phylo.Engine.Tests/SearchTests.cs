using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Trees;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Parsimony;
using Phylo.Inference.Search;
using Phylo.Inference.Stages;
using Phylo.Likelihood;
using Phylo.Likelihood.Cpu;

namespace Phylo.Engine.Tests;

public sealed class SearchTests
{
    private const string Truth = Problem.Gtr + "+G4{0.7}";

    [Theory]
    [InlineData("Fast", "Parsimony", Truth, "GTR+G4")]
    [InlineData("Standard", "Parsimony", Truth, "GTR+G4")]
    [InlineData("Standard", "Random", Truth, "GTR+G4")]
    [InlineData("Thorough", "Parsimony", Truth, "HKY+I+R2")]
    [InlineData("Standard", "Random", "WAG+G4{1}", "WAG+G4")]
    public void A_search_does_at_least_as_well_as_the_true_tree(
        string strategy, string start, string truth, string model) => Check.ForSeeds(3, seed =>
    {
        Problem problem = Problem.Simulate(seed, 30, 300, 0.08, 0.02, truth).Under(model);
        Analysis analysis = problem.Analyse();
        Fit found = analysis.Search(new SearchOptions(new()
        {
            Seed = seed,
            Strategy = Enum.Parse<V1.Strategy>(strategy),
            StartKind = Enum.Parse<V1.StartKind>(start)
        })).Best;
        found.Tree.Validate();
        Assert.InRange(found.LogLikelihood, analysis.Optimize(problem.Tree).LogLikelihood - 0.1, 0);
        Check.Close(found.LogLikelihood, (problem with { Tree = found.Tree, Models = found.Models }).Evaluate(), 1e-11);
    });

    [Fact]
    public void Optimisation_recovers_the_parameters_of_a_long_simulation()
    {
        Problem problem = Problem.Simulate(1, 20, 20000, 0.1, 0, Truth, Truth + "+BU{3}").Under("GTR+G4", "GTR+G4");
        Analysis analysis = (problem with
        {
            Models = Array.ConvertAll(problem.Models, model => model with { MultiplierIsFree = true }),
        }).Analyse();
        Tree start = problem.Tree.Clone();
        Array.ForEach(start.Preorder(), link => start.SetLength(link, 1));
        Fit fit = analysis.Optimize(start);
        Assert.Equal(0.5, fit.Models[0].Multiplier, 0.03);
        Assert.Equal(1.5, fit.Models[1].Multiplier, 0.03);
        Assert.Equal(2, fit.Tree.TotalLength() / problem.Tree.TotalLength(), 0.08);
        Assert.All(fit.Models, model => Assert.Equal(0.7, model.Alpha, 0.04));
        Assert.All(fit.Models, model => Assert.Equal(4.1, model.Exchange[1], 0.3));
        Assert.All(fit.Models, model => Assert.Equal(0.2, model.Frequencies[1], 0.01));
    }

    [Theory]
    [InlineData("HKY", 1e4)]
    [InlineData("HKY+G4", 1e7)]
    [InlineData("HKY+G4", 1e-6)]
    public void Branch_lengths_in_other_units_are_no_trap(string model, double unit)
    {
        Problem problem = Problem.Simulate(2, 20, 500, 0.1, 0, Truth).Under(model);
        Tree scaled = problem.Tree.Clone();
        Array.ForEach(scaled.Preorder(), link => scaled.SetLength(link, unit * scaled.Length(link)));
        Analysis analysis = problem.Analyse();
        Assert.Equal(analysis.Optimize(problem.Tree).LogLikelihood, analysis.Optimize(scaled).LogLikelihood, 0.05);
    }

    [Fact]
    public void Fixed_parameters_stay_fixed()
    {
        Problem problem = Problem.Simulate(2, 10, 200, 0.1, 0, Truth).Under("HKY{2}+FE+IU{0.1}+G4{3}");
        Assert.Equal("HKY{1/2}+FE+IU{0.1}+G4{3}", problem.Search(new SearchOptions(new())).Models[0].ToFixedString());
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(2, 2)]
    [InlineData(3, 3)]
    [InlineData(5, 1)]
    [InlineData(6, 2)]
    [InlineData(7, 3)]
    [InlineData(20, 8)]
    public void Few_taxa_and_identical_sequences_all_come_back(int taxa, int distinct)
    {
        Problem source = Problem.Simulate(3, distinct, 200, 0.2, 0, Truth);
        Problem problem = (source with
        {
            Data = [source.Data[0].OfTaxa(Enumerable.Range(0, taxa).Select(taxon => taxon % distinct))],
        }).Under("HKY+G4");
        foreach (Tree[] starts in new Tree[][] { [], [RandomTree.Uniform(taxa, new Rng(1))] })
        {
            Fit fit = problem.Search(new SearchOptions(new()) { StartTrees = starts });
            fit.Tree.Validate();
            Assert.Equal(taxa, fit.Tree.Taxa);
            Assert.Equal(source.Under("HKY+G4").Search(new SearchOptions(new())).LogLikelihood, fit.LogLikelihood, 0.2);
        }
    }

    [Fact]
    public void Several_starts_are_all_reported_and_progress_gives_each_better_tree()
    {
        Problem problem = Problem.Simulate(4, 40, 120, 0.1, 0, Truth).Under("HKY+G4");
        var better = new List<Fit>();
        Analysis analysis = problem.Analyse();
        SearchResult result = analysis.Search(
            new SearchOptions(new() { Starts = 3, Strategy = V1.Strategy.Fast, StartKind = V1.StartKind.Random }),
            step => better.AddRange(step.Better is null ? [] : [step.Better()]));
        Assert.Equal(3, result.Starts.Select(Check.Bits).Distinct().Count());
        Assert.Equal(result.Starts.Max(fit => fit.LogLikelihood), result.Best.LogLikelihood);
        Assert.Equal(better.Select(fit => fit.LogLikelihood).Order().Distinct(), better.Select(fit =>
            fit.LogLikelihood));
        Assert.Equal(result.Best.LogLikelihood, better[^1].LogLikelihood, 0.05);
    }

    [Fact]
    public void Fusion_takes_the_better_parts_of_a_worse_tree()
    {
        Problem problem = Problem.Simulate(5, 60, 2000, 0.1, 0, Truth);
        int[] strong = [.. problem.Tree.Preorder().Skip(1).Where(link =>
            !problem.Tree.IsTip(link) && problem.Tree.Length(link) > 0.05)];
        using EnginePool pool = (problem with { Tree = Interchanged(strong[0]) }).Open(new CpuProvider());
        Assert.True(new TreeFusion(pool.Main, Interchanged(strong[^1], strong[strong.Length / 2]), 0.01,
            new bool[problem.Tree.Nodes]).Run() > 0);
        pool.Main.Tree.Validate();
        Assert.Equal(0, Check.SplitsMissing(pool.Main.Tree, problem.Tree));

        Tree Interchanged(params int[] links)
        {
            Tree tree = problem.Tree.Clone();
            foreach (int link in links)
            {
                tree.Swap(tree.Left(link), tree.Left(tree.Back(link)));
            }

            Assert.Equal(links.Length, Check.SplitsMissing(tree, problem.Tree));
            return tree;
        }
    }

    [Fact]
    public void Bit_parallel_parsimony_counts_as_Fitch_does_and_rearranging_lowers_it() => Check.ForSeeds(12, seed =>
    {
        Problem problem = Problem.Simulate(seed, 30, 150 * (int)seed, 0.2, 0.1, "LG", Truth, "JC");
        using ParsimonyTree parsimony = ParsimonyTests.Open(problem);
        var rng = new Rng(seed);
        parsimony.AddStepwise(rng);
        int stepwise = parsimony.Score();
        Assert.Equal(problem.Data.Sum(patterns => Fitch(parsimony.Tree, patterns)), stepwise);
        parsimony.Load(RandomTree.Uniform(30, rng));
        int random = parsimony.Score();
        parsimony.Rearrange(20, 10, rng);
        parsimony.Tree.Validate();
        Assert.Equal(problem.Data.Sum(patterns => Fitch(parsimony.Tree, patterns)), parsimony.Score());
        Assert.InRange(parsimony.Score(), 1, stepwise + ((random - stepwise) / 10));
    });

    private static int Fitch(Tree tree, SitePatterns patterns)
    {
        int total = 0;
        for (int pattern = 0; pattern < patterns.Count; pattern++)
        {
            Join(States(0), States(tree.Back(0)));

            ulong States(int link) => tree.IsTip(link)
                ? patterns.Alphabet.Masks[patterns.Codes[Tree.NodeOf(link)][pattern]]
                : Join(States(tree.Left(link)), States(tree.Right(link)));

            ulong Join(ulong a, ulong b)
            {
                total += (a & b) == 0 ? patterns.Weights[pattern] : 0;
                return (a & b) == 0 ? a | b : a & b;
            }
        }

        return total;
    }
}

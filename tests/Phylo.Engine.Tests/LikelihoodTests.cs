using Phylo.Core;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Execution;
using Phylo.Inference.Optimization;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Likelihood.Cpu;

namespace Phylo.Engine.Tests;

/// <summary>Holds the likelihood and its derivatives to their definitions.</summary>
public sealed class LikelihoodTests
{
    [Theory]
    [InlineData("Scalar")]
    [InlineData("Cpu")]
    public void Tiny_trees_equal_the_sum_over_all_ancestral_states(string backend) => Check.ForSeeds(30, seed =>
    {
        Problem problem = Problem.Any(seed, mostTaxa: 5, mostSites: 8);
        double expected = problem.Data
            .Select((patterns, p) => SumOverStates(problem.Tree, patterns, new SiteProcess(problem.Models[p]))).Sum();
        Check.Close(expected, problem.Evaluate(new EngineOptions { Backend = Enum.Parse<BackendKind>(backend) }),
            1e-10);
    });

    [Fact]
    public void The_score_is_the_same_at_every_branch() => Check.ForSeeds(30, seed =>
    {
        Problem problem = Problem.Any(seed, mostTaxa: 40, mostSites: 300);
        using EnginePool pool = problem.Open(new CpuProvider());
        double expected = problem.Evaluate();
        int[] branches = problem.Tree.Preorder();
        foreach (int i in new Rng(seed).Permutation(branches.Length))
        {
            Check.Close(expected, pool.Main.LogLikelihood(branches[i]), 1e-11);
        }
    });

    [Fact]
    public void Partial_recomputation_gives_the_bits_of_a_fresh_engine() => Check.ForSeeds(10, seed =>
    {
        Problem problem = Problem.Simulate(seed, 25, 100, 0.1, 0.05, Problem.Gtr + "+G4{0.5}");
        using EnginePool pool = problem.Open(new CpuProvider()), follower = problem.Open(new CpuProvider());
        TreeEngine engine = pool.Main;
        Tree tree = engine.Tree;
        var rng = new Rng(seed);
        for (int change = 0; change < 60; change++)
        {
            int link = Tree.FirstLink(tree.Taxa) + rng.Next(tree.Links - Tree.FirstLink(tree.Taxa));
            int[] targets = [.. tree.Preorder(tree.Left(link)).Skip(1), .. tree.Preorder(tree.Right(link)).Skip(1)];
            if (targets.Length > 0 && rng.Next(2) == 0)
            {
                engine.Move(link, targets[rng.Next(targets.Length)], 0.05, 0.07);
            }
            else
            {
                engine.SetLength(link, rng.NextDouble());
            }

            tree.Validate();
            int at = tree.Preorder()[rng.Next(tree.Nodes - 1)];
            using EnginePool fresh = (problem with { Tree = tree }).Open(new CpuProvider());
            follower.Main.Load(tree);
            Assert.Equal(fresh.Main.LogLikelihood(at), engine.LogLikelihood(at));
            Assert.Equal(fresh.Main.LogLikelihood(link), follower.Main.LogLikelihood(link));
        }
    });

    [Fact]
    public void A_local_change_costs_a_few_updates()
    {
        Problem problem = Problem.Simulate(1, 200, 50, 0.1, 0, "JC");
        using EnginePool pool = problem.Open(new CpuProvider());
        pool.Main.LogLikelihood();
        long before = pool.Counts().Ram.Hits;
        pool.Main.SetLength(problem.Tree.Left(problem.Tree.Back(0)), 0.5);
        pool.Main.LogLikelihood();
        Assert.InRange(pool.Counts().Ram.Hits - before, 2, 4);
    }

    [Theory]
    [InlineData("None")]
    [InlineData("Lewis")]
    [InlineData("Felsenstein")]
    [InlineData("Stamatakis")]
    public void Branch_derivatives_equal_finite_differences(string correction) =>
        Check.ForSeeds(correction == "None" ? 30 : 8, seed =>
    {
        Problem problem = Problem.Any(seed, mostTaxa: 12, mostSites: 100);
        problem = Enum.TryParse(correction, out AscertainmentKind kind) && problem.Data[0].Profiles is null
            ? Corrected(problem, kind)
            : problem;
        using EnginePool pool = problem.Open(new CpuProvider());
        TreeEngine engine = pool.Main;
        var gradient = new TreeGradient(engine, problem.Models);
        foreach (int link in gradient.Branches)
        {
            const double Length = 0.05, Step = 1e-4;
            double above = At(Length + Step), below = At(Length - Step), centre = At(Length);
            engine.Prepare(engine.Temporary(0), engine.Vector(link), engine.Vector(engine.Tree.Back(link)));
            int tag = engine.Derivatives(engine.Temporary(0), Length);
            engine.Run();
            (double value, double first, double second) = engine.Slopes(tag);
            Check.Close(centre, value, 1e-11);
            Assert.Equal((above - below) / (2 * Step), first, 1e-5 * engine.Layout.Sites / Length);
            Assert.Equal((above + below - (2 * centre)) / (Step * Step), second,
                1e-5 * engine.Layout.Sites / (Length * Length));
            gradient.Compute();
            Assert.Equal(first, gradient.ByLength(link), 1e-9 * engine.Layout.Sites / Length);

            double At(double length)
            {
                engine.SetLength(link, length);
                return engine.LogLikelihood();
            }
        }
    });

    [Theory]
    [InlineData("GTR+FO+I+G4")]
    [InlineData("HKY+FO+R3")]
    [InlineData("JC+FO+G4a")]
    [InlineData("F84+FO")]
    [InlineData("WAG+FO+I+R2")]
    [InlineData("GTR+FO+G4+ASC")]
    [InlineData("HKY+FO+I+R2+ASC_FELS{700}")]
    [InlineData("HKY+FO+I+G2+ASC_STAM{300/0/50/900}")]
    [InlineData("MULTI5_GTR+I+G2")]
    [InlineData("MIX{HKY+FO,GTR+FO}+I+G2")]
    [InlineData("LG+C10+F+I+G2")]
    [InlineData("LG4X")]
    [InlineData("LG4M")]
    [InlineData("GY+F3X4+G2")]
    [InlineData("MGK+F1X4+I")]
    public void Parameter_derivatives_equal_finite_differences(string text)
    {
        string truth = ModelParser.Parse(text).Alphabet.Type switch
        {
            DataType.Dna => Problem.Gtr,
            DataType.Protein => "LG",
            DataType.Codon => "GY{0.3/2}+FQ",
            _ => "MULTI5_MK",
        };
        Problem problem = Problem.Simulate(7, 9, 1300, 0.2, 0.05, truth + "+G4{1}").Under(text);
        Model model = problem.Models[0] with { MultiplierIsFree = true };
        double[] x = [.. FreeParameters.Of(model).Select(parameter => parameter.Value)];
        using EnginePool pool = (problem with { Models = [FreeParameters.At(model, x)] }).Open(new CpuProvider());
        var gradient = new TreeGradient(pool.Main, [model]);
        gradient.Compute();
        for (int i = 0; i < x.Length; i++)
        {
            const double Step = 5e-4;
            Model below = Shifted(-Step), above = Shifted(Step);
            double expected =
                ((problem with { Models = [above] }).Evaluate() - (problem with { Models = [below] }).Evaluate())
                    / (2 * Step);
            Check.Close(expected, gradient.Gain(0, new SiteProcess(below), new SiteProcess(above)) / (2 * Step), 1e-5);

            Model Shifted(double step) =>
                FreeParameters.At(model, [.. x.Select((value, j) => j == i ? value + step : value)]);
        }
    }

    [Fact]
    public void Under_Lewis_s_correction_the_variable_patterns_share_all_probability() => Check.ForSeeds(6, seed =>
    {
        Problem problem = Problem.Simulate(
            seed, 4, 1, 0.2, 0, seed % 2 == 0 ? Problem.Gtr + "+G4{0.5}" : "MULTI3_MK+R2{0.2/2}{0.5/0.5}");
        Alphabet alphabet = problem.Data[0].Alphabet;
        int n = alphabet.States;
        int[] variable =
            [.. Enumerable.Range(0, n * n * n * n).Where(column => column % (1 + n + (n * n) + (n * n * n)) != 0)];
        byte[][] rows = [.. Enumerable.Range(0, 4).Select(taxon =>
            Array.ConvertAll(variable, column => (byte)alphabet.Symbols[column / (int)Math.Pow(n, taxon) % n]))];
        problem = Corrected(
            problem with { Data = [SitePatterns.Compress(alphabet, rows, [.. Enumerable.Range(0, variable.Length)])] },
            AscertainmentKind.Lewis);
        double[][] logs = [new double[variable.Length]];
        Analysis analysis = problem.Analyse();
        Check.Close(analysis.Evaluate(problem.Tree, logs), logs[0].Sum(), 1e-12);
        Assert.Equal(1, logs[0].Sum(Math.Exp), 1e-10);
    });

    [Fact]
    public void No_rate_category_underflows_beside_another()
    {
        // The one site is constant in one half of a ladder and changes at every taxon in the other. Each
        // half puts the category that the other favours far outside the range of a double.
        const int Taxa = 6000;
        var tree = new Tree(Taxa);
        tree.Join(0, 3, 0.3);
        for (int taxon = 2; taxon < Taxa; taxon++)
        {
            int inner = Tree.FirstLink(Taxa + taxon - 2);
            tree.Regraft(inner, Tree.FirstLink(taxon - 1), 0.3, 0.3);
            tree.Join(inner, Tree.FirstLink(taxon), 0.3);
        }

        byte[][] rows =
            [.. Enumerable.Range(0, Taxa).Select(taxon => new[] { (byte)"ACGT"[taxon < Taxa / 2 ? 0 : taxon % 4] })];
        var problem = new Problem(
            tree, [SitePatterns.Compress(Alphabet.Dna, rows, [0])], [ModelParser.Parse("JC+G4{0.1}")]);
        double[] byCategory = [.. GammaRates.Means(0.1, 4).Select(rate =>
            (problem with { Models = [ModelParser.Parse("JC") with { Multiplier = rate }] }).Evaluate())];
        double expected = byCategory.Max() + Math.Log(byCategory.Average(log => Math.Exp(log - byCategory.Max())));
        foreach ((Precision precision, double tolerance)
            in new[] { (Precision.Full, 1e-10), (Precision.Ranking, 1e-5) })
        {
            using EnginePool pool = problem.Open(new CpuProvider(), null, precision);
            Check.Close(expected, pool.Main.LogLikelihood(Tree.FirstLink(Taxa / 2)), tolerance);
        }
    }

    [Fact]
    public void Newton_Raphson_finds_the_best_length_from_anywhere() => Check.ForSeeds(20, seed =>
    {
        Problem problem = Problem.Simulate(seed, 6, 300, 0.05, 0.02, Problem.Gtr + "+G4{0.7}");
        using EnginePool pool = problem.Open(new CpuProvider());
        TreeEngine engine = pool.Main;
        foreach (int link in problem.Tree.Preorder())
        {
            double bestOnGrid = Enumerable.Range(0, 120).Max(i => At(Tree.MinLength * Math.Pow(1.12, i)));
            foreach (double start in new[] { Tree.MinLength, 1e-3, 0.1, 3 })
            {
                At(start);
                BranchFit fit = BranchOptimizer.Optimize(engine, link, 1e-4);
                Assert.InRange(engine.LogLikelihood(link), bestOnGrid - 2e-3, 0);
                Assert.Equal(engine.LogLikelihood(link), fit.LogLikelihood, 2e-3);
            }

            double At(double length)
            {
                engine.SetLength(link, length);
                return engine.LogLikelihood(link);
            }
        }
    });

    private static Problem Corrected(Problem problem, AscertainmentKind kind) => problem with
    {
        Models = Array.ConvertAll(problem.Models, model => model with
        {
            Ascertainment = new(kind, [.. Enumerable.Range(3, model.Alphabet.States).Select(count => (double)count)]),
        }),
    };

    // The definition, with P = e^(Qt) from its power series, so that no eigenvector is involved.
    private static double SumOverStates(Tree tree, SitePatterns patterns, SiteProcess process)
    {
        int n = process.States, inner = tree.Nodes - tree.Taxa;
        int[] branches = tree.Preorder();
        double[] likelihoods = [.. patterns.ConstantStates()
            .Select((states, pattern) => process.InvariantLikelihood(patterns, pattern, states))];
        for (int c = 0; c < process.Categories; c++)
        {
            RateMatrix q = process.MatrixOf(c);
            double[][] p = Transitions(q, process.Rates[c]);
            for (int pattern = 0; pattern < patterns.Count; pattern++)
            {
                if (process.SiteExchange is not null)
                {
                    q = new RateMatrix(process.SiteExchange, patterns.Profiles![pattern].Frequencies, n);
                    p = Transitions(q, process.Rates[c]);
                }

                var state = new int[tree.Nodes];
                int[][] allowed = [.. Enumerable.Range(0, tree.Taxa).Select(taxon => Allowed(taxon).ToArray())];
                foreach (int rootState in allowed[0])
                {
                    state[0] = rootState;
                    for (int choice = 0; choice < Math.Pow(n, inner); choice++)
                    {
                        for (int node = 0, rest = choice; node < inner; node++, rest /= n)
                        {
                            state[tree.Taxa + node] = rest % n;
                        }

                        double term = process.Weights[c] * q.Frequencies[rootState];
                        for (int b = 0; b < branches.Length; b++)
                        {
                            int row = n * state[Tree.NodeOf(tree.Back(branches[b]))], lower = Tree.NodeOf(branches[b]);
                            double[] matrix = p[b];
                            term *= lower < tree.Taxa
                                ? allowed[lower].Sum(s => matrix[row + s])
                                : matrix[row + state[lower]];
                        }

                        likelihoods[pattern] += term;
                    }
                }

                IEnumerable<int> Allowed(int taxon) => Enumerable.Range(0, n).Where(s =>
                    ((patterns.Alphabet.Masks[patterns.Codes[taxon][pattern]] >> s) & 1) != 0);
            }
        }

        return likelihoods.Select((likelihood, pattern) => patterns.Weights[pattern] * Math.Log(likelihood)).Sum();

        double[][] Transitions(RateMatrix q, double rate) =>
            Array.ConvertAll(branches, link => Exponential(q.Entries, n, tree.Length(link) * rate));
    }

    private static double[] Exponential(double[] q, int n, double time)
    {
        const int Squarings = 8;
        double[] term = [.. Enumerable.Range(0, n * n).Select(ij => ij % (n + 1) == 0 ? 1.0 : 0)], sum = term;
        for (int k = 1; k < 25; k++)
        {
            term = Array.ConvertAll(Product(term, q), value => value * time / (1 << Squarings) / k);
            sum = [.. sum.Zip(term, (a, b) => a + b)];
        }

        return Enumerable.Range(0, Squarings).Aggregate(sum, (power, _) => Product(power, power));

        double[] Product(double[] a, double[] b)
        {
            var product = new double[n * n];
            for (int ij = 0; ij < product.Length; ij++)
            {
                for (int k = 0; k < n; k++)
                {
                    product[ij] += a[(ij / n * n) + k] * b[(k * n) + (ij % n)];
                }
            }

            return product;
        }
    }
}

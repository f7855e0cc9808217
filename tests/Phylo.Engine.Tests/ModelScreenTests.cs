using Google.Protobuf;
using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Selection;
using Phylo.Inference.Stages;

namespace Phylo.Engine.Tests;

/// <summary>The shortcuts of model choice, held to the likelihood and to fits of every candidate.</summary>
public sealed class ModelScreenTests
{
    [Theory]
    [InlineData("HKY{3}+FU{0.1/0.2/0.3/0.4}+IU{0.2}+G4{0.7}", "")]
    [InlineData("LG+R3{0.1/1/6}{0.5/0.4/0.1}", "")]
    [InlineData("K80{3}+G4{1}", "+ASC_LEWIS")]
    [InlineData("K80{3}+G4{1}", "+ASC_FELS{900}")]
    [InlineData("K80{3}+G4{1}", "+ASC_STAM{100000/200000/300000/400000}")]
    public void The_profile_of_rates_gives_the_likelihood_of_every_kind(string truth, string correction)
    {
        Problem problem = Problem.Simulate(7, 12, 300, 0.15, 0.02, truth);
        SitePatterns data = problem.Data[0];
        ulong[] constant = data.ConstantStates();
        data = data.Only([.. Enumerable.Range(0, data.Count).Where(p => correction == "" || constant[p] == 0)]);
        problem = (problem with { Data = [data] }).Under(truth.Split('+')[0] + "+G4" + correction);
        Analysis analysis = problem.Analyse();
        Fit fit = analysis.Optimize(problem.Tree);
        var anchor = new Candidate(fit.Models[0], fit.Tree, fit.LogLikelihood, fit.Models[0].SitesOf(data));
        double share = correction == "+ASC_LEWIS" ? 0 : 0.3;
        List<Candidate> kinds = new RateScreen(analysis.Resources, data, anchor, share, Criterion.Aic).Run();
        Assert.InRange(kinds.Count, 5, 22);
        Assert.All(kinds, kind => Assert.Equal(
            (problem with { Tree = fit.Tree, Models = [kind.Model] }).Evaluate(), kind.LogLikelihood, 0.5));
        Assert.Equal(fit.LogLikelihood, kinds.Single(kind => $"{kind.Model}" == $"{anchor.Model}").LogLikelihood, 0.5);
    }

    [Fact]
    public void A_matrix_is_projected_onto_itself_in_every_family_that_holds_it()
    {
        Model truth = ModelParser.Parse("GTR{1/4/1/1/4/1}+FU{0.1/0.2/0.3/0.4}");
        Assert.All(["HKY", "TN93", "TVM", "TIM2uf"], family => Assert.Equal(
            new SiteProcess(truth).Matrices[0].Entries,
            new SiteProcess(NestedModels.Project(truth, ModelParser.Parse(family), 3)).Matrices[0].Entries,
            (a, b) => Math.Abs(a - b) < 1e-9));
    }

    [Theory]
    [InlineData(11, "TN93{1/3/5}+FU{0.2/0.25/0.25/0.3}+IU{0.3}+G4{1}", "K80 HKY TN93ef TN93 TPM2uf TIM1uf GTR")]
    [InlineData(12, "SYM{1/3/2/1/4/1}+R3{0.1/1/9}{0.6/0.35/0.05}", "K80 HKY TPM2 TPM3 TIM2 TIM3 TVMef SYM GTR")]
    [InlineData(13, "JTT+G4{0.8}", "JTT JTT-DCMut JTT+F Q.plant")]
    public void No_model_that_is_fitted_in_full_beats_the_choice(ulong seed, string truth, string matrices)
    {
        Problem problem = Problem.Simulate(seed, 10, 400, 0.12, 0, truth);
        problem = problem.Under(Model.DefaultFor(problem.Data[0].Alphabet.Type));
        Candidate best = problem.Analyse().ChooseModels([0], Criterion.Bic, problem.Tree, 1)[0][0];
        Assert.Empty(
            from matrix in matrices.Split(' ')
            from rates in new[] { "+I", "+G4", "+I+G4", "+R2", "+I+R2", "+R3" }
            let fit = problem.Under(matrix + rates).Optimize()
            let rival = best with { Model = fit.Models[0], LogLikelihood = fit.LogLikelihood }
            where rival.Score(Criterion.Bic) < best.Score(Criterion.Bic) - 0.5
            select $"{rival.Model} beats {best.Model}");
    }

    [Fact]
    public void Each_row_is_a_score_that_its_model_reaches_and_the_first_tree_has_the_best()
    {
        Problem problem = Problem.Simulate(14, 9, 300, 0.1, 0, Problem.Gtr + "+R2{0.2/3}{0.7/0.3}").Under("GTR+G4");
        Analysis analysis = problem.Analyse();
        Candidate[] rows = analysis.ChooseModels([0], Criterion.Bic, null, 1)[0];
        Assert.All(rows, row => Assert.InRange(
            (problem with { Tree = row.Tree, Models = [row.Model] }).Optimize().LogLikelihood,
            row.LogLikelihood - 0.05,
            row.IsScreened ? 0 : row.LogLikelihood + 0.5));
        Assert.False(rows[0].IsScreened);
        Assert.True(rows[^1].IsScreened);
        (Core.Trees.Tree tree, Model[] models) = analysis.FirstTree!.Value;
        Check.Close(rows[0].LogLikelihood, analysis.Evaluate(tree, null, models), 1e-9);
    }

    [Fact]
    public void A_table_without_rounds_as_version_2_has_them_keeps_its_rows_and_goes_on()
    {
        Problem problem = Problem.Simulate(16, 8, 300, 0.1, 0, "K80{4}+G4{0.5}").Under("GTR+G4");
        Fit earlier = problem.Under("F81+R2").Optimize();
        PackedFit row = earlier.Pack(withKinds: true);
        var page = new SelectionPage { Tables = { new SelectionPage.Types.Table { OfBest = row.Tree } } };
        page.Tables[0].Candidates.Add(row);
        page.OfRound.Add(row);
        byte[] saved = [3, 0, 0, 0, .. new Checkpoint { Pages = { [2] = new() { Selection = page } } }.ToByteArray()];
        Candidate[] rows = problem.Analyse(saved: saved).ChooseModels([0], Criterion.Bic, problem.Tree, 1)[0];
        Assert.Equal("K80+G4", $"{rows[0].Model}");
        Assert.Contains(rows, each => $"{each.Model}" == "F81+FO+R2" && each.LogLikelihood == earlier.LogLikelihood);
    }

    [Theory]
    [InlineData(1, 20, 0.1)]
    [InlineData(2, 1, 0.1)]
    [InlineData(3, 40, 1e-9)]
    [InlineData(6, 30, 50)]
    public void Data_with_next_to_no_signal_gets_a_table_of_numbers(int taxa, int sites, double length)
    {
        Problem problem = Problem.Simulate(15, taxa, sites, length, 0, "JC", "LG", "BIN")
            .Under("GTR+G4", "LG+G4", "MK+G4");
        Candidate[][] ranked = problem.Analyse().ChooseModels([0, 1, 2], Criterion.Aicc, null, 1);
        Assert.All(ranked.SelectMany(rows => rows), row => Assert.InRange(row.LogLikelihood, -1e4, 1e-9));
    }
}

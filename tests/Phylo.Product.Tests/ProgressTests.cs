using Phylo.Analyses.Running;
using Phylo.Cli.Output;
using Progress = Phylo.Compute.V1.Progress;

namespace Phylo.Tests;

public class ProgressTests
{
    [Fact]
    public void An_inference_goes_through_all_its_stages_and_names_the_models_that_it_tries()
    {
        List<Progress> steps = [];
        var search = new SearchRequest { Data = Sample.Small.Data, Support = new() { Bootstrap = 2 } };
        SearchResult result = Sample.Prepare(new() { Infer = new() { Search = search } })
            .Run(new RunContext { Progress = steps.Add }).Search;
        Assert.Equal([1u, 2, 3, 4, 5, 6], steps.Select(step => step.Stage).Distinct());
        Assert.All(steps, step => Assert.Equal(6u, step.Stages));
        Assert.All(steps.Where(step => step.Stage == 2), step =>
            Assert.Contains(result.Choices[0].Candidates, candidate => candidate.Model == step.Model));
        Assert.All(steps.Where(step => step.Stage > 1), step => Assert.True(step.HasSecondsLeft));
        Assert.Equal([(0u, 2u), (1, 2), (2, 2)], steps.Where(step => step.Stage == 5).Select(s => (s.Round, s.Total)));
    }

    [Fact]
    public void Time_left_follows_the_pace_so_far_and_is_not_guessed_where_nothing_tells_it()
    {
        RunStage[] stages = [new(double.NaN, "open"), new(1, "short"), new(10, "counted"), new(2, "last")];
        var forecast = new Forecast(stages, isResumed: false);
        Assert.Null(Left(forecast, "open", 1, at: 100));
        Assert.Null(Left(forecast, "short", 1, at: 103));
        Assert.Equal(3 * (10 + 2), Left(forecast, "counted", 0, at: 103));

        // The count says 63 s for this stage, which makes 66 s for a weight of 11.
        Assert.Equal(31.5 + (6 * 2), Left(forecast, "counted", 5, at: 134.5));

        // A resumed run finds half of the count done at once.
        forecast = new Forecast(stages, isResumed: true);
        Assert.Null(Left(forecast, "counted", 0, at: 0.1));
        Assert.Null(Left(forecast, "counted", 5, at: 1));
        Assert.Equal((4 * 4) + (4 * 2), Left(forecast, "counted", 6, at: 5));

        static double? Left(Forecast forecast, string phase, uint round, double at)
        {
            var step = new Progress { Phase = phase, Round = round, Total = phase == "counted" ? 10u : 0 };
            forecast.Fill(step, at);
            return step.HasSecondsLeft ? step.SecondsLeft : null;
        }
    }

    [Fact]
    public void A_line_says_the_stage_the_model_and_the_time_left_and_counts_down_between_steps()
    {
        var step = new Progress { Phase = "choose the model", Model = "HKY+G4", Stage = 2, Stages = 5, Seconds = 1 };
        step.SecondsLeft = 300;
        Assert.Equal("  121.0 s  stage 2 of 5  choose the model: HKY+G4  about 3 min left", ProgressLine.Of(step, 120));
        Assert.DoesNotContain("left", ProgressLine.Of(step, 400));
    }

    [Fact]
    public async Task Each_run_adds_to_the_log_what_quiet_keeps_from_the_screen_but_no_password()
    {
        using Folder folder = Sample.Small.Saved();
        (await folder.Phylo("search --msa a.fasta --prefix a --model nonsense")).Refused("nonsense");
        Assert.DoesNotContain("a.log", folder.Files);
        Outcome quiet =
            (await folder.Phylo("search --msa a.fasta --prefix a --quiet --outgroup", "t1, t2")).Succeeded();
        Assert.DoesNotContain("rearrange", quiet.Errors);
        (await folder.Phylo("rates --msa a.fasta --tree a.nwk --model JC+G --prefix a --json")).Succeeded();
        Assert.Matches(
            @"(?s)^Phylo Compute \d.* UTC\nphylo search --msa a.fasta --prefix a --quiet --outgroup 't1, t2'\n"
                + @"warning: No model.*rearrange.*Log-likelihood .*a.result.json\n\nPhylo Compute .*a.rates.tsv\n$",
            folder.Read("a.log"));

        string[] words = ["--nats", "nats://ann:s@cret@host:1", "--server=ann:secret@host", "--msa", "a@b.fa"];
        Assert.Equal(
            "phylo --nats nats://...@host:1 --server=...@host --msa a@b.fa", RunLog.CommandLineOf(words));
    }
}

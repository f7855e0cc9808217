using System.Diagnostics;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;

namespace Phylo.Analyses.Running;

/// <summary>Times one run, and passes on its steps.</summary>
internal sealed class RunClock(RunContext context, params RunStage[] stages)
{
    private readonly Forecast forecast = new(stages, isResumed: context.Resume is not null);
    private readonly long start = Stopwatch.GetTimestamp();

    public double Seconds => context.SecondsBefore + Stopwatch.GetElapsedTime(start).TotalSeconds;

    public void Report(Progress step, Func<Fit, V1.ScoredTree>? describe)
    {
        var progress = new V1.Progress
        {
            Phase = step.Phase,
            Start = (uint)step.Start,
            Round = (uint)step.Round,
            Total = (uint)step.Total,
            Seconds = Seconds,
            Better = context.WantsTrees && step.Better is { } better ? describe?.Invoke(better()) : null,
            Model = step.Model?.Brief() ?? "",
        };
        forecast.Fill(progress, progress.Seconds - context.SecondsBefore);
        context.Progress?.Invoke(
            double.IsFinite(step.LogLikelihood) ? new(progress) { LogLikelihood = step.LogLikelihood } : progress);
    }
}

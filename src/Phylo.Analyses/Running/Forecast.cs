namespace Phylo.Analyses.Running;

/// <summary>
/// Tells each step its stage and the time left. A stage whose share can be told goes on at its own pace, and the others
/// take their weights at the pace of the run so far. What cannot be foreseen is NaN throughout.
/// </summary>
/// <param name="stages">In their order. With none, the analysis is one stage.</param>
/// <param name="isResumed">If so, the finished stages took no time, and say nothing of the pace.</param>
internal sealed class Forecast(RunStage[] stages, bool isResumed)
{
    private readonly RunStage[] stages = stages.Length > 0 ? stages : [new(double.NaN)];
    private readonly Lock gate = new();

    private int current;
    private double share;
    private double lastStep;
    private double pastSeconds;
    private double pastWeight;

    // The time and the share from which the present stage's pace is measured.
    private (double Seconds, double Share)? origin = isResumed ? null : (0, 0);

    /// <param name="step">It gets the answers.</param>
    /// <param name="now">The seconds since this run began, or was resumed.</param>
    public void Fill(V1.Progress step, double now)
    {
        lock (gate)
        {
            // Round zero announces a stage. Any other step is reported when it is done.
            int next = Array.FindIndex(stages, current, stage => stage.Phases.Contains(step.Phase));
            if (next > current)
            {
                Begin(next, step.Round == 0 ? now : lastStep);
            }

            (share, lastStep) = (Math.Min(1, stages[current].Share(step, share)), now);
            origin ??= share > 0 ? (now, share) : null;
            (step.Stage, step.Stages) = ((uint)current + 1, (uint)stages.Length);
            if (Left(now) is var left && double.IsFinite(left))
            {
                step.SecondsLeft = Math.Round(left, 1);
            }
        }
    }

    private void Begin(int stage, double at)
    {
        if (!isResumed && double.IsFinite(stages[current].Weight) && at > origin!.Value.Seconds)
        {
            pastSeconds += at - origin.Value.Seconds;
            pastWeight += stages[current].Weight;
        }

        (current, share, origin) = (stage, 0, isResumed ? null : (at, 0));
    }

    private double Left(double now)
    {
        (double since, double from) = origin ?? (double.NaN, 0);
        (double weight, double spent) = (stages[current].Weight, now - since);
        double whole = share > from ? spent / (share - from) : double.NaN;
        double pace = double.IsFinite(whole * weight)
            ? (pastSeconds + whole) / (pastWeight + weight)
            : pastSeconds / pastWeight;
        double here = double.IsFinite(whole) ? whole * (1 - share) : Math.Max((pace * weight) - spent, spent / 4);
        return here + stages.Skip(current + 1).Sum(stage => pace * stage.Weight);
    }
}

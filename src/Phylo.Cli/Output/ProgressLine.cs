using Phylo.Compute.V1;

namespace Phylo.Cli.Output;

/// <summary>A step of a run in one line.</summary>
internal static class ProgressLine
{
    private const int BarWidth = 20;

    /// <param name="step">The latest.</param>
    /// <param name="since">The seconds since it was reported.</param>
    public static string Of(Progress step, double since = 0)
    {
        string stage = step.Stages > 1 ? $"stage {step.Stage} of {step.Stages}  " : "";
        string start = step.Start > 1 ? $"start {step.Start}, " : "";
        string doing = step.Total > 0 ? Bar(step)
            : step.Model.Length > 0 ? $"{step.Phase}: {step.Model}"
            : $"{start}{step.Phase}{(step.Round > 0 ? $", round {step.Round}" : "")}";
        string score = step.HasLogLikelihood ? $"  {step.LogLikelihood:F3}" : "";
        string left = step.HasSecondsLeft && step.SecondsLeft - since is >= 1 and var seconds
            ? $"  about {Roughly(seconds)} left"
            : "";
        return $"{step.Seconds + since,7:F1} s  {stage}{doing}{score}{left}";
    }

    /// <summary>Whether a log wants it: a new phase, model or score, a tenth of a count, or ten seconds.</summary>
    public static bool IsNews(Progress step, Progress? last) =>
        last is null || (last.Phase, last.Start, last.Model) != (step.Phase, step.Start, step.Model)
        || step.Seconds - last.Seconds >= 10
        || (step.Total > 0
            ? 10L * last.Round / step.Total != 10L * step.Round / step.Total
            : step.HasLogLikelihood && last.Round != step.Round);

    private static string Roughly(double seconds) => seconds switch
    {
        < 15 => $"{seconds:F0} s",
        < 90 => $"{5 * Math.Round(seconds / 5)} s",
        < 90 * 60 => $"{seconds / 60:F0} min",
        < 48 * 3600 => $"{seconds / 3600:0.#} h",
        _ => $"{seconds / 86400:F0} days",
    };

    private static string Bar(Progress step)
    {
        int filled = (int)(BarWidth * (long)Math.Min(step.Round, step.Total) / step.Total);
        return $"[{new string('#', filled),-BarWidth}] {step.Round:N0} of {step.Total:N0} {step.Phase}";
    }
}

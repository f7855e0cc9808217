using System.Runtime.CompilerServices;
using Phylo.Compute.V1;
using Spectre.Console;
using Progress = Phylo.Compute.V1.Progress;

namespace Phylo.Cli.Output;

/// <summary>Shows a run as it goes: one live line on a terminal, and plain lines elsewhere.</summary>
internal sealed class Watcher(bool quiet)
{
    // A run that is over sooner shows no live line, and so never loads Spectre.
    private static readonly TimeSpan LiveAfter = TimeSpan.FromMilliseconds(300);

    private readonly bool live =
        !quiet && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
    private readonly HashSet<string> warned = [];
    private volatile string status = "working";
    private Progress? lastPrinted;

    /// <summary>The best tree so far, if the run reports trees.</summary>
    public ScoredTree? Best { get; private set; }

    public AnalysisResult Show(Func<AnalysisResult> run) => live ? ShowLive(run) : run();

    public void Note(string line)
    {
        if (!quiet)
        {
            Terminal.Note(line);
        }
    }

    /// <summary>A warning is shown once, though the result repeats it.</summary>
    public void Warn(string warning)
    {
        if (warned.Add(warning))
        {
            Terminal.Warn(warning);
        }
    }

    public void Report(Progress progress)
    {
        if (progress.Better is { } better && !(Best?.LogLikelihood > better.LogLikelihood))
        {
            Best = better;
        }

        if (quiet)
        {
            return;
        }

        string start = progress.Start > 1 ? $"start {progress.Start}, " : "";
        string round = progress.Round > 0 ? $", round {progress.Round}" : "";
        status = progress.Total > 0 ? $"{progress.Seconds,7:F1} s  {Bar(progress)}" : $"{progress.Seconds,7:F1} s  "
            + $"{(progress.HasLogLikelihood ? progress.LogLikelihood.ToString("F3") : ""),16}  "
            + $"{start}{progress.Phase}{round}";

        // A log gets each new step, and within a step a line every ten seconds.
        if (!live && (lastPrinted is not { } last || last.Phase != progress.Phase
            || (last.Round != progress.Round && (progress.Total == 0 || progress.Round == progress.Total))
            || last.Start != progress.Start
            || progress.Seconds - last.Seconds >= 10))
        {
            Terminal.Note(status);
            lastPrinted = progress;
        }
    }

    public void Report(Job job)
    {
        foreach (string warning in job.Warnings)
        {
            Warn(warning);
        }

        Best = job.Best ?? Best;
        if (job.State == JobState.Queued)
        {
            Report(new Progress { Phase = "waiting for cores", Seconds = job.Progress?.Seconds ?? 0 });
        }
        else if (job is { State: JobState.Running, Progress: not null })
        {
            Report(job.Progress);
        }
    }

    private static string Bar(Progress progress)
    {
        const int Width = 30;
        int filled = (int)(Width * (long)Math.Min(progress.Round, progress.Total) / progress.Total);
        return $"[{new string('#', filled),-Width}] {progress.Round:N0} of {progress.Total:N0} {progress.Phase}";
    }

    private AnalysisResult ShowLive(Func<AnalysisResult> run)
    {
        Task<AnalysisResult> running =
            Task.Factory.StartNew(run, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        if (Task.WaitAny([running], LiveAfter) < 0)
        {
            Spin(running);
        }

        return running.GetAwaiter().GetResult();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Spin(Task running)
    {
        IAnsiConsole screen = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Interactive = InteractionSupport.Yes,
        });
        screen.Status().Start(Markup.Escape(status), line =>
        {
            Terminal.Overlay = screen.WriteLine;
            while (Task.WaitAny([running], 100) < 0)
            {
                line.Status(Markup.Escape(status));
            }

            Terminal.Overlay = null;
        });
    }
}

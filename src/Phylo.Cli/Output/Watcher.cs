using System.Diagnostics;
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
    private volatile Step latest = new(new() { Phase = "working" }, Stopwatch.GetTimestamp());
    private Progress? lastPrinted;

    /// <summary>The best tree so far, if the run reports trees.</summary>
    public ScoredTree? Best { get; private set; }

    public AnalysisResult Show(Func<AnalysisResult> run) => live ? ShowLive(run) : run();

    public void Note(string line) => Terminal.Note(line, quiet);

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

        latest = new(progress, Stopwatch.GetTimestamp());
        if (ProgressLine.IsNews(progress, lastPrinted))
        {
            Terminal.Note(ProgressLine.Of(lastPrinted = progress), quiet || live);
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
        screen.Status().Start(Status(), line =>
        {
            Terminal.Overlay = screen.WriteLine;
            while (Task.WaitAny([running], 100) < 0)
            {
                line.Status(Status());
            }

            Terminal.Overlay = null;
        });

        // The clock runs on between steps.
        string Status() => latest is var (step, at)
            ? Markup.Escape(Terminal.Harmless(ProgressLine.Of(step, Stopwatch.GetElapsedTime(at).TotalSeconds)))
            : "";
    }

    private sealed record Step(Progress Progress, long At);
}

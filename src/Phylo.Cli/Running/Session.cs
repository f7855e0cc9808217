using System.CommandLine;
using System.Runtime.CompilerServices;
using Phylo.Analyses;
using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Genomes;
using Phylo.Analyses.Input;
using Phylo.Analyses.Running;
using Phylo.Analyses.Search;
using Phylo.Cli.Output;
using Phylo.Compute.V1;
using Phylo.Core;

namespace Phylo.Cli.Running;

/// <summary>Gives the result of an analysis that runs here or on a server.</summary>
internal delegate AnalysisResult Runner(Watcher watcher, CancellationToken cancel);

/// <summary>One analysis from the command line: run here or on a server, shown, and written under the prefix.</summary>
internal static class Session
{
    private const long LargeInputBytes = 16 << 20;

    public static void Run(ParseResult parsed, Kind kind, Func<AnalysisRequest> build)
    {
        bool remote = parsed.Has(RunFlags.Server), detach = parsed.Has(RunFlags.Detach);
        Refuse.If(detach && !remote, "--detach needs --server.");
        Refuse.If(
            detach && parsed.Has(RunFlags.Prefix), "--detach writes no files. Give --prefix to 'phylo jobs wait'.");
        Refuse.If(
            remote && (parsed.Has(RunFlags.Scratch) || parsed.Has(RunFlags.Checkpoint)),
            "--scratch and --checkpoint-seconds are a server's own settings. Give them to 'phylo serve'.");
        Refuse.If(
            remote && ClusterFlags.AreGiven(parsed), "--nats is a server's own setting. Give it to 'phylo serve'.");
        if (!Jit.IsPresent && (remote || ClusterFlags.AreGiven(parsed) || NamesDevice(parsed)))
        {
            // Before any input is read, since a pipe cannot be read again.
            throw new JitNeededException();
        }

        if (Jit.IsPresent && detach)
        {
            Remote.Submit(parsed, build());
            return;
        }

        // These are there to leave files, unless their answer goes to a program.
        string? prefix = parsed.Get(RunFlags.Prefix)
            ?? (kind is Kind.Infer or Kind.Genes or Kind.Add && !parsed.Has(RunFlags.Json)
                ? DefaultPrefix(parsed)
                : null);
        ResultFiles? files = prefix is null ? null
            : new(prefix, parsed.Has(RunFlags.Redo), AnalysisKinds.Find(kind), !remote || kind == Kind.Search);

        // The input is read before signals are caught, so that Ctrl-C ends a wait for standard input.
        Runner run = Jit.IsPresent && remote ? Remote.Prepare(parsed, build) : PrepareHere(parsed, build, files);
        Finish(parsed, files, run);
    }

    /// <summary>Shows progress until there is a result, and then that. A stopped search leaves its best tree.</summary>
    public static void Finish(ParseResult parsed, ResultFiles? files, Runner run)
    {
        if (files is not null)
        {
            RunLog.Open(files.Log);
        }

        var watcher = new Watcher(parsed.Has(RunFlags.Quiet));
        var printer = new Printer(files, parsed.Has(RunFlags.Json), parsed.Has(RunFlags.Quiet));
        AnalysisResult result;
        try
        {
            using var interruption = new Interruption();
            result = watcher.Show(() => run(watcher, interruption.Token));
        }
        catch (Exception error) when (error is not InputException && watcher.Best is { } best)
        {
            printer.PrintUnfinished(best);
            throw;
        }

        printer.Print(result, watcher.Warn, answersAnyway: !parsed.Has(RunFlags.Prefix));
    }

    private static bool NamesDevice(ParseResult parsed) =>
        parsed.Get(DataFlags.Backend)?.ToLowerInvariant() is not (null or "auto" or "cpu" or "scalar");

    private static string DefaultPrefix(ParseResult parsed)
    {
        string? input = parsed.Get(DataFlags.Msa) ?? parsed.Get(DataFlags.Partitions);
        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(input ?? ""));
        name = Path.GetFileNameWithoutExtension(Core.Formats.Compression.WithoutEnding(name));
        return name.Trim('.', '-').Length > 0 ? name : "phylo";
    }

    private static Runner PrepareHere(ParseResult parsed, Func<AnalysisRequest> build, ResultFiles? files)
    {
        bool isShared = ClusterFlags.AreGiven(parsed);
        PreparedAnalysis analysis = Read(build);
        if (GC.GetTotalMemory(forceFullCollection: false) > LargeInputBytes)
        {
            // The files' bytes and the rows go back to the system before the vectors are allocated.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        TimeSpan interval = parsed.Seconds(RunFlags.Checkpoint) ?? CheckpointFile.DefaultInterval;
        CheckpointFile? checkpoints = files?.OpenCheckpoint(analysis.Fingerprint, interval);
        byte[]? resume = checkpoints?.Load();
        return (watcher, cancel) =>
        {
            analysis.Warnings.ForEach(watcher.Warn);
            if (resume is not null)
            {
                watcher.Note($"Resuming from {files!.Checkpoint}.");
            }

            var context = new RunContext
            {
                Cancel = cancel,
                Scratch = parsed.Get(RunFlags.Scratch),
                Progress = watcher.Report,
                WantsTrees = analysis is TreeSearch or GenomeAnalysis,
                Checkpoints = checkpoints,
                Resume = resume,
            };
            return Jit.IsPresent && isShared ? RunShared(parsed, analysis, context) : analysis.Run(context);
        };
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static AnalysisResult RunShared(ParseResult parsed, PreparedAnalysis analysis, RunContext context)
    {
        var coordinator =
            Cluster.Coordinator.StartAsync(ClusterFlags.Coordinator(parsed), Terminal.Warn).GetAwaiter().GetResult();
        try
        {
            return analysis.Run(context with { Workers = coordinator.Open });
        }
        finally
        {
            coordinator.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }

    // A method of its own, so that no frame holds the request afterwards.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static PreparedAnalysis Read(Func<AnalysisRequest> build) =>
        build().Prepare(new DataLoader(Core.Formats.InputLimits.Default));
}

using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Files;
using Phylo.Analyses.Html;
using Phylo.Analyses.Input;
using Phylo.Analyses.Reporting;
using Phylo.Analyses.Running;
using Phylo.Compute.V1;
using Phylo.Core;

namespace Phylo.Cli.Output;

/// <summary>The files under <c>--prefix</c>. A tree's JSON is written last, and so marks a finished run.</summary>
internal sealed class ResultFiles
{
    private const string Result = ResultFile.Json;
    private const string Unfinished = ".unfinished.nwk";

    private readonly string prefix;
    private readonly bool redo;
    private readonly string[] expected;
    private bool resumes;
    private bool hasCheckpoint;

    /// <summary>Finds out before the run whether the files may and can be written. A job's kind is not known.</summary>
    public ResultFiles(string prefix, bool redo, AnalysisKind? kind, bool mayResume)
    {
        Refuse.If(
            Path.GetFileName(prefix) is "" or "." or "..",
            $"--prefix is the start of the files' names, such as {Path.Combine(prefix, "run")}, not a folder.");
        (this.prefix, this.redo) = (prefix, redo);
        expected = kind?.Endings is [_, ..] endings ? endings : [Result, ".best.nwk", ".model", ".report.html"];

        // An analysis that is done again keeps the old result until it has a new one, and may be resumed meanwhile.
        resumes = mayResume && File.GetLastWriteTimeUtc(Checkpoint) > File.GetLastWriteTimeUtc(prefix + expected[0]);
        Protect(expected);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(prefix))!);
            File.Create($"{prefix}.{Environment.ProcessId}.partial", 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"--prefix {prefix}: files cannot be written there. {error.Message}");
        }
    }

    public string Checkpoint => prefix + ".checkpoint";

    public string Log => prefix + ".log";

    /// <summary>Null for an analysis that keeps none. Then the one that is there is no excuse to overwrite.</summary>
    public CheckpointFile? OpenCheckpoint(string fingerprint, TimeSpan interval)
    {
        resumes &= hasCheckpoint = fingerprint.Length > 0;
        Protect(expected);
        if (hasCheckpoint && redo)
        {
            File.Delete(Checkpoint);
        }

        return hasCheckpoint ? new CheckpointFile(Checkpoint, fingerprint, interval) : null;
    }

    /// <summary>The paths that were written.</summary>
    public List<string> Write(ResultText text, string[] endings)
    {
        // Which files a job has is known only now. A check is cheap, and its file is simply replaced.
        Protect(text.Response is CheckResponse ? [] : endings);
        if (text.Best is not null)
        {
            // What an earlier run left must not pass for this one's.
            File.Delete(prefix + Unfinished);
            Array.ForEach(
                File.Exists(prefix + Result) ? text.TreeFiles() : [], old => File.Delete(prefix + old.Ending));
        }

        var origin = new ReportOrigin(Path.GetFileName(prefix), typeof(ResultFiles).Assembly, RunLog.CommandLine);
        List<string> written = [.. ResultFile.All(text, endings, origin).Select(file => Put(file.Ending, file.Make()))];
        if (hasCheckpoint || text.Response is SearchResult)
        {
            File.Delete(Checkpoint);
        }

        return written;
    }

    /// <summary>The path, or null if the disk refuses.</summary>
    public string? TryWriteUnfinished(string newick)
    {
        try
        {
            return Put(Unfinished, newick);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private void Protect(string[] endings) => Array.ForEach(endings, ending => Refuse.If(
        !redo && !resumes && File.Exists(prefix + ending),
        $"{prefix}{ending} is there already. Give --redo to overwrite it, or another --prefix."));

    private string Put(string ending, Content content)
    {
        DurableFile.Write(prefix + ending, file => file.Write(content.Bytes.Span));
        return prefix + ending;
    }
}

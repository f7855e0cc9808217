using System.CommandLine;
using System.Text;
using Phylo.Analyses;
using Phylo.Cli.Commands;
using Phylo.Compute.V1;
using Phylo.Core;

namespace Phylo.Cli.Output;

/// <summary>The files under <c>--prefix</c>. The JSON result is written last, and so marks a finished run.</summary>
internal sealed class ResultFiles
{
    private const string Result = ".result.json";
    private const string Checked = ".check.json";
    private const string Unfinished = ".unfinished.nwk";
    private const string Consensus = ".consensus.nwk";
    private const string Distances = ".distances.tsv";

    private static readonly string[] Simulated = [".fasta", ".nwk"];

    // What one run may write and the next not, and so must not be left to pass for the next one's.
    private static readonly string[] Optional = [".starts.nwk", ".starts" + Consensus, ".starts" + Distances, ".sites.tsv", Unfinished];

    private readonly string prefix;
    private readonly bool redo;

    private ResultFiles(string prefix, bool redo) => (this.prefix, this.redo) = (prefix, redo);

    public string Checkpoint => prefix + ".checkpoint";

    /// <summary>Finds out before the run, not after it, whether the files may and can be written.</summary>
    public static ResultFiles? Open(ParseResult parsed, string command)
    {
        if (parsed.Get(Common.Prefix) is not { } prefix)
        {
            return null;
        }

        if (Path.GetFileName(prefix) is "" or "." or "..")
        {
            throw new InputException($"--prefix is the start of the files' names, such as {Path.Combine(prefix, "run")}, not a folder.");
        }

        var files = new ResultFiles(prefix, parsed.Has(Common.Redo));
        files.Protect(command switch
        {
            "simulate" => Simulated,
            "check" => [Checked],
            "consensus" => [Consensus],
            "distances" => [Distances],

            // A search that is done again keeps the old result until it has a new one, and may be resumed meanwhile.
            "search" when File.GetLastWriteTimeUtc(files.Checkpoint) > File.GetLastWriteTimeUtc(prefix + Result) => [],
            _ => [Result, ".best.nwk", ".model", ".report.html"],
        });
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(prefix))!);
            File.Create($"{prefix}.{Environment.ProcessId}.partial", 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"--prefix {prefix}: files cannot be written there. {error.Message}");
        }

        return files;
    }

    /// <summary>The paths that were written.</summary>
    public List<string> Write(AnalysisResult result)
    {
        if (result.Simulate is { } simulated)
        {
            Protect(Simulated);
            return [Put(".fasta", simulated.Fasta.Memory), Put(".nwk", simulated.Newick)];
        }

        if (result.Consensus is not null || result.Distances is not null)
        {
            Protect([result.Consensus is null ? Distances : Consensus]);
            return [result.Consensus is { } consensus ? Put(Consensus, consensus.Newick) : Put(Distances, Printer.DistanceTable(result.Distances!.Distances))];
        }

        string json = ProtoJson.Format(Requests.Parts(result).Message);
        if (Requests.Tree(result) is not { } tree)
        {
            return [Put(Checked, json)];
        }

        Array.ForEach(Optional, ending => File.Delete(prefix + ending));
        List<string> written = [Put(".best.nwk", tree.Newick), Put(".model", tree.Model.TrimEnd())];
        if (result.Search is { Starts.Count: > 1 } search)
        {
            written.Add(Put(".starts.nwk", string.Join('\n', search.Starts.Select(start => start.Newick))));
            written.Add(Put(".starts" + Consensus, search.ConsensusNewick));
            written.AddRange(search.Distances is null ? [] : [Put(".starts" + Distances, Printer.DistanceTable(search.Distances))]);
        }

        if (result.Evaluate is { Trees: [{ SiteLogLikelihoods.Count: > 0 }, ..] } scores)
        {
            written.Add(Put(".sites.tsv", Printer.SiteTable(scores)));
        }

        written.Add(Put(".report.html", HtmlReport.Write(Path.GetFileName(prefix), result, tree.Newick)));
        written.Add(Put(Result, json));
        if (result.Search is not null)
        {
            File.Delete(Checkpoint);
        }

        return written;
    }

    /// <summary>The path, or null if the disk refuses.</summary>
    public string? TryWriteUnfinished(ScoredTree best)
    {
        try
        {
            return Put(Unfinished, best.Newick);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private void Protect(string[] endings)
    {
        foreach (string path in Array.ConvertAll(endings, ending => prefix + ending))
        {
            if (!redo && File.Exists(path))
            {
                throw new InputException($"{path} is there already. Give --redo to overwrite it, or another --prefix.");
            }
        }
    }

    private string Put(string ending, string text) => Put(ending, Encoding.UTF8.GetBytes(text + "\n"));

    private string Put(string ending, ReadOnlyMemory<byte> content)
    {
        DurableFile.Write(prefix + ending, file => file.Write(content.Span));
        return prefix + ending;
    }
}

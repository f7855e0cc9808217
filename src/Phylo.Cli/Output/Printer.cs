using Phylo.Analyses;
using Phylo.Analyses.Messages;
using Phylo.Analyses.Reporting;
using Phylo.Compute.V1;

namespace Phylo.Cli.Output;

/// <summary>A result for people and for pipes: the answer on standard output, its summary on standard error.</summary>
internal sealed class Printer(ResultFiles? files, bool json, bool quiet)
{
    private const int LabelWidth = 16;

    public void Print(AnalysisResult result, Action<string> warn, bool answersAnyway)
    {
        ResultText text = result.Text();
        text.Warnings.ToList().ForEach(warn);
        List<string> written = [];
        try
        {
            written = files?.Write(text, AnalysisKinds.Of(result).Endings) ?? [];
        }
        finally
        {
            // Even if the files could not be written, the result is not lost.
            Func<Content>? answer = json ? () => ProtoJson.Format(text.Response)
                : written.Count == 0 || answersAnyway ? text.Answer
                : text.AnswerBesideFiles;
            Terminal.Print(answer is null ? [] : answer().Bytes.Span);
        }

        Fact? last = written.Count > 0 ? new("Files", string.Join(", ", written)) : text.Key;
        if ((files is not null || (!json && !quiet))
            && Summary.Of(text).Append(last).OfType<Fact>().ToList() is [_, ..] facts)
        {
            Terminal.Note(string.Join('\n', facts.Select(fact => fact.Label.PadRight(LabelWidth)
                + fact.Value.TrimEnd().Replace("\n", "\n" + new string(' ', LabelWidth)))), json || quiet);
        }
    }

    public void PrintUnfinished(ScoredTree best)
    {
        string opening =
            $"The search did not finish. Its best tree so far, with log-likelihood {best.LogLikelihood:F3},";
        if (files?.TryWriteUnfinished(best.Newick) is { } path)
        {
            string resumes = File.Exists(files.Checkpoint) ? " The same command resumes it." : "";
            Terminal.Note($"{opening} is in {path}.{resumes}");
        }
        else if (!json)
        {
            Terminal.Note($"{opening} is on standard output.");
            Terminal.Print(best.Newick);
        }
    }
}

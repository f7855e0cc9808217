using System.CommandLine;
using System.Text;
using Phylo.Analyses;
using Phylo.Cli.Commands;
using Phylo.Compute.V1;

namespace Phylo.Cli.Output;

/// <summary>A result for people and for pipes: the answer on standard output, and its summary on standard error.</summary>
internal static class Printer
{
    public static void Print(AnalysisResult result, ParseResult parsed, ResultFiles? files)
    {
        bool json = parsed.Has(Common.Json);
        List<string> written = [];
        try
        {
            written = files?.Write(result) ?? [];
        }
        finally
        {
            // Even if the files could not be written, the result is not lost.
            if (json)
            {
                Terminal.Print(ProtoJson.Format(Requests.Parts(result).Message));
            }
            else
            {
                PrintAnswer(result, isInFiles: written.Count > 0);
            }
        }

        if (!json && !parsed.Has(Common.Quiet))
        {
            var summary = new StringBuilder();
            foreach ((string label, string value) in Summary(result))
            {
                summary.Append(label.PadRight(16)).Append(value.TrimEnd().Replace("\n", "\n" + new string(' ', 16))).Append('\n');
            }

            summary.Append(written.Count > 0 ? "Files".PadRight(16) + string.Join(", ", written) : "");
            if (summary.Length > 0)
            {
                Terminal.Note(summary.ToString().TrimEnd());
            }
        }
    }

    public static void PrintUnfinished(ScoredTree best, ParseResult parsed, ResultFiles? files)
    {
        string opening = $"The search did not finish. Its best tree so far, with log-likelihood {best.LogLikelihood:F3},";
        if (files is not null && files.TryWriteUnfinished(best) is { } path)
        {
            Terminal.Note($"{opening} is in {path}.{(File.Exists(files.Checkpoint) ? " The same command resumes it." : "")}");
        }
        else if (!parsed.Has(Common.Json))
        {
            Terminal.Note($"{opening} is on standard output.");
            Terminal.Print(best.Newick);
        }
    }

    /// <summary>What the terminal and the HTML report say of a result.</summary>
    public static List<(string Label, string Value)> Summary(AnalysisResult result)
    {
        var (_, _, made, usage) = Requests.Parts(result);
        if (Requests.Tree(result) is not { } tree || usage is null)
        {
            return result switch
            {
                { Consensus: { } consensus } => [("Consensus", $"{consensus.InnerBranches} of {Math.Max(made.Taxa, 3) - 3} inner branches, from {consensus.Trees} trees")],
                { Distances.Distances: { } distances } => [Apart(distances)],
                _ => [],
            };
        }

        string threads = usage.Threads == 1 ? "1 thread" : $"{usage.Threads} threads";
        string note = usage.BackendNote.Length > 0 ? $" ({usage.BackendNote})" : "";
        List<(string, string)> lines =
        [
            ("Log-likelihood", tree.LogLikelihood.ToString("F6")),
            ("Model", tree.Model),
            ("Data", $"{made.Taxa} taxa, {made.Sites} sites, {made.InputHash}"),
            ("Run", $"phylo {made.Version}, {(made.HasSeed ? $"seed {made.Seed}, " : "")}{made.Backend}{note}, {threads}, {usage.Seconds:F2} s"),
        ];
        if (result.Search is { Starts.Count: > 1 } search)
        {
            lines.Add(("Starts", $"{search.Starts.Count}, from {search.Starts.Min(start => start.LogLikelihood):F3} to {search.LogLikelihood:F3}"));
        }

        lines.AddRange(result.Search?.Distances is { } apart ? [Apart(apart)] : []);
        if (result.Search is { InsertionsTried: > 0 } added)
        {
            lines.Add(("Insertions", $"{added.InsertionsTried} tried and {added.InsertionsSkipped} skipped, on {added.Patterns} patterns"));
        }

        if (usage.Ram is { Misses: > 0 } ram)
        {
            lines.Add(("Memory", $"{Size(usage.MemoryLimitBytes)} for {Size(usage.AllVectorBytes)} of vectors: "
                + $"{ram.Misses} misses, {ram.Reads} reads, {ram.Writes} writes, {ram.Recomputations} recomputations"));
        }

        return lines;
    }

    /// <summary>A row for each site, and a column for each tree.</summary>
    public static string SiteTable(EvaluateResponse response)
    {
        var table = new StringBuilder("site");
        for (int tree = 1; tree <= response.Trees.Count; tree++)
        {
            table.Append("\ttree").Append(tree);
        }

        for (int site = 0; site < response.Trees[0].SiteLogLikelihoods.Count; site++)
        {
            table.Append('\n').Append(site + 1);
            foreach (TreeScore tree in response.Trees)
            {
                table.Append('\t').Append(tree.SiteLogLikelihoods[site]);
            }
        }

        return table.ToString();
    }

    /// <summary>A row for each pair of trees.</summary>
    public static string DistanceTable(TreeDistances distances) => "first\tsecond\tdistance\trelative" + string.Concat(
        distances.Pairs.Select(pair => $"\n{pair.First}\t{pair.Second}\t{pair.Distance}\t{(double)pair.Distance / Math.Max(1, distances.Most):F4}"));

    private static (string, string) Apart(TreeDistances distances) =>
        ("Distances", $"{distances.Topologies} of {distances.Trees} topologies distinct; mean Robinson-Foulds distance {distances.Mean:F1} of {distances.Most}");

    private static string Size(ulong bytes) => Sizes.Format((long)bytes);

    private static void PrintAnswer(AnalysisResult result, bool isInFiles)
    {
        switch (result)
        {
            case { Check: { } check }:
                Terminal.Print(Describe(check));
                break;
            case { Evaluate: { } scores }:
                bool table = !isInFiles && scores.Trees[0].SiteLogLikelihoods.Count > 0;
                Terminal.Print(table ? SiteTable(scores) : string.Join('\n', scores.Trees.Select(tree => tree.LogLikelihood.ToString("F6"))));
                break;
            case { Simulate: { } simulated } when !isInFiles:
                Terminal.Print(simulated.Fasta.Span);
                break;
            case { Consensus: { } consensus } when !isInFiles:
                Terminal.Print(consensus.Newick);
                break;
            case { Distances.Distances: { } distances } when !isInFiles:
                Terminal.Print(DistanceTable(distances));
                break;
            case var _ when !isInFiles:
                Terminal.Print(Requests.Tree(result)!.Newick);
                break;
        }
    }

    private static string Describe(CheckResponse check)
    {
        string partitions = Terminal.Table(["PARTITION", "TYPE", "SITES", "PATTERNS", "MODEL"], check.Partitions.Select(partition => new[]
        {
            partition.Name, partition.DataType == DataType.Dna ? "DNA" : "protein", partition.Sites.ToString(), partition.Patterns.ToString(), partition.Model,
        }));
        string trees = check.Trees == 0 ? "" : check.Trees == 1 ? ", 1 tree" : $", {check.Trees} trees";
        string fit = check.MemoryLimitBytes >= check.AllVectorBytes ? "They fit in" : "They would be paged through";
        return $"{check.Taxa} taxa, {check.Sites} sites, {check.Patterns} patterns{trees}\n\n{partitions}\n\n"
            + $"Partial vectors take {Size(check.AllVectorBytes)}. {fit} the limit of {Size(check.MemoryLimitBytes)}; "
            + $"the least --memory that works is {Size(check.SmallestMemoryBytes)}.\nThreads: {check.Threads}";
    }
}

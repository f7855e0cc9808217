using System.CommandLine;
using Phylo.Analyses.Input;
using Phylo.Cli.Output;
using Phylo.Cli.Running;
using Phylo.Core;
using Phylo.Service;
using Phylo.Service.State;

namespace Phylo.Cli.Commands;

internal static class BackupCommand
{
    private static readonly Flag To =
        new("--to", "FOLDER", "A new or empty folder. 'phylo serve --data FOLDER' serves it.", required: true);

    public static Command Create() =>
        new Command("backup", "Copy a server's jobs, alignments and tokens as they are now, even while it runs.")
            .With(RunFlags.Data, To).Does(Run);

    private static void Run(ParseResult parsed)
    {
        (string data, string to) = (parsed.Get(RunFlags.Data) ?? ServerOptions.DefaultData, parsed.Get(To)!);
        if (data.Length == 0 || to.Length == 0)
        {
            throw new InputException($"{(to.Length == 0 ? To : RunFlags.Data).Name} needs a folder's name.");
        }

        using var interruption = new Interruption();
        BackupSummary made = Backup.Take(data, to, interruption.Token);
        Terminal.Print($"Copied {Sizes.Format(made.Bytes)} to {to}. Jobs: {made.Jobs}, of which {made.Unfinished} "
            + $"unfinished. Alignments: {made.Alignments}.");
        if (made.Faults.Count > 0)
        {
            throw new FailureException($"{string.Join('\n', made.Faults)}\nAll else is in the backup. To mend an "
                + "alignment, delete it with 'phylo alignments delete', and send it again.");
        }
    }
}

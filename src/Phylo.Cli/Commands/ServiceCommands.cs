using System.CommandLine;

namespace Phylo.Cli.Commands;

/// <summary>The commands of servers and devices, which a native build leaves out.</summary>
internal static class ServiceCommands
{
    public static Command[] All() =>
    [
        DeviceCheckCommand.Create(),
        ServeCommand.Create(),
        WorkerCommand.Create(),
        JobsCommand.Create(),
        AlignmentsCommand.Create(),
        UsageCommand.Create(),
        TokenCommand.Create(),
        BackupCommand.Create(),
        HealthCommand.Create(),
    ];
}

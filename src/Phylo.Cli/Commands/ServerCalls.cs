using System.CommandLine;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Phylo.Analyses.Messages;
using Phylo.Cli.Output;

namespace Phylo.Cli.Commands;

/// <summary>What the commands that ask a server about its stored work have in common.</summary>
internal static class ServerCalls
{
    public const string DefaultServer = "[default server: 127.0.0.1:50051]";

    public static Command Command(string name, string description, params Argument[] arguments)
    {
        var command = new Command(name, description);
        Array.ForEach(arguments, command.Arguments.Add);
        return command.With(RunFlags.Server, RunFlags.Authority, RunFlags.Json);
    }

    public static void Show(ParseResult parsed, IMessage answer, string text) =>
        Terminal.Print(parsed.Has(RunFlags.Json) ? ProtoJson.Format(answer) : text);

    public static string Time(Timestamp time) => time.ToDateTimeOffset().ToLocalTime().ToString("yyyy-MM-dd HH:mm");
}

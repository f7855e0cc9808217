using Google.Protobuf;

namespace Phylo.Cli.Output;

internal static class ProtoJson
{
    public static string Format(IMessage message) => JsonFormatter.Default.Format(message);
}

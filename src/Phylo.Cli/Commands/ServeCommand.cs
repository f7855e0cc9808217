using System.CommandLine;
using System.Net;
using Phylo.Cli.Output;
using Phylo.Compute.V1;
using Phylo.Core;
using Phylo.Service;
using Phylo.Service.Hosting;

namespace Phylo.Cli.Commands;

internal static class ServeCommand
{
    private const long LargestFile = 1900L << 20;

    private static readonly Flag
        Listen = new("--listen", "ADDRESS:PORT", "Port 0 takes a free one. [default: 127.0.0.1:50051]"),
        Certificate = new("--tls-cert", "FILE", "The server's PEM certificate, followed by any intermediate ones."),
        Key = new("--tls-key", "FILE", "Its PEM private key."),
        NoTls = new("--no-tls", "Accept plain text from other machines, as behind a proxy that does TLS."),
        Threads = new("--threads", "N", "The cores that all work shares. [default: all that are allowed]"),
        Memory = new("--memory", "SIZE", "The memory that all work shares. [default: four fifths of what is allowed]"),
        Upload = new("--max-upload", "SIZE", "The largest file, also after decompression. [default: 1900M]"),
        Message = new("--max-message", "SIZE", "The largest request, also after decompression. [default: 256M]"),
        Taxa = new("--max-taxa", "N", "The most taxa in an alignment. [default: 1000000]"),
        Sites = new("--max-sites", "N", "The most sites in an alignment. [default: 500000000]"),
        Jobs = new("--max-jobs", "N", "The most unfinished jobs of one user. [default: 1000]"),
        Storage = new("--max-storage", "SIZE", "The disk space of one user. [default: 100G]"),
        Expire = new("--expire-days", "DAYS",
            "Delete jobs so long after their end, and other alignments so long after their last use. [default: never]"),
        Attached = new("--until-stdin-closes", "Stop when standard input ends, so as to end with the parent process.");

    public static Command Create() => new Command("serve", "Serve gRPC, HTTP/JSON and a web page on one port.")
        .With(Listen, RunFlags.Data, Certificate, Key, NoTls, Threads, Memory, RunFlags.Scratch, RunFlags.Checkpoint,
            Upload, Message, Taxa, Sites, Jobs, Storage, Expire, Attached)
        .With(ClusterFlags.OfCoordinator)
        .Does(parsed => RunAsync(parsed).GetAwaiter().GetResult());

    private static async Task RunAsync(ParseResult parsed)
    {
        await using PhyloServer server = await PhyloServer.StartAsync(Read(parsed));
        Terminal.Print($"Listening on {server.Address}");
        var stop = new CancellationTokenSource();
        if (parsed.Has(Attached))
        {
            new Thread(() =>
            {
                Console.OpenStandardInput().CopyTo(Stream.Null);
                stop.Cancel();
            })
            { IsBackground = true }.Start();
        }

        await server.WaitForShutdownAsync(stop.Token);
    }

    private static ServerOptions Read(ParseResult parsed)
    {
        var defaults = new ServerOptions { Data = parsed.Get(RunFlags.Data) ?? ServerOptions.DefaultData };
        Limits limits = defaults.Limits;
        return defaults with
        {
            Listen = parsed.Get(Listen) is { } address ? ReadAddress(address) : defaults.Listen,
            Certificate = parsed.Get(Certificate)
                ?? (parsed.Get(Key) is null ? null : throw new InputException("--tls-key needs --tls-cert.")),
            Key = parsed.Get(Key),
            WaiveTls = parsed.Has(NoTls),
            Cluster = ClusterFlags.AreGiven(parsed) ? ClusterFlags.Coordinator(parsed) : null,
            Scratch = parsed.Get(RunFlags.Scratch),
            CheckpointInterval = parsed.Seconds(RunFlags.Checkpoint) ?? defaults.CheckpointInterval,
            Limits = new()
            {
                Threads = (uint)(parsed.Whole(Threads, most: 4096) ?? limits.Threads),
                MemoryBytes = parsed.Size(Memory) ?? limits.MemoryBytes,
                UploadBytes = parsed.Size(Upload, LargestFile) ?? limits.UploadBytes,

                // A job's request is one SQLite value, and those end at a billion bytes.
                MessageBytes = parsed.Size(Message, 900 << 20) ?? limits.MessageBytes,
                Taxa = (uint)(parsed.Whole(Taxa) ?? limits.Taxa),
                Sites = (uint)(parsed.Whole(Sites) ?? limits.Sites),
                JobsPerUser = (uint)(parsed.Whole(Jobs) ?? limits.JobsPerUser),
                StorageBytesPerUser = parsed.Size(Storage) ?? limits.StorageBytesPerUser,
                ExpireDays = parsed.Number(Expire) switch
                {
                    null => 0,
                    > 0 and <= ServerOptions.MostDays and double days => days,
                    _ => throw new InputException($"--expire-days takes a number above 0, up to "
                        + $"{ServerOptions.MostDays}. Without it nothing expires."),
                },
            },
        };
    }

    private static IPEndPoint ReadAddress(string text) =>
        IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:"), out IPEndPoint? address)
            && text.EndsWith($":{address.Port}", StringComparison.Ordinal)
            ? address
            : throw new InputException(
                $"--listen: '{text}' is not an IP address and port, such as 127.0.0.1:50051 or [::1]:50051.");
}

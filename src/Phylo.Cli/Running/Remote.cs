using System.CommandLine;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Google.Protobuf;
using Grpc.Core;
using Phylo.Analyses.Messages;
using Phylo.Cli.Output;
using Phylo.Compute.V1;
using Phylo.Core;
using Phylo.Core.Formats;
using InputFile = Phylo.Compute.V1.InputFile;

namespace Phylo.Cli.Running;

/// <summary>All of the command line that speaks gRPC, apart so that a local run loads none of it.</summary>
internal static class Remote
{
    private const string Service = "phylo.compute.v1.AnalysisService";

    public static Runner Prepare(
        ParseResult parsed, Func<AnalysisRequest> build)
    {
        AnalysisRequest request = build();
        return (watcher, cancel) => Call(parsed, async client =>
        {
            await UploadIfLargeAsync(client, request, cancel);
            return await RunAsync(client.Invoker, request.Payload(), watcher, cancel);
        }, cancel);
    }

    public static void Submit(ParseResult parsed, AnalysisRequest request)
    {
        Job job = Call(parsed, async client =>
        {
            await UploadIfLargeAsync(client, request, default);
            var submission = new SubmitJobRequest { Analysis = request, RequestId = Guid.NewGuid().ToString() };
            try
            {
                return await client.Jobs.SubmitJobAsync(submission);
            }
            catch (RpcException error) when (error.StatusCode == StatusCode.Unavailable)
            {
                // The answer may have been lost, and the request id makes it safe to ask again.
                await Task.Delay(1000);
                return await client.Jobs.SubmitJobAsync(submission);
            }
        });
        foreach (string warning in job.Warnings)
        {
            Terminal.Warn(warning);
        }

        Terminal.Print(parsed.Has(RunFlags.Json) ? ProtoJson.Format(job) : job.Id);
    }

    /// <summary>Connects, makes calls, and turns a status into the error that a local run would have given.</summary>
    public static T Call<T>(ParseResult parsed, Func<PhyloClient, Task<T>> calls, CancellationToken cancel = default)
    {
        using PhyloClient client = Connect(parsed);
        try
        {
            return calls(client).GetAwaiter().GetResult();
        }
        catch (RpcException error)
        {
            cancel.ThrowIfCancellationRequested();
            throw error.Status.DebugException is { } cause
                ? new FailureException($"No answer from {client.Address}: {cause.GetBaseException().Message}")
                : Failure(error.StatusCode, error.Status.Detail);
        }
    }

    public static Exception Failure(StatusCode code, string message) => code switch
    {
        StatusCode.InvalidArgument or StatusCode.NotFound => new InputException(message),
        StatusCode.Unauthenticated => new FailureException($"{message} The command reads it from PHYLO_TOKEN."),
        _ => new FailureException(message),
    };

    private static PhyloClient Connect(ParseResult parsed)
    {
        string address = parsed.Get(RunFlags.Server) ?? "127.0.0.1:50051";
        string? path = parsed.Get(RunFlags.Authority);
        X509Certificate2Collection? authorities = path is null ? null : [];
        try
        {
            authorities?.ImportFromPemFile(path!);
            return new PhyloClient(address, Environment.GetEnvironmentVariable("PHYLO_TOKEN")?.Trim(), authorities);
        }
        catch (UriFormatException)
        {
            throw new InputException(
                $"--server: '{address}' is not an address such as 127.0.0.1:50051 or https://host:50051.");
        }
        catch (Exception error) when (error is IOException or CryptographicException)
        {
            throw new InputException($"--tls-ca: {path} is not a PEM certificate: {error.Message}");
        }
    }

    private static async Task UploadIfLargeAsync(PhyloClient client, AnalysisRequest request, CancellationToken cancel)
    {
        InputFile[] files = [.. Fields.Files(request)];

        // An older server reads no Zstandard, so a file goes as it is on disk if it can.
        long most = InputLimits.Default.MaxBytes;
        foreach (InputFile file in files.Where(file => PackedFasta.PlainSize(file.Content.Span) <= most))
        {
            file.Content = UnsafeByteOperations.UnsafeWrap(Compression.Undo(new(file.Name, file.Content.Memory), most));
        }

        long bytes = files.Sum(file => (long)file.Content.Length);
        if (bytes < 1 << 16
            || bytes < (long)(await client.Info.GetInfoAsync(new(), cancellationToken: cancel)).Limits.MessageBytes / 2)
        {
            return;
        }

        foreach (InputFile file in files.Where(file => !file.Content.IsEmpty))
        {
            MemoryMarshal.TryGetArray(file.Content.Memory, out ArraySegment<byte> content);
            using var stream = new MemoryStream(content.Array!, content.Offset, content.Count);
            file.AlignmentId =
                (await client.UploadAsync(Path.GetFileName(file.Name), stream, temporary: true, cancel)).Id;
        }
    }

    // The protos name a method's messages after it. A unary call is, on the wire, a stream of one message.
    private static async Task<AnalysisResult> RunAsync(
        CallInvoker server, IMessage request, Watcher watcher, CancellationToken cancel)
    {
        string name = request.GetType().Name[..^"Request".Length];
        Type response = request.GetType().Assembly.GetType($"{request.GetType().Namespace}.{name}Response")!;
        var bytes = Marshallers.Create<byte[]>(same => same, same => same);
        var method = new Method<byte[], byte[]>(MethodType.ServerStreaming, Service, name, bytes, bytes);
        using var call = server.AsyncServerStreamingCall(method, null, new(null, null, cancel), request.ToByteArray());
        IMessage? result = null;
        await foreach (byte[] message in call.ResponseStream.ReadAllAsync(CancellationToken.None))
        {
            IMessage next = Fields.New(response);
            next.MergeFrom(message);
            if (next.Get("Progress") is Compute.V1.Progress progress)
            {
                watcher.Report(progress);
            }
            else if (next.Get("Warning") is string warning)
            {
                watcher.Warn(warning);
            }

            result ??= next.Get("EventCase") is null ? next : (IMessage?)next.Get("Result");
        }

        return new AnalysisResult().Holding(
            result ?? throw new FailureException("The server ended the analysis without a result."));
    }
}

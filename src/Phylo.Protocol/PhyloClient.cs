using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;

namespace Phylo.Compute.V1;

/// <summary>A connection to a Phylo Compute server, with a stub for each of its services.</summary>
public sealed class PhyloClient : IDisposable
{
    private const int ChunkBytes = 1 << 20;

    private readonly GrpcChannel channel;

    /// <summary>Connects when the first call is made.</summary>
    /// <param name="address">
    /// An http or https URL. A bare <c>host:port</c> is http on loopback and https elsewhere.
    /// </param>
    /// <param name="token">The caller's token, if the server has any.</param>
    /// <param name="authorities">The certificates to trust in place of the system's.</param>
    /// <exception cref="UriFormatException">The address is none of those.</exception>
    public PhyloClient(string address, string? token = null, X509Certificate2Collection? authorities = null)
    {
        bool bare = !address.Contains("://", StringComparison.Ordinal);
        var uri = new Uri(bare ? "http://" + address : address);
        Address = bare && !uri.IsLoopback ? new Uri("https://" + address)
            : uri.Scheme is "http" or "https" ? uri
            : throw new UriFormatException("The address must start with http:// or https://.");
        var handler = new SocketsHttpHandler
        {
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(20),
            KeepAlivePingDelay = TimeSpan.FromMinutes(1),
            UseProxy = !uri.IsLoopback,
        };
        if (authorities is not null)
        {
            var policy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            policy.CustomTrustStore.AddRange(authorities);
            handler.SslOptions = new SslClientAuthenticationOptions { CertificateChainPolicy = policy };
        }

        channel = GrpcChannel.ForAddress(Address,
            new GrpcChannelOptions { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = null });
        Invoker = string.IsNullOrEmpty(token)
            ? channel.CreateCallInvoker()
            : channel.Intercept(headers => [.. headers, new("authorization", $"Bearer {token}")]);
        (Analyses, Alignments, Jobs, Info) = (new(Invoker), new(Invoker), new(Invoker), new(Invoker));
        Results = new(Invoker);
    }

    /// <summary>The server's URL.</summary>
    public Uri Address { get; }

    /// <summary>Makes calls with the token, for other stubs such as the health check's.</summary>
    public CallInvoker Invoker { get; }

    /// <summary>Evaluate, optimize, search, check and simulate.</summary>
    public AnalysisService.AnalysisServiceClient Analyses { get; }

    /// <summary>Alignments kept on the server.</summary>
    public AlignmentService.AlignmentServiceClient Alignments { get; }

    /// <summary>Analyses that outlive their client.</summary>
    public JobService.JobServiceClient Jobs { get; }

    /// <summary>The server's version, limits and load.</summary>
    public InfoService.InfoServiceClient Info { get; }

    /// <summary>The files of finished jobs.</summary>
    public ResultService.ResultServiceClient Results { get; }

    /// <summary>Sends a file in pieces, to be named by its id from then on.</summary>
    public Task<Alignment> UploadAsync(string name, Stream content, CancellationToken cancel = default) =>
        UploadAsync(name, content, temporary: false, cancel);

    /// <summary>Sends a file which, if it is temporary, goes with the last job that names it.</summary>
    public async Task<Alignment> UploadAsync(
        string name, Stream content, bool temporary, CancellationToken cancel = default)
    {
        using var call = Alignments.UploadAlignment(cancellationToken: cancel);
        var buffer = new byte[ChunkBytes];
        try
        {
            await call.RequestStream.WriteAsync(new() { Name = name, Temporary = temporary }, cancel)
                .ConfigureAwait(false);
            for (int count; (count = await content.ReadAsync(buffer, cancel).ConfigureAwait(false)) > 0;)
            {
                await call.RequestStream.WriteAsync(
                    new() { Chunk = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, count)) },
                    cancel).ConfigureAwait(false);
            }

            await call.RequestStream.CompleteAsync().ConfigureAwait(false);
        }
        catch (RpcException)
        {
            // The server has ended the call, and its answer says why.
        }

        return await call.ResponseAsync.ConfigureAwait(false);
    }

    /// <summary>Follows a job to its end, through lost connections and restarts of the server.</summary>
    /// <param name="id">The job.</param>
    /// <param name="changed">Called with the job whenever the server sends it.</param>
    /// <param name="patience">
    /// How long a server that has answered before may be out of reach. The default is ten minutes.
    /// </param>
    /// <param name="cancel">Stops the waiting, not the job.</param>
    /// <returns>The job as it ended, which may be failed or cancelled.</returns>
    public async Task<Job> WaitAsync(
        string id, Action<Job>? changed = null, TimeSpan? patience = null, CancellationToken cancel = default)
    {
        for (DateTime giveUp = DateTime.MinValue; ; await Task.Delay(500, cancel).ConfigureAwait(false))
        {
            try
            {
                using var call = Jobs.WatchJob(new() { Id = id }, cancellationToken: cancel);
                while (await call.ResponseStream.MoveNext(cancel).ConfigureAwait(false))
                {
                    Job job = call.ResponseStream.Current;
                    giveUp = DateTime.UtcNow + (patience ?? TimeSpan.FromMinutes(10));
                    changed?.Invoke(job);
                    if (job.State is not (JobState.Queued or JobState.Running))
                    {
                        return job;
                    }
                }
            }
            catch (RpcException error) when (DateTime.UtcNow < giveUp
                && (error.StatusCode == StatusCode.Unavailable
                    || error.Status.DebugException is IOException or HttpRequestException))
            {
                // Every message is the whole job, so watching again misses nothing.
            }
        }
    }

    /// <summary>Closes the connection. Jobs go on.</summary>
    public void Dispose() => channel.Dispose();
}

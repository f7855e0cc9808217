using System.IO.Compression;
using System.Security.Cryptography;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;
using NATS.Client.ObjectStore.Models;
using Phylo.Core;

namespace Phylo.Cluster;

/// <summary>How to reach NATS. A user and password, or a token, may stand in the URL.</summary>
internal sealed record BrokerOptions(string Url)
{
    /// <summary>A .creds file, or a file that holds a token or <c>user:password</c>.</summary>
    public string? Credentials { get; init; }

    /// <summary>A PEM certificate to trust for the broker. Giving one demands TLS.</summary>
    public string? Authority { get; init; }

    /// <summary>A PEM certificate and key, for a broker that asks for them.</summary>
    public string? Certificate { get; init; }

    public string? Key { get; init; }

    /// <summary>The URL without any secret, for messages.</summary>
    public string Address => Url[(Url.LastIndexOf('@') + 1)..];
}

/// <summary>A connection to NATS that comes back by itself, with the queue and the object store on it.</summary>
internal sealed class Broker : IAsyncDisposable
{
    // What a message needs for its headers.
    private const int Envelope = 4096;

    // Eight trees of a million taxa.
    private const long LargestUnit = 256 << 20;

    private Broker(NatsConnection connection)
    {
        Connection = connection;
        JetStream = new NatsJSContext(connection);
        Objects = new NatsObjContext(JetStream);
    }

    public NatsConnection Connection { get; }

    public NatsJSContext JetStream { get; }

    public bool IsConnected => Connection.ConnectionState == NatsConnectionState.Open;

    private NatsObjContext Objects { get; }

    private int LargestBody => Math.Max(1024, (Connection.ServerInfo?.MaxPayload ?? 0) - Envelope);

    /// <exception cref="IOException">The broker does not answer, or refuses us.</exception>
    public static async Task<Broker> ConnectAsync(BrokerOptions options, string role)
    {
        NatsConnection connection;
        try
        {
            connection = new NatsConnection(Settings(options, role));
        }
        catch (Exception error) when (error is UriFormatException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new InputException($"--nats {options.Address}: {error.Message}");
        }

        try
        {
            await connection.ConnectAsync();
            return new Broker(connection);
        }
        catch (NatsException error)
        {
            await connection.DisposeAsync();
            throw new IOException($"Could not join NATS at {options.Address}: {error.GetBaseException().Message}");
        }
    }

    /// <summary>Whether a fault is the broker's or the network's, and so may pass.</summary>
    public static bool IsPassing(Exception error, CancellationToken own) =>
        error is NatsException or TimeoutException or ObjectDisposedException || (error is OperationCanceledException && !own.IsCancellationRequested);

    public static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static byte[] Compress(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var zip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            zip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] Expand(byte[] packed, long most)
    {
        using var zip = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 16];
        for (int read; (read = zip.Read(buffer)) > 0;)
        {
            bytes.Write(buffer, 0, bytes.Length + read <= most ? read : throw new InvalidDataException($"It expands to over {most} bytes."));
        }

        return bytes.ToArray();
    }

    /// <summary>Makes the queue, its consumer and the object store, or brings them up to date. Only a coordinator may.</summary>
    public async Task SetUpAsync(TimeSpan unitTimeout, CancellationToken cancel)
    {
        var queue = new StreamConfig(Protocol.Stream, [Protocol.AllUnits]) { Retention = StreamConfigRetention.Workqueue };
        await JetStream.CreateStreamAsync(queue, cancel);
        var workers = new ConsumerConfig(Protocol.Consumer) { AckWait = unitTimeout, MaxAckPending = -1, MaxWaiting = 100_000 };
        await JetStream.CreateOrUpdateConsumerAsync(Protocol.Stream, workers, cancel);
        await Objects.CreateObjectStoreAsync(Protocol.Bucket, cancel);
    }

    public async Task<INatsObjStore> StoreAsync(CancellationToken cancel) => await Objects.GetObjectStoreAsync(Protocol.Bucket, cancel);

    /// <summary>The body to send. One too large for a message goes to the object store, under a name that the headers get.</summary>
    public async Task<byte[]> WrapAsync(byte[] body, NatsHeaders headers, string job, CancellationToken cancel)
    {
        if (body.Length <= LargestBody)
        {
            return body;
        }

        string name = $"{job}/{Protocol.NewId()}";
        await PutAsync(name, Compress(body), cancel);
        headers[Header.Object] = name;
        return [];
    }

    public async Task<byte[]> UnwrapAsync(byte[]? body, NatsHeaders? headers, CancellationToken cancel) =>
        headers.Get(Header.Object) is { } name ? Expand(await GetAsync(name, cancel), LargestUnit) : body ?? [];

    public async Task PutAsync(string name, byte[] content, CancellationToken cancel)
    {
        var record = new ObjectMetadata { Name = name, Options = new MetaDataOptions { MaxChunkSize = Math.Min(LargestBody, 128 << 10) } };
        await (await StoreAsync(cancel)).PutAsync(record, new MemoryStream(content), cancellationToken: cancel);
    }

    public async Task<byte[]> GetAsync(string name, CancellationToken cancel) => await (await StoreAsync(cancel)).GetBytesAsync(name, cancel);

    /// <summary>Whether a job's coordinator answers. Null if the broker cannot say.</summary>
    public async Task<bool?> IsAliveAsync(string job, CancellationToken cancel)
    {
        try
        {
            await Connection.RequestAsync<byte[], byte[]>(Protocol.Alive(job), [], cancellationToken: cancel);
            return true;
        }
        catch (Exception error) when (IsPassing(error, cancel))
        {
            return error is NatsNoRespondersException ? false : null;
        }
    }

    public ValueTask DisposeAsync() => Connection.DisposeAsync();

    private static NatsOpts Settings(BrokerOptions options, string role)
    {
        if (new[] { options.Authority, options.Certificate, options.Key }.FirstOrDefault(file => file is not null && !File.Exists(file)) is { } missing)
        {
            throw new FileNotFoundException($"There is no file {missing}.");
        }

        string? secret = options.Credentials is null ? null : File.ReadAllText(options.Credentials).Trim();
        return new NatsOpts
        {
            Url = options.Url,
            Name = $"phylo {role}",

            // Apart from the coordinators' inboxes, so that a broker can keep workers out of those.
            InboxPrefix = $"_INBOX.{role}",
            ReconnectWaitMin = TimeSpan.FromMilliseconds(250),
            ReconnectWaitMax = TimeSpan.FromSeconds(2),
            AuthOpts = secret switch
            {
                null => NatsAuthOpts.Default,
                _ when secret.Contains("BEGIN NATS USER JWT") => new NatsAuthOpts { CredsFile = options.Credentials },
                _ when secret.Split(':', 2) is [var user, var password] => new NatsAuthOpts { Username = user, Password = password },
                _ => new NatsAuthOpts { Token = secret },
            },
            TlsOpts = new NatsTlsOpts
            {
                CaFile = options.Authority,
                CertFile = options.Certificate,
                KeyFile = options.Key,
                Mode = options.Authority is null ? TlsMode.Auto : TlsMode.Require,
            },
        };
    }
}

using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Phylo.Service;
using Phylo.Service.Hosting;
using Phylo.Service.State;

namespace Phylo.Tests.Harness;

/// <summary>The real server on a free loopback port, in this process. It fails its test if it logs an error.</summary>
internal sealed class TestServer : IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly ConcurrentQueue<string> errors = [];
    private readonly List<IDisposable> clients = [];
    private ServerOptions options = null!;
    private PhyloServer server = null!;

    public Folder Folder { get; } = new();

    public string Address => server.Address;

    public PhyloClient Client => Connect(null);

    public static async Task<TestServer> StartAsync(
        Action<Limits>? limit = null, Func<ServerOptions, ServerOptions>? change = null)
    {
        var test = new TestServer();
        ServerOptions options =
            new() { Data = test.Folder["data"], Listen = new(IPAddress.Loopback, 0), TimeSlice = TimeSpan.Zero };
        options.Limits.Threads = 2;
        limit?.Invoke(options.Limits);
        test.options = change?.Invoke(options) ?? options;
        test.server = await PhyloServer.StartAsync(test.options, test);
        return test;
    }

    /// <summary>Writes the database that a file of Fixtures describes.</summary>
    public static ServerOptions WithDatabase(ServerOptions options, string fixture)
    {
        Directory.CreateDirectory(options.Data);
        using var connection = new SqliteConnection($"Data Source={options.Data}/phylo.db;Pooling=False");
        connection.Open();
        connection.Execute(
            File.ReadAllText(Path.Combine(Places.Checkout, "tests", "Phylo.Product.Tests", "Fixtures", fixture)));
        return options;
    }

    public static async Task<string> Refused(StatusCode code, Func<Task> call)
    {
        Status status = (await Assert.ThrowsAsync<RpcException>(call)).Status;
        Assert.True(status.StatusCode == code, $"Expected {code}, but got {status}");
        return status.Detail;
    }

    public async Task RestartAsync()
    {
        options = options with { Listen = new(IPAddress.Loopback, new Uri(Address).Port) };
        await server.DisposeAsync();
        server = await PhyloServer.StartAsync(options, this);
    }

    public T Get<T>()
        where T : notnull => server.Services.GetRequiredService<T>();

    public string Token(string user, bool administrator = false) =>
        Get<TokenStore>().Create(user, administrator).Secret;

    public PhyloClient Connect(string? token) => Keep(new PhyloClient(Address, token));

    public HttpClient Http(string? token = null) => Keep(new HttpClient(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new Uri(Address),
        DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) },
    });

    public async ValueTask DisposeAsync()
    {
        clients.ForEach(client => client.Dispose());
        await server.DisposeAsync();
        Folder.Dispose();
        Assert.True(errors.IsEmpty, string.Join('\n', errors));
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error;

    void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        if (logLevel >= LogLevel.Error)
        {
            errors.Enqueue($"{formatter(state, exception)} {exception}");
        }
    }

    void IDisposable.Dispose()
    {
    }

    private T Keep<T>(T client)
        where T : IDisposable
    {
        clients.Add(client);
        return client;
    }
}

internal static class ClientShortcuts
{
    public static Task<Alignment> UploadAsync(this PhyloClient client, string text) =>
        client.UploadAsync("sample.fasta", new MemoryStream(Encoding.UTF8.GetBytes(text)));

    public static async Task<Alignment> UploadForOneJobAsync(this PhyloClient client, string text)
    {
        using var call = client.Alignments.UploadAlignment();
        await call.RequestStream.WriteAsync(new() { Chunk = ByteString.CopyFromUtf8(text), Temporary = true });
        await call.RequestStream.CompleteAsync();
        return await call;
    }

    public static async Task<string> SubmitAsync(
        this PhyloClient client, SearchRequest search, string requestId = "") =>
        (await client.Jobs.SubmitJobAsync(new() { Analysis = new() { Search = search }, RequestId = requestId })).Id;

    public static Task<Job> EndOfAsync(this PhyloClient client, string id) =>
        client.WaitAsync(id).WaitAsync(Folder.Patience);

    /// <summary>The first state of the job that meets the condition.</summary>
    public static async Task<Job> UntilAsync(this PhyloClient client, string id, Func<Job, bool> condition)
    {
        using var call = client.Jobs.WatchJob(new() { Id = id }, deadline: DateTime.UtcNow + Folder.Patience);
        do
        {
            Assert.True(await call.ResponseStream.MoveNext(), "The job ended first.");
        }
        while (!condition(call.ResponseStream.Current));
        return call.ResponseStream.Current;
    }

    public static async Task<List<SearchResponse>> SearchAsync(
        this PhyloClient client, SearchRequest request, DateTime? deadline = null)
    {
        using var call = client.Analyses.Search(request, deadline: deadline);
        var events = new List<SearchResponse>();
        while (await call.ResponseStream.MoveNext())
        {
            events.Add(call.ResponseStream.Current);
        }

        return events;
    }
}

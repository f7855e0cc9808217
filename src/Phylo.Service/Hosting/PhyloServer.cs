using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using Phylo.Service.Endpoints;
using Phylo.Service.State;
using Phylo.Service.Work;

namespace Phylo.Service.Hosting;

/// <summary>A running server: gRPC, HTTP/JSON, metrics and the web page on one port.</summary>
internal sealed class PhyloServer(WebApplication app, Database database, FileStream folderLock) : IAsyncDisposable
{
    public string Address => app.Urls.Single();

    public IServiceProvider Services => app.Services;

    /// <summary>Logs go to standard error as JSON lines, unless <paramref name="logs"/> takes them.</summary>
    public static async Task<PhyloServer> StartAsync(ServerOptions options, ILoggerProvider? logs = null)
    {
        var database = new Database(options.Data);
        FileStream? folderLock = null;
        try
        {
            folderLock = LockFolder(database.Folder);
            FileSystem system = FileSystem.Of(database.Folder);
            database.ChooseJournal(system);
            WebApplication app = Build(options with { Data = database.Folder }, database, logs);
            if (system.IsShared)
            {
                app.Logger.SharedFolder(database.Folder, system.Name);
            }

            var server = new PhyloServer(app, database, folderLock);
            try
            {
                await app.Services.GetRequiredService<ClusterLink>().StartAsync();

                // Before the port opens, so that no caller finds a job missing from memory.
                int resumed = app.Services.GetRequiredService<Jobs>().Resume();
                await app.StartAsync();
                app.Logger.Started(Product.Version, server.Address, resumed);
                return server;
            }
            catch
            {
                await server.DisposeAsync();
                throw;
            }
        }
        catch
        {
            folderLock?.Dispose();
            database.Dispose();
            throw;
        }
    }

    /// <summary>Completes after SIGTERM, Ctrl-C or <paramref name="stop"/>.</summary>
    public Task WaitForShutdownAsync(CancellationToken stop) => app.WaitForShutdownAsync(stop);

    public async ValueTask DisposeAsync()
    {
        app.Lifetime.StopApplication();
        await app.Services.GetRequiredService<Jobs>().DrainAsync();
        await app.StopAsync();
        await app.DisposeAsync();
        database.Dispose();
        await folderLock.DisposeAsync();
    }

    private static FileStream LockFolder(string folder)
    {
        try
        {
            return new FileStream(
                Path.Combine(folder, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (!Refusal.IsFullDisk(error))
        {
            throw new InputException($"Another server is using {folder}. Stop it, or give another --data.");
        }
    }

    private static WebApplication Build(ServerOptions options, Database database, ILoggerProvider? logs)
    {
        // Short calls compute on pool threads, and must leave some for the sockets.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, (int)options.Limits.Threads + 8), ports);

        // The empty builder reads no settings from the environment or the working folder, which could open other ports.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new() { ApplicationName = "Phylo.Service", ContentRootPath = AppContext.BaseDirectory });
        var tokens = new TokenStore(database);
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(Listener.For(options, tokens));
        AddLogging(builder.Logging, logs);
        builder.Services
            .AddSingleton(options).AddSingleton(database).AddSingleton(tokens)
            .AddSingleton<Quota>().AddSingleton<AlignmentStore>().AddSingleton<JobStore>()
            .AddSingleton<Budget>().AddSingleton<DataCache>().AddSingleton<TimeSlicer>().AddSingleton<Calls>()
            .AddSingleton<JobRunner>().AddSingleton<Jobs>().AddSingleton<UsageReport>()
            .AddSingleton<Expiry>().AddHostedService(services => services.GetRequiredService<Expiry>())
            .AddSingleton<ClusterLink>().AddSingleton<Metrics>().AddSingleton<StatusInterceptor>()
            .AddSingleton<AnalysisEndpoint>().AddSingleton<AnalysisEndpoint.Methods>()
            .AddSingleton<AlignmentEndpoint>().AddSingleton<JobEndpoint>()
            .AddSingleton<InfoEndpoint>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(5))
            .AddRouting();
        builder.Services.AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = (int)options.Limits.MessageBytes;
            grpc.CompressionProviders = [new BoundedGzip((long)options.Limits.MessageBytes)];
            grpc.ResponseCompressionAlgorithm = "gzip";
            grpc.Interceptors.Add<StatusInterceptor>();
        }).AddServiceOptions<AnalysisEndpoint.Methods>(service => service.Interceptors.Add<AnalysisEndpoint>())
            .AddJsonTranscoding();
        builder.Services.AddGrpcReflection();
        builder.Services.AddGrpcHealthChecks().AddCheck("database", () =>
            database.Read(_ => HealthCheckResult.Healthy(), "SELECT COUNT(*) FROM tokens")[0]);
        builder.Services.AddOpenTelemetry().WithMetrics(metrics => metrics
            .AddMeter(Metrics.MeterName, "Microsoft.AspNetCore.Hosting", "System.Runtime")
            .AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0));

        WebApplication app = builder.Build();
        app.UseRouting();
        app.UseMiddleware<Gate>();
        app.MapGrpcService<AnalysisEndpoint.Methods>();
        app.MapGrpcService<AlignmentEndpoint>();
        app.MapGrpcService<JobEndpoint>();
        app.MapGrpcService<ResultEndpoint>();
        app.MapGrpcService<InfoEndpoint>();
        app.MapGrpcReflectionService();
        app.MapGrpcHealthChecksService().WithMetadata(Audience.Anyone);
        app.MapHealthChecks("/healthz").WithMetadata(Audience.Anyone);
        app.MapPrometheusScrapingEndpoint().WithMetadata(Audience.Administrators);
        HttpRoutes.Map(app);
        return app;
    }

    private static void AddLogging(ILoggingBuilder logging, ILoggerProvider? logs)
    {
        // The host would log a port in use with a stack trace, before the command says the same in one line.
        // Kestrel would warn that HTTP/2 is off without TLS, which PlainHttp2 makes untrue.
        logging.SetMinimumLevel(LogLevel.Warning).AddFilter("Phylo", LogLevel.Information)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical).AddFilter(
                "Microsoft.AspNetCore.Server.Kestrel", LogLevel.Error);
        if (logs is not null)
        {
            logging.AddProvider(logs);
            return;
        }

        logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = ("O", true));
        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
    }
}

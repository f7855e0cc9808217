using Microsoft.Extensions.Logging;

namespace Phylo.Service;

/// <summary>Every line that the service logs.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Job {JobId} of {User} is {State}")]
    public static partial void JobChanged(this ILogger log, string jobId, string user, Compute.V1.JobState state);

    [LoggerMessage(
        2, LogLevel.Information, "Job {JobId} runs on {Threads} threads in {MemoryBytes} bytes; resumed: {Resumed}")]
    public static partial void JobRuns(this ILogger log, string jobId, int threads, long memoryBytes, bool resumed);

    [LoggerMessage(3, LogLevel.Warning, "Job {JobId} failed: {Cause}")]
    public static partial void JobFailed(this ILogger log, string jobId, string cause);

    [LoggerMessage(4, LogLevel.Warning, "Job {JobId} could not be saved")]
    public static partial void JobNotSaved(this ILogger log, string jobId, Exception error);

    [LoggerMessage(5, LogLevel.Error, "{Work} met an unexpected fault")]
    public static partial void Fault(this ILogger log, string work, Exception error);

    [LoggerMessage(6, LogLevel.Information, "Refused {Path} from {Address}: {Cause}")]
    public static partial void Refused(this ILogger log, string? path, System.Net.IPAddress? address, string cause);

    [LoggerMessage(7, LogLevel.Information, "Version {Version} listens on {Address}, with {Resumed} jobs to resume")]
    public static partial void Started(this ILogger log, string version, string address, int resumed);

    [LoggerMessage(8, LogLevel.Warning, "Workers: {Warning}")]
    public static partial void ClusterWarns(this ILogger log, string warning);

    [LoggerMessage(9, LogLevel.Warning, "The data folder {Folder} is on {FileSystem}, which machines share. "
        + "The database is slower there, and only as safe as that file system's locks. Prefer a local disk for --data")]
    public static partial void SharedFolder(this ILogger log, string folder, string fileSystem);

    [LoggerMessage(10, LogLevel.Information, "{What} {Id} of {User} has expired")]
    public static partial void Expired(this ILogger log, string what, string id, string user);

    [LoggerMessage(11, LogLevel.Warning, "What has expired could not be removed, and will be tried again")]
    public static partial void NotExpired(this ILogger log, Exception error);
}

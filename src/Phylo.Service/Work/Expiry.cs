using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Phylo.Service.State;

namespace Phylo.Service.Work;

/// <summary>Removes the jobs and alignments whose time has come: at the start, and then every ten minutes.</summary>
internal sealed class Expiry(Jobs jobs, AlignmentStore alignments, ServerOptions options, ILogger<Expiry> log)
    : BackgroundService
{
    private readonly TimeSpan life = TimeSpan.FromDays(options.Limits.ExpireDays);

    public void Sweep(CancellationToken cancel)
    {
        if (options.Limits.ExpireDays > 0)
        {
            jobs.Expire(options.Clock.GetUtcNow() - life, cancel);
        }

        alignments.Expire().ForEach(alignment => log.Expired("Alignment", alignment.Id, alignment.Owner));
        alignments.RemoveStrays();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        double seconds = options.Limits.ExpireDays > 0 ? Math.Clamp(life.TotalSeconds / 10, 0.1, 600) : 600;
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                Sweep(stoppingToken);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or SqliteException)
            {
                log.NotExpired(error);
            }

            await Task.Delay(TimeSpan.FromSeconds(seconds), stoppingToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}

using Phylo.Analyses.Running;
using Phylo.Service.State;
using Phylo.Service.Work;

namespace Phylo.Service.Endpoints;

internal sealed class InfoEndpoint(Budget budget, ServerOptions options, ClusterLink cluster, UsageReport usage)
    : InfoService.InfoServiceBase
{
    public override Task<Info> GetInfo(GetInfoRequest request, ServerCallContext context)
    {
        Caller caller = Caller.Of(context);
        var load = budget.Load();
        return Task.FromResult(new Info
        {
            Version = Product.Version,
            Backends = { Engines.Available() },
            Limits = options.Limits,
            User = caller.User,
            Administrator = caller.IsAdministrator,
            Running = (uint)load.Running,
            Queued = (uint)load.Queued,
            Workers = { cluster.Coordinator?.Roster.Present() ?? [] },
        });
    }

    public override Task<GetUsageResponse> GetUsage(GetUsageRequest request, ServerCallContext context) =>
        Task.FromResult(new GetUsageResponse { Users = { usage.For(Caller.Of(context)) } });
}

using Google.Protobuf;
using Phylo.Analyses;
using Phylo.Analyses.Files;
using Phylo.Analyses.Html;
using Phylo.Service.Work;

namespace Phylo.Service.Endpoints;

/// <summary>Makes a job's files from its stored result, each time that they are asked for.</summary>
internal sealed class ResultEndpoint(Jobs jobs, Budget budget) : ResultService.ResultServiceBase
{
    public override Task<ListResultFilesResponse> ListResultFiles(
        ListResultFilesRequest request, ServerCallContext context) => WithFiles(request.Id, context, files =>
            new ListResultFilesResponse { Names = { files.Select(file => file.Ending[1..]) } });

    public override Task<GetResultFileResponse> GetResultFile(
        GetResultFileRequest request, ServerCallContext context) =>
        WithFiles(request.Id, context, files => Array.Find(files, file => file.Ending[1..] == request.Name) is { } found
            ? new GetResultFileResponse { Content = UnsafeByteOperations.UnsafeWrap(found.Make().Bytes) }
            : throw Refusal.Of(StatusCode.NotFound, $"The job has no file '{Labels.Shorten(request.Name)}'."));

    private Task<T> WithFiles<T>(string id, ServerCallContext context, Func<ResultFile[], T> use)
    {
        Caller caller = Caller.Of(context);
        return budget.RunShortAsync(caller.User, () =>
        {
            Job job = jobs.Get(caller, id);
            AnalysisResult result = job.Result
                ?? throw Refusal.Of(StatusCode.FailedPrecondition, "The job has not succeeded, and so has no files.");
            var origin = new ReportOrigin(job.Name.Length > 0 ? job.Name : job.Id, GetType().Assembly, null);
            return use(ResultFile.All(result.Text(), AnalysisKinds.Of(result).Endings, origin));
        }, context.CancellationToken);
    }
}

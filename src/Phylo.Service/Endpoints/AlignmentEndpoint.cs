using Phylo.Service.State;

namespace Phylo.Service.Endpoints;

internal sealed class AlignmentEndpoint(AlignmentStore store) : AlignmentService.AlignmentServiceBase
{
    public override async Task<Alignment> UploadAlignment(
        IAsyncStreamReader<UploadAlignmentRequest> requestStream, ServerCallContext context)
    {
        UploadAlignmentRequest? first = await requestStream.MoveNext() ? requestStream.Current : null;
        return await store.AddAsync(Caller.Of(context), first?.Name ?? "", first?.Temporary ?? false, Chunks());

        async IAsyncEnumerable<ReadOnlyMemory<byte>> Chunks()
        {
            for (bool more = first is not null; more; more = await requestStream.MoveNext())
            {
                yield return requestStream.Current.Chunk.Memory;
            }
        }
    }

    public override Task<Alignment> GetAlignment(GetAlignmentRequest request, ServerCallContext context) =>
        Task.FromResult(store.Get(Caller.Of(context), request.Id));

    public override Task<ListAlignmentsResponse> ListAlignments(
        ListAlignmentsRequest request, ServerCallContext context) =>
        Task.FromResult(store.List(Caller.Of(context), request));

    public override Task<DeleteAlignmentResponse> DeleteAlignment(
        DeleteAlignmentRequest request, ServerCallContext context)
    {
        store.Delete(Caller.Of(context), request.Id, request.Owner);
        return Task.FromResult(new DeleteAlignmentResponse());
    }

    public override Task<Alignment> KeepAlignment(KeepAlignmentRequest request, ServerCallContext context) =>
        Task.FromResult(store.Keep(Caller.Of(context), request.Id, request.Temporary));

    public override Task<PruneAlignmentsResponse> PruneAlignments(
        PruneAlignmentsRequest request, ServerCallContext context) =>
        Task.FromResult(new PruneAlignmentsResponse { Alignments = { store.Prune(Caller.Of(context), request) } });
}

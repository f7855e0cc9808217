using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Phylo.Service.State;

namespace Phylo.Service.Endpoints;

/// <summary>What transcoding does not give: the web page, and an upload that is the file itself.</summary>
internal static class HttpRoutes
{
    private const string PagePolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; base-uri "
            + "'none'; form-action 'none'; "
        + "frame-ancestors 'none'";

    private static readonly Dictionary<string, string> ContentTypes =
        new() { [".html"] = "text/html", [".css"] = "text/css", [".js"] = "text/javascript" };

    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/v1/alignments", UploadAsync);
        var assembly = typeof(HttpRoutes).Assembly;
        foreach (string name in assembly.GetManifestResourceNames())
        {
            routes.MapGet(name == "index.html" ? "/" : $"/web/{name}", async context =>
            {
                context.Response.ContentType = ContentTypes[Path.GetExtension(name)] + "; charset=utf-8";
                context.Response.Headers.ContentSecurityPolicy = PagePolicy;
                context.Response.Headers.CacheControl = "no-cache";
                await using Stream content = assembly.GetManifestResourceStream(name)!;
                await content.CopyToAsync(context.Response.Body, context.RequestAborted);
            }).WithMetadata(Audience.Anyone);
        }
    }

    /// <summary>
    /// Answers with a failure as the caller's protocol writes it: gRPC's trailers, or transcoding's JSON.
    /// </summary>
    public static Task WriteStatusAsync(HttpContext context, Status status)
    {
        HttpResponse response = context.Response;
        if (context.Request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) == true)
        {
            response.ContentType = "application/grpc";
            response.Headers.GrpcStatus = ((int)status.StatusCode).ToString();
            response.Headers.GrpcMessage = Uri.EscapeDataString(status.Detail);
            return Task.CompletedTask;
        }

        response.StatusCode = status.StatusCode switch
        {
            StatusCode.InvalidArgument => StatusCodes.Status400BadRequest,
            StatusCode.Unauthenticated => StatusCodes.Status401Unauthorized,
            StatusCode.PermissionDenied => StatusCodes.Status403Forbidden,
            StatusCode.ResourceExhausted => StatusCodes.Status429TooManyRequests,
            StatusCode.Cancelled => StatusCodes.Status408RequestTimeout,
            StatusCode.Unavailable => StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status500InternalServerError,
        };
        if (status.StatusCode == StatusCode.Unauthenticated)
        {
            response.Headers.WWWAuthenticate = "Bearer";
        }

        return WriteJsonAsync(
            response, new Google.Rpc.Status { Code = (int)status.StatusCode, Message = status.Detail });
    }

    private static Task WriteJsonAsync(HttpResponse response, IMessage message)
    {
        response.ContentType = "application/json; charset=utf-8";
        return response.WriteAsync(JsonFormatter.Default.Format(message));
    }

    private static bool IsTemporary(HttpContext context) =>
        context.Request.Query["temporary"].ToString() is { Length: > 0 } word && (bool.TryParse(word, out bool value)
            ? value
            : throw new InputException($"temporary takes true or false, not '{Labels.Shorten(word)}'."));

    private static async Task UploadAsync(HttpContext context)
    {
        // The store counts the bytes, and words the refusal.
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        var store = context.RequestServices.GetRequiredService<AlignmentStore>();
        try
        {
            Alignment added = await context.RequestServices.GetRequiredService<StatusInterceptor>().GuardAsync(
                "POST /v1/alignments",
                () => store.AddAsync(Caller.Of(context), context.Request.Query["name"].ToString(), IsTemporary(context),
                    ChunksAsync(context.Request.BodyReader, context.RequestAborted)),
                context.RequestAborted);
            await WriteJsonAsync(context.Response, added);
        }
        catch (RpcException refusal)
        {
            await WriteStatusAsync(context, refusal.Status);
        }
    }

    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(
        PipeReader body, [EnumeratorCancellation] CancellationToken cancel)
    {
        using IMemoryOwner<byte> buffer = MemoryPool<byte>.Shared.Rent(1 << 18);
        await using Stream stream = body.AsStream(leaveOpen: true);
        while (await stream.ReadAtLeastAsync(
            buffer.Memory, buffer.Memory.Length, throwOnEndOfStream: false, cancel) is > 0 and var count)
        {
            yield return buffer.Memory[..count];
        }
    }
}

using System.Net;
using System.Text;
using Google.Protobuf;
using Microsoft.AspNetCore.Routing;
using Phylo.Core;
using Phylo.Service;
using Phylo.Service.Hosting;
using Phylo.Service.State;

namespace Phylo.Tests;

public class AccessTests
{
    private static readonly Marshaller<byte[]> Raw = new(bytes => bytes, bytes => bytes);

    [Fact]
    public async Task Every_rpc_and_route_refuses_a_missing_unknown_or_revoked_token()
    {
        await using TestServer server = await TestServer.StartAsync();
        (string id, string revoked) = server.Get<TokenStore>().Create("ann", administrator: true);
        await server.Connect(revoked).Info.GetInfoAsync(new());
        server.Get<TokenStore>().Revoke(id);

        // The routes come from the server itself, so that a new one cannot be forgotten here.
        var routes = server.Get<EndpointDataSource>().Endpoints.Cast<RouteEndpoint>()
            .Select(route => (Path: "/" + route.RoutePattern.RawText!.TrimStart('/'), route.Metadata)).ToList();
        static bool IsPublic(string path) =>
            path is "/" or "/healthz" || path.StartsWith("/web/", StringComparison.Ordinal)
                || path.StartsWith("/grpc.health.", StringComparison.Ordinal);
        Assert.Superset(new HashSet<string> { "/v1/jobs", "/metrics", "/phylo.compute.v1.JobService/WatchJob" },
            routes.Select(route => route.Path).ToHashSet());
        foreach (string? token in new[] { null, "phylo_unknown", revoked })
        {
            (HttpClient http, PhyloClient client) = (server.Http(token), server.Connect(token));
            foreach ((string path, var metadata) in routes.Where(route => !IsPublic(route.Path)))
            {
                string method = metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods[0] ?? "GET";
                using HttpResponseMessage response =
                    await http.SendAsync(new HttpRequestMessage(new(method), path.Replace("{", "").Replace("}", "")));
                Assert.True(response.StatusCode == HttpStatusCode.Unauthorized,
                    $"{method} {path}: {response.StatusCode}");
                if (path.Split('/') is [_, var service, var name] && service.Contains('.') && !name.Contains('{'))
                {
                    await TestServer.Refused(
                        StatusCode.Unauthenticated, () => Call(client, service, name, new GetInfoRequest()));
                }
            }

            Assert.Equal("Healthy", await http.GetStringAsync("/healthz"));
        }
    }

    [Fact]
    public async Task Users_reach_only_their_own_work_on_every_rpc_and_route_and_an_administrator_all()
    {
        await using TestServer server = await TestServer.StartAsync();
        (string bobs, string admins) = (server.Token("bob"), server.Token("root", administrator: true));
        (PhyloClient ann, PhyloClient bob, PhyloClient admin) =
            (server.Connect(server.Token("ann")), server.Connect(bobs), server.Connect(admins));
        string alignment = (await ann.UploadAsync(Sample.Small.Fasta)).Id;
        EvaluateRequest evaluate = Sample.Small.Evaluate(alignment);
        await ann.Analyses.EvaluateAsync(evaluate);
        string ended = (await ann.EndOfAsync(await ann.SubmitAsync(new() { Data = evaluate.Data }, "shared id"))).Id,
        running = await ann.SubmitAsync(Sample.Endless);

        var asFile = new InputFile { AlignmentId = alignment };
        List<(string Rpc, string Route, IMessage Request)> attempts =
        [
            ("Evaluate", "POST evaluate", evaluate),
            ("Optimize", "POST optimize", new OptimizeRequest { Data = evaluate.Data, Tree = evaluate.Tree }),
            ("Search", "POST search", new SearchRequest { Data = evaluate.Data }),
            ("Check", "POST check", new CheckRequest { Data = evaluate.Data }),
            ("Check", "POST check", new CheckRequest { Data = Sample.Small.Data, Tree = asFile }),
            ("Check", "POST check", new CheckRequest { Data = new(Sample.Small.Data) { Partitions = asFile } }),
            ("Consensus", "POST consensus", new ConsensusRequest { Trees = { asFile } }),
            ("Distances", "POST distances", new DistancesRequest { Trees = { asFile } }),
            ("Search", "POST search", new SearchRequest { Data = Sample.Small.Data, Constraint = asFile }),
            ("Infer", "POST infer", new InferRequest { Search = new() { Data = evaluate.Data } }),
            ("ChooseModel", "POST models", new ChooseModelRequest { Data = evaluate.Data }),
            ("MapSupport", "POST support", new MapSupportRequest { Tree = asFile }),
            ("MapSupport", "POST support", new MapSupportRequest { Tree = Sample.Small.Tree, Trees = { asFile } }),
            ("Compare", "POST compare", new CompareRequest { Data = Sample.Small.Data, Tree = asFile }),
            ("Ancestors", "POST ancestors", new AncestorsRequest { Data = evaluate.Data }),
            ("Rates", "POST rates", new RatesRequest { Data = evaluate.Data }),
            ("Genes", "POST genes", new GenesRequest { Search = new() { Data = evaluate.Data } }),
            ("Concordance", "POST concordance", new ConcordanceRequest { GeneTrees = { asFile } }),
            ("Add", "POST add", new AddRequest { Search = new() { Data = evaluate.Data } }),
            ("Search", "POST search", new SearchRequest { Data = new(Sample.Small.Data) { Reference = asFile } }),
            ("Draw", "POST draw", new DrawRequest { Tree = asFile }),
            ("Draw", "POST draw", new DrawRequest { Tree = Sample.Small.Tree, Metadata = asFile }),
            ("SubmitJob", "POST jobs", new SubmitJobRequest
            {
                Analysis = new() { Search = new() { Data = evaluate.Data } },
                RequestId = "shared id",
            }),
            ("GetAlignment", $"GET alignments/{alignment}", new GetAlignmentRequest { Id = alignment }),
            ("DeleteAlignment", $"DELETE alignments/{alignment}", new DeleteAlignmentRequest { Id = alignment }),
            ("DeleteAlignment", $"DELETE alignments/{alignment}?owner=ann",
                new DeleteAlignmentRequest { Id = alignment, Owner = "ann" }),
            ("KeepAlignment", $"POST alignments/{alignment}/keep", new KeepAlignmentRequest { Id = alignment }),
        ];
        foreach (string id in new[] { ended, running })
        {
            attempts.AddRange(
                ("GetJob", $"GET jobs/{id}", new GetJobRequest { Id = id }),
                ("WatchJob", $"GET jobs/{id}/watch", new WatchJobRequest { Id = id }),
                ("ListResultFiles", $"GET jobs/{id}/files", new ListResultFilesRequest { Id = id }),
                ("GetResultFile", $"GET jobs/{id}/files/best.nwk",
                    new GetResultFileRequest { Id = id, Name = "best.nwk" }),
                ("CancelJob", $"POST jobs/{id}/cancel", new CancelJobRequest { Id = id }),
                ("DeleteJob", $"DELETE jobs/{id}", new DeleteJobRequest { Id = id }));
        }

        var methods = new[] { AnalysisService.Descriptor, AlignmentService.Descriptor, JobService.Descriptor,
            ResultService.Descriptor, InfoService.Descriptor }
            .SelectMany(service => service.Methods).ToDictionary(method => method.Name);
        string[] namingNobodysWork =
            ["Simulate", "UploadAlignment", "ListAlignments", "PruneAlignments", "ListJobs", "GetInfo", "GetUsage"];
        Assert.Equal(methods.Keys.Order(), attempts.Select(attempt => attempt.Rpc).Union(namingNobodysWork).Order());
        HttpClient http = server.Http(bobs);
        foreach ((string rpc, string route, IMessage request) in attempts)
        {
            await TestServer.Refused(StatusCode.NotFound, () => Call(bob, methods[rpc].Service.FullName, rpc, request));
            using HttpResponseMessage response =
                await http.SendAsync(new HttpRequestMessage(new(route.Split(' ')[0]), "/v1/" + route.Split(' ')[1])
                {
                    Content = route.Contains('/') && request is not KeepAlignmentRequest
                        ? null
                        : new StringContent(request.ToString()!, Encoding.UTF8, "application/json"),
                });
            Assert.True(response.StatusCode == HttpStatusCode.NotFound, $"{route}: {response.StatusCode}");
        }

        Assert.Empty((await bob.Jobs.ListJobsAsync(new())).Jobs);
        Assert.Empty((await bob.Alignments.ListAlignmentsAsync(new())).Alignments);
        await ann.UploadAsync(Sample.Small.Newick);
        Assert.Empty((await bob.Alignments.PruneAlignmentsAsync(new() { AllUsers = true })).Alignments);
        Assert.Empty((await admin.Alignments.PruneAlignmentsAsync(new())).Alignments);
        Assert.Single((await admin.Alignments.PruneAlignmentsAsync(new() { AllUsers = true })).Alignments);
        Assert.Equal([("bob", 0u)], (await bob.Info.GetUsageAsync(new())).Users.Select(one => (one.User, one.Jobs)));
        Assert.Equal([("ann", 2u), ("root", 0u)],
            (await admin.Info.GetUsageAsync(new())).Users.Select(one => (one.User, one.Jobs)));
        foreach (string list in new[] { "jobs", "alignments", "usage" })
        {
            Assert.DoesNotContain("ann", await http.GetStringAsync($"/v1/{list}"));
        }

        Assert.Equal(HttpStatusCode.Forbidden, (await http.GetAsync("/metrics")).StatusCode);

        // The same bytes from Bob are his to delete, and Ann's copy stays.
        Assert.Equal(0u, (await bob.UploadAsync(Sample.Small.Fasta)).Jobs);
        Assert.Equal(["bob", "ann"], (await admin.Alignments.ListAlignmentsAsync(new())).Alignments.Select(one =>
            one.Owner));
        await bob.Alignments.DeleteAlignmentAsync(new() { Id = alignment });
        await ann.Analyses.CheckAsync(new() { Data = new(evaluate.Data) { DataType = DataType.Dna } });

        Assert.Contains("content", await server.Http(admins).GetStringAsync($"/v1/jobs/{ended}/files/best.nwk"));
        Assert.Equal([running, ended], (await admin.Jobs.ListJobsAsync(new())).Jobs.Select(job => job.Id));
        Assert.Equal(JobState.Cancelled, (await admin.Jobs.CancelJobAsync(new() { Id = running })).State);
        Assert.Contains("phylo_work_running", await server.Http(admins).GetStringAsync("/metrics"));
    }

    [Fact]
    public async Task Tokens_made_by_the_command_are_stored_hashed_and_revoking_one_ends_its_watch()
    {
        await using TestServer server = await TestServer.StartAsync();
        Folder folder = server.Folder;
        string token = (await folder.Phylo("token create --data data --user ann")).Succeeded().Output.Trim();
        Assert.Contains("PHYLO_TOKEN", (await folder.Phylo($"jobs list --server {server.Address}")).Errors);
        folder.Variables["PHYLO_TOKEN"] = token;
        (await folder.Phylo($"jobs list --server {server.Address}")).Succeeded();
        Outcome stored = await folder.Run("sh", "-c", "cat data/phylo.db* | tr -cd '[:print:]'");
        Assert.Contains("ann", stored.Output);
        Assert.DoesNotContain(token[^32..], stored.Output);

        PhyloClient ann = server.Connect(token);
        bool watching = false;
        Task<Job> watch = ann.WaitAsync(await ann.SubmitAsync(Sample.Endless), _ => watching = true);
        await Folder.Until(() => watching);
        string id = (await folder.Phylo("token list --data data")).Output.Split('\n')[1].Split(' ')[0];
        (await folder.Phylo($"token revoke {id} --data data")).Succeeded();
        await TestServer.Refused(StatusCode.Unauthenticated, () => watch);
    }

    [Theory]
    [InlineData("Origin", "http://localhost:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Sec-Fetch-Site", "same-site")]
    [InlineData("Host", "rebound.invalid")]
    public async Task A_page_from_another_origin_cannot_drive_a_loopback_server(string header, string value)
    {
        await using TestServer server = await TestServer.StartAsync();
        async Task<HttpStatusCode> Upload(string name, string content) => (await server.Http().SendAsync(
            new HttpRequestMessage(HttpMethod.Post, "/v1/alignments")
            {
                Content = new StringContent(">a\nA\n"),
                Headers = { { name, content } }
            })).StatusCode;
        Assert.Equal(HttpStatusCode.Forbidden, await Upload(header, value));
        Assert.Empty((await server.Client.Alignments.ListAlignmentsAsync(new())).Alignments);
        Assert.Equal(HttpStatusCode.OK, await Upload("Origin", server.Address));
    }

    // The check is made without opening a port.
    [Fact]
    public void An_address_other_than_loopback_needs_tokens_and_tls_unless_that_is_waived()
    {
        using var folder = new Folder();
        using var database = new Database(folder.Root);
        var tokens = new TokenStore(database);
        var open = new ServerOptions { Data = folder.Root, Listen = new(IPAddress.Any, 0) };
        Assert.Contains("needs tokens", Assert.Throws<InputException>(() =>
            Listener.For(open with { WaiveTls = true }, tokens)).Message);
        tokens.Create("ann", administrator: false);
        Assert.Contains("needs TLS", Assert.Throws<InputException>(() => Listener.For(open, tokens)).Message);
        Assert.NotNull(Listener.For(open with { WaiveTls = true }, tokens));
    }

    // The image's own command and health check, with loopback and a temporary folder in place of its address and
    // volumes.
    [Fact]
    public async Task The_containers_command_serves_tls_to_a_client_that_trusts_its_certificate()
    {
        using Folder folder = Sample.Small.Saved();
        folder.WriteCertificate();
        folder.Variables["PHYLO_TOKEN"] = (await folder.Phylo("token create --user ann --data data")).Output;
        string[] dockerfile = (await File.ReadAllTextAsync(Path.Combine(Places.Checkout, "docker", "Dockerfile")))
            .Replace("\\\n", "").Split('\n');
        string[] Words(string instruction, string port) => System.Text.Json.JsonSerializer.Deserialize<string[]>(
            "[" + dockerfile.Single(line => line.StartsWith(instruction, StringComparison.Ordinal)).Split('[')[1]
                .Replace("0.0.0.0", "127.0.0.1").Replace("50051", port).Replace("\"/", "\""))!;

        using ServerProcess server = await ServerProcess.AdoptAsync(folder.Start(Folder.Command, Words("CMD", "0")));
        string[] health = Words("HEALTHCHECK", $"{new Uri(server.Address).Port}")[1..];
        Assert.StartsWith("https://127.0.0.1:", server.Address);
        (await folder.Run(Folder.Command, health)).Succeeded();
        Assert.True((await folder.Phylo(
            $"search --json --msa a.fasta --server {server.Address} --tls-ca tls/cert.pem")).LogLikelihood < 0);
        Assert.Contains("certificate", (await folder.Phylo($"jobs list --server {server.Address}")).Errors);
        (await server.StopAsync("TERM")).Succeeded();
        Assert.Equal(1, (await folder.Run(Folder.Command, health)).Status);
    }

    private static async Task Call(PhyloClient client, string service, string name, IMessage request)
    {
        using var call = client.Invoker.AsyncServerStreamingCall(
            new Method<byte[], byte[]>(MethodType.ServerStreaming, service, name, Raw, Raw), null, default,
            request.ToByteArray());
        await call.ResponseStream.MoveNext();
    }
}

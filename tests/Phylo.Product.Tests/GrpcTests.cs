using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.Health.V1;
using Grpc.Reflection.V1Alpha;
using Phylo.Service.Work;

namespace Phylo.Tests;

public class GrpcTests
{
    [Fact]
    public async Task A_search_streams_better_trees_and_ends_with_the_bits_of_a_run_in_process()
    {
        await using TestServer server = await TestServer.StartAsync();
        var request = new SearchRequest { Data = Sample.Rough.Data, Seed = 3, Starts = 3 };
        List<SearchResponse> events = await server.Client.SearchAsync(request);

        Sample.AssertSameBits(Sample.InProcess(new() { Search = request }).Search, events[^1].Result);
        Assert.Contains("GTR+FO+G4", events[0].Warning);
        double[] scores =
            [.. events.Select(one => one.Progress?.Better).OfType<ScoredTree>().Select(tree => tree.LogLikelihood)];
        Assert.True(scores.Length > 1);
        Assert.Equal(scores.Order(), scores);
    }

    [Fact]
    public async Task The_command_gives_the_same_answers_and_errors_through_a_server()
    {
        await using TestServer server = await TestServer.StartAsync();
        using Folder folder = Sample.Small.Saved();
        folder.Write("bad.fasta", ">Ærø\nACGT\n>b\nAC%T\n");
        foreach (string line in new[] { "search --quiet --msa "
            + "a.fasta", "optimize --quiet --msa a.fasta --tree a.nwk", "check --msa bad.fasta" })
        {
            Assert.Equal(await folder.Phylo(line), await folder.Phylo($"{line} --server {server.Address}"));
        }

        var bad = new CheckRequest
        {
            Data = new() { Alignments = { new InputFile { Name = "bad.fasta", Text = folder.Read("bad.fasta") } } },
        };
        string detail = await TestServer.Refused(
            StatusCode.InvalidArgument, async () => await server.Client.Analyses.CheckAsync(bad));
        (await folder.Phylo("check --msa bad.fasta")).Refused($"error: {detail}\n");
    }

    [Fact]
    public async Task Requests_that_lack_a_part_or_name_an_unknown_choice_are_invalid()
    {
        await using TestServer server = await TestServer.StartAsync();
        PhyloClient client = server.Client;
        Func<Task>[] calls =
        [
            async () => await client.Analyses.EvaluateAsync(new()),
            async () => await client.Analyses.OptimizeAsync(new() { Tree = Sample.Small.Tree }),
            async () => await client.Analyses.SimulateAsync(new() { Taxa = 1_000_000, Sites = 1_000_000 }),
            async () => await client.Jobs.SubmitJobAsync(new()),
            async () => await client.Jobs.ListJobsAsync(new() { PageToken = "x" }),
            () => client.SearchAsync(new() { Data = Sample.Small.Data, Strategy = (Strategy)77 }),
            () => client.UploadAsync(""),
        ];
        foreach (Func<Task> call in calls)
        {
            await TestServer.Refused(StatusCode.InvalidArgument, call);
        }
    }

    [Fact]
    public async Task A_deadline_or_a_cancellation_stops_the_computation()
    {
        await using TestServer server = await TestServer.StartAsync();
        Budget budget = server.Get<Budget>();
        using (var call = server.Client.Analyses.Search(Sample.Endless))
        {
            await Folder.Until(() => budget.Load().Running == 1);
        }

        await Folder.Until(() => budget.Load().Running == 0);
        DateTime deadline = DateTime.UtcNow.AddSeconds(1);
        Status status =
            (await Assert.ThrowsAsync<RpcException>(() => server.Client.SearchAsync(Sample.Endless, deadline))).Status;

        // Where the deadline meets a read of the stream, the client's library may report the aborted read instead.
        bool isAbortedRead = status.DebugException is IOException && DateTime.UtcNow >= deadline;
        Assert.True(status.StatusCode == StatusCode.DeadlineExceeded || isAbortedRead, $"{status}");
        await Folder.Until(() => budget.Load() is { Running: 0, Queued: 0 });
    }

    [Fact]
    public async Task An_alignment_of_tens_of_megabytes_passes_plain_and_gzipped()
    {
        await using TestServer server = await TestServer.StartAsync();
        string fasta = string.Concat(
            Enumerable.Range(0, 30).Select(taxon => $">t{taxon}\n{new string("ACGT"[taxon % 4], 1_000_000)}\n"));
        var request = new CheckRequest
        {
            Data = new() { Alignments = { new InputFile { Content = ByteString.CopyFromUtf8(fasta) } } },
        };
        foreach (Metadata headers in new Metadata[] { [], [new("grpc-internal-encoding-request", "gzip")] })
        {
            Assert.Equal(1_000_000u, (await server.Client.Analyses.CheckAsync(request, headers)).Sites);
        }
    }

    [Fact]
    public async Task The_command_uploads_a_file_that_is_too_large_for_a_message()
    {
        await using TestServer server = await TestServer.StartAsync(limits => limits.MessageBytes = 1_200_000);
        using Folder folder = Sample.Of(4, 500_000).Saved();
        const string Line = "evaluate --quiet --msa a.fasta --tree a.nwk --model JC";
        Assert.Equal(await folder.Phylo(Line), (await folder.Phylo($"{Line} --server {server.Address}")).Succeeded());

        using var json = new StringContent(
            $$"""{"model": "{{new string('x', 1_300_000)}}"}""", Encoding.UTF8, "application/json");
        using HttpResponseMessage response = await server.Http().SendAsync(
            new(HttpMethod.Post, "/v1/simulate") { Content = json, Headers = { ExpectContinue = true } });
        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains("too large", await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task An_uploaded_alignment_is_named_by_its_hash_and_parsed_once_whatever_the_model()
    {
        await using TestServer server = await TestServer.StartAsync();
        PhyloClient client = server.Client;
        Alignment uploaded = await client.UploadAsync(Sample.Small.Fasta);
        Assert.Equal(Convert.ToHexStringLower(
            System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(Sample.Small.Fasta))), uploaded.Id);
        Assert.Equal(uploaded, await client.UploadAsync(Sample.Small.Fasta));
        Assert.Equal([uploaded], (await client.Alignments.ListAlignmentsAsync(new())).Alignments);

        foreach (string model in new[] { Sample.Model, Sample.Model, "F81+F", "" })
        {
            (EvaluateRequest inline, EvaluateRequest byId) =
                (Sample.Small.Evaluate(), Sample.Small.Evaluate(uploaded.Id));
            inline.Data.Model = byId.Data.Model = model;
            (EvaluateResponse expected, EvaluateResponse actual) =
                (Sample.InProcess(new() { Evaluate = inline }).Evaluate, await client.Analyses.EvaluateAsync(byId));
            expected.Usage = actual.Usage = null;
            Assert.Equal(expected, actual);
        }

        Assert.Equal(1, server.Get<DataCache>().Parses);
        await client.Alignments.DeleteAlignmentAsync(new() { Id = uploaded.Id });
        await TestServer.Refused(
            StatusCode.NotFound, async () => await client.Analyses.EvaluateAsync(Sample.Small.Evaluate(uploaded.Id)));
        Assert.Empty(Directory.GetFiles(server.Folder["data/alignments"]));
    }

    [Fact]
    public async Task Health_reflection_and_info_answer()
    {
        await using TestServer server = await TestServer.StartAsync();
        PhyloClient client = server.Client;
        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving,
            (await new Health.HealthClient(client.Invoker).CheckAsync(new())).Status);

        using var reflection = new ServerReflection.ServerReflectionClient(client.Invoker).ServerReflectionInfo();
        await reflection.RequestStream.WriteAsync(new() { FileContainingSymbol = "phylo.compute.v1.JobService" });
        Assert.True(await reflection.ResponseStream.MoveNext());
        Assert.Contains(JobsReflection.Descriptor.SerializedData,
            reflection.ResponseStream.Current.FileDescriptorResponse.FileDescriptorProto);
        await reflection.RequestStream.CompleteAsync();
        Assert.False(await reflection.ResponseStream.MoveNext());

        Info info = await client.Info.GetInfoAsync(new());
        Assert.Equal((Core.Product.Version, 2u), (info.Version, info.Limits.Threads));
        Assert.Contains(Backend.Cpu, info.Backends);
    }

    [Fact]
    public async Task The_same_calls_work_as_json_over_http_1()
    {
        await using TestServer server = await TestServer.StartAsync();
        HttpClient http = server.Http();
        async Task<(HttpStatusCode Status, JsonNode Body)> Post(string path, string body)
        {
            using HttpResponseMessage response =
                await http.PostAsync(path, new StringContent(body, Encoding.UTF8, "application/json"));
            return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync())!);
        }

        string id = (string)(await Post("/v1/alignments?name=a.fasta", Sample.Small.Fasta)).Body["id"]!;
        string data = $$"""{"alignments": [{"alignmentId": "{{id}}"}], "model": "{{Sample.Model}}"}""";
        string request = $$$"""{"data": {{{data}}}, "tree": {"text": "{{{Sample.Small.Newick}}}"}}""";
        JsonNode score = (await Post("/v1/evaluate", request)).Body;
        Assert.Equal(Sample.InProcess(new() { Evaluate = Sample.Small.Evaluate() }).Evaluate.LogLikelihood,
            (double)score["logLikelihood"]!);

        JsonNode job = (await Post("/v1/jobs", """{"analysis": {"search": {"data": """ + data + "}}}")).Body;
        Assert.Equal("a.fasta", (string)job["name"]!);
        string[] changes = (await http.GetStringAsync($"/v1/jobs/{job["id"]}/watch")).TrimEnd().Split('\n');
        Assert.EndsWith(";", (string)JsonNode.Parse(changes[^1])!["result"]!["search"]!["newick"]!);

        (HttpStatusCode status, JsonNode refusal) =
            await Post("/v1/simulate", """{"taxa": 4, "sites": 4, "model": "GRT"}""");
        Assert.Equal(HttpStatusCode.BadRequest, status);
        Assert.Contains("Did you mean 'GTR'?", (string)refusal["message"]!);
        Assert.Equal(HttpStatusCode.BadRequest, (await Post("/v1/simulate", "{\"taxa\": ")).Status);
    }
}

using System.Net;
using System.Text.RegularExpressions;
using Phylo.Analyses;
using Phylo.Analyses.Html;
using InputFile = Phylo.Compute.V1.InputFile;

namespace Phylo.Tests;

public class ReportTests
{
    private const string Name = "=<script>\"a\"&'b'</script>";

    private static readonly Sample Dna = Sample.Of(6, 300);

    [Theory]
    [InlineData("HKY{1/4}+FU{0.1/0.2/0.3/0.4}+IU{0.2}+G4{0.5}", "A ↔ G|4|", "C|0.2000", "α = 0.5", "invariant|0|20%")]
    [InlineData("LG+R2{0.5/1.5}{0.5/0.5}", "published for LG", "2 free categories", "2|1.5|50%")]
    [InlineData("LG+C10+G2{1}", "each class of the mixture", "Class|Matrix|Weight|1|LG|0.")]
    [InlineData("GY{0.3,2}+F1X4{0.1/0.2/0.3/0.4}", "dN/dS (ω)|0.3", "(κ)|2", "1|0.1000|0.2000|0.3000|0.4000")]
    [InlineData("MULTI3_MK", "Frequencies|equal", "2|0.3333")]
    [InlineData("TIM2{2/3/4/1}", "TIM2 (equal base frequencies)", "IQ-TREE's name for that is TIM2e")]
    public void A_models_values_are_labelled(string model, params string[] expected)
    {
        Sample sample = Sample.Of(5, 60, model);
        string words = Words(Report(new()
        {
            Evaluate = new() { Data = new(sample.Data) { Model = model }, Tree = sample.Tree },
        }));
        Assert.All(expected, text => Assert.Contains(text, words));
    }

    [Fact]
    public void A_report_opens_with_sentences_and_the_figure_and_lists_what_the_data_do_not_resolve()
    {
        const string Fasta = ">a\nAAAAAC\n>b\nAAAACA\n>c\nAAACAA\n>d\nCCAAAA\n>e\nCCCAAA\n";
        string html = Report(new()
        {
            Optimize = new()
            {
                Data = new() { Alignments = { new InputFile { Text = Fasta } }, Model = "JC" },
                Tree = new() { Text = "((a,b),c,(d,e));" },
                Rooting = new() { Outgroup = { "a,b" } },
                Support = new() { Alrt = 100 },
            },
        });
        Assert.Matches("<main>\n<p class=\"lead\">[^<]*5 taxa[^<]*Of its 2 inner branches[^<]*</p>\n<figure", html);
        Assert.Matches(
            @"Constant sites\|0 .*informative\|2 \(33.3%\).*1 inner branch is shorter than 0.08333.*\|a\|b\|2\|"
                + @".*SH-aLRT\|Whether .*phylo x.*Seed\|1\|",
            Words(html));
    }

    [Fact]
    public void Names_stay_text_in_every_kind_of_report()
    {
        string quoted = $"'{Name.Replace("'", "''")}'";
        var tree = new InputFile { Text = Dna.Newick.Replace("t1:", quoted + ":") };
        InputFile Gene(string name) => new() { Name = name, Text = Dna.Fasta.Replace(">t1\n", $">{Name}\n") };
        var data = new Data { Alignments = { Gene("<script>\"x.fa"), Gene("y.fa") } };
        var search = new SearchRequest { Data = new(data) { Model = "JC" }, Rooting = new() { Outgroup = { Name } } };
        AnalysisRequest[] requests =
        [
            new() { Infer = new() { Search = search } },
            new() { Genes = new() { Search = new(search) { Rooting = null } } },
            new() { Concordance = new() { Tree = tree, GeneTrees = { tree }, Data = data } },
        ];
        Assert.All(requests.Select(Report), html =>
        {
            Assert.Equal((1, 1), (Regex.Count(html, "<script"), Regex.Count(html, "</script")));
            Assert.Contains($"|{Name}|", Words(html));
            Assert.DoesNotMatch("title=\"[^\"]*\"[^>]", html[..html.IndexOf("<script", StringComparison.Ordinal)]);
        });
    }

    [Fact]
    public async Task A_server_gives_a_jobs_files_to_its_owner_alone()
    {
        await using TestServer server = await TestServer.StartAsync();
        (PhyloClient ann, PhyloClient bob) = (server.Connect(server.Token("ann")), server.Connect(server.Token("bob")));
        Job job = await ann.EndOfAsync(await ann.SubmitAsync(new SearchRequest { Data = Dna.Data }));
        ResultService.ResultServiceClient own = new(ann.Invoker), other = new(bob.Invoker);
        Assert.Equal(
            ["best.nwk", "model", "report.html", "result.json"],
            (await own.ListResultFilesAsync(new() { Id = job.Id })).Names);
        var tree = new GetResultFileRequest { Id = job.Id, Name = "best.nwk" };
        Assert.Equal(job.Result.Search.Newick + "\n", (await own.GetResultFileAsync(tree)).Content.ToStringUtf8());

        await TestServer.Refused(StatusCode.NotFound, () => other.GetResultFileAsync(tree).ResponseAsync);
        await TestServer.Refused(
            StatusCode.NotFound, () => other.ListResultFilesAsync(new() { Id = job.Id }).ResponseAsync);
        await TestServer.Refused(
            StatusCode.NotFound, () => own.GetResultFileAsync(new(tree) { Name = "log" }).ResponseAsync);
        string unfinished = await ann.SubmitAsync(Sample.Endless);
        await TestServer.Refused(
            StatusCode.FailedPrecondition, () => own.ListResultFilesAsync(new() { Id = unfinished }).ResponseAsync);
    }

    private static string Report(AnalysisRequest request) =>
        HtmlReport.Write(Sample.InProcess(request).Text(), new(Name, typeof(Cli.Program).Assembly, $"phylo x {Name}"));

    // The page's text, with a bar for each run of tags.
    private static string Words(string html) => WebUtility.HtmlDecode(
        Regex.Replace(Regex.Match(html, "(?s)<body.*</main>").Value, @"(\s*<[^>]*>\s*)+", "|"));
}

using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Phylo.Tests;

/// <summary>The sparse engine, as users meet it.</summary>
public class GenomeCommandTests
{
    // Of the new samples, e descends from a, and f lacks the sites that tell a and b from their parent.
    private const string Old = ">root\n>a\nc 1\nc 5\nc 9\n>b\nc 1\nc 5\ng 13\n>c\nt 17\ng 21\n>d\nt 17\n>twin\nt 17\n";
    private const string New = ">=e\nc 1\nc 5\nc 9\nt 25\n>f\nc 1\nc 5\nn 9 5\n";

    private static readonly string Reference = $">ref\n{string.Concat(Enumerable.Repeat("ACGT", 2500))}\n";

    [Fact]
    public async Task A_file_of_differences_gets_polytomies_support_and_the_mutations_from_its_root()
    {
        using var folder = new Folder();
        folder.Write("g.maple", Reference + Old);
        Outcome outcome = (await folder.Phylo("infer --msa g.maple --mutations --outgroup root")).Succeeded();
        Assert.Contains("sparse", outcome.Errors);
        Assert.Equal("(root,((b,a)100,(d,twin,c)100));", Regex.Replace(folder.Read("g.best.nwk"), @":[^,)]+|\s", ""));
        Assert.Equal(
            "node parent mutations|node3 node2 A1C,A5C|b node3 A13G|a node3 A9C|node4 node2 A17T|c node4 A21G|",
            folder.Read("g.mutations.tsv").Replace('\t', ' ').Replace('\n', '|'));
        Assert.Matches(@"\)node3:[\d.E-]+\[&mutations=""A1C,A5C""\]", folder.Read("g.mutations.nex"));
        JsonNode clade = JsonNode.Parse(folder.Read("g.auspice.json"))!["tree"]!["children"]![1]!["children"]![0]!;
        Assert.Equal("""{"div":2,"sprta":{"value":100}}""", clade["node_attrs"]!.ToJsonString());
        Assert.Equal("""{"mutations":{"nuc":["A9C"]}}""", clade["children"]![1]!["branch_attrs"]!.ToJsonString());
        Assert.Contains("SPRTA (De Maio et al. 2025)", folder.Read("g.methods.txt"));
    }

    // x has the changes of both a and b, so one of the two recurs, and the likelihood cannot say which.
    [Theory]
    [InlineData("c 1", "A5C")]
    [InlineData("c 5", "A1C")]
    public async Task A_tie_between_two_parents_goes_to_the_more_abundant(string common, string recurs)
    {
        using var folder = new Folder();
        folder.Write("g.maple", $"{Reference}>root\n>other\nt 99\n>a\nc 1\n>b\nc 5\n>x\nc 1\nc 5\n"
            + string.Concat(Enumerable.Range(0, 6).Select(twin => $">twin{twin}\n{common}\n"))
            + string.Concat(Enumerable.Range(0, 9).Select(own => $">far{own}\nt {201 + (4 * own)}\n")));
        (await folder.Phylo("search --msa g.maple --model JC --mutations --outgroup root --prefix g")).Succeeded();
        Assert.Matches($@"\nx\tnode\d+\t{recurs}\n", folder.Read("g.mutations.tsv"));
    }

    [Fact]
    public async Task A_large_plain_file_is_packed_on_its_way_and_keeps_its_hash_here_and_on_a_server()
    {
        await using TestServer server = await TestServer.StartAsync();
        string genome = string.Concat(Enumerable.Repeat("ACGT", 250_000));
        server.Folder.Write("g.fasta", string.Concat(
            Enumerable.Range(0, 36).Select(i => $">s{i}\n{genome[..(4 * i)]}T{genome[((4 * i) + 1)..]}\n")));
        string hash = "xxh128:" + Convert.ToHexStringLower(
            System.IO.Hashing.XxHash128.Hash(await File.ReadAllBytesAsync(server.Folder["g.fasta"])));
        foreach (string where in new[] { "", $" --server {server.Address}" })
        {
            JsonNode found = (await server.Folder.Phylo($"search --json --msa g.fasta --engine sparse{where}")).Json;
            Assert.Equal((hash, 36), ($"{found["provenance"]!["inputHash"]}", (int)found["provenance"]!["taxa"]!));
        }
    }

    [Fact]
    public async Task With_no_memory_to_speak_of_the_lists_page_to_the_same_result()
    {
        using var folder = new Folder();
        folder.Write("g.maple", Reference + Old + New);
        const string Line = "infer --json --msa g.maple --mutations";
        (JsonNode roomy, JsonNode tight) =
            ((await folder.Phylo(Line)).Json, (await folder.Phylo($"{Line} --memory 1 --scratch pages")).Json);
        Assert.All(["logLikelihood", "newick", "mutations"], key => Assert.Equal($"{roomy[key]}", $"{tight[key]}"));
        Assert.InRange(long.Parse($"{tight["usage"]!["ram"]!["reads"]}"), 100, long.MaxValue);
        Assert.Empty(Directory.GetFiles(folder["pages"]));
    }

    [Fact]
    public async Task The_dense_engine_reads_the_same_file_and_mask_to_the_same_score()
    {
        using var folder = new Folder();
        folder.Write("g.maple", Reference + Old + New);
        folder.Write("mask.txt", "13 100-200");
        JsonNode found = (await folder.Phylo("search --json --msa g.maple --mask mask.txt")).Json;
        folder.Write("g.nwk", $"{found["newick"]}");
        Outcome exact =
            await folder.Phylo($"evaluate --json --msa g.maple --mask mask.txt --tree g.nwk --model {found["model"]}");

        // It raises each length of zero to a hundredth of a substitution.
        Assert.Equal((double)found["logLikelihood"]!, exact.LogLikelihood, 0.15);
    }

    [Theory]
    [InlineData("--msa g.maple", "sparse")]
    [InlineData("--msa g.maple --model HKY", "sparse")]
    [InlineData("--msa g.maple --model HKY+G4", "cpu")]
    [InlineData("--msa g.maple --engine dense", "cpu")]
    [InlineData("--msa g.maple --alrt 100", "cpu")]
    [InlineData("--msa far.maple", "cpu")]
    [InlineData("--msa a.fasta", "cpu")]
    [InlineData("--msa a.fasta --engine sparse", "sparse", "rough here")]
    public async Task The_sparse_engine_is_taken_only_where_it_suits(string flags, string backend, string said = "")
    {
        using Folder folder = Sample.Small.Saved();
        folder.Write("g.maple", Reference + Old);
        folder.Write("far.maple", Reference[..45] + "\n" + Old);
        Outcome outcome = await folder.Phylo($"search --json {flags}");
        Assert.Equal(backend, $"{outcome.Json["provenance"]!["backend"]}");
        Assert.Contains(said, outcome.Errors);
    }

    [Theory]
    [InlineData("search --msa a.fasta --engine sparse --model GTR+G4", "one DNA matrix")]
    [InlineData("search --msa a.fasta --sprta --bootstrap 5", "which --sprta needs", "support but --sprta")]
    [InlineData("search --msa a.fasta --mutations --engine dense", "--mutations needs the sparse engine")]
    [InlineData("search --msa a.fasta --model UNREST --engine dense", "UNREST needs the sparse engine")]
    [InlineData("search --msa a.fasta --model UNREST{1/2}", "twelve rates")]
    [InlineData("search --msa a.fasta --model GTR+G4+SSR", "which +SSR needs", "one DNA matrix")]
    [InlineData("search --msa calls.vcf", "calls.vcf", "--reference")]
    [InlineData("add --msa a.fasta --tree other.nwk", "other.nwk", "fewer than three")]
    public async Task What_cannot_be_done_is_refused(string line, params string[] words)
    {
        using Folder folder = Sample.Small.Saved();
        folder.Write("calls.vcf", "##fileformat=VCFv4.2\n");
        folder.Write("other.nwk", "(t1,t2,x,y);");
        (await folder.Phylo(line)).Refused(words);
    }

    [Fact]
    public async Task UNREST_counts_changes_from_the_outgroup_and_its_model_can_be_given_again()
    {
        using var folder = new Folder();
        string cherry = string.Concat(Enumerable.Range(0, 12).Select(i => $"t {102 + (4 * i)}\n"));
        folder.Write(
            "g.maple", $"{Reference}>root\n>a\n{cherry}g 401\n>b\n{cherry}g 405\n>c\n{cherry}>d\n{cherry}t 502\n");
        const string Line = "search --json --msa g.maple --outgroup root --mutations";
        JsonNode found = (await folder.Phylo($"{Line} --model unrest+ssr --prefix g")).Json;
        double[] rates = [.. $"{found["model"]}".Split('{', '}')[1].Split('/').Select(double.Parse)];

        // There are 13 changes from C to T and none back, each count has half added, and the frequencies are near
        // equal.
        Assert.Equal(13.5 / 0.5, rates[5] / rates[10], 0.5);
        Assert.Equal(10_001, folder.Read("g.sites.tsv").Trim().Split('\n').Length);
        Outcome again = await folder.Phylo($"{Line} --model g.model");
        Assert.Equal((double)found["logLikelihood"]!, again.LogLikelihood, 0.01);
    }

    [Fact]
    public async Task Proteins_are_added_on_the_dense_engine_to_as_good_a_tree_as_a_search_finds()
    {
        using var folder = new Folder();
        (await folder.Phylo("simulate --taxa 14 --sites 300 --model LG --seed 3 --prefix p")).Succeeded();
        Outcome searched = await folder.Phylo("search --json --msa p.fasta --model LG");
        folder.Write("old.nwk", Regex.Replace(folder.Read("p.nwk"), @"\bt(2|7|11)\b", "gone$1"));
        Outcome added = await folder.Phylo("add --json --msa p.fasta --model LG --tree old.nwk");
        Assert.Equal(searched.LogLikelihood, added.LogLikelihood, 0.1);
        Assert.Equal(["t2", "t7", "t11"], added.Json["placements"]!.AsArray().Select(place => $"{place!["sample"]}"));
    }

    // On the dense engine e can also take f along past the change at site 9, which leaves a with a needless length.
    [Theory]
    [InlineData("JC", 0.1, 100)]
    [InlineData("JC+G4{50}", 1, 73)]
    public async Task Added_samples_get_a_place_and_its_confidence_here_and_as_a_job(
        string model, double error, double least)
    {
        await using TestServer server = await TestServer.StartAsync();
        Folder folder = server.Folder;
        folder.Write("g.maple", Reference + Old + New);
        folder.Write("old.nwk", "(root,(a,b),(c,d,twin),gone);");
        string line = $"add --msa g.maple --tree old.nwk --model {model}";
        Assert.Contains("'gone'", (await folder.Phylo(line)).Succeeded().Errors);
        string[][] rows = [.. folder.Read("g.placements.tsv").Trim().Split('\n').Select(row => row.Split('\t'))];
        Assert.Equal(["sample", "'=e", "f"], rows.Select(row => row[0]));
        Assert.Equal("a", rows[1][3]);
        Assert.InRange(double.Parse(rows[1][5]), least, 100);
        Assert.Equal(100 / 3.0, double.Parse(rows[2][5]), error);
        string job = (await folder.Phylo($"{line} --detach --server {server.Address}")).Succeeded().Output.Trim();
        (await folder.Phylo($"jobs wait {job} --prefix job --server {server.Address}")).Succeeded();
        Assert.Equal(folder.Read("g.placements.tsv"), folder.Read("job.placements.tsv"));
    }
}

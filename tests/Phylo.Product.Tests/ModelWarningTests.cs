using System.Text.Json.Nodes;

namespace Phylo.Tests;

public class ModelWarningTests
{
    [Fact]
    public async Task A_name_that_programs_read_differently_is_warned_of()
    {
        using Folder folder = Sample.Small.Saved();
        Outcome run = await folder.Phylo("evaluate --msa a.fasta --tree a.nwk --model TIM2+G4");
        Assert.Contains("TIM2 has equal frequencies", run.Succeeded().Errors);
    }

    [Fact]
    public async Task Such_a_name_is_explained_where_it_was_chosen_and_not_given()
    {
        using Folder folder = Sample.Of(6, 4000, "TIM3ef{8/3/1/20}").Saved();
        Outcome run = (await folder.Phylo("infer --msa a.fasta --ultrafast 0 --alrt 0")).Succeeded();
        Assert.Contains("TIM3 has equal base frequencies here, as in RAxML-NG. IQ-TREE's name for that is TIM3e.",
            run.Errors);
        Assert.Contains("The model was TIM3 (equal base frequencies)", folder.Read("a.methods.txt"));
    }

    [Fact]
    public async Task A_model_may_name_two_files()
    {
        using Folder folder = Sample.Small.Saved();
        folder.Write("r", "1 4");
        folder.Write("f", "1 2 3 4");
        const string Line = "evaluate --json --msa a.fasta --tree a.nwk --model";
        double expected = (await folder.Phylo(Line, "HKY{1/4}+FU{1/2/3/4}")).LogLikelihood;
        Assert.Equal(expected, (await folder.Phylo(Line, "HKY{r}+FU{f}")).LogLikelihood, 1e-8);
    }

    [Fact]
    public async Task Known_constant_sites_count_in_BIC_and_allow_invariant_sites()
    {
        using var folder = new Folder();
        folder.Write("a.fasta", ">a\nACGTAC\n>b\nACTTGC\n>c\nCTTAGA\n>d\nCTGAAA\n");
        JsonNode result = (await folder.Phylo("models --json --msa a.fasta --model auto+ASC_STAM{9/20/30/35}")).Json;
        JsonArray table = result["choices"]![0]!["candidates"]!.AsArray();
        JsonNode best = table[0]!;
        double bic = (-2 * (double)best["logLikelihood"]!) + ((int)best["parameters"]! * Math.Log(100));
        Assert.Equal(bic, (double)best["bic"]!, 1e-6);
        Assert.Contains(table, candidate => ((string)candidate!["model"]!).Contains("+I"));
    }
}

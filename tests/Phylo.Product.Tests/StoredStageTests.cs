namespace Phylo.Tests;

/// <summary>Checkpoints that a release wrote, with the pages of version 3, still belong to their commands.</summary>
public class StoredStageTests
{
    private const string Proteins = """
        >t1
        PKALRLSQLDRVLPHLNVKILLATPEHMTCTVDFVVQKNA
        >t2
        PKALRLSQLDRVLPHLNVKILLATPEHMTCTVDFVVQKNA
        >t3
        PKALRLSQLDKVLPHFNVKILLATPEHMTCTVEFVVQKNA
        >t4
        PKALRLSQLDRVLPHLNVKILLATPEHMTCTVDFVVQKNA
        >t5
        PKALRLSQLEKVLPHFNVKILLATPEHMTLTVDFVVQKNA
        >t6
        PKALRLSQLEKVLPHFNVKILLATPEHMTLTVDFVVQKNA

        """;

    [Theory]
    [InlineData("genomes", "search --msa examples/outbreak/first.vcf --reference examples/outbreak/reference.fasta")]
    [InlineData("genes", "genes --msa examples/loci --model HKY --ultrafast 0")]
    [InlineData("merge", "search --msa examples/loci --model HKY --merge --strategy fast")]
    [InlineData("unlinked", "search --msa examples/genes --branches unlinked --strategy fast")]
    [InlineData("pmsf", "search --msa p.fasta --model LG+C10 --pmsf --strategy fast")]
    public async Task A_stored_stage_is_resumed(string stage, string line)
    {
        using var folder = new Folder();
        folder.Write("p.fasta", Proteins);
        Directory.CreateSymbolicLink(folder["examples"], Path.Combine(Places.Checkout, "examples"));
        File.Copy(
            Path.Combine(Places.Checkout, "tests", "Phylo.Product.Tests", "Fixtures", $"v3-{stage}.checkpoint"),
            folder["run.checkpoint"]);
        Outcome resumed = (await folder.Phylo($"{line} --prefix run")).Succeeded();
        Assert.Contains("Resuming from run.checkpoint.", resumed.Errors);
    }
}

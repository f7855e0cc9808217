using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Phylo.Tests;

public class PeerTests
{
    [SkippableTheory]
    [InlineData(Sample.Model, "GTR+FO+I+G4")]
    [InlineData("WAG+G4{1}", "mtREV+G4")]
    public async Task Debian_s_iqtree2_confirms_the_score_of_a_search(string truth, string model)
    {
        string iqtree = Places.Program("iqtree2");
        using Folder folder = Sample.Of(20, 300, truth).Saved();
        JsonNode result = (await folder.Phylo($"search --json --msa a.fasta --model {model} --prefix run")).Json;
        string spelt = ((string)result["model"]!).Replace("/1}+FU", "}+F").Replace("+IU", "+I").Replace('/', ',');
        (await folder.Run(iqtree, "-s", "a.fasta", "-te", "run.best.nwk", "-m", spelt, "-blfix", "-keep-ident", "-T", "1")).Succeeded();
        string theirs = Regex.Match(folder.Read("a.fasta.iqtree"), @"Log-likelihood of the tree: (\S+)").Groups[1].Value;
        Assert.Equal(double.Parse(theirs), (double)result["logLikelihood"]!, 0.01);
    }
}

using InputFile = Phylo.Compute.V1.InputFile;

namespace Phylo.Tests;

public class GenomeDiagnosticsTests
{
    [Fact]
    public void A_genome_of_many_errors_and_one_that_is_mostly_unknown_are_named()
    {
        // Every fourth site from the first is an A.
        string maple = $">reference\n{string.Concat(Enumerable.Repeat("acgt", 2500))}\n"
            + string.Concat(Enumerable.Range(1, 40).Select(i => $">s{i}\nc\t{1 + (i % 5 * 4)}\ng\t{101 + (4 * i)}\n"))
            + $">noisy\n{string.Concat(Enumerable.Range(0, 60).Select(i => $"t\t{1001 + (4 * i)}\n"))}"
            + ">patchy\nc\t1\nn\t2000\t7000\n";
        SearchResult result = Sample.InProcess(
            new() { Search = new() { Data = new() { Alignments = { new InputFile { Text = maple } } } } }).Search;
        Assert.Equal("sparse", result.Provenance.Backend);
        Assert.Equal(
            [(FindingKind.LongBranch, "noisy"), (FindingKind.MostlyMissing, "patchy")],
            result.Diagnostics.Findings.Select(finding => (finding.Kind, finding.Taxa.Single())));
        Assert.Equal((9895u, 5u), result.Diagnostics.Partitions.Select(p => (p.Constant, p.Informative)).Single());
    }
}

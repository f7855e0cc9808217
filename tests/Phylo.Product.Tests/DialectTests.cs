namespace Phylo.Tests;

/// <summary>Runs tests/dialects, which is in Python since the callers and their parsers are.</summary>
public class DialectTests
{
    private static readonly string Tests = Path.Combine(Places.Checkout, "tests", "dialects");

    public static TheoryData<string> Files =>
        [.. Directory.GetFiles(Tests, "test_*.py").Select(path => Path.GetFileName(path)).Order()];

    [SkippableTheory]
    [MemberData(nameof(Files))]
    public async Task The_shims_pass_their_tests(string file)
    {
        const string Python = "/usr/bin/python3";
        using var folder = new Folder();
        Skip.IfNot(
            File.Exists(Python) && (await folder.Run(Python, "-c", "import Bio, dendropy, pytest")).Status == 0,
            $"{Python} lacks Biopython, DendroPy or pytest");
        Outcome run = await folder.Run(Python, "-B", "-m", "pytest", "-q", "-rs", "-p", "no:cacheprovider",
            "--basetemp", folder["work"], Path.Combine(Tests, file));
        Skip.If(run.Succeeded().Output.Contains("SKIPPED"), run.Output);
    }
}

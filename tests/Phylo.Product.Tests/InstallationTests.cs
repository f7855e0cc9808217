using System.Text.RegularExpressions;

namespace Phylo.Tests;

/// <summary>The files that go with the command. tests/packages builds and runs the archive itself.</summary>
public class InstallationTests
{
    [SkippableFact]
    public async Task The_systemd_unit_is_valid_and_its_command_serves_until_it_is_stopped()
    {
        using var folder = new Folder();
        string unit = Read("systemd/phylo.service").Replace("/opt/phylo/bin/phylo", Folder.Command);
        string command = Regex.Match(unit, "(?m)^ExecStart=(.*)").Groups[1].Value.Replace("/var/lib/phylo", "data");
        folder.Variables["PHYLO_FLAGS"] = "--listen 127.0.0.1:0";
        using ServerProcess server = await ServerProcess.AdoptAsync(folder.Start("sh", "-c", $"exec {command}"));
        Assert.Equal("local", (await server.Client.Info.GetInfoAsync(new())).User);
        (await server.StopAsync("TERM")).Succeeded();

        // It only warns of a setting that it does not know.
        Outcome verified = await folder.Run(
            Places.Program("systemd-analyze"), "verify", folder[folder.Write("phylo.service", unit)]);
        Assert.DoesNotContain("phylo.service", verified.Succeeded().Errors);
    }

    [Fact]
    public void The_citation_and_the_python_client_have_the_command_s_version()
    {
        string version = Regex.Match(Read("Directory.Build.props"), "<Version>(.+)<").Groups[1].Value;
        Assert.Contains($"\nversion: {version}\n", Read("CITATION.cff"));
        Assert.Contains($"\nversion = \"{version}\"\n", Read("clients/python/pyproject.toml"));
    }

    private static string Read(string path) => File.ReadAllText(Path.Combine(Places.Checkout, path));
}

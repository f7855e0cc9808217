using System.CommandLine;
using System.CommandLine.Parsing;
using Phylo.Cli.Help;

namespace Phylo.Tests;

public class HelpTests
{
    private static readonly RootCommand Root = Cli.Program.Root();

    [Fact]
    public void Every_command_has_an_example_that_parses_and_a_line_for_each_flag()
    {
        Assert.All(Within(Root), command =>
        {
            string help = HelpText.Of(command, 120), path = HelpText.PathOf(command);
            Assert.True(Examples.Of(path).Length > 0, $"'phylo {path}' has no example in Cli/Help/Examples.cs.");
            foreach (string example in Examples.Of(path))
            {
                Assert.Contains($"\n  phylo {example}\n", help);
                ParseResult parsed = Root.Parse([.. CommandLineParser.SplitCommandLine(example)]);
                Assert.Empty(parsed.Errors);
                Assert.StartsWith(path, HelpText.PathOf(parsed.CommandResult.Command));
            }

            Assert.All(command.Options.Concat<Symbol>(command.Subcommands), member => Assert.Single(
                help.Split('\n'), line => $"{line} ".StartsWith($"  {member.Name} ", StringComparison.Ordinal)));
            Assert.All(help.Split('\n'), line => Assert.InRange(line.Length, 0, 120));
        });
    }

    [Fact]
    public void The_groups_name_only_what_there_is()
    {
        string[] known = [.. Within(Root).SelectMany(each => each.Options.Select(o => o.Name).Append(each.Name))];
        Assert.Empty(Groups.OfFlags.Concat(Groups.OfCommands).SelectMany(each => each.Names.Split(' ')).Except(known));
    }

    [Fact]
    public async Task The_common_flags_come_first_though_a_required_one_is_not_given()
    {
        using var folder = new Folder();
        string help = (await folder.Phylo("optimize --help")).Succeeded().Output;
        Assert.Matches(@"(?s)phylo optimize --tree FILE.*Example.*Common flags:\n  --msa .*--prefix .*Workers:", help);
    }

    private static IEnumerable<Command> Within(Command command) =>
        command.Subcommands.SelectMany(Within).Prepend(command);
}

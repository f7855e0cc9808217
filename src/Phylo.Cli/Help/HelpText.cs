using System.CommandLine;
using System.CommandLine.Invocation;
using System.Text;
using Phylo.Cli.Output;

namespace Phylo.Cli.Help;

/// <summary>What <c>--help</c> prints: the usage, an example, and the commands or the flags in groups.</summary>
internal sealed class HelpText : SynchronousCommandLineAction
{
    private const int WidestName = 24;

    public override bool ClearsParseErrors => true;

    /// <summary>The words after "phylo" that name a command.</summary>
    public static string PathOf(Command command) => command is RootCommand ? ""
        : $"{PathOf((Command)command.Parents.First())} {command.Name}".TrimStart();

    public static string Of(Command command, int width)
    {
        var text = new StringBuilder();
        string path = PathOf(command);
        text.AppendJoin('\n', Wrap(command.Description ?? "", width)).Append("\n\nUsage:\n  ").AppendJoin(' ', [
            $"phylo {path}".TrimEnd(),
            .. command.Subcommands.Count > 0 ? ["COMMAND"] : (string[])[],
            .. command.Options.Where(option => option.Required).Select(Name),
            .. command.Arguments.Select(argument => argument.Name),
            .. command.Options.Count + command.Subcommands.Count > 0 ? ["[flags]"] : (string[])[]]).Append('\n');
        if (Examples.Of(path) is [_, ..] examples)
        {
            text.Append(examples is [_] ? "\nExample:\n" : "\nExamples:\n");
            Array.ForEach(examples, example => text.Append($"  phylo {example}\n"));
        }

        (string Title, (string Name, string? Help)[] Rows)[] sections =
        [
            ("Arguments", [.. command.Arguments.Select(argument => (argument.Name, argument.Description))]),
            .. Groups.Commands(command).Select(group =>
                (group.Title, Array.ConvertAll(group.Members, member => (member.Name, member.Description)))),
            .. Groups.Flags(command).Select(group =>
                (group.Title, Array.ConvertAll(group.Members, member => (Name(member), member.Description)))),
        ];
        int column = 4 + sections.SelectMany(section => section.Rows).Select(row => row.Name.Length)
            .Where(length => length <= WidestName).DefaultIfEmpty().Max();
        foreach ((string title, (string, string?)[] rows) in sections.Where(section => section.Rows.Length > 0))
        {
            text.Append($"\n{title}:\n");
            foreach ((string name, string? help) in rows)
            {
                string margin = "\n" + new string(' ', column);
                text.Append(name.Length > WidestName ? $"  {name}{margin}" : $"  {name}".PadRight(column))
                    .AppendJoin(margin, Wrap(help ?? "", width - column)).Append('\n');
            }
        }

        return command.Subcommands.Count == 0 ? text.ToString().TrimEnd()
            : text.Append($"\n'phylo {$"{path} COMMAND".TrimStart()} --help' gives a command's flags.").ToString();
    }

    public override int Invoke(ParseResult parseResult)
    {
        int width = Console.IsOutputRedirected || Console.WindowWidth == 0 ? 120 : Console.WindowWidth - 1;
        Terminal.Print(Of(parseResult.CommandResult.Command, Math.Clamp(width, 60, 120)));
        return 0;
    }

    private static string Name(Option option) => $"{option.Name} {option.HelpName}".TrimEnd();

    private static List<string> Wrap(string text, int width)
    {
        List<string> lines = [];
        foreach (string word in text.Split(' '))
        {
            if (lines is [.., var last] && last.Length + 1 + word.Length <= width)
            {
                lines[^1] = $"{last} {word}";
            }
            else
            {
                lines.Add(word);
            }
        }

        return lines;
    }
}

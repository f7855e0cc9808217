using System.CommandLine;
using System.Text;
using Phylo.Cli.Commands;
using Phylo.Cli.Help;
using Phylo.Cli.Output;
using Phylo.Cli.Startup;
using Phylo.Core;

namespace Phylo.Cli;

internal static class Program
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    public static RootCommand Root()
    {
        RootCommand root = new("Maximum-likelihood phylogenetic trees.");
        root.Options.OfType<System.CommandLine.Help.HelpOption>().Single().Action = new HelpText();
        Array.ForEach(AnalysisCommands.All(), root.Add);
        if (Jit.IsPresent)
        {
            Array.ForEach(ServiceCommands.All(), root.Add);
        }

        return root;
    }

    private static int Main(string[] args)
    {
        try
        {
            // Messages' fields are read by reflection, which would otherwise compile a stub for each.
            AppContext.SetSwitch("Switch.System.Reflection.ForceInterpretedInvoke", true);
            Likelihood.Platform.ProcessLimits.SpareAddressSpace();
            Storage.Disk.ScratchFolder.Warn = Terminal.Warn;
            return args is ["as", [not '-', ..] program, .. var words] ? AsCommand.Run(program, words) : Run(args);
        }
        catch (JitNeededException)
        {
            return Fail(Failed, Installation.StartAgainWithJit(args));
        }
        catch (InputException error)
        {
            return Fail(BadInput, error.Message);
        }
        catch (OperationCanceledException)
        {
            return Fail(Failed, "Interrupted.");
        }
        catch (OutOfMemoryException)
        {
            return Fail(Failed, "Memory ran out. Give a lower --memory, or allow the process more (see ulimit -v).");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or FailureException)
        {
            return Fail(Failed, error.Message);
        }
        catch (Exception error)
        {
            return Fail(Failed, $"This is a fault in phylo, not in the input. Please report it.\n{error}");
        }
    }

    private static int Run(string[] args)
    {
        // A file's name may start with @.
        var settings = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult parsed = Root().Parse(args.Length > 0 ? args : ["--help"], settings);

        // The general help and its errors name every command, and a native build has only some.
        if (!Jit.IsPresent && parsed.CommandResult.Command is RootCommand && args is not ["--version"])
        {
            throw new JitNeededException();
        }

        return parsed.Action is System.CommandLine.Invocation.ParseErrorAction
            ? Fail(BadInput, Usage(parsed))
            : parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
    }

    private static string Usage(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        var text = new StringBuilder();
        if (parsed.UnmatchedTokens is [var word, ..])
        {
            string near = File.Exists(word) && command.Options.Contains(DataFlags.Msa.Option)
                ? " A file follows its flag, as in --msa FILE."
                : Dialects.Hints.For(parsed.UnmatchedTokens) ?? Spelling.Suggest(word,
                    command.Options.Select(option => option.Name).Concat(command.Subcommands.Select(sub => sub.Name)));
            text.Append($"'{word}' is not understood here.{near}");
        }
        else
        {
            text.AppendJoin(' ', parsed.Errors.Select(error => error.Message));
        }

        if (command.Subcommands.Count > 0)
        {
            text.Append($" The commands are {string.Join(", ", command.Subcommands.Select(sub => sub.Name))}.");
        }

        return text.Append($"\nSee 'phylo {$"{HelpText.PathOf(command)} --help".TrimStart()}'.").ToString();
    }

    private static int Fail(int status, string message)
    {
        Terminal.Note("error: " + message);
        return status;
    }
}

using System.Text;
using Phylo.Core;
using Phylo.Dialects.CommandLines;

namespace Phylo.Cli.Output;

/// <summary>
/// P.log: all that a run says on standard error, and what <c>--quiet</c> keeps from it. Runs add to the file, since
/// they resume one another and share prefixes.
/// </summary>
internal static class RunLog
{
    // A server never opens a log, and must not gather its notes for ever.
    private const int MostWaiting = 1 << 20;

    private static readonly Lock Gate = new();
    private static readonly StringBuilder Waiting = new();
    private static FileStream? file;

    public static string CommandLine => CommandLineOf(Environment.GetCommandLineArgs()[1..]);

    /// <summary>As a shell would take it, without the credentials that an address may hold.</summary>
    public static string CommandLineOf(string[] words) =>
        Shell.Line(words.Zip(words.Prepend(""), WithoutCredentials).Prepend("phylo"));

    /// <summary>What was said while the input was read follows the heading.</summary>
    public static void Open(string path)
    {
        lock (Gate)
        {
            try
            {
                file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                Terminal.Warn($"This run has no log. {error.Message}");
                return;
            }

            Put($"{(file.CanSeek && file.Length > 0 ? "\n" : "")}Phylo Compute {Product.Version}, "
                + $"{DateTime.UtcNow:yyyy-MM-dd HH:mm:ss} UTC\n{Terminal.Harmless(CommandLine)}\n{Waiting}");
        }
    }

    public static void Write(string line)
    {
        lock (Gate)
        {
            if (file is not null)
            {
                Put(Terminal.Harmless(line) + "\n");
            }
            else if (Waiting.Length < MostWaiting)
            {
                Waiting.Append(Terminal.Harmless(line)).Append('\n');
            }
        }
    }

    // A full disk is for the result's files to report.
    private static void Put(string text)
    {
        try
        {
            file!.Write(Encoding.UTF8.GetBytes(text));
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            file = null;
        }
    }

    private static string WithoutCredentials(string word, string before)
    {
        string flag = word.StartsWith("--", StringComparison.Ordinal) ? word : before;
        int at = word.LastIndexOf('@'), scheme = word.IndexOf("://", StringComparison.Ordinal);
        int start = scheme >= 0 ? scheme + 3 : flag == word ? word.IndexOfAny(['=', ':']) + 1 : 0;
        return at > start && flag.Split('=', ':')[0] is "--nats" or "--server"
            ? $"{word[..start]}...{word[at..]}"
            : word;
    }
}

using System.Text;

namespace Phylo.Cli.Output;

/// <summary>
/// Standard output for results, and standard error for all else. Both are UTF-8 whatever the locale, so that names
/// survive.
/// </summary>
internal static class Terminal
{
    private static readonly Stream Out = Console.OpenStandardOutput();
    private static readonly Stream Error = Console.OpenStandardError();

    /// <summary>Where notes go while a live display owns the screen.</summary>
    public static Action<string>? Overlay { get; set; }

    public static void Print(string line) => Print(Encoding.UTF8.GetBytes(line + "\n"));

    public static void Print(ReadOnlySpan<byte> bytes) => Out.Write(
        Console.IsOutputRedirected ? bytes : Encoding.UTF8.GetBytes(Harmless(Encoding.UTF8.GetString(bytes))));

    public static void Note(string line) => Note(line, quiet: false);

    /// <summary>The log has it even if it is kept <paramref name="quiet"/>.</summary>
    public static void Note(string line, bool quiet)
    {
        RunLog.Write(line);
        if (quiet)
        {
            return;
        }

        if (Overlay is { } overlay)
        {
            overlay(Harmless(line));
        }
        else
        {
            Error.Write(Encoding.UTF8.GetBytes(Harmless(line) + "\n"));
        }
    }

    public static void Warn(string warning) => Note("warning: " + warning);

    /// <summary>A name from a file must not steer the terminal.</summary>
    public static string Harmless(string text)
    {
        char[]? safe = null;
        for (int i = 0; i < text.Length; i++)
        {
            if (char.IsControl(text[i]) && text[i] is not ('\n' or '\t'))
            {
                (safe ??= text.ToCharArray())[i] = '\uFFFD';
            }
        }

        return safe is null ? text : new string(safe);
    }
}

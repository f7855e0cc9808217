namespace Phylo.Inference;

internal static class Knob
{
    private static readonly bool Verbose = Environment.GetEnvironmentVariable("VERBOSE") != null;
    private static readonly System.Diagnostics.Stopwatch Clock = System.Diagnostics.Stopwatch.StartNew();

    public static double Get(string name, double value) => Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text) : value;

    public static void Log(string text)
    {
        if (Verbose)
        {
            Console.Error.WriteLine($"{Clock.Elapsed.TotalSeconds:F3} {text}");
        }
    }
}

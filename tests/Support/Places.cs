namespace Phylo.Testing;

/// <summary>Where tests find the checkout, the public data beside it, and other programs.</summary>
internal static class Places
{
    public static string Checkout { get; } = FindCheckout();

    /// <summary>A file or folder under <c>../shared</c>. Skips the test where it is absent.</summary>
    public static string Shared(string path)
    {
        string full = Path.GetFullPath(Path.Combine(Checkout, "..", "shared", path));
        Skip.IfNot(Path.Exists(full), $"../shared/{path} is not here");
        return full;
    }

    /// <summary>A program on PATH. Skips the test where it is absent.</summary>
    public static string Program(string name)
    {
        string? found = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Skip.If(found is null, $"{name} is not on PATH");
        return found!;
    }

    private static string FindCheckout()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Compute.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run outside the checkout.");
        }

        return folder.FullName;
    }
}

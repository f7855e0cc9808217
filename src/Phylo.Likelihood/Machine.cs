namespace Phylo.Likelihood;

/// <summary>What this process may use. The runtime applies the affinity mask and the cgroup's limits.</summary>
internal static class Machine
{
    public static int Threads => Environment.ProcessorCount;

    /// <summary>The memory that vectors may take by default: most of what is free, leaving room for the data and the runtime.</summary>
    public static long MemoryBytes
    {
        get
        {
            const long Runtime = 100L << 20, Least = 16L << 20;
            long allowed = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes - GC.GetTotalMemory(false) - Runtime;
            return Math.Max(Least, (long)(0.85 * Math.Min(allowed, FreeMemory())));
        }
    }

    private static long FreeMemory()
    {
        const string Table = "/proc/meminfo", Row = "MemAvailable:";
        foreach (string line in File.Exists(Table) ? File.ReadLines(Table) : [])
        {
            if (line.StartsWith(Row, StringComparison.Ordinal) && long.TryParse(line.AsSpan(Row.Length).TrimEnd("kB"), out long kilobytes))
            {
                return kilobytes * 1024;
            }
        }

        return long.MaxValue;
    }
}

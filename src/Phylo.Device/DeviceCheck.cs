using Phylo.Core;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;
using Phylo.Storage;

namespace Phylo.Device;

/// <summary>Holds a device to the scalar backend, then times it against the processor, all on simulated data.</summary>
internal sealed class DeviceCheck(Gpu gpu, BackendKind kind, string? scratch)
{
    public const double Tolerance = 1e-9;

    private const string Dna = "GTR{1.2/3.1/0.7/0.9/3.6/1}+FU{0.3/0.2/0.22/0.28}";
    private const int TimedTaxa = 64;

    /// <summary>Each check's data, and whether it is squeezed through the device, RAM and disk tiers.</summary>
    public static IReadOnlyList<(string Name, Func<Trial> Make, bool Paged)> Cases { get; } =
    [
        ("DNA", () => Trial.Simulate(20, 0.1, (Dna + "+G4{0.6}", 1500)), false),
        ("protein", () => Trial.Simulate(10, 0.2, ("LG+I{0.2}+G4{0.8}", 120)), false),
        ("mixture", () => Trial.Simulate(6, 0.2, ("EX2+I{0.1}+G2{0.8}", 30), ("LG4M+G4{0.5}", 20)), false),
        ("codons", () => Trial.Simulate(5, 0.2, ("GY{0.3/2}+FQ", 20)), false),
        ("characters", () => Trial.Simulate(6, 0.2, ("BIN", 20), ("MULTI5_ORDERED+G2{1}", 20)), false),
        ("scaling", () => Trial.Simulate(1500, 0.5, (Dna + "+I{0.1}+G4{0.05}", 12)), false),
        ("partitions", Partitioned, false),
        ("three tiers", Partitioned, true),
    ];

    public string DeviceName => gpu.Name;

    /// <summary>For <see cref="BackendKind.Auto"/>, the first real GPU.</summary>
    /// <exception cref="InputException">There is no such device.</exception>
    public static DeviceCheck Open(BackendKind kind, string? scratch)
    {
        if (kind == BackendKind.Auto)
        {
            kind = BackendChoice.Installed() is [var first, ..] ? first : throw new InputException(
                "No GPU was found. To try a driver all the same, name it: --backend cuda or --backend opencl.");
        }

        return new DeviceCheck(Drivers.Shared.Open(kind), kind, scratch);
    }

    /// <summary>
    /// The largest relative difference from the scalar backend over every kind of operation, and what the tiers did.
    /// </summary>
    public (double Difference, BackendCounts Counts) Compare(Trial trial, bool paged)
    {
        var eighth = new MemoryLimit(0, 0.125);
        EngineOptions options = paged
            ? new() { Memory = eighth, DeviceMemory = eighth, Eviction = Eviction.Spill, Scratch = scratch }
            : new();
        using ILikelihoodBackend scalar = trial.Open(BackendProvider.Host(BackendKind.Scalar), new EngineOptions());
        using ILikelihoodBackend device = trial.Open(new DeviceProvider(gpu, kind, options), options);
        return (Trial.Difference(trial.Values(scalar), trial.Values(device)), device.Counts());
    }

    /// <summary>
    /// Seconds on the device and on one thread of the processor. A device that is no GPU gets only the smallest sizes.
    /// </summary>
    public IEnumerable<(string Data, (double Traversal, double Branch) Device,
        (double Traversal, double Branch) Processor)> Benchmark()
    {
        var options = new EngineOptions();
        foreach ((string name, string model, int smallest)
            in new[] { ("DNA", Dna + "+G4{0.6}", 1000), ("protein", "LG+G4{0.8}", 200) })
        {
            for (int sites = smallest; sites <= (gpu.IsReal ? 100 : 1) * smallest; sites *= 10)
            {
                Trial trial = Trial.Simulate(TimedTaxa, 0.1, (model, sites));
                yield return (
                    $"{name}, {TimedTaxa} x {sites}",
                    trial.Time(new DeviceProvider(gpu, kind, options), options, seconds: 1),
                    trial.Time(BackendProvider.Host(BackendKind.Cpu), options, seconds: 1));
            }
        }
    }

    private static Trial Partitioned() =>
        Trial.Simulate(48, 0.1, (Dna + "+I{0.3}+G4{0.5}", 150), ("WAG+R2{0.3/2}{0.6/0.4}", 40), ("HKY{1/4}+FE", 1100),
            ("JC+G8{1.5}", 1));
}

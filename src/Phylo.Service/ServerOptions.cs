using System.Net;
using Phylo.Analyses.Checkpoints;
using Phylo.Likelihood;

namespace Phylo.Service;

/// <summary>What the operator chooses.</summary>
internal sealed record ServerOptions
{
    /// <summary>The longest time that may be given in days: a century.</summary>
    public const double MostDays = 36_500;

    public IPEndPoint Listen { get; init; } = new(IPAddress.Loopback, 50051);

    /// <summary>The folder for the database, the alignments and the checkpoints.</summary>
    public required string Data { get; init; }

    /// <summary>The folder for the disk tier. Null is a folder within <see cref="Data"/>.</summary>
    public string? Scratch { get; init; }

    /// <summary>A PEM file with the certificate, followed by any intermediate ones.</summary>
    public string? Certificate { get; init; }

    /// <summary>A PEM file with the private key, unless <see cref="Certificate"/> holds it.</summary>
    public string? Key { get; init; }

    /// <summary>Whether the operator accepts plain text on an address other than loopback.</summary>
    public bool WaiveTls { get; init; }

    /// <summary>How searches are shared with workers. Null keeps them here.</summary>
    public Cluster.CoordinatorOptions? Cluster { get; init; }

    public Limits Limits { get; init; } = DefaultLimits();

    public TimeSpan CheckpointInterval { get; init; } = CheckpointFile.DefaultInterval;

    /// <summary>The least time that a search runs before it makes way for another.</summary>
    public TimeSpan TimeSlice { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>What expiry goes by.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public static string DefaultData =>
        Path.Combine(Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "phylo");

    public static Limits DefaultLimits() => new()
    {
        Threads = (uint)Machine.Threads,
        MemoryBytes = (ulong)(Machine.MemoryBytes * 0.8),
        UploadBytes = 1900L << 20,
        MessageBytes = 256 << 20,
        Taxa = 1_000_000,
        Sites = 500_000_000,
        JobsPerUser = 1000,
        StorageBytesPerUser = 100L << 30,
    };
}

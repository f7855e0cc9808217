namespace Phylo.Storage.Disk;

/// <summary>
/// The bytes under a <see cref="LogStore"/>: a file, or in tests one that fails. Two threads call
/// it at once, and every failure is an <see cref="IOException"/>.
/// </summary>
internal interface IMedium : IDisposable
{
    /// <summary>Where the bytes are, for messages.</summary>
    string Place { get; }

    void Write(long offset, ReadOnlySpan<byte> content);

    /// <summary>Fills all of <paramref name="content"/>.</summary>
    void Read(long offset, Span<byte> content);

    /// <summary>Asks the operating system to bring a range into its cache.</summary>
    void WillRead(long offset, int length);

    void Truncate(long length);
}

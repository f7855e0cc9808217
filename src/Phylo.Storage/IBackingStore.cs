namespace Phylo.Storage;

/// <summary>
/// The tier below a <see cref="VectorStore"/>, which keeps the pages that do not fit in it. A page
/// is a run of bytes under a small, dense, non-negative number. One thread at a time calls it.
/// </summary>
internal interface IBackingStore : IDisposable
{
    /// <summary>
    /// Keeps a copy of the page in place of any earlier one. The copy may reach its medium after
    /// the call returns.
    /// </summary>
    /// <exception cref="IOException">The medium is full or broken. The message says so to a user.</exception>
    void Write(int page, ReadOnlySpan<byte> content);

    /// <summary>
    /// Fills <paramref name="content"/>, which has the length that was written. False means that
    /// the page is lost or damaged, and that the bytes mean nothing.
    /// </summary>
    bool TryRead(int page, Span<byte> content);

    /// <summary>Says that a written page will be read soon. Never waits.</summary>
    void Prefetch(int page);

    /// <summary>Forgets the page, if it is there.</summary>
    void Discard(int page);
}

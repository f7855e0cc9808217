namespace Phylo.Storage;

/// <summary>The memory of one tier. An address means something only to the memory that gave it.</summary>
internal interface IPageMemory : IDisposable
{
    /// <summary>The room that a page of this size takes.</summary>
    long Footprint(int bytes);

    /// <summary>The store never asks for more, in all, than its limit.</summary>
    nint Allocate(long footprint);

    void Free(nint address, long footprint);

    void CopyOut(nint address, int bytes, int page, IBackingStore below);

    bool TryCopyIn(nint address, int bytes, int page, IBackingStore below);
}

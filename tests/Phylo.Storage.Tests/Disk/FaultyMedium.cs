using Phylo.Storage.Disk;

namespace Phylo.Storage.Tests.Disk;

/// <summary>A scratch file that fills up, fails and lies when told to.</summary>
internal sealed class FaultyMedium(string folder, int seed = 0) : IMedium
{
    private readonly ScratchFile file = new(folder);
    private readonly Random random = new(seed);

    public long Capacity { get; set; } = long.MaxValue;

    /// <summary>The chance that a read or write fails aloud, and again that it goes wrong in silence.</summary>
    public double FaultRate { get; set; }

    public string Place => file.Place;

    public void Write(long offset, ReadOnlySpan<byte> content)
    {
        if (offset + content.Length > Capacity || Strikes())
        {
            throw new IOException("No space left on device");
        }

        file.Write(offset, Strikes() ? content[..(content.Length / 3)] : content);
    }

    public void Read(long offset, Span<byte> content)
    {
        if (Strikes())
        {
            throw new IOException("Input/output error");
        }

        file.Read(offset, content);
        if (Strikes())
        {
            content[content.Length / 2] ^= 4;
        }
    }

    public void FlipBit(long offset)
    {
        Span<byte> one = stackalloc byte[1];
        file.Read(offset, one);
        one[0] ^= 1;
        file.Write(offset, one);
    }

    public void WillRead(long offset, int length) => file.WillRead(offset, length);

    public void Truncate(long length) => file.Truncate(length);

    public void Dispose() => file.Dispose();

    private bool Strikes()
    {
        lock (random)
        {
            return random.NextDouble() < FaultRate;
        }
    }
}

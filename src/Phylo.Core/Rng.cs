namespace Phylo.Core;

/// <summary>
/// SplitMix64. Results must not change with the runtime's version, which <see cref="Random"/>
/// does not promise.
/// </summary>
internal sealed class Rng(ulong seed)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private ulong state = Mix(seed);

    /// <summary>The generator for one numbered piece of work under a seed, independent of the others.</summary>
    public static Rng Stream(ulong seed, long number) => new(Mix(seed) + (ulong)number);

    public static ulong Mix(ulong z)
    {
        z += Increment;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    public ulong NextBits() => Mix(state += Increment);

    /// <summary>Uniform in [0, bound).</summary>
    public int Next(int bound) => (int)Math.BigMul(NextBits(), (ulong)bound, out _);

    /// <summary>Uniform in [0, 1).</summary>
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    public double NextExponential() => -Math.Log(1 - NextDouble());

    public int[] Permutation(int count)
    {
        var order = new int[count];
        for (int i = 0; i < count; i++)
        {
            int j = Next(i + 1);
            order[i] = order[j];
            order[j] = i;
        }

        return order;
    }
}

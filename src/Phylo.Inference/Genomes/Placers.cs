using System.Collections.Concurrent;
using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>A <see cref="Placer"/> for each thread, all on one tree and its index.</summary>
internal sealed class Placers(SparseEngine engine, MutationIndex index, ParallelOptions options)
{
    private const int LinksAtOnce = 64;

    private readonly ConcurrentStack<Placer> idle = [];

    public MutationIndex Index => index;

    /// <summary>See <see cref="Placer.Noise"/>.</summary>
    public (double Heat, ulong Seed) Noise { get; set; }

    /// <summary>A value for each link, which depends on nothing but that link.</summary>
    public T[] Map<T>(int[] links, Func<Placer, int, T> compute)
    {
        var results = new T[links.Length];
        Parallel.For(0, (links.Length + LinksAtOnce - 1) / LinksAtOnce, options, part => With(placer =>
        {
            for (int i = part * LinksAtOnce; i < Math.Min(links.Length, (part + 1) * LinksAtOnce); i++)
            {
                results[i] = compute(placer, links[i]);
            }

            return part;
        }));
        return results;
    }

    public T With<T>(Func<Placer, T> compute)
    {
        Placer placer = idle.TryPop(out Placer? own) ? own : new(engine, index);
        placer.Noise = Noise;
        T result = compute(placer);
        idle.Push(placer);
        return result;
    }
}

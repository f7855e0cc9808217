using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>Tries many subtrees against a tree that does not change meanwhile, on any number of threads.</summary>
internal sealed class FrozenTree
{
    private const int LinksAtOnce = 256;

    private readonly SparseEngine engine;

    // For both links of a branch, its number in preorder; and for each such number, the end of its subtree's run.
    private readonly int[] numbers, ends, lowers;

    public FrozenTree(SparseEngine engine)
    {
        Tree tree = engine.Tree;
        (this.engine, Index, lowers) = (engine, new(engine), tree.Preorder());
        (numbers, ends) = (new int[tree.Links], new int[lowers.Length]);
        for (int i = lowers.Length - 1; i >= 0; i--)
        {
            int link = lowers[i];
            numbers[link] = numbers[tree.Back(link)] = i;
            ends[i] = tree.IsTip(link) ? i + 1 : ends[numbers[tree.Right(link)]];
        }
    }

    public MutationIndex Index { get; }

    /// <summary>The best place for a link's subtree.</summary>
    public Move Move(Placer placer, int link)
    {
        (int first, int end) = (numbers[link], ends[numbers[link]]);
        bool isLower = lowers[first] == link;
        return placer.Move(link, other => (numbers[other] >= first && numbers[other] < end) != isLower);
    }

    /// <summary>A value for each link, which depends on nothing but that link.</summary>
    public T[] Map<T>(int[] links, Func<Placer, int, T> compute, (double, ulong) noise, ParallelOptions options)
    {
        var results = new T[links.Length];
        var idle = new System.Collections.Concurrent.ConcurrentBag<Placer>();
        Parallel.For(0, (links.Length + LinksAtOnce - 1) / LinksAtOnce, options, part =>
        {
            Placer placer = idle.TryTake(out Placer? own) ? own : new(engine, Index) { Noise = noise };
            for (int i = part * LinksAtOnce; i < Math.Min(links.Length, (part + 1) * LinksAtOnce); i++)
            {
                results[i] = compute(placer, links[i]);
            }

            idle.Add(placer);
        });
        return results;
    }
}

using Phylo.Inference.Messages;
using Phylo.Inference.Search;

namespace Phylo.Inference.Support;

/// <summary>The replicates of each kind of support; zero for none.</summary>
internal sealed record SupportOptions
{
    public int Bootstrap { get; init; }

    /// <summary>Whether the standard bootstrap stops as soon as it has converged.</summary>
    public bool Autostop { get; init; }

    /// <summary>That of each standard replicate's search.</summary>
    public V1.Strategy Strategy { get; init; } = V1.Strategy.Fast;

    public int Ultrafast { get; init; }

    public int Alrt { get; init; }

    public ulong Seed { get; init; }

    public Constraint? Constraint { get; init; }

    /// <summary>Whether a better tree that the ultrafast bootstrap meets takes the place of the one given.</summary>
    public bool MayImprove { get; init; }

    /// <summary>How many kinds are asked for.</summary>
    public int Kinds => Math.Sign(Bootstrap) + Math.Sign(Ultrafast) + Math.Sign(Alrt);

    /// <summary>What a request asks for, whose counts have been checked.</summary>
    /// <param name="request">The counts.</param>
    /// <param name="seed">That of the replicates.</param>
    /// <param name="search">Null if the tree is given, and so must stay.</param>
    public static SupportOptions For(V1.SupportOptions request, ulong seed, SearchOptions? search) => new()
    {
        Bootstrap = request is { Autostop: true, Bootstrap: 0 } ? Bootstopping.Most : (int)request.Bootstrap,
        Autostop = request.Autostop,
        Strategy = search?.Strategy == V1.Strategy.Fast ? V1.Strategy.Fast : V1.Strategy.Standard,
        Ultrafast = (int)request.Ultrafast,
        Alrt = (int)request.Alrt,
        Seed = seed,
        Constraint = search?.Constraint,

        // The papers' searches are there to be compared, so their trees stay theirs.
        MayImprove = search?.Strategy is V1.Strategy.Fast or V1.Strategy.Standard or V1.Strategy.Thorough,
    };

    public static SupportOptions For(SearchOptions search) =>
        For(search.Request.Support ?? new(), search.Request.Seed, search);
}

/// <summary>The tree of each replicate, and whether the test of convergence was passed.</summary>
internal sealed record Replicates(IReadOnlyList<Tree> Trees, bool HaveConverged);

/// <param name="Fit">The tree that the support is for.</param>
/// <param name="Bootstrap">Null unless it was asked for.</param>
/// <param name="Ultrafast">The same.</param>
/// <param name="Alrt">Each inner branch's percentage, by the key of its split.</param>
internal sealed record SupportResult(
    Fit Fit, Replicates? Bootstrap, Replicates? Ultrafast, Dictionary<ulong, double>? Alrt);

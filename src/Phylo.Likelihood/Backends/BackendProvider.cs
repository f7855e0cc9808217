using Phylo.Core;
using Phylo.Likelihood.Cpu;
using Phylo.Storage;

namespace Phylo.Likelihood.Backends;

/// <summary>What one backend instance works on.</summary>
/// <param name="Layout">The data.</param>
/// <param name="Blocks">
/// The blocks that are its own: all of them, unless the provider <see cref="BackendProvider.UsesThreads"/>.
/// </param>
/// <param name="Ram">Its RAM tier, with the disk tier below it. The backend disposes of it.</param>
/// <param name="RamIsTight">Whether that tier is too small for all its vectors.</param>
/// <param name="Options">The user's choices.</param>
/// <param name="Cancel">Stops a long operation list.</param>
internal sealed record BackendSetup(
    SiteLayout Layout, Range Blocks, VectorStore Ram, bool RamIsTight, EngineOptions Options, CancellationToken Cancel)
{
    /// <summary>Null if there is no other engine to share vectors with.</summary>
    public SharedVectors? Shared { get; init; }
}

/// <summary>Makes the backends of one kind.</summary>
internal abstract class BackendProvider
{
    /// <summary>The name that <c>--backend</c> takes.</summary>
    public abstract string Name { get; }

    /// <summary>What was chosen and why, for the user.</summary>
    public abstract string Note { get; }

    /// <summary>Whether each thread gets a backend, or a share of the blocks, of its own.</summary>
    public virtual bool UsesThreads => true;

    /// <summary>The provider for a backend that runs on the processor.</summary>
    public static BackendProvider Host(BackendKind kind) => kind switch
    {
        BackendKind.Auto or BackendKind.Cpu => new CpuProvider(),
        BackendKind.Scalar => new ScalarProvider(),
        _ => throw new InputException($"The {kind.ToString().ToLowerInvariant()} backend is not available here."),
    };

    /// <summary>This one, or another that takes over data which this cannot compute.</summary>
    public virtual BackendProvider For(SiteLayout layout) => this;

    /// <summary>The size of the largest page that a backend will put in RAM.</summary>
    public virtual long PageBytes(SiteLayout layout) => layout.LargestBlockBytes;

    public abstract ILikelihoodBackend Create(BackendSetup setup);
}

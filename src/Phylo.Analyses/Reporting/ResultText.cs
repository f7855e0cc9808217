using System.Text;

namespace Phylo.Analyses.Reporting;

/// <summary>What is printed, or written to a file. Text ends with one line feed.</summary>
internal sealed record Content(ReadOnlyMemory<byte> Bytes)
{
    public static implicit operator Content(string text) => new(Encoding.UTF8.GetBytes(text.TrimEnd('\n') + "\n"));
}

/// <summary>A response for people and for pipes. What may be large is made only when it is asked for.</summary>
/// <param name="Response">The analysis's own message.</param>
/// <param name="Answer">What goes to standard output if no files are written.</param>
internal sealed record ResultText(IMessage Response, Func<Content> Answer)
{
    // Those that some analysis with a best tree writes, and the next may not.
    private static readonly string[] OwnEndings =
    [
        ".starts.nwk", ".starts.consensus.nwk", ".starts.distances.tsv", ".sites.tsv", ".mutations.nex",
        ".mutations.tsv", ".placements.tsv", ".auspice.json",
    ];

    /// <summary>What goes there beside files.</summary>
    public Func<Content>? AnswerBesideFiles { get; init; }

    /// <summary>One for each ending of its kind. By default there is one, which holds the answer.</summary>
    public Func<Content[]> Files { get; init; } = () => [Answer()];

    /// <summary>Its own lines of the summary.</summary>
    public IEnumerable<Fact> Facts { get; init; } = [];

    /// <summary>What the answer cannot be read without, for the summary to show if no file has it.</summary>
    public Fact? Key { get; init; }

    /// <summary>The best tree, if that is what the analysis gives.</summary>
    public V1.ScoredTree? Best { get; private init; }

    /// <summary>The text of its own files beside the best tree, by their endings.</summary>
    public Func<string, string?> OwnFile { get; init; } = _ => null;

    public IReadOnlyList<string> Warnings => Response.Get("Warnings") as IReadOnlyList<string> ?? [];

    public IReadOnlyList<V1.ModelChoice> Choices => Response.Get("Choices") as IReadOnlyList<V1.ModelChoice> ?? [];

    public V1.Support? Support => Response.Get("Support") as V1.Support;

    public IReadOnlyList<V1.Subset> Scheme => Response.Get("Scheme") as IReadOnlyList<V1.Subset> ?? [];

    public V1.MixtureFit? Pmsf => Response.Get("Pmsf") as V1.MixtureFit;

    public string? Methods => Response.Get("Methods") is string { Length: > 0 } methods ? methods : null;

    /// <summary>For a response with a tree, its model and its score.</summary>
    public static ResultText OfTree(IMessage response)
    {
        var best = new V1.ScoredTree
        {
            LogLikelihood = (double)response.Get("LogLikelihood")!,
            Newick = (string)response.Get("Newick")!,
            Model = (string)response.Get("Model")!,
        };
        return new(response, () => best.Newick) { Best = best };
    }

    /// <summary>The files that can stand beside a best tree, with null for each that this result lacks.</summary>
    public (string Ending, string? Text)[] TreeFiles()
    {
        V1.Support support = Support ?? new();
        string? Kind(V1.Measure measure) =>
            support.Kinds.Count > 1 ? support.Kinds.FirstOrDefault(kind => kind.Measure == measure)?.Newick : null;
        string? Lines(IList<string> lines) => lines.Count > 0 ? string.Join('\n', lines) : null;
        return
        [
            .. Array.ConvertAll(OwnEndings, ending => (ending, OwnFile(ending))),
            (".best.models.tsv", Choices.Count > 0 ? Tables.Models(Choices) : null),
            (".best.alrt.nwk", Kind(V1.Measure.Alrt)),
            (".best.ultrafast.nwk", Kind(V1.Measure.Ultrafast)),
            (".best.felsenstein.nwk", Kind(V1.Measure.Felsenstein)),
            (".best.transfer.nwk", Kind(V1.Measure.Transfer)),
            (".bootstrap-trees.nwk", Lines(support.BootstrapTrees)),
            (".ultrafast-trees.nwk", Lines(support.UltrafastTrees)),
            (".scheme.txt", Scheme.Count > 0 ? ((V1.Provenance)Response.Get("Provenance")!).Model : null),
            (".scheme.tsv", Scheme.Count > 0 ? Tables.Scheme(Scheme) : null),
            (".partitions.nwk", Lines(Response.Get("PartitionTrees") as IList<string> ?? [])),
            (".sitefreq", Pmsf?.SiteFrequencies),
            (".guide.nwk", Pmsf?.Guide.Newick),
            (".guide.model", Pmsf?.Guide.Model),
            (".methods.txt", Methods),
        ];
    }
}

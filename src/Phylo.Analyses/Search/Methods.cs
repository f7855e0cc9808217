using Phylo.Inference.Search;
using static Phylo.Analyses.Search.Paragraph;

namespace Phylo.Analyses.Search;

/// <summary>A paragraph for a paper's methods, on what one inference did, and the references that it cites.</summary>
internal sealed class Methods(
    PreparedScheme scheme, Model[] models, SearchOptions search, RootChoice root, V1.SearchResult result)
{
    private readonly Paragraph text = new();
    private readonly Dataset data = scheme.Input.Data;

    public string Write()
    {
        string types =
            And(data.Partitions.Select(partition => Dataset.Describe(partition.Patterns.Alphabet.Type)).Distinct());
        int sites = data.Partitions.Sum(partition => partition.Columns.Length);
        bool isWhole = data.Partitions.Sum(partition => data.FileColumns(partition).Length) >= data.Sites * data.Step;
        return text.Write(
            $"A maximum-likelihood tree{Cite("likelihood")} of {data.Taxa.Length:N0} taxa was inferred with Phylo "
                + $"Compute {Product.Version} from "
                + $"{sites:N0}{(isWhole ? "" : $" of the alignment's {data.Sites:N0}")} {types} "
                + $"sites{(models.Length > 1 ? $" in {models.Length:N0} partitions" : "")}.",
            Merging(),
            Choice(),
            Model(),
            Profiles(),
            Search(),
            text.Support(result.Support),
            root.AtMidpoint ? "The tree was rooted at its midpoint."
                : root.Outgroup.Length > 0 ? "The tree was rooted with "
                    + $"{Some(Array.ConvertAll(root.Outgroup, taxon => data.Taxa[taxon]))} as the outgroup."
                : null);
    }

    private string Cite(string topic) => text.Cite(topic);

    private string? Merging() => scheme.Subsets.Length == 0 ? null
        : $"The {scheme.Subsets.Sum(subset => subset.Members.Count):N0} given partitions were merged by relaxed "
            + $"clustering{Cite("merge")} for as long as {text.Criterion(scheme.Input.Scheme.Ranking)} improved.";

    private string? Choice()
    {
        string subject = models.Length == 1 ? "The substitution model was"
            : scheme.Choices.Count == models.Length ? "Each partition's model was"
            : $"The model of {scheme.Choices.Count} of the partitions was";
        string kinds = scheme.Input.Auto is { WithMixtures: true } ? "matrices, mixtures" : "matrices";
        return scheme.Choices is [{ Criterion: var criterion }, ..]
            ? $"{subject} chosen by {text.Criterion(criterion)}, among {kinds}, state frequencies and kinds of rate "
                + "variation fitted on a preliminary tree."
            : null;
    }

    private string Model()
    {
        Model[] named = scheme.Mixtures ?? models;
        string matrices = text.Matrices(named);
        string[] extras = [.. named.SelectMany(Extras).Distinct()];
        string ending = $"{matrices}{(extras.Length > 0 ? $", with {And(extras)}" : "")}.";
        string rates = models.Any(model => model.MultiplierIsFree) ? ", each at a rate of its own" : "";
        string[] each = [.. named.Zip(data.Partitions, (model, partition) => $"{Brief(model)} for {partition.Name}")];
        return models.Length == 1 ? $"The model was {Brief(named[0])}{ending}"
            : scheme.Input.IsUnlinked
                ? $"The models were {Some(each)}{ending} Each partition had its own branch lengths."
            : $"The models were {Some(each)}{ending} The partitions shared one set of branch lengths{rates}.";
    }

    private string? Profiles() => scheme.Pmsf is not null
        ? $"The mixture was fitted on a guide tree, and each site then had its posterior mean "
            + $"frequencies{Cite("PMSF")}."
        : Array.Exists(models, model => model.FrequencyKind == FrequencyKind.PerSite)
            ? $"Each site had state frequencies of its own, which were given{Cite("PMSF")}."
        : null;

    private IEnumerable<string> Extras(Model model) =>
    [
        .. model.Alphabet.Code is { } code ? [$"NCBI's genetic code {code.Number}"] : Array.Empty<string>(),
        .. model.InvariantKind == InvariantKind.None ? [] : new[] { $"a share of invariant sites{Cite("+I")}" },
        .. model.Categories == 1 ? [] : new[] { model.RateKind == RateKind.Free
            ? $"free rate categories{Cite("+R")}"
            : $"discrete gamma rates{Cite("+G")}" },
        .. model.Ascertainment?.Kind switch
        {
            null => [],
            AscertainmentKind.Lewis => [$"a correction for the absence of constant sites{Cite("Lewis")}"],
            _ => new[] { $"a correction for the known number of constant sites{Cite("counts")}" },
        },
    ];

    private string Search()
    {
        string kind = search.StartTrees.Count > 0 ? "given"
            : search.Request.StartKind == V1.StartKind.Random ? "random" : "parsimony";
        string moves = search.Strategy == V1.Strategy.Stepwise
            ? $"stepwise addition{Cite("Stepwise")} in "
                + $"{(search.Starts == 1 ? "one order" : $"{search.Starts:N0} orders")}"
            : $"subtree pruning and regrafting{Cite("pruning")} from "
                + $"{(search.Starts == 1 ? $"one {kind} tree" : $"{search.Starts:N0} {kind} trees")}";
        string constraint = search.Constraint is { InnerBranches: > 0 and var groups }
            ? $", under a constraint of {Phrase.Count(groups, "group")}"
            : "";
        return $"The search (strategy {search.Strategy.ToString().ToLowerInvariant()}, seed {search.Request.Seed}) "
            + $"used {moves}{constraint}, "
            + $"and reached a log-likelihood of {result.LogLikelihood:F2}.";
    }
}

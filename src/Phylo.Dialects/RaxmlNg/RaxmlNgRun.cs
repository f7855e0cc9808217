using Phylo.Core.Models;

namespace Phylo.Dialects.RaxmlNg;

/// <summary>The commands that read an alignment.</summary>
internal sealed class RaxmlNgRun(Session session, RaxmlNgFiles files)
{
    private const uint StartsOfEachKind = 10;

    private Arguments Given => session.Arguments;

    private Analyst Analyst => field ??= RaxmlNgInput.Read(session, files, stores: Given.Has("--parse"));

    private Input Input => Analyst.Input;

    private V1.Rooting? Rooting => Analyst.Outgroup(Given.Text("--outgroup"));

    private string? FixedModel => IsOff("--opt-model") ? Input.StartingModel : null;

    public void Run(string command)
    {
        session.Log($"Loaded alignment with {Input.Data.Taxa.Length} taxa and {Input.Data.Sites} sites",
            $"Alignment comprises {Input.Models.Length} partitions and {Input.Patterns} patterns");
        switch (command)
        {
            case "--check" or "--parse":
                Check();
                break;
            case "--loglh":
                files.Result($"Final LogLikelihood: {Analyst.Evaluate(GivenTree()).LogLikelihood:F6}");
                break;
            case "--evaluate" or "--sitelh":
                Evaluate(perSite: command == "--sitelh");
                break;
            case "--ancestral":
                Ancestors();
                break;
            default:
                Search(command);
                break;
        }
    }

    private bool IsOff(string flag) => Given.Text(flag)?.ToLowerInvariant() switch
    {
        null or "on" => false,
        "off" => true,
        _ => throw Given.Wrong(flag, "on or off"),
    };

    private V1.InputFile GivenTree() => session.Host.Read(Given.Required("--tree"));

    private Fit Optimize(V1.InputFile tree) => Analyst.Optimize(
        new() { Tree = tree, Rooting = Rooting, KeepLengths = IsOff("--opt-branches") }, model: FixedModel);

    private void Check()
    {
        V1.CheckResponse found = Analyst.Check();
        session.Log($"* Estimated memory requirements                : {(found.AllVectorBytes >> 20) + 1} MB",
            $"* Recommended number of threads / MPI processes: {found.Threads}");
        files.Result($"Alignment can be successfully read by {Dialect.Maker}.");
    }

    private void Evaluate(bool perSite)
    {
        V1.InputFile file = GivenTree();
        List<NamedTree> all = NamedTree.ReadAll(file);
        V1.InputFile[] trees = all.Count == 1 ? [file] : [.. all.Select(tree => Files.OfTrees("", $"{tree}"))];
        Fit[] fits = Array.ConvertAll(trees, Optimize);
        session.Log(fits.Select((fit, index) => $"Tree #{index + 1}, final logLikelihood: {fit.LogLikelihood:F6}"));
        WriteBest(fits.MaxBy(fit => fit.LogLikelihood)!, [.. fits.Select(fit => fit.Tree)], withTree: !perSite);
        if (perSite)
        {
            files.Write("siteLH", fits
                .Select((fit, index) => $"tree{index + 1} {Analyst.PerSite(fit).Join(" ", "F6")}")
                .Prepend($"{fits.Length} {Input.Data.Sites}"));
        }
    }

    private void Ancestors()
    {
        V1.InputFile tree = GivenTree();
        bool keepsLengths = IsOff("--opt-branches");
        (Fit fit, V1.AncestorsResponse found) =
            Analyst.Ancestors(tree, keepsLengths ? Optimize(tree).Model : FixedModel, asGiven: keepsLengths, Rooting);
        var table = new AncestorTable(found, AncestorTable.Named(fit.Tree, place => $"Node{place}"));
        WriteBest(fit, [], withTree: false);
        files.Write("ancestralTree", table.Tree);
        files.Write("ancestralStates", table.Nodes.Select(node => $"{node.Name}\t{node.Ancestor.Sequence}"));
        files.Write("ancestralProbs", table.Rows());
    }

    private void Search(string command)
    {
        if (IsOff("--opt-branches"))
        {
            throw Given.Refusal("--opt-branches", "fixed branch lengths in a search");
        }

        V1.SearchRequest settings = Starts(command is "--search" or "--all" ? 2 * StartsOfEachKind : 1);
        settings.Constraint = Given.Text("--tree-constraint") is { } constraint ? session.Host.Read(constraint) : null;
        (settings.Rooting, settings.Strategy) = (Rooting, command == "--fast" ? V1.Strategy.Fast : default);
        if (command is "--all" or "--bootstrap")
        {
            (string word, uint? most) = RaxmlNgInput.Counted(Given.Text("--bs-trees") ?? "autoMRE");
            bool stops = word.Equals("autoMRE", StringComparison.OrdinalIgnoreCase);
            TreeSets.RequireUsualCutoff(Given, "--bs-cutoff");
            settings.Support = new()
            {
                Autostop = stops,
                Bootstrap = stops ? most ?? 0
                    : Given.Count("--bs-trees") is > 0 and var count ? count
                    : throw Given.Wrong("--bs-trees", "1 or more"),
                Metric = command == "--all" ? files.Metric : default,
            };
        }

        Fit fit = Analyst.Search(settings, files.Checkpoint, FixedModel);
        if (command != "--bootstrap")
        {
            session.Log(fit.Starts.Select((each, index) =>
                $"ML tree search #{index + 1}, logLikelihood: {each.LogLikelihood:F6}"));
            WriteBest(fit, [.. fit.Starts.Select(each => Analyst.Parse(each.Newick))], withTree: true);
        }

        if (fit.Support is { } support)
        {
            files.Write("bootstraps", support.BootstrapTrees);
        }

        if (command == "--all")
        {
            files.WriteSupport(metric => fit.With(metric == default ? V1.Measure.Felsenstein : V1.Measure.Transfer)!);
        }
    }

    private V1.SearchRequest Starts(uint byDefault)
    {
        var settings = new V1.SearchRequest();
        (uint random, uint parsimony) = (0, Given.Has("--tree") ? 0 : byDefault);
        foreach (string item in Given.Text("--tree")?.Split(',') ?? [])
        {
            (string word, uint? count) = RaxmlNgInput.Counted(item);
            random += word is "rand" or "random" ? count ?? StartsOfEachKind : 0;
            parsimony += word is "pars" or "parsimony" ? count ?? StartsOfEachKind : 0;
            if (word is not ("rand" or "random" or "pars" or "parsimony"))
            {
                settings.Tree = Given.Text("--tree") == item
                    ? session.Host.Read(item)
                    : throw Given.Refusal("--tree", "given start trees beside others");
            }
        }

        settings.StartKind = parsimony == 0 && random > 0 ? V1.StartKind.Random : default;
        settings.Starts = random + parsimony > 1 ? random + parsimony : 0;
        return settings;
    }

    private void WriteBest(Fit fit, NamedTree[] all, bool withTree)
    {
        foreach ((int index, Model model) in fit.Models.Index())
        {
            session.Log("",
                $"   Partition {index}: {(Input.Data.IsPartitioned ? Input.Data.Partitions[index].Name : "noname")}",
                "   Rate heterogeneity: " + (model.HasGamma()
                    ? $"GAMMA ({model.Categories} cats),  alpha: {model.Alpha:F6}"
                    : model.RateKind == RateKind.Free ? $"FREE ({model.Categories} cats)" : "NONE"),
                $"   Base frequencies ({Source(Input.Models[index].FrequencyKind)}): "
                    + $"{model.Frequencies.Join(" ", "F6")}");
            session.Log(model.InvariantKind == InvariantKind.None ? [] : [$"   P-inv (ML): {model.Invariant:F6}"]);
            session.Log(model.Family.IsEmpirical || !model.IsPlain()
                ? []
                : [$"   Substitution rates (ML): {model.PairRates().Select(pair => pair.Rate).Join(" ", "F6")}"]);
        }

        files.Result($"\nFinal LogLikelihood: {fit.LogLikelihood:F6}\n");
        session.Log($"AIC score: {fit.Score.Aic:F6} / AICc score: {fit.Score.Aicc:F6} / BIC score: {fit.Score.Bic:F6}",
            $"Free parameters (model + branch lengths): {fit.Score.Parameters}\n");
        if (!withTree)
        {
            return;
        }

        files.Write("bestTree", fit.Tree);
        if (fit.PartitionTrees.Length > 0)
        {
            files.Write("bestPartitionTrees", fit.PartitionTrees);
        }

        files.Write("bestModel",
            Input.Data.IsPartitioned
                ? fit.Model.TrimEnd()
                : $"{fit.Model}, noname = 1-{Input.Data.Sites * Input.Data.Step}");
        NamedTree collapsed = fit.Tree.Collapsed(Input.NextToNoLength);
        if (collapsed.Shape.Nodes < fit.Tree.Shape.Nodes)
        {
            files.Write("bestTreeCollapsed", collapsed);
        }

        if (all.Length > 1)
        {
            files.Write("mlTrees", all);
        }

        static string Source(FrequencyKind kind) =>
            kind switch
            {
                FrequencyKind.Optimized => "ML",
                FrequencyKind.Counted => "empirical",
                FrequencyKind.User => "user",
                _ => "model",
            };
    }
}

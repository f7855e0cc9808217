using Phylo.Core.Formats;
using Phylo.Core.Trees;

namespace Phylo.Dialects.IqTree;

/// <summary>An analysis of an alignment, from the choice of model to the tree's file and the report.</summary>
internal sealed class IqTreeRun
{
    // IQ-TREE's own search has 100 iterations at least, and its fast one has 2.
    private const uint MostFastIterations = 10;

    private readonly Session session;
    private readonly Arguments given;
    private readonly string prefix, checkpoint;
    private readonly Analyst analyst;
    private readonly int[] open;
    private readonly Dictionary<string, string> names;
    private readonly NewickStyle style;
    private readonly string? start;
    private readonly V1.InputFile? tree;
    private readonly bool keepsTopology, isSparse;

    public IqTreeRun(Session session, string prefix, string checkpoint)
    {
        (this.session, given, this.prefix, this.checkpoint) = (session, session.Arguments, prefix, checkpoint);
        analyst = IqTreeInput.Read(session, prefix, out open);
        names = Renaming.Of(session, analyst.Input, IqTreeInput.Rename);
        style = new NewickStyle(10) { Name = taxon => names[taxon] };
        start = given.Text("-te") ?? given.Text("-t") ?? given.Operand();
        tree = start is null or "PARS" or "PLLPARS" or "BIONJ" or "NJ" or "NJ-R" or "RANDOM" or "RAND"
            ? null
            : session.Host.Read(start);
        keepsTopology = tree is not null && (given.Has("-te") | given.Has("--tree-fix") | given.Has("-blfix")
            | given.Has("--show-lh") | given.Count("-n") == 0);
        isSparse = IqTreePathogen.Applies(session, analyst.Input, !keepsTopology && start is not ("RANDOM" or "RAND"));
        open = isSparse ? [] : open;
    }

    // The order of the given tree stays, and so do the names of its inner nodes.
    private bool KeepsNodes => keepsTopology && given.Has("-asr") && !given.Has("-o");

    public void Run()
    {
        V1.SupportOptions support = IqTreeSupport.Options(given);
        if (Array.Find(["-asr", "-z", "--mlrate"], flag => analyst.IsUnlinked && given.Has(flag)) is { } other)
        {
            throw given.Refusal(other, "this on separate branch lengths for each partition");
        }

        if (given.Has("-asr") && Array.Exists(analyst.Input.Models, model => model.Alphabet.Code is not null))
        {
            throw given.Refusal("-asr", "ancestral codons in IQ-TREE's table");
        }

        var alignment = new IqTreeAlignment(analyst.Input);
        session.Log(alignment.InLog());
        alignment.RequireVariableSites(session, prefix, names);
        var choice = new IqTreeChoice(analyst, tree);
        choice.Run(open);
        choice.Write(prefix);
        UseProfiles();
        Fit fit = Find(support);
        session.Log(IqTreeReport.InLog(fit));
        if (!new IqTreeSupport(analyst, fit, prefix, style).WriteReplicates())
        {
            return;
        }

        NamedTree shown = WithAncestors(fit, Arranged(fit));
        string newick = style.Write(IqTreeSupport.Labelled(shown, fit));
        session.Write($"{prefix}.treefile", newick);
        if (fit.With(V1.Measure.Sprta) is { } assessed)
        {
            session.Write($"{prefix}.treefile.nex", IqTreePathogen.WithSprta(assessed, names));
        }

        if (fit.PartitionTrees.Length > 0)
        {
            session.Write($"{prefix}.parttrees", fit.PartitionTrees.Select(style.Write));
        }

        if (fit.Starts.Count > 1)
        {
            session.Write($"{prefix}.runtrees", fit.Starts.Select(
                each => $"[ lh={each.LogLikelihood:F4} ]{style.Write(analyst.Parse(each.Newick))}"));
        }

        List<string> tests = [];
        NamedTree[] scored = given.Text("-z") is { } trees
            ? new IqTreeTests(analyst, fit).Run(session.Host.Read(trees), prefix, style, tests)
            : [fit.Tree];
        new IqTreeSites(analyst, fit, prefix).Write(scored);
        new IqTreeReport(analyst, alignment, fit, choice).Write(prefix, newick, tests);
        session.Log(IqTreeReport.Times(session));
    }

    private void UseProfiles()
    {
        Input input = analyst.Input;
        if (given.Text("-ft") is { } guide)
        {
            (Fit mixture, string frequencies) = analyst.Profiles(session.Host.Read(guide), given.Has("-blfix"));
            session.Log($"Log-likelihood of the mixture on the guide tree: {mixture.LogLikelihood:F3}");
            session.Write($"{prefix}.sitefreq", frequencies.TrimEnd());

            // The exchange rates stay as the mixture has left them.
            input.UseSiteFrequencies(Files.OfTrees($"{prefix}.sitefreq", frequencies), [.. input.Models.Zip(
                mixture.Models, (free, fitted) => free.Mixture is null ? free : free.WithMatrixOf(fitted))]);
        }
        else if (given.Text("-fs") is { } path)
        {
            input.UseSiteFrequencies(session.Host.Read(path), input.Models);
        }
    }

    private Fit Find(V1.SupportOptions support)
    {
        // An outgroup may go by the name that IQ-TREE gives it.
        V1.Rooting? rooting = given.Text("-o") is { } outgroup
            ? new()
            {
                Outgroup = { outgroup.Split(',').Select(name =>
                    names.FirstOrDefault(n => n.Value == name).Key ?? name) },
            }
            : null;
        double collapse = given.Has("-czb") && !KeepsNodes ? analyst.Input.NextToNoLength : 0;
        if (keepsTopology)
        {
            bool fitsNothing = given.Has("--show-lh");
            var fitting = new V1.OptimizeRequest
            {
                Tree = tree,
                KeepLengths = given.Has("-blfix") | fitsNothing,
                Support = support,
                Rooting = rooting,
                Collapse = collapse,
            };
            return analyst.Optimize(fitting, checkpoint, fitsNothing ? analyst.Input.StartingModel : null);
        }

        bool isFast = given.Has("-fast") | given.Count("-n") <= MostFastIterations | IqTreeChoice.IsAll(given);
        var settings = new V1.SearchRequest
        {
            Tree = tree,
            StartKind = start is "RANDOM" or "RAND" ? V1.StartKind.Random : default,
            Strategy = isFast ? V1.Strategy.Fast : default,
            Starts = given.Count("--runs") ?? 0,
            Constraint = given.Text("-g") is { } constraint ? session.Host.Read(constraint) : null,
            Support = support,
            Rooting = rooting,
            Collapse = collapse,
            EngineKind = isSparse ? V1.EngineKind.Sparse : default,
            Mutations = isSparse,
        };
        support.Sprta = isSparse && given.Has("--sprta");
        Fit found = analyst.Search(settings, checkpoint);
        return isSparse && !given.Has("-czb")
            ? found with { Tree = IqTreePathogen.Resolved(found.Tree, analyst.Input, rooting) }
            : found;
    }

    private NamedTree Arranged(Fit fit)
    {
        NamedTree shown = fit.Tree;
        if (KeepsNodes)
        {
            Tree Binary(V1.InputFile file) => TreeReader.Read(Files.Open(file), analyst.Input.Data, _ => { })[0];
            RootedTree written =
                TreeReader.ReadAsWritten(Files.Open(tree!), analyst.Input.Data, InputLimits.Default, null);
            shown = shown with
            {
                Shape = new GivenTree(written.WithoutUnary())
                    .WithLengthsOf(Binary(Files.OfTrees("", $"{fit.Tree}")), Binary(tree!), out _),
            };
            HashSet<string> taken = [.. names.Values];
            NamedTree labelled = shown;
            shown = shown.Labelled(node => labelled.Shape.Label(node)?.Split('/')[0] is [var first, ..] name
                && char.IsLetter(first) && taken.Add(name = IqTreeInput.Rename(name)) ? name : null);
        }

        // The request has left the branch of a root, and those of a tree whose nodes are kept.
        return given.Has("-czb") ? shown.Unrooted().Collapsed(analyst.Input.NextToNoLength) : shown.Unrooted();
    }

    private NamedTree WithAncestors(Fit fit, NamedTree shown)
    {
        if (!given.Has("-asr"))
        {
            return shown;
        }

        shown = AncestorTable.Named(shown, place => $"Node{place}");
        V1.InputFile file = Files.OfTrees($"{prefix}.treefile", $"{shown}");
        var table = new AncestorTable(analyst.Ancestors(file, fit.Model, asGiven: true).Ancestors, shown);
        session.Write($"{prefix}.state",
            table.Rows(given.Number("-asr-min") ?? 0).Prepend($"# Marginal ancestral states, by {Dialect.Maker}"));
        return shown;
    }
}

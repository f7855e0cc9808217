using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>
/// The search of the sparse engine. Samples are placed one by one, and then subtrees move in rounds. Each step starts
/// from a tree and a model alone, so a resumed search ends with the same bits.
/// </summary>
/// <param name="problem">The tips, and where to start.</param>
/// <param name="strategy">How many rounds have heat.</param>
/// <param name="seed">That of the heat.</param>
/// <param name="options">The threads, and what cancels them.</param>
/// <param name="room">For the lists. It changes no result.</param>
internal sealed class GenomeSearch(
    GenomeProblem problem, V1.Strategy strategy, ulong seed, ParallelOptions options, ListRoom room)
{
    private const int FirstBatch = 64;
    private const int MostColdRounds = 12;
    private const int MostHotRounds = 12;
    private const int ColdPasses = 4;
    private const int HotPasses = 20;
    private const double FirstHeat = 1.4;
    private const double MuchRecurrence = 0.3;
    private const double Tolerance = 0.5;

    /// <summary>Whether only the subtrees next to the samples that the given tree lacked may move.</summary>
    public bool IsLocal { get; init; }

    /// <summary>An engine with the best tree, and its model.</summary>
    public (SparseEngine Engine, GenomeModel Model) Run(CheckpointLog log, Action<Progress>? progress)
    {
        State state = log.Read(Stage.Genomes, Unpack) ?? Settled(problem.Start, problem.Model);
        while (!state.IsDone)
        {
            int placed = Placed(state.Tree);
            State reached = state = placed < problem.Tips.Length ? Place(state) : Round(state);
            log.Write(Stage.Genomes, () => Pack(reached));
            Func<Fit>? better = reached.Best?.Tree == reached.Tree ? () => reached.Best : null;
            progress?.Invoke(placed < problem.Tips.Length
                ? new("place samples", 1, Placed(state.Tree), double.NaN, null) { Total = problem.Tips.Length }
                : new Progress("rearrange", 1, state.Round, state.Best!.LogLikelihood, better)
                {
                    Total = state.IsDone ? state.Round : Math.Max(state.HotRounds + 1, state.Round) + 1,
                });
        }

        return (Untied(state.Best!.Tree, state.Model), state.Model);
    }

    private static int Placed(Tree tree) =>
        Enumerable.Range(0, tree.Taxa).TakeWhile(tip => tree.Back(Tree.FirstLink(tip)) != Tree.None).Count();

    private static Page Pack(State state) => new()
    {
        Genomes = new()
        {
            Round = state.Round,
            IsDone = state.IsDone,
            Tree = state.Tree.Pack(),
            Model = state.Model.Matrix.Pack(),
            Best = state.Best?.Pack(),
            Unrestricted = { state.Model.Unrestricted ?? [] },
            SiteRates = { state.Model.SiteRates ?? [] },
            HotRounds = state.HotRounds,
        },
    };

    private State Unpack(Page page)
    {
        (GenomePage own, GenomeModel given) = (page.Genomes, problem.Model);
        Packing.Require(
            own is { Model: not null, Round: >= 0 } && (own.Best is not null || !own.IsDone), "It is empty.");
        Tree tree = own.Tree.Unpack(problem.Tips.Length, isWhole: false);
        Packing.Require(
            own.Unrestricted.Count == (given.Unrestricted?.Length ?? 0)
                && (own.SiteRates.Count == 0 || own.SiteRates.Count == problem.Reference.Length),
            "Its model is not that of the data.");
        GenomeModel model = given with
        {
            Matrix = own.Model.Unpack(given.Matrix),
            Unrestricted = own.Unrestricted.Count > 0 ? [.. own.Unrestricted] : null,
            SiteRates = own.SiteRates.Count > 0 ? [.. own.SiteRates] : null,
        };
        return new(tree, model)
        {
            Round = own.Round,
            Best = own.Best?.Unpack(problem.Tips.Length, [given.Matrix]),
            HotRounds = own.HotRounds,
            IsDone = own.IsDone,
        };
    }

    private SparseEngine Open(Tree tree, GenomeModel model) =>
        new(tree.Clone(), problem.Tips, model.On(problem.Reference), room);

    private State Settled(Tree tree, GenomeModel model)
    {
        SparseEngine engine = Open(tree, model);
        for (int sweep = 0; sweep < 4 && engine.Sweep() > Tolerance; sweep++)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
        }

        return new(engine.Tree, model.Refitted(engine, problem.Reference, withSites: false));
    }

    // The tree grows by half. The index is then made anew, since mutations shift between branches as it does.
    private State Place(State state)
    {
        SparseEngine engine = Open(state.Tree, state.Model);
        (Tree tree, MutationIndex index) = (engine.Tree, new(engine));
        var placer = new Placer(engine, index);
        int first = Placed(tree), end = Math.Min(tree.Taxa, Math.Max(FirstBatch, first + (first / 2)));
        for (int taxon = first; taxon < end; taxon++)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            int tip = Tree.FirstLink(taxon), node = Tree.FirstLink(tree.Taxa + taxon - 2);
            (int target, double toTarget, double toOther, double length, _) = placer.Place(tip);

            // At a node, the branch below serves as well, and the target keeps the mutations that it is indexed by.
            if (toTarget == 0 && toOther > 0 && !tree.IsTip(target))
            {
                (target, toTarget, toOther) = (tree.Left(target), tree.Length(tree.Left(target)), 0);
            }

            tree.Join(node, tip, length);
            engine.Regraft(node, target, toTarget, toOther);
            index.Add(tip);
            index.Add(Tree.Previous(node));
        }

        engine.Sweep();
        return new(tree, state.Model.Refitted(engine, problem.Reference, withSites: false));
    }

    // A cold round comes first, and then the heat falls evenly. A round passes once over all subtrees, and then again
    // and again over those that may still move.
    private State Round(State state)
    {
        (int round, int hot) = (state.Round, state.HotRounds);
        bool isHot = round > 0 && round <= hot;
        SparseEngine engine = Open(state.Tree, state.Model);
        double before = isHot && round > 1 ? 0 : engine.LogLikelihood();

        // The first round's score was under another model.
        Fit? best = round == 1 ? state.Best! with { LogLikelihood = before } : state.Best;
        (SparseSpr spr, Rng rng, int[] links) = (new(engine, options), Rng.Stream(seed, round), Movable(engine.Tree));
        for (int pass = 0; pass < (isHot ? HotPasses : ColdPasses) && links.Length > 0; pass++)
        {
            double heat = isHot ? FirstHeat * (hot + 1 - round - ((double)pass / HotPasses)) / hot : 0;
            links = spr.Pass(links, (heat, rng.NextBits()));
        }

        engine.Sweep();
        var now = new Fit(engine.Tree, [state.Model.Matrix], engine.LogLikelihood());
        State next = round > 0 ? state : state with
        {
            Model = state.Model.Refitted(engine, problem.Reference, withSites: true),
            HotRounds = HotRounds(engine),
        };
        double enough = strategy == V1.Strategy.Fast ? 1e-3 * problem.Tips.Length : 1e-5 * problem.Tips.Length;
        bool isSettled = now.LogLikelihood - before < Tolerance + enough && (round > 0 || !state.Model.HasSiteRates);
        return next with
        {
            Tree = engine.Tree,
            Round = round + 1,
            Best = best?.LogLikelihood >= now.LogLikelihood ? best : now,
            IsDone = !isHot && round >= next.HotRounds && (isSettled || round >= hot + MostColdRounds),
        };
    }

    // Local optima come of pairs of recurrent changes, so the effort goes with the square of their share.
    private int HotRounds(SparseEngine engine)
    {
        int[] sites = IsLocal || strategy == V1.Strategy.Fast ? [] : [.. Mutation.On(engine).Select(each => each.Site)];
        double recurrent = sites.Length == 0 ? 0 : 1 - ((double)sites.Distinct().Count() / sites.Length);
        int most = strategy == V1.Strategy.Thorough ? 5 * MostHotRounds : MostHotRounds;
        return (int)Math.Round(most * Math.Pow(Math.Min(1, recurrent / MuchRecurrence), 2));
    }

    private SparseEngine Untied(Tree tree, GenomeModel model)
    {
        SparseEngine engine = Open(tree, model);
        var samples = new int[tree.Taxa];
        Array.ForEach(problem.TipOf, tip => samples[tip]++);
        int[] links = IsLocal ? [.. Added(tree).Select(Tree.FirstLink)] : [0, .. tree.Preorder()];
        new SparseSpr(engine, options).BreakTies(links, samples);
        engine.Sweep();
        return Open(engine.Tree, model);
    }

    private IEnumerable<int> Added(Tree tree) => Enumerable.Range(problem.Given, tree.Taxa - problem.Given);

    private int[] Movable(Tree tree)
    {
        IEnumerable<int> links = IsLocal
            ? Added(tree).SelectMany(Around).SelectMany(link =>
                Around(Tree.NodeOf(tree.Back(link)))).SelectMany(link => Around(Tree.NodeOf(tree.Back(link))))
            : tree.Preorder();
        return [.. links.SelectMany(link => new[] { link, tree.Back(link) }).Distinct()];

        IEnumerable<int> Around(int node) => Enumerable.Range(Tree.FirstLink(node), node < tree.Taxa ? 1 : 3);
    }

    /// <summary>Its tree lacks the samples that are still to be placed.</summary>
    private sealed record State(Tree Tree, GenomeModel Model)
    {
        public int Round { get; init; }

        public Fit? Best { get; init; }

        /// <summary>Zero until the first round has ended.</summary>
        public int HotRounds { get; init; }

        public bool IsDone { get; init; }
    }
}

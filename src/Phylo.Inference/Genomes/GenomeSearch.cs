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
internal sealed class GenomeSearch(GenomeProblem problem, V1.Strategy strategy, ulong seed, ParallelOptions options)
{
    private const int FirstBatch = 64;
    private const int MostColdRounds = 12;
    private const double FirstHeat = 1.4;
    private const double Tolerance = 0.5;

    /// <summary>Whether only the subtrees next to the samples that the given tree lacked may move.</summary>
    public bool IsLocal { get; init; }

    /// <summary>An engine with the best tree, and its model.</summary>
    public (SparseEngine Engine, Model Model) Run(CheckpointLog log, Action<Progress>? progress)
    {
        State state = log.Read(Stage.Genomes, Unpack) ?? new(0, Settled(problem.Start.Clone(), problem.Model), null);
        while (!state.IsDone)
        {
            int placed = Placed(state.Now.Tree);
            State reached = state = placed < problem.Tips.Length ? state with { Now = Place(state.Now) } : Round(state);
            log.Write(Stage.Genomes, () => Pack(reached));
            progress?.Invoke(placed < problem.Tips.Length
                ? new("place samples", 1, Placed(state.Now.Tree), double.NaN, null) { Total = problem.Tips.Length }
                : new Progress("rearrange", 1, state.Round, state.Best!.LogLikelihood, null));
        }

        return (Open(state.Best!.Tree, state.Best.Models[0]), state.Best.Models[0]);
    }

    private static int Placed(Tree tree) =>
        Enumerable.Range(0, tree.Taxa).TakeWhile(tip => tree.Back(Tree.FirstLink(tip)) != Tree.None).Count();

    private static Page Pack(State state) => new()
    {
        Genomes = new()
        {
            Round = state.Round,
            IsDone = state.IsDone,
            Tree = state.Now.Tree.Pack(),
            Model = state.Now.Models[0].Pack(),
            Best = state.Best?.Pack(),
        },
    };

    private State Unpack(Page page)
    {
        GenomePage own = page.Genomes;
        Packing.Require(
            own is { Model: not null, Round: >= 0 } && (own.Best is not null || !own.IsDone), "It is empty.");
        var now = new Fit(own.Tree.Unpack(problem.Tips.Length, isWhole: false), [own.Model.Unpack(problem.Model)], 0);
        return new(own.Round, now, own.Best?.Unpack(problem.Tips.Length, [problem.Model]), own.IsDone);
    }

    private SparseEngine Open(Tree tree, Model model) => new(tree.Clone(), problem.Tips, new(problem.Reference, model));

    private Fit Settled(Tree tree, Model model)
    {
        SparseEngine engine = Open(tree, model);
        for (int sweep = 0; sweep < 4 && engine.Sweep() > Tolerance; sweep++)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
        }

        return new(engine.Tree, [Refitted(model, engine)], 0);
    }

    // The tree grows by half. The index is then made anew, since mutations shift between branches as it does.
    private Fit Place(Fit fit)
    {
        SparseEngine engine = Open(fit.Tree, fit.Models[0]);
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
        return new(tree, [Refitted(fit.Models[0], engine)], 0);
    }

    private State Round(State state)
    {
        // Two cold rounds come first, and then the heat falls evenly.
        int hot = IsLocal ? 0 : strategy switch { V1.Strategy.Fast => 0, V1.Strategy.Thorough => 150, _ => 30 };
        int round = state.Round, cold = hot == 0 ? round : round - 2 - hot;
        double heat = round >= 2 && cold < 0 ? FirstHeat * -cold / hot : 0;
        Model model = state.Now.Models[0];
        SparseEngine engine = Open(state.Now.Tree, model);
        double before = engine.LogLikelihood();

        // A subtree with no change of its own has no other place that heat could reach.
        int[] links = Array.FindAll(Movable(engine.Tree), link => heat == 0 || engine.Tree.Length(link) > 0);
        SparseSpr.Round(engine, links, (heat, Rng.Stream(seed, round).NextBits()), options);
        engine.Sweep();
        var now = new Fit(engine.Tree, [model], engine.LogLikelihood());
        Fit best = state.Best?.LogLikelihood >= now.LogLikelihood ? state.Best : now;
        double enough = strategy == V1.Strategy.Fast ? 1e-3 * problem.Tips.Length : 1e-5 * problem.Tips.Length;
        bool isDone = cold >= 0 && (now.LogLikelihood - before < Tolerance + enough || cold >= MostColdRounds);
        return new(round + 1, round < 2 ? now with { Models = [Refitted(model, engine)] } : now, best, isDone);
    }

    private int[] Movable(Tree tree)
    {
        IEnumerable<int> links = IsLocal
            ? Enumerable.Range(problem.Given, tree.Taxa - problem.Given).SelectMany(Around).SelectMany(link =>
                Around(Tree.NodeOf(tree.Back(link)))).SelectMany(link => Around(Tree.NodeOf(tree.Back(link))))
            : tree.Preorder();
        return [.. links.SelectMany(link => new[] { link, tree.Back(link) }).Distinct()];

        IEnumerable<int> Around(int node) => Enumerable.Range(Tree.FirstLink(node), node < tree.Taxa ? 1 : 3);
    }

    // With so little change, an exchange rate is the count of its substitutions over the product of the frequencies.
    private static Model Refitted(Model model, SparseEngine engine)
    {
        if (!model.ExchangeIsFree)
        {
            return model;
        }

        var counts = new double[16];
        Entry[][] sequences = engine.Sequences();
        foreach (int link in engine.Tree.Preorder())
        {
            Entry[] above = sequences[Tree.NodeOf(engine.Tree.Back(link))];
            foreach (Mutation change in Mutation.Between(above, sequences[Tree.NodeOf(link)], engine.Model))
            {
                counts[(4 * Math.Min(change.From, change.To)) + Math.Max(change.From, change.To)]++;
            }
        }

        int[] ties = model.Family.Ties;
        (double[] seen, double[] exposure) = (new double[model.Exchange.Length], new double[model.Exchange.Length]);
        for (int i = 0, pair = 0; i < 4; i++)
        {
            for (int j = i + 1; j < 4; j++, pair++)
            {
                seen[ties[pair]] += counts[(4 * i) + j] + 0.5;
                exposure[ties[pair]] += model.Frequencies[i] * model.Frequencies[j];
            }
        }

        double unit = seen[ties[^1]] / exposure[ties[^1]];
        return model with { Exchange = [.. seen.Zip(exposure, (count, share) => count / share / unit)] };
    }

    private sealed record State(int Round, Fit Now, Fit? Best, bool IsDone = false);
}

using Phylo.Core;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Inference.Parsimony;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Search;

internal sealed class TreeSearch(Workspace workspace, Model[] startModels, SearchOptions options)
{
    private readonly TreeEngine engine = workspace.Main;
    private Model[]? modelsInUse;

    private int Starts => Math.Max(options.Starts, options.StartTrees.Count);

    public bool IsDone(SearchState state) => state.Finished.Count >= Starts;

    public SearchState Advance(SearchState state)
    {
        var rng = Rng.Stream(options.Seed, ((long)state.Finished.Count << 32) + state.Step);
        Phase phase = state.Phase;
        state = state with { Step = state.Step + 1 };
        state = state.Phase switch
        {
            Phase.Begin => Begin(state, rng),
            Phase.Climb => Climb(state),
            Phase.Perturb => Perturb(state, rng),
            Phase.ClimbRival => ClimbRival(state),
            Phase.Fuse => Fuse(state),
            _ => Finish(state),
        };
        Knob.Log($"{phase} {(state.Best ?? state.Finished[^1]).LogLikelihood:F2} rival {state.Rival?.LogLikelihood:F2} marked {state.Marked.Count(m => m)} scans {RegraftScanner.Scans} lazy {RegraftScanner.Lazy} thorough {RegraftScanner.Thorough} tried {MoveTrial.Tried} moved {SprRound.Moved}");
        return state;
    }

    private bool[] Everywhere => [.. Enumerable.Repeat(true, engine.Tree.Nodes)];

    private ScanSettings Settings(Tree tree, string prefix)
    {
        double scale = Math.Sqrt(Math.Max(1, tree.TotalLength() * workspace.Layout.Sites / tree.Nodes));
        double K(string name, double value) => Knob.Get(prefix + name, Knob.Get(name, value));
        return new ScanSettings((int)K("RAD", 20), K("CUT", 15) + (K("CUTS", 5) * scale), (int)K("CAND", 2), K("MARG", 2) + (K("MARGS", 1) * scale), K("NEAR", 0.5) + (K("NEARS", 0) * scale), Noise);
    }

    private double Noise => 0.005 + (workspace.Layout.Sites * 2e-6);

    private void Load(Fit fit)
    {
        if (modelsInUse != fit.Models)
        {
            engine.Use(ModelOptimizer.ProcessesOf(modelsInUse = fit.Models), Precision.Ranking);
        }

        engine.Load(fit.Tree);
    }

    private Fit Snapshot(Model[] models) => new(engine.Tree.Clone(), modelsInUse = models, engine.LogLikelihood());

    private Fit FitModel(Model[] models, double tolerance, int steps)
    {
        var optimizer = new ModelOptimizer(engine, models, Precision.Ranking);
        optimizer.Sweep(tolerance);
        optimizer.Run(tolerance, steps);
        return Snapshot(optimizer.Models);
    }

    private Tree ParsimonyStart(Rng rng)
    {
        using var parsimony = new ParsimonyTree(workspace.Layout, null, workspace.Cancel);
        parsimony.AddStepwise(rng);
        Knob.Log($"  stepwise {parsimony.Score()}");
        parsimony.Rearrange(20, (int)Knob.Get("PSPR", 3), rng);
        Knob.Log($"  spr {parsimony.Score()}");
        return parsimony.WithLengths();
    }

    private SearchState Begin(SearchState state, Rng rng)
    {
        engine.Load(options.StartTrees.Count > 0 ? options.StartTrees[state.Finished.Count % options.StartTrees.Count]
            : options.StartKind == StartKind.Random || engine.Tree.Taxa < 4 ? RandomTree.Uniform(engine.Tree.Taxa, rng)
            : ParsimonyStart(rng));
        Fit fit = FitModel(startModels, 1, (int)Knob.Get("STEPS", 6));
        return state with { Phase = engine.Tree.Taxa < 4 ? Phase.Finish : Phase.Climb, Best = fit, Marked = Everywhere, AtLastFit = fit.LogLikelihood, AtLastFullRound = fit.LogLikelihood };
    }

    private (Fit Fit, bool[] Changed, double Gain) Round(Fit fit, bool[] marked, string prefix)
    {
        Load(fit);
        var round = new SprRound(workspace, Settings(fit.Tree, prefix));
        double gain = round.Run(marked);
        if (Knob.Get(prefix + "SWEEP", 1) > 0) BranchOptimizer.Sweep(engine, Neighborhood.BranchesAt(engine.Tree, round.Changed), 0.02);
        return (Snapshot(fit.Models), round.Changed, gain);
    }

    private SearchState Climb(SearchState state)
    {
        (Fit fit, bool[] changed, double gain) = Round(state.Best!, state.Marked, "");
        if (fit.LogLikelihood - state.AtLastFit > Knob.Get("REFIT", 50))
        {
            fit = FitModel(fit.Models, 0.3, 6);
            state = state with { AtLastFit = fit.LogLikelihood };
        }

        state = state with { Best = fit, Marked = changed };
        if (gain > Knob.Get("STOP", 0.1))
        {
            return state;
        }

        if (fit.LogLikelihood - state.AtLastFullRound > Knob.Get("FULL", 1e9))
        {
            return state with { Marked = Everywhere, AtLastFullRound = fit.LogLikelihood };
        }

        return state with { Phase = Next(state) };
    }

    private static Phase Next(SearchState state) => state.Rivals < Knob.Get("RIVALS", 0) && state.Failures < Knob.Get("FAILS", 100) ? Phase.Perturb : Phase.Finish;

    private SearchState Perturb(SearchState state, Rng rng)
    {
        Fit best = state.Best!;
        Tree tree;
        string modes = Environment.GetEnvironmentVariable("MODE") ?? "p";
        char mode = modes[state.Rivals % modes.Length];
        if (mode == 's')
        {
            tree = ParsimonyStart(rng);
        }
        else if (mode == 'p')
        {
            using var parsimony = new ParsimonyTree(workspace.Layout, rng, workspace.Cancel);
            parsimony.Load(best.Tree);
            parsimony.Rearrange(20, (int)Knob.Get("PR", 1), rng);
            tree = parsimony.WithLengths();
        }
        else
        {
            tree = best.Tree.Clone();
            double sites = workspace.Layout.Sites;
            foreach (int link in best.Tree.Preorder())
            {
                int back = tree.Back(link);
                if (!tree.IsTip(link) && !tree.IsTip(back) && rng.NextDouble() < Knob.Get("NNI", 0.5))
                {
                    int a = rng.Next(2) == 0 ? Tree.Next(link) : Tree.Previous(link), b = Tree.Next(back), x = tree.Back(a), y = tree.Back(b);
                    tree.Join(a, y, tree.Length(y));
                    tree.Join(b, x, tree.Length(x));
                }
            }
        }

        // Branches that the best tree has too keep their lengths, and only the others need another look.
        Splits ours = new(best.Tree), theirs = new(tree);
        var marked = new bool[tree.Nodes];
        foreach (int link in theirs.Branches)
        {
            if (ours.Find(theirs.KeyOf(link)) is not Tree.None and var same)
            {
                tree.SetLength(link, best.Tree.Length(same));
            }
            else
            {
                Neighborhood.Mark(tree, link, (int)Knob.Get("PMARK", 0), marked);
            }
        }

        Knob.Log($"  differ {theirs.MissingFrom(ours)}");
        Load(best with { Tree = tree });
        BranchOptimizer.Sweep(engine, Neighborhood.BranchesAt(tree, marked), 0.05);
        return state with { Phase = Phase.ClimbRival, Rival = Snapshot(best.Models), Marked = marked, Rounds = 0, Rivals = state.Rivals + 1 };
    }

    private SearchState ClimbRival(SearchState state)
    {
        (Fit fit, bool[] changed, double gain) = Round(state.Rival!, state.Marked, "R");
        if (Knob.Get("NEARBY", 1) > 0)
        {
            Splits ours = new(state.Best!.Tree), theirs = new(fit.Tree);
            var differs = new bool[changed.Length];
            foreach (int link in theirs.Branches)
            {
                if (ours.Find(theirs.KeyOf(link)) == Tree.None)
                {
                    Neighborhood.Mark(fit.Tree, link, 1, differs);
                }
            }

            changed = [.. changed.Zip(differs, (a, b) => a && b)];
        }

        return state with { Rival = fit, Marked = changed, Rounds = state.Rounds + 1, Phase = gain > Knob.Get("RSTOP", 0.5) ? Phase.ClimbRival : Phase.Fuse };
    }

    private SearchState Fuse(SearchState state)
    {
        Load(state.Best!);
        var fusion = new TreeFusion(engine, state.Rival!.Tree, Noise);
        double gain = fusion.Run();
        state = state with { Best = Snapshot(state.Best!.Models), Rival = null, Marked = fusion.Changed, Failures = gain > 0.5 ? 0 : state.Failures + 1 };
        return state with { Phase = gain > 0 ? Phase.Climb : Next(state) };
    }

    private SearchState Finish(SearchState state)
    {
        engine.Load(state.Best!.Tree);
        Fit fit = ModelOptimizer.Optimize(engine, state.Best.Models, 0.1);
        modelsInUse = null;
        return new SearchState { Finished = [.. state.Finished, fit] };
    }
}

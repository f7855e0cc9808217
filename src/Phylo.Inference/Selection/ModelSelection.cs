using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Selection;

/// <summary>Scores and fits candidate models on each partition alone, on one topology, and ranks them.</summary>
/// <param name="context">The data.</param>
/// <param name="start">The topology, with lengths and models that have been fitted to all partitions together.</param>
/// <param name="criterion">What ranks the candidates.</param>
internal sealed class ModelSelection(WorkContext context, Fit start, Criterion criterion)
{
    // So many partitions have their candidates in one batch. No partition's result depends on another's.
    private const int PartitionsAtOnce = 64;

    /// <summary>Whether the criterion takes the sites of all partitions for its number of observations.</summary>
    public bool CountsAllSites { get; init; }

    /// <summary>For each of the partitions named, its candidates, the best first.</summary>
    public Candidate[][] Run(int[] partitions, CheckpointLog log, Action<Progress>? progress)
    {
        State state = log.Read(Stage.Models, page => Unpack(page.Selection, partitions))
            ?? new State(Array.ConvertAll(partitions, Begin), []);
        int done = 0;
        while (state.Tables.Where(table => table.Round != Round.Done).Take(PartitionsAtOnce).ToArray() is [_, ..] group)
        {
            FitTask[] tasks = Plan(group);

            // Another release's checkpoint may hold fits that this one would not make.
            int kept = tasks.Zip(state.OfRound)
                .TakeWhile(pair => $"{pair.First.Models[0]}" == $"{pair.Second.Models[0]}").Count();
            state = state with { OfRound = state.OfRound[..kept] };
            AnnounceNext(tasks);
            new Fits(context, tasks[kept..]).Run(fit =>
            {
                Reach(state with { OfRound = [.. state.OfRound, fit] });
                AnnounceNext(tasks);
            });
            ILookup<int, Candidate> added = tasks.Zip(state.OfRound)
                .ToLookup(pair => pair.First.FirstPartition, pair => CandidateOf(pair.First, pair.Second));
            var after = group.ToDictionary(
                table => table.Partition, table => table.After([.. added[table.Partition]], criterion));
            Reach(new([.. state.Tables.Select(table => after.GetValueOrDefault(table.Partition, table))], []));
        }

        return Array.ConvertAll(state.Tables, table => table.Rows.OrderBy(row => row.Score(criterion)).ToArray());

        // A model that is only scored takes too little time to be worth a word.
        void AnnounceNext(FitTask[] tasks)
        {
            if (tasks.ElementAtOrDefault(state.OfRound.Length) is { } next && next.Bar != FitTask.ScoreOnly)
            {
                progress?.Invoke(new("choose the model", 1, ++done, double.NaN, null) { Model = next.Models[0] });
            }
        }

        void Reach(State after)
        {
            state = after;
            log.Write(Stage.Models, () => new() { Selection = Pack(after) });
        }
    }

    private static SelectionPage Pack(State state) => new()
    {
        Tables = { state.Tables.Select(Pack) },
        OfRound = { state.OfRound.Select(fit => fit.Pack(withKinds: true)) },
    };

    private static SelectionPage.Types.Table Pack(Table table)
    {
        List<Tree> trees = [.. table.Rows.Select(row => row.Tree).Distinct()];
        return new()
        {
            Round = (int)table.Round,
            Anchor = Pack(table.Anchor, table.Round == Round.Done ? null : table.Anchor.Tree),
            Candidates = { table.Rows.Select(row => Pack(row, null)) },
            Trees = { trees.Select(tree => tree.Pack()) },
            TreeOfCandidate = { table.Rows.Select(row => trees.IndexOf(row.Tree)) },
            IsScreened = { table.Rows.Select(row => row.IsScreened) },
        };
    }

    private static PackedFit Pack(Candidate row, Tree? tree) =>
        new() { Models = { row.Model.Pack(withKind: true) }, Tree = tree?.Pack(), LogLikelihood = row.LogLikelihood };

    private State Unpack(SelectionPage page, int[] partitions) => new(
        [.. partitions.Zip(page.Tables, (partition, table) => Unpack(table, partition, page.IsDone))],
        [.. page.OfRound.Select(fit => fit.Unpack(context.Data.Taxa, null))]);

    // The table of a release that had no rounds keeps its rows, and unless it was done it goes through them all.
    private Table Unpack(SelectionPage.Types.Table packed, int partition, bool isDone)
    {
        Tree[] trees = [.. packed.Trees.Select(tree => tree.Unpack(context.Data.Taxa))];
        Tree ofBest = packed.OfBest?.Unpack(context.Data.Taxa) ?? start.Tree;
        Packing.Require(
            Enum.IsDefined((Round)packed.Round) && packed.TreeOfCandidate.All(tree => (uint)tree < trees.Length),
            "A table of models is malformed.");
        Tree TreeOf(int row) => row < packed.TreeOfCandidate.Count ? trees[packed.TreeOfCandidate[row]] : ofBest;
        Candidate[] rows = [.. packed.Candidates.Select(
            (fit, i) => Row(fit, TreeOf(i)) with { IsScreened = packed.IsScreened.ElementAtOrDefault(i) })];
        return packed.Anchor is { } anchor
            ? new(partition, (Round)packed.Round, Row(anchor, anchor.Tree?.Unpack(context.Data.Taxa) ?? ofBest), rows)
            : Begin(partition) with { Round = isDone ? Round.Done : Round.Default, Rows = rows };

        Candidate Row(PackedFit fit, Tree tree) =>
            CandidateOf(partition, fit.Models[0].Unpack(), tree, fit.LogLikelihood);
    }

    // Where the partition is all the data, the first tree may be the default model's fit already.
    private Table Begin(int partition)
    {
        Model model = start.Models[partition] with { MultiplierIsFree = false };
        Candidate anchor = CandidateOf(partition, model, start.Tree, start.LogLikelihood);
        bool isFitted = start.Models is [{ Multiplier: 1 }]
            && $"{model with { Ascertainment = null }}" == $"{CandidatePlan.DefaultFor(model.Alphabet)}";
        return isFitted ? new(partition, Round.Published, anchor, [anchor]) : new(partition, Round.Default, anchor, []);
    }

    private Candidate CandidateOf(int partition, Model model, Tree tree, double logLikelihood) =>
        new(model, tree, logLikelihood, model.SitesOf(context.Data.Partitions[partition]))
        {
            OtherSites = CountsAllSites ? context.Layout.Sites - context.Data.Partitions[partition].Sites : 0,
        };

    // A fit that has reached its bar was not given up.
    private Candidate CandidateOf(FitTask task, Fit fit)
    {
        Tree tree = task.Bar == FitTask.ScoreOnly ? task.Tree : fit.Tree;
        Candidate row = CandidateOf(task.FirstPartition, fit.Models[0], tree, fit.LogLikelihood);
        return row with { IsScreened = fit.LogLikelihood < task.Bar };
    }

    private FitTask[] Plan(Table[] group)
    {
        var tasks = new FitTask[group.Length][];
        SitePatterns DataOf(Table table) => context.Data.Partitions[table.Partition];
        long bytes = group.Max(table => new SiteLayout([DataOf(table)], [1]).AllVectorBytes);
        context.Resources.ForEach(group.Length, bytes, (share, i) =>
            tasks[i] = new CandidatePlan(group[i].Partition, DataOf(group[i]), criterion)
                .Tasks(group[i].Round, group[i].Anchor, group[i].Rows, share));
        return [.. tasks.SelectMany(each => each)];
    }

    /// <summary>The tables, which give the next round's tasks, and the fits of the first of those tasks.</summary>
    private sealed record State(Table[] Tables, Fit[] OfRound);

    /// <summary>What is known of one partition before a round.</summary>
    private sealed record Table(int Partition, Round Round, Candidate Anchor, Candidate[] Rows)
    {
        // Of two scores of one model, the better stays.
        public Table After(Candidate[] added, Criterion criterion)
        {
            Candidate[] rows = [..
                from row in Rows.Concat(added)
                group row by row.Model.ToString() into same
                select same.MaxBy(row => row.LogLikelihood)! with { IsScreened = same.All(row => row.IsScreened) }];
            if (Round != Round.Final)
            {
                Candidate anchor = Round is Round.Default or Round.Leader && added is [var fit] ? fit : Anchor;
                return new(Partition, Round + 1, anchor, rows);
            }

            // From here on only the best tree is of use.
            rows = NestedModels.Raise(rows);
            Tree best = rows.MinBy(row => row.Score(criterion))!.Tree;
            return new(Partition, Round.Done, Anchor, Array.ConvertAll(rows, row => row with { Tree = best }));
        }
    }
}

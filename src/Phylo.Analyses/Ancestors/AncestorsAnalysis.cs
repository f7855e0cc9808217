using System.Text;
using Phylo.Inference.Messages;
using Phylo.Inference.Reconstruction;

namespace Phylo.Analyses.Ancestors;

/// <summary>The marginal ancestral states at each inner node.</summary>
internal sealed class AncestorsAnalysis : SiteAnalysis
{
    private readonly string[] states;
    private readonly RootChoice root;
    private readonly GivenTree given;

    private AncestorsAnalysis(V1.AncestorsRequest request, DataLoader loader)
        : base(request, loader, request.AsGiven)
    {
        root = new RootChoice(request.Rooting, Data.Taxa);
        InputFile file = loader.Open(request.Tree, "tree");
        RootedTree tree = TreeReader.ReadAsWritten(file, Data, loader.Limits, Input.Encoding);
        tree = AncestorNames.Own(tree, Data.Taxa, Warnings.Add);
        given = new GivenTree(tree.WithoutUnary(stays: node => tree.Label(node) is not null));
        states = [.. Input.Patterns.SelectMany(patterns => StatesOf(patterns.Alphabet)).Distinct()];
        Refuse.If(
            Data.Step == 1 && Array.Exists(states, state => state.Length > 1),
            "Ancestral codons need an alignment of codons alone, in one frame. Give those partitions by themselves.");
        Refuse.If(Input.IsUnlinked, "Ancestors are named on one tree, so its lengths cannot be unlinked. Give each "
            + "partition by itself, with its own tree from 'phylo optimize --branches unlinked'.");
        Refuse.If(Data.Taxa.Length < 2, "One taxon has no ancestor to reconstruct.");
        Refuse.If(Probabilities > loader.Limits.MaxProbabilities,
            $"{Ancestors:N0} ancestors by {Data.Sites:N0} sites by "
            + $"{states.Length} states is over the limit of {loader.Limits.MaxProbabilities:N0} probabilities. "
            + "Give part of the columns at a time, with the whole alignment's fitted tree and model and --as-given.");
    }

    public static AnalysisKind Kind => AnalysisKind.Of<V1.AncestorsRequest, V1.AncestorsResponse>(
        (request, loader) => new AncestorsAnalysis(request, loader),
        r => new(r, () => Table(r)) { Key = new("Tree", r.Newick), Files = () => [r.Newick, Fasta(r), Table(r)] },
        [".ancestors.nwk", ".ancestors.fasta", ".ancestors.tsv"]);

    protected override Cost Cost => base.Cost with { Bytes = 8 * Probabilities };

    // Another root may be one more.
    private long Ancestors => given.InnerNodes + 1;

    private long Probabilities => Ancestors * Data.Sites * states.Length;

    protected override IMessage Compute(EngineRun run)
    {
        Fit fit = Fit(run);
        var response = Data.Step == 1
            ? new V1.AncestorsResponse { States = string.Concat(states) }
            : new V1.AncestorsResponse { Codons = { states } };
        RootedTree tree = given.WithLengthsOf(fit.Tree, Trees[0], out int added);
        tree = root.AtMidpoint || root.Outgroup.Length > 0 ? Rerooted(tree, response.Warnings.Add) : tree;
        if (added > 0)
        {
            response.Warnings.Add($"The fit gave a length to {Phrase.Count(added, "branch", "branches")} within "
                + "polytomies, so the tree has as many new nodes. --as-given keeps polytomies whole.");
        }

        string[] names = AncestorNames.All(tree, Data.Taxa);
        AncestralStates.Reconstruct(run.Engine.Resources, Input.Patterns, fit.Models, tree, (node, posteriors) =>
            response.Ancestors.Add(Ancestor(names[node], posteriors)));
        (response.LogLikelihood, response.Model) = (fit.LogLikelihood, Input.Describe(fit.Models));
        response.Newick = NewickWriter.Write(tree, Data.Taxa, node => Quoted.Write(names[node]));
        return response;
    }

    private static IEnumerable<string> StatesOf(Alphabet alphabet) =>
        Enumerable.Range(0, alphabet.States).Select(alphabet.Spell);

    private static string Fasta(V1.AncestorsResponse response) =>
        string.Concat(response.Ancestors.Select(node => $">{node.Name}\n{node.Sequence}\n"));

    // A row for each inner node and each column that was used.
    private static string Table(V1.AncestorsResponse response)
    {
        string[] names = [.. response.Codons, .. response.States.Select(state => $"{state}")];
        int states = names.Length, step = names[0].Length;
        var table = new StringBuilder("node\tsite\tstate").AppendJoin("", names.Select(s => $"\tp_{s}"));
        foreach (V1.Ancestor node in response.Ancestors)
        {
            string name = Tables.Cell(node.Name);
            foreach (int site in Enumerable.Range(0, node.Sequence.Length / step)
                .Where(at => node.Sequence[step * at] != '-'))
            {
                table.Append($"\n{name}\t{site + 1}\t{node.Sequence.AsSpan(step * site, step)}");
                for (int state = 0; state < states; state++)
                {
                    table.Append($"\t{node.Probabilities[(site * states) + state]:0.#####}");
                }
            }
        }

        return table.ToString();
    }

    private RootedTree Rerooted(RootedTree tree, Action<string> warn)
    {
        RootedTree forks = tree.WithoutUnary(), rooted = root.Apply(forks, warn);

        // A root that stays on its branch keeps its name.
        if (forks.Children()[0].Count() == 2 && new Clades(forks).Key(1) == new Clades(rooted).Key(1))
        {
            rooted.Labels![0] = forks.Label(0);
        }

        string[] lost = [.. tree.Labels!.Except(rooted.Labels!).OfType<string>()];
        if (lost.Length > 0)
        {
            warn($"Rooting the tree anew removed its old root and any nodes of one child: {Phrase.Names(lost)}.");
        }

        return rooted;
    }

    private V1.Ancestor Ancestor(string name, float[][] posteriors)
    {
        var probabilities = new float[Data.Sites * states.Length];
        string[] sequence = [.. Enumerable.Repeat(new string('-', Data.Step), Data.Sites)];
        foreach ((Partition partition, float[] ofPattern) in Data.Partitions.Zip(posteriors))
        {
            Alphabet alphabet = partition.Patterns.Alphabet;
            int[] places = [.. StatesOf(alphabet).Select(state => Array.IndexOf(states, state))];
            for (int site = 0; site < partition.Columns.Length; site++)
            {
                int column = partition.Columns[site], first = partition.Patterns.PatternOfSite[site] * places.Length,
                best = 0;
                for (int state = 0; state < places.Length; state++)
                {
                    probabilities[(column * states.Length) + places[state]] = ofPattern[first + state];
                    best = ofPattern[first + state] > ofPattern[first + best] ? state : best;
                }

                sequence[column] = states[places[best]];
            }
        }

        return new V1.Ancestor { Name = name, Sequence = string.Concat(sequence), Probabilities = { probabilities } };
    }
}

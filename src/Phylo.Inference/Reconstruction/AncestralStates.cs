using Phylo.Core.Data;
using Phylo.Core.Models;
using Phylo.Core.Trees;
using Phylo.Inference.Optimization;
using Phylo.Inference.Units;
using Phylo.Likelihood;
using Phylo.Likelihood.Backends;

namespace Phylo.Inference.Reconstruction;

/// <summary>
/// Marginal ancestral states (Yang, Kumar and Nei 1995). The likelihood that a node has some state is that of the tree
/// with one more taxon, which shows that state at every site, joined to the node at no distance. So any backend can give it.
/// </summary>
internal static class AncestralStates
{
    private const int Joined = Junction.Temporary;

    /// <summary>Calls <paramref name="take"/>(node, probabilities) for each inner node. Those are by partition, then pattern, then state.</summary>
    /// <param name="host">Where to compute.</param>
    /// <param name="data">The patterns.</param>
    /// <param name="models">Their models.</param>
    /// <param name="tree">A binary tree, whose root has two or three children.</param>
    /// <param name="take">Takes the results, in the order of the nodes.</param>
    public static void Reconstruct(Host host, SitePatterns[] data, Model[] models, RootedTree tree, Action<int, float[][]> take)
    {
        // A correction for ascertainment divides every state's likelihood by the same number.
        int taxa = data[0].Taxa, states = data.Max(patterns => patterns.Alphabet.States);
        Model[] plain = Array.ConvertAll(models, model => model with { Ascertainment = null });
        SiteProcess[] processes = ModelOptimizer.ProcessesOf(plain);
        uint[][] constant = Array.ConvertAll(data, patterns => patterns.ConstantStates());
        host.Use(Array.ConvertAll(data, patterns => WithMarkers(patterns, states)), plain, engine =>
        {
            (Tree linked, int[][] subtrees) = Link(tree, taxa + states);
            engine.Use(processes, Precision.Full);
            engine.Load(linked);
            double[][][] logs = Wire.Repeat(states, engine.Layout.PerPattern);
            foreach (int node in Enumerable.Range(0, tree.Nodes).Where(node => !tree.IsTip(node)))
            {
                Operand[] arms = Array.ConvertAll(subtrees[node], engine.Across);
                if (arms.Length == 2)
                {
                    (arms[0], arms[1]) = (arms[0] with { Length = tree.Lengths[1] }, arms[1] with { Length = arms[1].Length - tree.Lengths[1] });
                }

                int joined = engine.Update(engine.Temporary(Joined), arms[0], arms[1]);
                for (int state = 0; state < states; state++)
                {
                    engine.Sites(new Operand(joined), arms.Length == 2 ? Operand.None : arms[2], new Operand(taxa + state), logs[state]);
                }

                engine.Release(joined);
                take(node, [.. data.Select((patterns, p) => Posteriors(patterns, processes[p], constant[p], Array.ConvertAll(logs, ofState => ofState[p])))]);
            }

            return true;
        });
    }

    private static SitePatterns WithMarkers(SitePatterns patterns, int count) => patterns with
    {
        Codes = [.. patterns.Codes, .. Enumerable.Range(0, count).Select(state => Enumerable.Repeat((byte)(state % patterns.Alphabet.States), patterns.Count).ToArray())],
    };

    // The tree among more taxa, of which the rest stay loose, and for each inner node the links of the subtrees round it.
    private static (Tree Tree, int[][] Subtrees) Link(RootedTree rooted, int taxa)
    {
        var tree = new Tree(taxa);
        int inner = taxa;
        int[] upward = [.. rooted.Taxa.Select(taxon => Tree.FirstLink(taxon == RootedTree.Inner ? inner++ : taxon))];
        ILookup<int, int> children = rooted.Children();
        int[] top = [.. children[0]];
        for (int node = top.Length == 2 ? 1 : 0; node < rooted.Nodes; node++)
        {
            int socket = upward[node] + (node == 0 ? 0 : 1);
            foreach (int child in children[node])
            {
                tree.Join(socket++, upward[child], rooted.Lengths[child]);
            }
        }

        if (top is [var first, var second])
        {
            tree.Join(upward[first], upward[second], rooted.Lengths[first] + rooted.Lengths[second]);
        }

        return (tree, [.. upward.Select(int[] (link, node) => node == 0 ? Array.ConvertAll(top, child => upward[child])
            : rooted.IsTip(node) ? [] : [tree.Left(link), tree.Right(link), tree.Back(link)])]);
    }

    // The markers differ, so the backend found no pattern constant, and the invariant class is added here.
    private static float[] Posteriors(SitePatterns patterns, SiteProcess process, uint[] constant, double[][] logs)
    {
        int states = patterns.Alphabet.States;
        var posteriors = new float[patterns.Count * states];
        var terms = new double[states];
        for (int pattern = 0; pattern < patterns.Count; pattern++)
        {
            double top = Math.Log(process.InvariantLikelihood(constant[pattern])), sum = 0;
            for (int state = 0; state < states; state++)
            {
                top = Math.Max(top, logs[state][pattern]);
            }

            for (int state = 0; state < states; state++)
            {
                sum += terms[state] = Math.Exp(logs[state][pattern] - top) + Math.Exp(Math.Log(process.InvariantLikelihood(constant[pattern] & (1u << state))) - top);
            }

            for (int state = 0; state < states; state++)
            {
                posteriors[(pattern * states) + state] = (float)(terms[state] / sum);
            }
        }

        return posteriors;
    }
}

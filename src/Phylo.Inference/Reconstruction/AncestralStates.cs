using Phylo.Inference.Execution;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Reconstruction;

/// <summary>
/// Marginal ancestral states (Yang, Kumar and Nei 1995). The likelihood that a node has some state is that of the tree
/// with one more taxon, which shows that state at every site, joined to the node at no distance. So any backend can
/// give it.
/// </summary>
internal static class AncestralStates
{
    private const int Joined = Junction.Temporary;

    /// <summary>
    /// Calls <paramref name="take"/>(node, probabilities) for each inner node. Those are by partition, then pattern,
    /// then state.
    /// </summary>
    /// <param name="resources">Where to compute.</param>
    /// <param name="data">The patterns.</param>
    /// <param name="models">Their models.</param>
    /// <param name="tree">Its nodes may have any number of children.</param>
    /// <param name="take">Takes the results, in the order of the nodes.</param>
    public static void Reconstruct(
        ComputeResources resources, SitePatterns[] data, Model[] models, RootedTree tree, Action<int, float[][]> take)
    {
        // A correction for ascertainment divides every state's likelihood by the same number.
        int taxa = data[0].Taxa, states = data.Max(patterns => patterns.Alphabet.States);
        Model[] plain = Array.ConvertAll(models, model => model with { Ascertainment = null });
        SiteProcess[] processes = SiteProcess.Of(plain);
        ulong[][] constant = Array.ConvertAll(data, patterns => patterns.ConstantStates());
        ILookup<int, int> children = tree.Children();
        int[] inner = [.. Enumerable.Range(0, tree.Nodes).Where(node => !tree.IsTip(node))];
        int blanks = inner.Sum(node => Math.Max(0, (node == 0 ? 3 : 2) - children[node].Count()));
        resources.Use(Array.ConvertAll(data, patterns => WithMarkers(patterns, states, blanks)), plain, engine =>
        {
            var linked = new Tree(taxa + states + blanks);
            int[] links = Link(tree, linked, taxa + states);
            engine.Use(processes, Precision.Full);
            engine.Load(linked);
            double[][][] logs = [.. Enumerable.Range(0, states).Select(_ => engine.Layout.PerPattern())];
            foreach (int node in inner)
            {
                int link = links[node];
                Operand left = engine.Across(linked.Left(link)), right = engine.Across(linked.Right(link));
                Operand back = engine.Across(linked.Back(link));
                int joined = engine.Update(engine.Temporary(Joined), left, right);
                for (int state = 0; state < states; state++)
                {
                    engine.Sites(new Operand(joined), back, new Operand(taxa + state), logs[state]);
                }

                engine.Release(joined);
                take(node, [.. data.Select((patterns, p) =>
                    Posteriors(patterns, processes[p], constant[p], Array.ConvertAll(logs, ofState => ofState[p])))]);
            }

            return true;
        });
    }

    // After the taxa come a marker for each state, and then blanks, which are unknown at every site.
    private static SitePatterns WithMarkers(SitePatterns patterns, int markers, int blanks)
    {
        byte[] Row(int code) => [.. Enumerable.Repeat((byte)code, patterns.Count)];
        return patterns with
        {
            Codes =
            [
                .. patterns.Codes,
                .. Enumerable.Range(0, markers).Select(state => Row(state % patterns.Alphabet.States)),
                .. Enumerable.Repeat(Row(patterns.Alphabet.Unknown), blanks),
            ],
        };
    }

    // Joins up a binary tree of the same likelihood, and gives a link of each node. A node of fewer than three branches
    // gets blanks, and one of more becomes several at no distance. The markers stay loose.
    private static int[] Link(RootedTree rooted, Tree tree, int blank)
    {
        int inner = tree.Taxa;
        int[] upward = [.. rooted.Taxa.Select(taxon => Tree.FirstLink(taxon == RootedTree.Inner ? inner++ : taxon))];
        foreach (IGrouping<int, int> children in rooted.Children().Where(children => children.Key >= 0))
        {
            int first = upward[children.Key], left = children.Count();
            var sockets = new Queue<int>(children.Key == 0 ? [first, first + 1, first + 2] : [first + 1, first + 2]);
            foreach (int child in children)
            {
                if (left-- > 1 && sockets.Count == 1)
                {
                    int more = Tree.FirstLink(inner++);
                    tree.Join(sockets.Dequeue(), more, 0);
                    sockets = new([more + 1, more + 2]);
                }

                tree.Join(sockets.Dequeue(), upward[child], rooted.Lengths[child]);
            }

            foreach (int socket in sockets)
            {
                tree.Join(socket, Tree.FirstLink(blank++), 0);
            }
        }

        return upward;
    }

    // The markers differ, so the backend found no pattern constant, and the invariant class is added here.
    private static float[] Posteriors(SitePatterns patterns, SiteProcess process, ulong[] constant, double[][] logs)
    {
        int states = patterns.Alphabet.States;
        var posteriors = new float[patterns.Count * states];
        var terms = new double[states];
        for (int pattern = 0; pattern < patterns.Count; pattern++)
        {
            double top = Math.Log(process.InvariantLikelihood(patterns, pattern, constant[pattern])), sum = 0;
            for (int state = 0; state < states; state++)
            {
                top = Math.Max(top, logs[state][pattern]);
            }

            for (int state = 0; state < states; state++)
            {
                double invariant = process.InvariantLikelihood(patterns, pattern, constant[pattern] & (1UL << state));
                sum += terms[state] = Math.Exp(logs[state][pattern] - top) + Math.Exp(Math.Log(invariant) - top);
            }

            for (int state = 0; state < states; state++)
            {
                posteriors[(pattern * states) + state] = (float)(terms[state] / sum);
            }
        }

        return posteriors;
    }
}

using Phylo.Analyses.Figures.Input;

namespace Phylo.Analyses.Figures.Layouts;

/// <summary>
/// Cuts a tree down to a number of tips, by collapsing every clade up to some size. A ladder or a great polytomy would
/// then still be one huge clade beside a few single taxa, so there small neighbours are gathered into groups.
/// </summary>
internal sealed class Collapsing(FigureTree tree, Dictionary<int, string?> collapsed, int mostTips)
{
    // How many times its fair share of the taxa a collapsed clade may have before groups are made.
    private const int Unevenness = 8;

    /// <summary>The root, with only the nodes' parents, children, sources and taxa.</summary>
    public ShownNode Root()
    {
        int taxa = tree.Taxa.Length;
        int fair = (int)Math.Min(Math.Min((long)Unevenness * taxa / mostTips, Math.Max(taxa / 4, 8)), taxa - 1);
        return Cut(1, gathers: false) ?? Finest(fair, gathers: false) ?? Finest(taxa - 1, gathers: true)
            ?? throw new InputException("The tree needs room for more tips: a greater page, or more --max-tips.");
    }

    private ShownNode? Finest(int largest, bool gathers)
    {
        ShownNode? best = Cut(largest, gathers);
        for (int tooSmall = 1; best is not null && largest - tooSmall > 1 + (largest / 100);)
        {
            int size = Math.Max(tooSmall + 1, (int)Math.Sqrt((double)tooSmall * largest));
            (best, tooSmall, largest) = Cut(size, gathers) is { } cut ? (cut, tooSmall, size) : (best, size, largest);
        }

        return best;
    }

    // Null if that leaves too many tips.
    private ShownNode? Cut(int largest, bool gathers)
    {
        bool IsOpen(int node) => tree.Sizes[node] > largest && !collapsed.ContainsKey(node);
        bool IsMinor(int node) => gathers && tree.Sizes[node] <= largest / 2;

        var root = new ShownNode(null, 0, tree.Taxa.Length);
        var open = new Stack<ShownNode>([root]);
        for (int tips = 0; open.TryPop(out ShownNode? shown);)
        {
            ShownNode? group = null;
            List<int> major = [];
            bool Place(int child)
            {
                if (!IsMinor(child))
                {
                    major.Add(child);
                }
                else if (group?.Taxa + tree.Sizes[child] <= largest)
                {
                    group!.Sources.Add(child);
                    group.Taxa += tree.Sizes[child];
                }
                else
                {
                    shown.Children.Add(group = new(shown, child, tree.Sizes[child]));
                }

                return tips + shown.Children.Count + major.Count <= mostTips;
            }

            if (!tree.Children(shown.Sources[0]).All(Place))
            {
                return null;
            }

            // The rungs of a ladder join the group for as long as it has room.
            while (group is not null && major is [var next] && IsOpen(next)
                && tree.Children(next).Where(child => !IsMinor(child)).ToList() is [var onward]
                && group.Taxa + tree.Sizes[next] - tree.Sizes[onward] <= largest)
            {
                major.Clear();
                _ = tree.Children(next).All(Place);
            }

            shown.Children.AddRange(major.Select(child => new ShownNode(shown, child, tree.Sizes[child])));
            shown.Children.FindAll(child => IsOpen(child.Sources[0])).ForEach(open.Push);
            tips += shown.Children.Count(child => !IsOpen(child.Sources[0]));
        }

        return root;
    }
}

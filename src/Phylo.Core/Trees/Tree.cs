namespace Phylo.Core.Trees;

/// <summary>
/// An unrooted binary tree with branch lengths, held in two flat arrays.
/// </summary>
/// <remarks>
/// Nodes 0 to n-1 are the taxa, in the alignment's order; n to 2n-3 are inner. A node has three
/// <em>links</em>, numbered 3·node to 3·node+2, of which a tip uses the first. A branch is a pair of
/// links, each the <see cref="Back"/> of the other, both with the branch's length. The
/// <em>subtree of a link</em> is what stays with the link's node when that branch is cut.
/// A tree under construction has links whose back is <see cref="None"/>; so has a one-taxon tree.
/// </remarks>
internal sealed class Tree
{
    public const int None = -1;

    /// <summary>What <see cref="MinLengthFor"/> gives for up to 10,000 sites, as other programs have it.</summary>
    public const double MinLength = 1e-6;

    public const double MaxLength = 100;

    /// <summary>The length of a branch that was given none.</summary>
    public const double DefaultLength = 0.1;

    private readonly int[] back;
    private readonly double[] length;

    /// <summary>Makes the nodes, with no branch yet.</summary>
    public Tree(int taxa)
    {
        Taxa = taxa;
        back = new int[3 * Math.Max(taxa, (2 * taxa) - 2)];
        length = new double[back.Length];
        Array.Fill(back, None);
    }

    public int Taxa { get; }

    public int Nodes => back.Length / 3;

    /// <summary>One more than the highest link number.</summary>
    public int Links => back.Length;

    /// <summary>
    /// The shortest branch that optimisation gives, and what stands in for a length of zero: a power of ten at which
    /// a branch has at most a hundredth of a substitution over all sites, and so costs at most that in log-likelihood.
    /// </summary>
    public static double MinLengthFor(double sites) =>
        sites <= 0.01 / MinLength ? MinLength : 1 / Math.Pow(10, Math.Ceiling(Math.Log10(100 * sites)));

    public static int NodeOf(int link) => link / 3;

    public static int FirstLink(int node) => 3 * node;

    /// <summary>The next link round the same inner node.</summary>
    public static int Next(int link) => link % 3 == 2 ? link - 2 : link + 1;

    public static int Previous(int link) => link % 3 == 0 ? link + 2 : link - 1;

    public bool IsTip(int link) => link < 3 * Taxa;

    public int Back(int link) => back[link];

    /// <summary>The link whose subtree is the first half of an inner link's subtree.</summary>
    public int Left(int link) => back[Next(link)];

    public int Right(int link) => back[Previous(link)];

    public double Length(int link) => length[link];

    public void SetLength(int link, double value) => length[link] = length[back[link]] = value;

    public void Join(int a, int b, double value)
    {
        (back[a], back[b]) = (b, a);
        length[a] = length[b] = value;
    }

    /// <summary>
    /// Takes out the node of the inner link <paramref name="link"/>, which keeps the subtree behind
    /// that link, and joins its two other branches into one.
    /// </summary>
    public void Prune(int link)
    {
        int left = Left(link), right = Right(link);
        Join(left, right, length[left] + length[right]);
        back[Next(link)] = back[Previous(link)] = None;
    }

    /// <summary>
    /// Puts a pruned node into the branch of <paramref name="target"/>, which becomes its <see cref="Left"/>.
    /// </summary>
    public void Regraft(int link, int target, double toTarget, double toOther)
    {
        int other = back[target];
        Join(Next(link), target, toTarget);
        Join(Previous(link), other, toOther);
    }

    /// <summary>
    /// Exchanges the subtrees of two links, neither within the other. Each keeps its branch's length.
    /// </summary>
    public void Swap(int a, int b)
    {
        int atA = back[a], atB = back[b];
        Join(a, atB, length[a]);
        Join(b, atA, length[b]);
    }

    /// <summary>
    /// With the tree hung from taxon 0, the link at the lower end of every branch, each before those
    /// in its subtree, and each subtree in one run.
    /// </summary>
    public int[] Preorder() => back[0] == None ? [] : Preorder(back[0]);

    /// <summary><paramref name="top"/> and the lower link of every branch in its subtree, in preorder.</summary>
    public int[] Preorder(int top)
    {
        // A whole tree fills the array. The links that wait their turn are stacked from its end.
        var order = new int[Math.Max(1, Nodes - 1)];
        int count = 0, pending = order.Length;
        for (order[--pending] = top; pending < order.Length;)
        {
            int link = order[pending++];
            for (; !IsTip(link); link = Left(link))
            {
                order[count++] = link;
                order[--pending] = Right(link);
            }

            order[count++] = link;
        }

        return count == order.Length ? order : order[..count];
    }

    public double TotalLength() => Preorder().Sum(Length);

    public Tree Clone()
    {
        var copy = new Tree(Taxa);
        copy.CopyFrom(this);
        return copy;
    }

    /// <summary>A copy with every length multiplied, up to the longest.</summary>
    public Tree Scaled(double factor)
    {
        Tree copy = Clone();
        Array.ForEach(Preorder(), link => copy.SetLength(link, Math.Min(length[link] * factor, MaxLength)));
        return copy;
    }

    public void CopyFrom(Tree other)
    {
        other.back.CopyTo(back, 0);
        other.length.CopyTo(length, 0);
    }

    /// <summary>Throws unless this is one connected binary tree over all taxa with finite lengths.</summary>
    public void Validate()
    {
        for (int link = 0; link < Links; link++)
        {
            bool used = Taxa > 1 && (!IsTip(link) || link % 3 == 0);
            int other = back[link];
            bool sound = used
                ? (uint)other < (uint)Links && NodeOf(other) != NodeOf(link) && back[other] == link
                    && length[link] == length[other] && length[link] >= 0 && double.IsFinite(length[link])
                : other == None;
            if (!sound)
            {
                throw new InvalidDataException($"Link {link} of the tree is broken.");
            }
        }

        // With every degree right there is one branch fewer than nodes, so connected means a tree.
        var reached = new HashSet<int> { 0 };
        var pending = new Stack<int>([0]);
        while (pending.TryPop(out int node))
        {
            for (int link = FirstLink(node); link < FirstLink(node + 1); link++)
            {
                if (back[link] != None && reached.Add(NodeOf(back[link])))
                {
                    pending.Push(NodeOf(back[link]));
                }
            }
        }

        if (reached.Count != Nodes)
        {
            throw new InvalidDataException("The tree is not connected.");
        }
    }
}

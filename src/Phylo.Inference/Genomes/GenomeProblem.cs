using Phylo.Likelihood.Sparse;

namespace Phylo.Inference.Genomes;

/// <summary>The genomes as the tips of a search, and the tree that it starts from.</summary>
internal sealed class GenomeProblem
{
    // In substitutions per site. A tree with a longer branch counts whole mutations, or time.
    private const double LongestGiven = 0.05;

    /// <param name="genomes">Three or more, round their consensus.</param>
    /// <param name="model">Its frequencies become the consensus's, unless they are fixed.</param>
    /// <param name="given">A tree of three or more of them, or null.</param>
    /// <param name="outgroup">Under UNREST the root is at one of these samples, or else nearest the consensus.</param>
    public GenomeProblem(GenomeSet genomes, GenomeModel model, RootedTree? given, params int[] outgroup)
    {
        Reference = genomes.Reference;
        double[] counted = Core.Models.Model.Normalized([.. Enumerable.Range(0, 4).Select(state =>
            Reference.AsSpan().Count((byte)(1 << state)) + (Core.Models.Model.MinFrequency * Reference.Length))]);
        Model = model.Matrix.FrequencyKind is FrequencyKind.Counted or FrequencyKind.Optimized
            ? model with { Matrix = model.Matrix with { Frequencies = counted } }
            : model;

        // Those nearest the consensus, and so most like ancestors, are placed first. With a given tree each sample has
        // a tip, and so a confidence, of its own.
        int[] all = [.. Enumerable.Range(0, genomes.Samples.Length)];
        int[] first = given is null ? [] : Array.FindAll(given.Taxa, taxon => taxon != RootedTree.Inner);
        (int First, int Likeliest)[] majors =
            given is null && MinorSamples.Majors(genomes) is var found && found.DistinctBy(own => own.First).Count() > 2
                ? found
                : Array.ConvertAll(all, sample => (sample, sample));

        // Stored checkpoints number the tips in this order.
        SampleOf = [.. first, .. majors.Select(each => each.First).Except(first).OrderBy(Remoteness)];
        if (model.Unrestricted is not null)
        {
            int[] placed = given is null ? SampleOf : first;
            int root = outgroup.Select(sample => majors[sample].First).Intersect(placed)
                .FirstOrDefault(placed.MinBy(Remoteness));
            SampleOf = [root, .. SampleOf.Where(sample => sample != root)];
        }

        var tips = new int[all.Length];
        for (int tip = 0; tip < SampleOf.Length; tip++)
        {
            tips[SampleOf[tip]] = tip;
        }

        TipOf = Array.ConvertAll(majors, major => tips[major.Likeliest]);
        Tips = Array.ConvertAll(SampleOf, sample => SparseModel.ListOf(genomes.Samples[sample]));
        (Given, Start) = (first.Length, new Tree(Tips.Length));
        if (given is null)
        {
            Start.Join(0, Tree.FirstLink(1), 1.0 / Reference.Length);
        }
        else
        {
            Resolve(given);
        }

        long Remoteness(int sample) =>
            genomes.Samples[sample].Sum(each => each.IsUnknown ? (long)each.End - each.Start : 1000);
    }

    public byte[] Reference { get; }

    public GenomeModel Model { get; }

    public Entry[][] Tips { get; }

    /// <summary>By sample.</summary>
    public int[] TipOf { get; }

    /// <summary>For each tip, the sample whose list it has. The others at that tip are minor.</summary>
    public int[] SampleOf { get; }

    /// <summary>So many tips, the first, are those of a given tree.</summary>
    public int Given { get; }

    /// <summary>It has the first tips, and the first inner nodes.</summary>
    public Tree Start { get; }

    // A polytomy is resolved by branches of length zero. The others start at their given lengths, which say on which
    // branch a change was that missing data leaves open. Lengths in another unit give way to one substitution.
    private void Resolve(RootedTree given)
    {
        double[] written = given.Lengths[1..];
        bool arePerSite = Array.TrueForAll(written, length => length is >= 0 and <= LongestGiven) && written.Max() > 0;
        var loose = new (int Link, double Length)?[given.Nodes];
        for (int node = given.Nodes - 1, inner = Start.Taxa; node > 0; node--)
        {
            int link = given.IsTip(node) ? Tree.FirstLink(TipOf[given.Taxa[node]]) : loose[node]!.Value.Link;
            int parent = given.Parents[node];
            double length = arePerSite ? given.Lengths[node] : 1.0 / Reference.Length;
            if (loose[parent] is not { } sibling)
            {
                loose[parent] = (link, length);
            }
            else if (inner < Start.Taxa + Given - 2)
            {
                int joint = Tree.FirstLink(inner++);
                Start.Join(Tree.Next(joint), link, length);
                Start.Join(Tree.Previous(joint), sibling.Link, sibling.Length);
                loose[parent] = (joint, 0);
            }
            else
            {
                Start.Join(link, sibling.Link, length + (arePerSite ? sibling.Length : 0));
                return;
            }
        }
    }
}

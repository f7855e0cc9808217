using Phylo.Core.Models;
using Phylo.Core.Trees;

namespace Phylo.Core.Data;

/// <summary>Evolves sequences along a tree.</summary>
internal static class Simulator
{
    /// <summary>One row of the alphabet's symbols for each taxon.</summary>
    public static byte[][] Run(Tree tree, Model model, int sites, Rng rng, CancellationToken cancel = default)
    {
        var process = new SiteProcess(model);
        int states = process.States, real = model.Alphabet.States, invariant = process.Categories;
        double[] shares = [.. process.Weights, process.Invariant];
        var category = new int[sites];
        var rows = new byte[tree.Taxa][];
        rows[0] = new byte[sites];
        for (int site = 0; site < sites; site++)
        {
            category[site] = Draw(shares, rng);
            double[] frequencies =
                category[site] == invariant ? process.Frequencies : process.MatrixOf(category[site]).Frequencies;
            rows[0][site] = (byte)Draw(frequencies.AsSpan(0, real), rng);
        }

        // The process is reversible, so taxon 0 serves as the root.
        var matrices = new double[process.Categories * states * states];
        var pending = new Stack<(int Link, byte[] Parent)>(tree.Taxa > 1 ? [(tree.Back(0), rows[0])] : []);
        while (pending.TryPop(out var next))
        {
            cancel.ThrowIfCancellationRequested();
            for (int c = 0; c < process.Categories; c++)
            {
                process.MatrixOf(c).Eigen.Transition(
                    tree.Length(next.Link) * process.Rates[c], matrices.AsSpan(c * states * states));
            }

            var row = new byte[sites];
            for (int site = 0; site < sites; site++)
            {
                byte from = next.Parent[site];
                row[site] = category[site] == invariant
                    ? from
                    : (byte)Draw(matrices.AsSpan(((category[site] * states) + from) * states, real), rng);
            }

            if (tree.IsTip(next.Link))
            {
                rows[Tree.NodeOf(next.Link)] = row;
            }
            else
            {
                pending.Push((tree.Left(next.Link), row));
                pending.Push((tree.Right(next.Link), row));
            }
        }

        string symbols = model.Alphabet.Symbols;
        foreach (byte[] row in rows)
        {
            for (int site = 0; site < sites; site++)
            {
                row[site] = (byte)symbols[row[site]];
            }
        }

        return rows;
    }

    private static int Draw(ReadOnlySpan<double> shares, Rng rng)
    {
        double left = rng.NextDouble();
        int drawn = 0;
        while (drawn < shares.Length - 1 && (left -= shares[drawn]) >= 0)
        {
            drawn++;
        }

        return drawn;
    }
}

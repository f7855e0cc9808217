namespace Phylo.Analyses.Diagnosis;

/// <summary>The rules for what calls for a look, and what each finding tells a person to do. Null is none.</summary>
internal static class Findings
{
    private const int MostTaxa = 1000;
    private const double Saturated = 5;
    private const double TimesUpperQuartile = 10;
    private const double LeastSubstitutions = 20;
    private const double LeastBlame = 1;

    public static V1.Finding? LongBranches(ResultTree tree, long sites)
    {
        double[] lengths = [.. tree.Branches.Select(each => each.Length).Where(l => l >= ResultTree.NearZero(sites))];
        if (tree.Taxa.Length < 4 || lengths.Length == 0)
        {
            return null;
        }

        Array.Sort(lengths);
        double taxa = tree.Taxa.Length, quartile = lengths[3 * (lengths.Length - 1) / 4];
        double meanDistance =
            tree.Branches.Sum(each => each.Length * each.Taxa * (taxa - each.Taxa)) / (taxa * (taxa - 1) / 2);
        double limit = Math.Min(
            Saturated, Math.Max(Math.Max(TimesUpperQuartile * quartile, meanDistance), LeastSubstitutions / sites));
        ResultBranch[] found = [.. tree.Branches.Where(each => each.Length > limit).OrderByDescending(b => b.Length)];
        string Describe(ResultBranch branch) => (tree.Ends(branch) is [var first, var last]
            ? $"the {branch.Taxa} taxa from {Phrase.Quote(first)} to {Phrase.Quote(last)}"
            : Phrase.Quote(tree.Ends(branch)[0])) + $" ({Digits(branch.Length)})";
        return found.Length == 0 ? null : Of(
            V1.FindingKind.LongBranch, found.SelectMany(tree.Ends),
            $"{Phrase.Count(found.Length, "branch is", "branches are")} very long, where three in four are within "
                + $"{Digits(quartile)} substitutions per site: to {Phrase.Some(found.Select(Describe), found.Length)}. "
                + "Unless a distant outgroup explains it, check for a misaligned, reversed or contaminated sequence, "
                + "and see whether the tree changes without it: long branches attract one another.");
    }

    /// <summary>A sequence with nothing at all has had a warning when it was read.</summary>
    public static V1.Finding? MostlyMissing(string[] taxa, double[] missing)
    {
        double[] sorted = [.. missing];
        Array.Sort(sorted);
        double usual = 1 - sorted[(sorted.Length - 1) / 2];
        return OfTaxa(
            V1.FindingKind.MostlyMissing, taxa, missing, share => share < 1 && 1 - share < usual / 2,
            share => $"{Math.Floor(100 * share)}%", ("sequence is", "sequences are"),
            "mostly gaps or unknown characters",
            "Little data decides such a place in the tree. Complete the sequence, or leave it out if support round it "
                + "is low.");
    }

    public static V1.Finding? Rogues(string[] taxa, double[] blame) => OfTaxa(
        V1.FindingKind.RogueTaxon, taxa, blame, branches => branches >= LeastBlame,
        branches => $"across {branches:F1} branches on average", ("rogue taxon moves", "rogue taxa move"),
        "between the bootstrap replicates",
        "That lowers the support of branches that may be sound. Check for a chimeric or short sequence, and run again "
            + "without it, or with --bootstrap and --metric transfer.");

    /// <summary>At 5%, one sequence in twenty fails by chance. These fail at 0.1% over all together.</summary>
    public static V1.Finding? Composition(string[] taxa, double[]? pValues) => pValues is null ? null : OfTaxa(
        V1.FindingKind.Composition, taxa, Array.ConvertAll(pValues, p => -p), minus => -minus < 1e-3 / taxa.Length,
        minus => -minus < 1e-99 ? "p < 1e-99" : $"p = {-minus:0e0}", ("sequence has", "sequences have"),
        "a composition far from the alignment's",
        "The model gives all taxa one composition, so those of like bias may be drawn together. See whether their "
            + "groups hold without the fastest sites, such as third codon positions, or with recoded states.");

    private static string Digits(double length) => $"{double.Parse($"{length:G3}"):0.##########}";

    // The greater a taxon's value, the worse.
    private static V1.Finding? OfTaxa(
        V1.FindingKind kind, string[] taxa, double[] values, Func<double, bool> isOdd, Func<double, string> show,
        (string One, string Many) subject, string fact, string advice)
    {
        int[] found = [.. Enumerable.Range(0, taxa.Length).Where(taxon => isOdd(values[taxon]))];
        if (found.Length == 0)
        {
            return null;
        }

        found = [.. found.OrderByDescending(taxon => values[taxon])];
        IEnumerable<string> named = found.Select(taxon => $"{Phrase.Quote(taxa[taxon])} ({show(values[taxon])})");
        return Of(kind, found.Select(taxon => taxa[taxon]), $"{Phrase.Count(found.Length, subject.One, subject.Many)} "
            + $"{fact}: {Phrase.Some(named, found.Length)}. {advice}");
    }

    private static V1.Finding Of(V1.FindingKind kind, IEnumerable<string> taxa, string message) =>
        new() { Kind = kind, Taxa = { taxa.Take(MostTaxa) }, Message = message };
}

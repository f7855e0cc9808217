using Phylo.Inference.Execution;
using Phylo.Inference.Selection;

namespace Phylo.Analyses.Diagnosis;

/// <summary>Gives a response with a tree its diagnostics, and a warning for each finding.</summary>
internal static class Diagnoser
{
    private const int MostSequences = 1000;
    private const double Level = 0.05;

    public static void OfAlignment(IMessage response, AnalysisInput input, Analysis engine)
    {
        (Dataset data, var test) = (input.Data, new CompositionTest(input.Patterns));
        var tree = new ResultTree((string)response.Get("Newick")!, data.Taxa);
        long sites = engine.Models.Zip(input.Patterns, (model, patterns) => model.SitesOf(patterns)).Sum();
        double columns = input.Patterns.Sum(patterns => patterns.Sites);
        V1.Diagnostics made = Of(tree, sites, Array.ConvertAll(test.Unknown, count => count / columns), test.PValues);
        for (int p = 0; p < input.Patterns.Length; p++)
        {
            made.Partitions.Add(Of(data.Partitions[p].Name, SiteTally.Of(input.Patterns[p]), test.UnknownIn[p], tree));
            made.Partitions[p].Patterns = (uint)input.Patterns[p].Count;
        }

        // Profiles that were fitted to each site are parameters that nobody can count.
        if (!Array.Exists(engine.Models, model => model.FrequencyKind == FrequencyKind.PerSite))
        {
            int parameters = engine.Models.Sum(model => model.DegreesOfFreedom) + Lengths(input, engine.Models);
            double Score(Criterion by) => by.Score((double)response.Get("LogLikelihood")!, parameters, sites);
            (made.Parameters, made.Aic, made.Aicc, made.Bic) =
                ((uint)parameters, Score(Criterion.Aic), Score(Criterion.Aicc), Score(Criterion.Bic));
        }

        // Which of the near-zero branches a replicate has is chance.
        Add(made, engine.Replicates.Count == 0 ? null : Findings.Rogues(
            data.Taxa,
            RogueTaxa.Blame(tree, tree.Inner.Where(b => b.Length >= made.NearZeroLength), engine.Replicates)));
        Attach(response, made);
    }

    /// <summary>What is said of genomes before their tree is known, so that they need not be kept.</summary>
    public static Action<IMessage> ForGenomes(GenomeSet genomes)
    {
        (string[] taxa, SiteTally tally) = (genomes.Taxa, SiteTally.Of(genomes));
        long[] unknown = Array.ConvertAll(
            genomes.Samples, sample => sample.Sum(each => each.IsUnknown ? (long)each.End - each.Start : 0));
        return response =>
        {
            var tree = new ResultTree((string)response.Get("Newick")!, taxa);
            V1.Diagnostics made =
                Of(tree, tally.Sites, Array.ConvertAll(unknown, count => (double)count / tally.Sites), null);
            made.Partitions.Add(Of("all", tally, unknown.Sum(), tree));
            Attach(response, made);
        };
    }

    // The branch lengths, and the partitions' rates, of which one is the unit.
    private static int Lengths(AnalysisInput input, Model[] models)
    {
        int branches = Math.Max(0, (2 * input.Data.Taxa.Length) - 3), rates = models.Count(m => m.MultiplierIsFree);
        return input.IsUnlinked ? branches * models.Length : branches + Math.Min(rates, models.Length - 1);
    }

    private static V1.SiteSummary Of(string name, SiteTally tally, long unknown, ResultTree tree) => new()
    {
        Partition = name,
        Sites = (uint)tally.Sites,
        Constant = (uint)tally.Constant,
        Informative = (uint)tally.Informative,
        Missing = unknown / Math.Max(1.0, (double)tally.Sites * tree.Taxa.Length),
    };

    private static V1.Diagnostics Of(ResultTree tree, long sites, double[] missing, double[]? pValues)
    {
        var made = new V1.Diagnostics
        {
            TreeLength = tree.Length,
            InnerLength = tree.Inner.Sum(branch => branch.Length),
            InnerBranches = (uint)tree.Inner.Length,
            NearZeroLength = ResultTree.NearZero(sites),
            NearZeroBranches = (uint)tree.InnerBelow(ResultTree.NearZero(sites)).Length,
        };
        foreach (int taxon in Enumerable.Range(0, missing.Length)
            .Where(taxon => pValues is not null || missing[taxon] > 0)
            .OrderBy(taxon => pValues?[taxon] < Level ? pValues[taxon] : 2 - missing[taxon]).Take(MostSequences))
        {
            var row = new V1.SequenceSummary { Taxon = tree.Taxa[taxon], Missing = missing[taxon] };
            made.Sequences.Add(pValues is null ? row : new(row) { CompositionP = pValues[taxon] });
        }

        if (pValues is not null)
        {
            made.CompositionFailures = (uint)pValues.Count(p => p < Level);
        }

        Add(made, Findings.LongBranches(tree, sites));
        Add(made, Findings.MostlyMissing(tree.Taxa, missing));
        Add(made, Findings.Composition(tree.Taxa, pValues));
        return made;
    }

    private static void Add(V1.Diagnostics made, V1.Finding? finding) =>
        made.Findings.Add(finding is null ? [] : [finding]);

    private static void Attach(IMessage response, V1.Diagnostics made)
    {
        response.Set("Diagnostics", made);
        foreach (V1.Finding finding in made.Findings)
        {
            response.Set("Warnings", finding.Message);
        }
    }
}

using Phylo.Inference.Checkpoints;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;

namespace Phylo.Inference.Selection;

/// <summary>
/// Lets the published mixtures compete with a protein partition's best single matrix. Each has gamma rates, and the
/// best of them then also that model's own rates. Profiles go with that matrix, from C10 up for as long as one of the
/// last two sets was better than all before it.
/// </summary>
internal sealed class MixtureChoice(
    WorkContext context, Criterion criterion, CheckpointLog log, Action<Progress>? progress)
{
    private const double Tolerance = 0.5;

    // All fits so far, in the order in which they are asked for.
    private readonly List<Fit> fits =
        log.Read(Stage.Mixtures, page => page.Fits.Select(fit => fit.Unpack(context.Data.Taxa, null)).ToList()) ?? [];

    private int used;

    /// <summary>The candidates, with the mixtures among them, the best first.</summary>
    public Candidate[] Add(int partition, Candidate[] ranked)
    {
        SitePatterns data = context.Data.Partitions[partition];
        if (data.Alphabet.Type != DataType.Protein)
        {
            return ranked;
        }

        Candidate plain = ranked[0].Rescaled();
        Model Named(string name) =>
            ModelParser.Parse(name).For(data) with { Ascertainment = plain.Model.Ascertainment };
        List<Candidate> found = Fit(partition, plain, PublishedMixtures.MatrixNames.Select(name =>
            Named(name.StartsWith("LG4", StringComparison.Ordinal) ? name : name + "+G4")));
        List<Candidate> profiles = [];
        foreach (string name in PublishedMixtures.ProfileNames)
        {
            Candidate start = profiles.Count > 0 ? profiles[^1] : plain;
            profiles.AddRange(Fit(partition, start, [Named($"{plain.Model.Family.Name}+{name}+F+G4")]));
            if (profiles.IndexOf(profiles.MinBy(Score)!) < profiles.Count - 2)
            {
                break;
            }
        }

        found.AddRange(profiles);
        Candidate best = found.Where(each => !each.Model.Mixture!.IsFused).MinBy(Score)!;
        Model other = plain.Model.WithMatrixOf(best.Model);
        found.AddRange(Fit(partition, best, $"{other}" == $"{best.Model}" || other.Categories == 1 ? [] : [other]));
        return [.. ranked.Concat(found).OrderBy(Score)];
    }

    private double Score(Candidate candidate) => candidate.Score(criterion);

    private List<Candidate> Fit(int partition, Candidate start, IEnumerable<Model> models)
    {
        FitTask[] tasks = [.. models.Select(model => new FitTask(partition, [model], start.Tree, Tolerance))];
        AnnounceNext();
        new Fits(context, [.. tasks.Skip(fits.Count - used)]).Run(fit =>
        {
            fits.Add(fit);
            int done = fits.Count;
            log.Write(
                Stage.Mixtures, () => new() { Fits = { fits.Take(done).Select(each => each.Pack(withKinds: true)) } });
            AnnounceNext();
        });
        used += tasks.Length;
        return fits[(used - tasks.Length)..used].ConvertAll(fit =>
            start with
            {
                Model = fit.Models[0],
                Tree = fit.Tree,
                LogLikelihood = fit.LogLikelihood,
                IsScreened = false,
            });

        void AnnounceNext()
        {
            if (tasks.ElementAtOrDefault(fits.Count - used) is { } next)
            {
                progress?.Invoke(new("try mixtures", 1, fits.Count + 1, double.NaN, null) { Model = next.Models[0] });
            }
        }
    }
}

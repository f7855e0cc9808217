using Google.Protobuf.Collections;
using Phylo.Core.Data;
using Phylo.Core.Models;

namespace Phylo.Dialects.Requests;

/// <summary>A model that was fitted to one partition, with its parameters free again.</summary>
internal sealed record Candidate(Model Model, Score Score);

/// <summary>Ranks the models of partitions: all that our choice tries, or those of a user's lists.</summary>
/// <param name="analyst">Its input has a stand-in for each model that is to be chosen.</param>
/// <param name="criterion">What ranks them.</param>
/// <param name="tree">The topology to fit them on. If there is none, a fast search finds one.</param>
internal sealed class ModelRanking(Analyst analyst, V1.Criterion criterion, V1.InputFile? tree)
{
    /// <summary>The protein matrices that RAxML 8 chooses among.</summary>
    public const string ProteinsOfRaxml =
        "Dayhoff,DCMut,JTT,mtREV,WAG,rtREV,cpREV,VT,Blosum62,mtMAM,LG,mtART,mtZOA,PMB,HIVb,HIVw,JTTDCMut,FLU";

    private const int MatricesTriedAgain = 3;

    private Input Input => analyst.Input;

    private RepeatedField<V1.ModelChoice> Choices { get => field ??= Ask(merges: false).Choices; set; }

    private V1.InputFile Topology =>
        field ??= tree ?? Files.OfTrees("", $"{analyst.Search(new() { Strategy = V1.Strategy.Fast }).Tree}");

    /// <summary>Leaves the input with the best scheme of its partitions, and these tables with that scheme's.</summary>
    public void Merge()
    {
        V1.ChooseModelResponse found = Ask(merges: true);
        Choices = found.Choices;
        Input.Divide(found.Model);
    }

    /// <summary>Our own table, the best first.</summary>
    public List<Candidate> All(int partition) => [.. Choices[partition].Candidates.Select(each => new Candidate(
        ModelParser.Parse(each.Model), new(each.LogLikelihood, (int)each.Parameters, SitesOf(partition))))];

    /// <summary>
    /// Every matrix with one kind of rates, every kind with the best matrix, and the next best matrices with the best
    /// kind; and any other models as they are. The best comes first.
    /// </summary>
    /// <param name="partition">Its number.</param>
    /// <param name="matrices">With their frequencies.</param>
    /// <param name="rates">
    /// Models whose rates among sites count. Free rates get more categories while that pays.
    /// </param>
    /// <param name="others">Whole models.</param>
    public List<Candidate> Among(int partition, Model[] matrices, Model[] rates, Model[] others)
    {
        Dictionary<string, Candidate> fitted = [];
        Model first = Array.Find(rates, ModelValues.HasGamma) ?? rates[0];
        matrices = [.. matrices.OrderBy(matrix => ScoreOf(matrix.WithRatesOf(first)))];
        if (matrices is [var pivot, ..])
        {
            List<Model> tried = [];
            foreach (Model kind in rates)
            {
                List<Model> fewer = tried.FindAll(other => other.RateKind == RateKind.Free
                    && kind.RateKind == RateKind.Free && other.InvariantKind == kind.InvariantKind);
                if (fewer is not [.., var before, var last] || Under(pivot, last) < Under(pivot, before))
                {
                    tried.Add(kind);
                }
            }

            Model best = tried.MinBy(kind => Under(pivot, kind))!;
            others = [.. others, .. matrices.Take(MatricesTriedAgain).Select(matrix => matrix.WithRatesOf(best))];
        }

        Array.ForEach(others, model => ScoreOf(model));
        return [.. fitted.Values.OrderBy(each => each.Score.By(criterion))];

        double Under(Model matrix, Model kind) => ScoreOf(matrix.WithRatesOf(kind));

        double ScoreOf(Model model)
        {
            model = model with { Ascertainment = Input.Models[partition].Ascertainment };
            if (!fitted.TryGetValue($"{model}", out Candidate? candidate))
            {
                fitted[$"{model}"] = candidate = Fit(partition, model);
            }

            return candidate.Score.By(criterion);
        }
    }

    private V1.ChooseModelResponse Ask(bool merges) => analyst.Session.Ask(new()
    {
        Models = new()
        {
            Data = new(Input.ToChoose(criterion)) { Merge = merges },
            Tree = tree,
            Engine = analyst.Engine,
            Seed = analyst.Seed,
        },
    }).Models;

    private long SitesOf(int partition) => Input.Models[partition].SitesOf(Input.Data.Partitions[partition].Patterns);

    private Candidate Fit(int partition, Model model)
    {
        Partition own = Input.Data.Partitions[partition];
        string text = Input.TextOf(partition, model, fixValues: false);
        V1.OptimizeRequest request = new() { Data = Input.Under(text), Tree = Topology, Engine = analyst.Engine };
        double score = analyst.Session.AskAside(new() { Optimize = request }).Optimize.LogLikelihood;
        model = model.WithStates(own.Patterns.Alphabet.States);
        return new Candidate(model, new(score, Input.Branches + model.DegreesOfFreedom, SitesOf(partition)));
    }
}

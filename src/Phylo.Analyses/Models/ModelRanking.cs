namespace Phylo.Analyses.Models;

/// <summary>Chooses each partition's model, and does nothing more.</summary>
internal sealed class ModelRanking : DataAnalysis
{
    private ModelRanking(V1.ChooseModelRequest request, DataLoader loader)
        : base(new V1.ChooseModelRequest(request) { Data = WithAuto(request.Data ?? new()) }, loader, true, true) =>
        Input.WarnOfOtherTrees("used");

    public static AnalysisKind Kind => AnalysisKind.Of<V1.ChooseModelRequest, V1.ChooseModelResponse>(
        (request, loader) => new ModelRanking(request, loader),
        r => new(r, () => r.Scheme.Count > 0 ? r.Model : Tables.Models(r.Choices))
        {
            Files = () => [Tables.Models(r.Choices), r.Model],
        },
        [".models.tsv", ".models.txt"]);

    protected override string Settings => $" models {Seed}";

    protected override Cost Cost => new(0);

    protected override bool IsSeeded => true;

    protected override IMessage Compute(EngineRun run) =>
        new V1.ChooseModelResponse { Model = Input.Describe(run.Engine.Models, fixValues: false) };

    private static V1.Data WithAuto(V1.Data data) => data.Model.Length == 0 ? new(data) { Model = "auto" }
        : AutoModel.SuffixOf(data.Model) is not null || data.Merge ? data
        : throw new InputException(
            "The model is what is to be chosen. Give none, or auto+ASC for variable sites only.");
}

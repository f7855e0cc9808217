using System.IO.Hashing;
using System.Text;

namespace Phylo.Analyses.Checkpoints;

/// <summary>
/// A fingerprint stands for all that decides a result, and so ties a checkpoint to its analysis. It leaves out the
/// <c>Engine</c>, so that an analysis can go on with other threads, memory or backend.
/// </summary>
internal static class Fingerprints
{
    /// <summary>Stored checkpoints hold this text's hash, so its form is fixed.</summary>
    public static string Of(AnalysisInput input, string settings)
    {
        var text = new StringBuilder($"{input.Hash} {input.Reading}{settings}\n")
            .Append(input.Describe(input.Models, fixValues: false))
            .Append(Array.Exists(input.Models, model => model.MultiplierIsFree))
            .AppendJoin("", input.TreesAtUsualFloor.Select(input.Newick));
        return Of(text.Append(input.IsUnlinked ? " unlinked" : "").ToString());
    }

    public static string Of(string text) => Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(text)));

    /// <summary>Every field that is set, but for those that the analyses spell out. So a new field counts.</summary>
    public static string OtherFields(IMessage message) => string.Concat(message.Present().Select(field =>
        field.Value is IMessage part and not V1.InputFile ? (part is V1.Engine ? "" : OtherFields(part))
        : field.Number <= LastSpelledOut(message) ? ""
        : $" {message.GetType().Name}.{field.Number}={Spell(field.Value)}"));

    // The fields of version 0.1.0. These numbers never change.
    private static int LastSpelledOut(IMessage message) => message switch
    {
        V1.SearchRequest => 13,
        V1.Data => 9,
        V1.StepwiseOptions => 8,
        V1.OptimizeRequest or V1.CompareRequest => 7,
        V1.SupportOptions or V1.AncestorsRequest => 6,
        V1.RatesRequest => 5,
        V1.ChooseModelRequest or V1.EvaluateRequest => 4,
        V1.Raxml2Options or V1.Rooting => 2,
        _ => 0,
    };

    // A file counts by its content, wherever it lies.
    private static string Spell(object value) => Fields.Files(value).Any()
        ? string.Join(',', Fields.Files(value).Select(file =>
            XxHash128.HashToUInt128(new V1.InputFile(file) { Name = "" }.ToByteArray())))
        : ProtoJson.Format(value);
}

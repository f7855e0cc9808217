using Google.Protobuf;
using Google.Protobuf.Reflection;
using Phylo.Analyses;
using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Running;
using Phylo.Cli.Commands;
using Phylo.Cli.Flags;
using Kind = Phylo.Compute.V1.AnalysisRequest.KindOneofCase;

namespace Phylo.Tests;

/// <summary>What is found by its name is there: analyses, their methods, and the fields of flags.</summary>
public class AnalysisKindTests
{
    private static readonly AnalysisCommand[] Commands = [.. Cli.Program.Root().Subcommands.OfType<AnalysisCommand>()];

    public static TheoryData<Kind> Kinds => [.. Enum.GetValues<Kind>()[1..]];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Each_kind_has_an_analysis_a_method_a_result_and_a_command_whose_flags_set_fields(Kind kind)
    {
        Assert.NotNull(AnalysisKinds.Find(kind));
        MessageDescriptor request = AnalysisRequest.Descriptor.FindFieldByNumber((int)kind).MessageType;
        MethodDescriptor method = Assert.Single(AnalysisService.Descriptor.Methods, each => each.InputType == request);
        Assert.Equal(($"{method.Name}Request", $"{method.Name}Response"), (request.Name, method.OutputType.Name));
        Assert.Equal(
            method.IsServerStreaming ? method.OutputType.FindFieldByName("result").MessageType : method.OutputType,
            AnalysisResult.Descriptor.FindFieldByNumber((int)(kind is Kind.Infer or Kind.Add ? Kind.Search : kind))
                .MessageType);
        foreach (Flag flag in Assert.Single(Commands, each => each.Name == kind.Name()).Flags.Except(RunFlags.All))
        {
            Type type = Assert.IsType<string[]>(RequestBuilder.PathTo(flag.Field, request.ClrType))
                .Aggregate(request.ClrType, (owner, name) => owner.GetProperty(name)!.PropertyType);
            Assert.Equal(type == typeof(bool), flag.Option.ValueType == typeof(bool));
            string[] words = type.IsEnum ? flag.Option.HelpName!.Replace("F.", "").Split('|') : [];
            Assert.All(words.Except(["auto", "lookahead"]), word =>
                Assert.True(Enum.TryParse(type, word.Replace("-", ""), ignoreCase: true, out _), word));
        }
    }

    [Fact]
    public void Every_value_of_an_engine_setting_reaches_the_engine()
    {
        foreach (FieldDescriptor field in Engine.Descriptor.Fields.InFieldNumberOrder())
        {
            var seen = (field.FieldType == FieldType.Enum ? field.EnumType.Values.Skip(1) : []).Select(value =>
            {
                var engine = new Engine();
                field.Accessor.SetValue(engine, value.Number);
                return Engines.Options(engine);
            }).ToList();
            Assert.Distinct(seen);
        }
    }

    // Each is from a checkpoint that version 0.1.0 wrote.
    [Theory]
    [InlineData("83bd39931996a1139851fe0335d7d30b", "{'search': {DATA, 'starts': 300}}")]
    [InlineData(
        "d24ca3d29079aa8632ec60a6748ba197", "{'infer': {'search': {DATA, TREE, 'rooting': {'outgroup': ['t1']}}}}")]
    [InlineData(
        "a1497c379ecb92a1ec9448677798a4e4",
        "{'search': {DATA, 'strategy': 'STRATEGY_STEPWISE', 'stepwise': {'shuffle': true}, 'starts': 200}}")]
    [InlineData(
        "58cd58c1d52a47db97dc0a1fd370555e",
        "{'search': {DATA, 'strategy': 'STRATEGY_RAXML2', 'starts': 200, 'support': {'bootstrap': 9}}}")]
    [InlineData("fe4a70fc25dc57fba0b075fb652e114e", "{'models': {DATA, 'seed': 4}}")]
    [InlineData("37f7412bebe236023df0aa7e9eec6486", "{'optimize': {DATA, TREE, 'support': {'bootstrap': 200}}}")]
    public void A_released_request_keeps_its_fingerprint(string expected, string json)
    {
        SimulateResponse made = Sample.InProcess(
            new() { Simulate = new() { Taxa = 7, Sites = 120, Seed = 3, MeanBranchLength = 0.1, Model = "HKY" } })
            .Simulate;
        json = json.Replace("DATA", $"'data': {{'alignments': [{{'content': '{made.Fasta.ToBase64()}'}}]}}")
            .Replace("TREE", $"'tree': {{'text': '{made.Newick}'}}");
        Assert.Equal(expected, Sample.Prepare(AnalysisRequest.Parser.ParseJson(json.Replace('\'', '"'))).Fingerprint);
    }

    [Fact]
    public void The_fields_of_the_first_release_add_nothing_to_a_fingerprint_and_any_other_does()
    {
        var released = new SearchRequest
        {
            Data = new(Sample.Small.Data) { DropConstant = true },
            Constraint = Sample.Small.Tree,
            Engine = new() { Threads = 3 },
            Raxml2 = new() { MaxDistance = 9 },
            Stepwise = new() { DropLeast = 0.5 },
            Support = new() { UltrafastTrees = true },
            Rooting = new() { Midpoint = true },
        };
        Assert.Equal("", Fingerprints.OtherFields(released));

        // No analysis spells out these messages' fields, so they stand for new ones.
        InputFile File(string name, string text) => new() { Name = name, Text = text };
        IMessage[] different =
        [
            new MapSupportRequest(),
            new MapSupportRequest { Metric = Metric.Both },
            new MapSupportRequest { Tree = File("a", "(a,b,c);") },
            new MapSupportRequest { Tree = File("a", "(a,c,b);") },
            new MapSupportRequest { Trees = { File("a", "(a,b,c);") } },
            new SimulateRequest { Seed = 0 },
            new Job { Progress = new() { Round = 1 } },
        ];
        Assert.Distinct(different.Select(Fingerprints.OtherFields));
        Assert.Equal(
            Fingerprints.OtherFields(different[2]),
            Fingerprints.OtherFields(new MapSupportRequest { Tree = File("elsewhere", "(a,b,c);") }));
    }
}

using System.CommandLine;

namespace Phylo.Cli.Commands;

/// <summary>The commands that every build has.</summary>
internal static class AnalysisCommands
{
    public static Command[] All() =>
    [
        InferCommand.Create(),
        SearchCommand.Create(),
        GenesCommand.Create(),
        DrawCommand.Create(),
        AddCommand.Create(),
        OptimizeCommand.Create(),
        EvaluateCommand.Create(),
        ModelsCommand.Create(),
        CompareCommand.Create(),
        AncestorsCommand.Create(),
        RatesCommand.Create(),
        CheckCommand.Create(),
        SimulateCommand.Create(),
        SupportCommand.Create(),
        ConcordanceCommand.Create(),
        ConsensusCommand.Create(),
        DistancesCommand.Create(),
        AsCommand.Create(),
        ShimsCommand.Create(),
    ];
}

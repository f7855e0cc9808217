using System.Text;
using Phylo.Core.Data;
using Phylo.Core.Formats;
using Phylo.Core.Models;

namespace Phylo.Dialects.IqTree;

/// <summary>The data, models, names and settings that IQ-TREE's flags mean.</summary>
internal static class IqTreeInput
{
    /// <param name="session">The run.</param>
    /// <param name="prefix">That of its files.</param>
    /// <param name="open">The partitions whose model is to be chosen.</param>
    public static Analyst Read(Session session, string prefix, out int[] open)
    {
        Arguments given = session.Arguments;
        string? partitions = PartitionsOf(given), correction = IqTreeChoice.Correction(given);
        V1.Data files = DataOf(session, partitions);
        bool chooses = correction is not null;
        Input input = IqTreePathogen.Unexpanded(given, files) ?? new Input(files, partitions is not null);
        string?[] own = [.. input.Models.Select((_, index) => OwnModel(input, index))];
        open = [.. Enumerable.Range(0, own.Length).Where(index => chooses && (given.Has("-m") || own[index] is null))];
        for (int index = 0; index < own.Length; index++)
        {
            Model read = input.Models[index];
            string text = own[index] is { } written ? IqTreeModels.Meaning(written) : $"{read}";
            Model model = ModelParser.Parse(text + (read.Ascertainment is null ? correction : ""));
            if (!chooses && own[index] is not null)
            {
                model = input.HasPlainPartitions ? WithCommonRates(model, ModelParser.Parse(files.Model)) : model;
                session.Warn("A partition keeps the model that its file gives it, as in IQ-TREE, where DNA stands for "
                    + "GTR. To a file in RAxML's layout, -m adds its rates among sites.");
            }

            model = read.Alphabet.Code is { } code ? CodonModels.Under(model, code) : model;
            input.Models[index] = Adjusted(given, model, own.Length) with { Multiplier = read.Multiplier };
        }

        return new Analyst(session, input, Engine(given), given.Seed("-seed") ?? Analyst.SeedFor(prefix),
            given.Has("-p") ? V1.Branches.Scaled : given.Has("-Q") ? V1.Branches.Unlinked : V1.Branches.Linked);
    }

    public static string? PartitionsOf(Arguments given) => given.Text("-p") ?? given.Text("-q") ?? given.Text("-Q");

    /// <summary>The files, their type and any model, with numbers in place of the names that -mdef defines.</summary>
    public static V1.Data DataOf(Session session, string? partitions)
    {
        Arguments given = session.Arguments;
        string[] alignments = given.Text("-s") is { } list ? (Path.Exists(list) ? [list] : list.Split(',')) : [];
        V1.Data files = Directory.Exists(partitions)
            ? session.Host.ReadData([partitions], null)
            : session.Host.ReadData(alignments, partitions);
        string? type = given.Text("-st")?.ToUpperInvariant();
        files.GeneticCode = (uint)(GeneticCode.NumberIn(type ?? "") ?? 0);
        files.DataType = type switch
        {
            null => default,
            "DNA" or "NT" => V1.DataType.Dna,
            "AA" or "PROT" => V1.DataType.Protein,
            "BIN" => V1.DataType.Binary,
            "MORPH" or "NUM" or "MULTI" => V1.DataType.Multistate,
            ['N', 'T', '2', 'A', 'A', ..] => throw given.Refusal("-st", "bases that are translated"),
            _ => GeneticCode.NumberIn(type) is null
                ? throw given.Wrong("-st", "DNA, AA, CODON, BIN or MORPH")
                : V1.DataType.Codon,
        };
        ModelDefinitions? known = given.Text("-mdef") is { } path ? new(Files.Decode(session.Host.Read(path))) : null;
        if (known is not null && files.Partitions is { } sets)
        {
            InputFile filled = PartitionModels.Rewritten(Files.Open(sets), known.Expand, InputLimits.Default, null);
            files.Partitions = new() { Name = sets.Name, Text = Encoding.UTF8.GetString(filled.Content.Span) };
        }

        string? model = IqTreeChoice.Correction(given) is null ? given.Text("-m") : null;
        files.Model = model is null ? "" : session.Host.ReadModel(IqTreeModels.Meaning(known?.Expand(model) ?? model));
        return files;
    }

    public static V1.Engine Engine(Arguments given)
    {
        bool isAuto = string.Equals(given.Text("-nt"), "AUTO", StringComparison.OrdinalIgnoreCase);
        uint threads = isAuto ? 0 : given.Count("-nt") ?? 1, most = given.Count("-ntmax") ?? 0;

        // A bare number is a share of what all vectors need.
        string memory = given.Text("-mem") ?? "";
        return new V1.Engine
        {
            Threads = threads == 0 ? most : threads,
            Memory = ModelTerm.Number(memory) is <= 1 and var share ? $"{100 * share:G6}%" : memory,
        };
    }

    /// <summary>Each byte but the letters, the digits and a few marks becomes an underscore.</summary>
    public static string Rename(string name) => string.Concat(Encoding.UTF8.GetBytes(name)
        .Select(each => (char)each).Select(c => char.IsAsciiLetterOrDigit(c) || "-./|".Contains(c) ? c : '_'));

    private static string? OwnModel(Input input, int partition) => input.WrittenModel(partition) switch
    {
        var written when input.Data.Partitions[partition].HasOwnModel => written,
        "DNA" or "DNAF" when input.HasPlainPartitions => "GTR",
        "DNAX" when input.HasPlainPartitions => "GTR+FO",
        _ => null,
    };

    private static Model WithCommonRates(Model own, Model common)
    {
        Model invariant = own.InvariantKind == InvariantKind.None ? common : own;
        return own.WithRatesOf(own.RateKind == RateKind.Uniform ? common : own) with
        {
            InvariantKind = invariant.InvariantKind,
            Invariant = invariant.Invariant,
            Ascertainment = own.Ascertainment ?? common.Ascertainment,
        };
    }

    private static Model Adjusted(Arguments given, Model model, int partitions)
    {
        if (given.Text("-fconst") is { } counts)
        {
            model = partitions == 1 && model.Ascertainment is null
                ? ModelParser.Parse($"{model}+ASC_STAM{{{counts}}}")
                : throw new InputException("-fconst cannot go with partitions or with +ASC.");
        }

        if (model.Mixture is { IsFused: false } mixture && given.Has("-mwopt"))
        {
            model = model with { Mixture = mixture with { WeightsAreFree = true, WeightsAreGiven = false } };
        }

        if (!given.Has("-m") || IqTreeChoice.Correction(given) is not null)
        {
            return model;
        }

        model = model.HasGamma() && given.Has("-gmedian") ? model with { RateKind = RateKind.GammaMedian } : model;
        model = model.HasGamma() && given.Number("-a") is { } alpha
            ? model with { Alpha = alpha, RatesAreFree = false }
            : model;
        return model.InvariantKind != InvariantKind.None && given.Number("-i") is { } share
            ? model with { Invariant = share, InvariantKind = InvariantKind.User }
            : model;
    }
}

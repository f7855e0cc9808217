using Google.Protobuf;

namespace Phylo.Inference.Messages;

/// <summary>
/// Trees and models as messages, every number exact. What is unpacked is checked, since it comes from a file or
/// a worker: a fault is an <see cref="InvalidDataException"/>.
/// </summary>
internal static class Packing
{
    public static void Require([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException(otherwise);
        }
    }

    public static T Read<T>(this MessageParser<T> parser, ReadOnlySpan<byte> bytes)
        where T : IMessage<T>
    {
        try
        {
            return parser.ParseFrom(bytes);
        }
        catch (InvalidProtocolBufferException)
        {
            throw new InvalidDataException("It is cut short, or garbled.");
        }
    }

    public static PackedTree Pack(this Tree tree)
    {
        int[] branches = [.. Enumerable.Range(0, tree.Links).Where(link => link < tree.Back(link))];
        return new()
        {
            Lower = { branches },
            Upper = { Array.ConvertAll(branches, tree.Back) },
            Lengths = { Array.ConvertAll(branches, tree.Length) },
        };
    }

    /// <summary>A tree that need not be whole, as stepwise addition has them, is taken on trust.</summary>
    public static Tree Unpack(this PackedTree? packed, int taxa, bool isWhole = true)
    {
        var tree = new Tree(taxa);
        Require(packed is not null, "A tree is missing.");
        int branches = isWhole ? tree.Nodes - 1 : packed.Lower.Count;
        Require(
            (packed.Lower.Count, packed.Upper.Count, packed.Lengths.Count) == (branches, branches, branches),
            "A tree has the wrong number of branches.");
        foreach ((int lower, int upper, double length) in packed.Lower.Zip(packed.Upper, packed.Lengths))
        {
            Require((uint)lower < tree.Links && (uint)upper < tree.Links, "A tree has a node that the data lacks.");
            tree.Join(lower, upper, length);
        }

        if (isWhole)
        {
            tree.Validate();
        }

        return tree;
    }

    public static PackedModel Pack(this Model model, bool withKind = false) => new()
    {
        Kind = withKind ? model.ToString() : "",
        MultiplierIsFree = model.MultiplierIsFree,
        Exchange = { model.Exchange },
        Frequencies = { model.Frequencies },
        CategoryRates = { model.CategoryRates },
        CategoryWeights = { model.CategoryWeights },
        Alpha = model.Alpha,
        Invariant = model.Invariant,
        Multiplier = model.Multiplier,
        BaseFrequencies = { model.BaseFrequencies },
        ClassWeights = { model.Mixture?.Weights ?? [] },
        Parts = { model.Mixture?.Parts.Select(part => part.Pack()) ?? [] },
        ClassRates = { withKind && model.Mixture is { Name: null, Rates: var rates } ? rates : [] },
        Profiles = { withKind && model.Mixture is { Name: null } own ? own.Profiles.SelectMany(each => each) : [] },
    };

    /// <summary>The values are for a model of the kind given, or else of the kind that came with them.</summary>
    public static Model Unpack(this PackedModel packed, Model? kind = null)
    {
        const string OutOfRange = "A model's value is out of range.";
        kind ??= Kind(packed);
        Model model = kind with
        {
            Exchange = Values(packed.Exchange, kind.Exchange),
            Frequencies = Values(packed.Frequencies, kind.Frequencies),
            CategoryRates = Values(packed.CategoryRates, kind.CategoryRates),
            CategoryWeights = Values(packed.CategoryWeights, kind.CategoryWeights),
            Alpha = packed.Alpha,
            Invariant = packed.Invariant,
            Multiplier = packed.Multiplier,
            BaseFrequencies = Values(packed.BaseFrequencies, kind.BaseFrequencies),
            Mixture = kind.Mixture is not { } mixture ? null : mixture with
            {
                Weights = Values(packed.ClassWeights, mixture.Weights),
                Parts = packed.Parts.Unpack(mixture.Parts),
            },
        };
        Require(
            model.Frequencies.Min() > 0 && (model.Exchange.Max() > 0 || model.Alphabet.Code is not null), OutOfRange);
        Require(model.BaseFrequencies.Concat(model.Mixture?.Weights ?? []).All(share => share > 0), OutOfRange);
        Require(model is { Alpha: >= 0.005 and <= 1e4, Invariant: >= 0 and < 1, Multiplier: > 0 and <= 1e30 },
            OutOfRange);
        return model;

        // A model string has ten digits of each number.
        static Model Kind(PackedModel packed)
        {
            Model named = ModelParser.Parse(packed.Kind) with { MultiplierIsFree = packed.MultiplierIsFree };
            return named.Mixture is not { Name: null } own ? named : named with
            {
                Mixture = own with
                {
                    Rates = Values(packed.ClassRates, own.Rates),
                    Profiles = [.. Values(packed.Profiles, [.. own.Profiles.SelectMany(each => each)])
                        .Chunk(named.Alphabet.States)],
                },
            };
        }

        static double[] Values(IList<double> values, double[] like)
        {
            Require(values.Count == like.Length && values.All(value => value is >= 0 and <= 1e30), OutOfRange);
            return [.. values];
        }
    }

    public static Model[] Unpack(this IList<PackedModel> packed, Model[]? kinds)
    {
        Require(packed.Count == (kinds?.Length ?? packed.Count), "It has the wrong number of models.");
        return [.. packed.Select((model, p) => model.Unpack(kinds?[p]))];
    }

    public static PackedFit Pack(this Fit fit, bool withKinds = false) => new()
    {
        Tree = fit.Tree.Pack(),
        Models = { fit.Models.Select(model => model.Pack(withKinds)) },
        LogLikelihood = fit.LogLikelihood,
        Unlinked = { fit.Unlinked?.Select(Pack) ?? [] },
    };

    public static Fit Unpack(this PackedFit? packed, int taxa, Model[]? kinds) =>
        new((packed?.Tree).Unpack(taxa), packed!.Models.Unpack(kinds), packed.LogLikelihood)
        {
            Unlinked = packed.Unlinked.Count == 0 ? null : [.. packed.Unlinked.Select(tree => tree.Unpack(taxa))],
        };
}

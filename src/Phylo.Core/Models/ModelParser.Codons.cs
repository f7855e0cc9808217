using Phylo.Core.Data;

namespace Phylo.Core.Models;

// What codon models have of their own: {omega,kappa}, +F1X4, +F3X4, and +CODON2 for a genetic code.
internal sealed partial class ModelParser
{
    // The code says how many frequencies there are, so it is read first, wherever it stands.
    private Model WithCode(Model model, List<ModelTerm> terms) =>
        terms.Find(term => GeneticCode.NumberIn(term.Name) is not null) is not { } named ? model
        : model.Alphabet.Code is null ? throw Fault($"+{named.Name} is for a codon model, such as GY or MG.")
        : CodonModels.Under(Bare(named, model), GeneticCode.Of(Math.Max(1, GeneticCode.NumberIn(named.Name)!.Value)));

    private Model ReadOmega(Model model, ModelTerm term) =>
        model.Family.IsEmpirical ? throw Fault($"{model.Family.Name} takes no values.")
        : Numbers(term, Only(term)) is var values && values.Length == model.Exchange.Length && values.Max() <= 1e6
            ? model with { Exchange = values }
        : throw Fault($"{model.Family.Name} takes {{omega{(model.Exchange.Length > 1 ? ",kappa" : "")}}}, up to 1e6.");

    private Model ReadBases(Model model, ModelTerm term, int positions)
    {
        if (model.Alphabet.Code is null)
        {
            throw Fault($"+{term.Name} is for a codon model, such as GY or MG.");
        }

        if (term.Groups.Count == 0)
        {
            FrequencyKind kind = positions == 1 ? FrequencyKind.OneByFour : FrequencyKind.ThreeByFour;
            return CodonModels.WithBases(model with { FrequencyKind = kind }, CodonModels.EvenBases());
        }

        double[] bases = Numbers(term, Only(term));
        return bases.Length == 4 * positions && bases.Chunk(4).All(four => four.Min() > 1e-8 * four.Max())
            ? CodonModels.WithBases(
                model with { FrequencyKind = FrequencyKind.GivenBases },
                positions == 1 ? [.. bases, .. bases, .. bases] : bases)
            : throw Fault($"+{term.Name} takes {4 * positions} frequencies of bases, each above zero.");
    }
}

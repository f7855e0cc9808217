namespace Phylo.Core.Models;

/// <summary>
/// A stand-in for a model of many rate categories, with a few. Work goes with the categories, and the few rank trees
/// nearly as the many do. So climbs that only propose trees use it, and the model itself judges what they find.
/// </summary>
internal static class CoarseRates
{
    public const int Categories = 4;

    /// <summary>The same array, if no model has more categories.</summary>
    public static Model[] Of(Model[] models) =>
        Array.Exists(models, HasMany) ? Array.ConvertAll(models, model => HasMany(model) ? Of(model) : model) : models;

    private static bool HasMany(Model model) => model is { Categories: > Categories, Mixture: not { IsFused: true } };

    private static Model Of(Model model)
    {
        if (model.RateKind != RateKind.Free)
        {
            return model with { Categories = Categories };
        }

        // Ward's method merges the nearest neighbours, at their mean rate. Their distance is on the scale of square
        // roots, on which a site's count of changes tells every rate equally well.
        List<(double Rate, double Weight)> left = [.. model.CategoryRates.Zip(model.CategoryWeights).Order()];
        while (left.Count > Categories)
        {
            int at = Enumerable.Range(0, left.Count - 1).MinBy(i =>
                Math.Pow(Math.Sqrt(left[i + 1].Rate) - Math.Sqrt(left[i].Rate), 2)
                / ((1 / left[i].Weight) + (1 / left[i + 1].Weight)));
            ((double slow, double ofSlow), (double fast, double ofFast)) = (left[at], left[at + 1]);
            left[at] = (slow + ((fast - slow) * ofFast / Math.Max(ofSlow + ofFast, double.Epsilon)), ofSlow + ofFast);
            left.RemoveAt(at + 1);
        }

        return model with
        {
            Categories = Categories,
            CategoryRates = [.. left.Select(each => each.Rate)],
            CategoryWeights = [.. left.Select(each => each.Weight)],
        };
    }
}

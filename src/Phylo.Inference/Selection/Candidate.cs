namespace Phylo.Inference.Selection;

internal enum Criterion
{
    Bic,
    Aic,
    Aicc,
}

/// <summary>A model that has been scored on one partition.</summary>
/// <param name="Model">With the values that gave the score.</param>
/// <param name="Tree">With the branch lengths that gave it. Many candidates share one.</param>
/// <param name="LogLikelihood">The score.</param>
/// <param name="Sites">The partition's, with the constant ones that +ASC counts.</param>
internal sealed record Candidate(Model Model, Tree Tree, double LogLikelihood, long Sites)
{
    /// <summary>Whether its fit was left out or given up. The score is then a lower bound on its best.</summary>
    public bool IsScreened { get; init; }

    /// <summary>Those of other partitions that its criterion counts too.</summary>
    public long OtherSites { get; init; }

    /// <summary>The model's free parameters and the branch lengths.</summary>
    public int Parameters => Model.DegreesOfFreedom + Tree.Nodes - 1;

    /// <summary>The same process, with the model's multiplier moved into the branches.</summary>
    public Candidate Rescaled() =>
        this with { Model = Model with { Multiplier = 1 }, Tree = Tree.Scaled(Model.Multiplier) };

    /// <summary>Lower is better.</summary>
    public double Score(Criterion criterion) => criterion.Score(LogLikelihood, Parameters, Sites + OtherSites);
}

internal static class Criteria
{
    /// <summary>Lower is better.</summary>
    public static double Score(this Criterion criterion, double logLikelihood, int parameters, long sites) =>
        (-2 * logLikelihood) + criterion switch
        {
            Criterion.Bic => parameters * Math.Log(sites),
            Criterion.Aic => 2 * parameters,
            _ => (2 * parameters) + (2.0 * parameters * (parameters + 1) / Math.Max(1, sites - parameters - 1)),
        };
}

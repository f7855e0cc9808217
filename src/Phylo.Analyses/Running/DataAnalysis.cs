using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Diagnosis;
using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Stages;
using Phylo.Likelihood;

namespace Phylo.Analyses.Running;

/// <summary>An engine whose partitions and models are settled, with how they came to be so.</summary>
internal sealed record EngineRun(
    Analysis Engine, Action<Progress>? Progress, PreparedScheme Scheme, CancellationToken Cancel)
{
    /// <summary>
    /// The fit on the same topology with each partition's own branch lengths, if those are asked for.
    /// </summary>
    public Fit Unlinked(Fit fit) => Scheme.Input.IsUnlinked ? Engine.Unlink(fit) : fit;
}

/// <summary>An analysis of an alignment: it starts an engine, chooses any models, and says what it used.</summary>
internal abstract class DataAnalysis : PreparedAnalysis
{
    private readonly EngineOptions options;
    private readonly string otherFields;
    private readonly AnalysisInput given;
    private readonly V1.SupportOptions? support;

    protected DataAnalysis(IMessage request, DataLoader loader, bool fits = true, bool choosesByDefault = false)
    {
        options = Engines.Options(request.Get("Engine") as V1.Engine);
        if (fits)
        {
            Inference.WarmUp.Begin(options);
        }

        Input = given = new AnalysisInput(request, loader, Warnings.Add, fits, choosesByDefault);
        (Seed, otherFields) = (AnalysisInput.SeedOf(request), Fingerprints.OtherFields(request));
        support = request.Has("Support") ? request.Get("Support") as V1.SupportOptions ?? new() : null;
    }

    public override Demand Demand => Plan.Demand;

    public override string Fingerprint => Plan.Cost.IsResumable ? Fingerprints.Of(given, Settings + otherFields) : "";

    /// <summary>As it was read, and during <see cref="Compute"/> as its scheme has left it.</summary>
    protected AnalysisInput Input { get; private set; }

    protected Dataset Data => Input.Data;

    protected IReadOnlyList<Tree> Trees => Input.Trees;

    protected ulong Seed { get; }

    protected abstract Cost Cost { get; }

    /// <summary>Its own words in a fingerprint. Those of a released analysis never change.</summary>
    protected virtual string Settings => "";

    /// <summary>Whether its result depends on <see cref="Seed"/>, and so records it.</summary>
    protected virtual bool IsSeeded => false;

    /// <summary>The topology that models are compared on. If there is none, a fast search finds one.</summary>
    protected virtual Tree? TreeForChoice => Trees.Count > 0 ? Trees[0] : null;

    /// <summary>What is fitted on the guide tree of PMSF.</summary>
    protected virtual GuideFit OnGuide => GuideFit.All;

    /// <summary>Those between the choice of its models and any support.</summary>
    protected virtual RunStage[] OwnStages => [RunStage.Fit];

    /// <summary>What its standard bootstrap searches by, and whether it has both fast kinds unasked.</summary>
    protected virtual (V1.Strategy Strategy, bool Infers) SupportDefaults => (V1.Strategy.Standard, false);

    private EnginePlan Plan => field ??= new(given, options, Cost);

    /// <summary>The response, but for its choices, provenance and usage.</summary>
    protected abstract IMessage Compute(EngineRun run);

    protected sealed override IMessage Respond(RunContext context)
    {
        var clock = new RunClock(context, [
            .. RunStage.Before(given), .. OwnStages,
            .. support is null ? [] : RunStage.OfSupport(support, SupportDefaults.Strategy, SupportDefaults.Infers)]);
        Input = given;
        Analysis engine =
            Engines.Start(given.Patterns, given.Models, Plan.Within(context), Plan.Cost.Traversals, context);
        Action<Progress>? progress = context.Progress is null ? null : step => clock.Report(step, Input.Describe);
        PreparedScheme scheme;
        IMessage response;
        try
        {
            scheme = given.Scheme.Apply(given, engine, TreeForChoice, OnGuide, Seed, progress);
            Input = scheme.Input;
            response = Compute(new EngineRun(engine, progress, scheme, context.Cancel));
        }
        catch (OperationCanceledException) when (Plan.Cost.IsResumable)
        {
            engine.Checkpoints.Save();
            throw;
        }

        // The responses without these fields show the scheme and the profiles' use in their model alone.
        scheme.Choices.ForEach(choice => response.Set("Choices", choice));
        Array.ForEach(response.Has("Scheme") ? scheme.Subsets : [], subset => response.Set("Scheme", subset));
        response = scheme.Pmsf is { } pmsf && response.Has("Pmsf") ? response.Set("Pmsf", pmsf) : response;
        if (given.Scheme.UsesPmsf && scheme.Pmsf is null)
        {
            response.Set("Warnings", "The best model is no profile mixture, so --pmsf had nothing to do.");
        }

        if (response.Has("Diagnostics"))
        {
            Diagnoser.OfAlignment(response, Input, engine);
        }

        EngineReport report = engine.Report();
        V1.Provenance made = Input.Provenance(report.Backend, engine.Models);
        return response.Set("Provenance", IsSeeded ? new(made) { Seed = Seed } : made)
            .Set("Usage", Engines.Usage(report, clock.Seconds));
    }
}

using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Stages;

namespace Phylo.Analyses.Running;

/// <summary>What the analyses share that ask something of each site on one tree.</summary>
internal abstract class SiteAnalysis : DataAnalysis
{
    private readonly bool asGiven;

    protected SiteAnalysis(IMessage request, DataLoader loader, bool asGiven)
        : base(Refuse.WithoutTree(request), loader, fits: !asGiven)
    {
        Input.WarnOfOtherTrees("used");
        if (this.asGiven = asGiven)
        {
            Input.RequireGivenValues();
        }
    }

    protected override string Settings => " reconstruct";

    protected override Cost Cost => new(asGiven ? 20 : 220);

    protected override GuideFit OnGuide => asGiven ? GuideFit.Nothing : GuideFit.All;

    protected Fit Fit(EngineRun run) => asGiven
        ? new Fit(Trees[0], Input.Models, run.Engine.Evaluate(Trees[0]))
        : run.Unlinked(run.Engine.Optimize(Trees[0], run.Progress));
}

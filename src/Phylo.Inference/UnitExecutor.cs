using Phylo.Inference.Execution;
using Phylo.Inference.Messages;
using Phylo.Inference.Optimization;
using Phylo.Inference.Papers;
using Phylo.Inference.Search;
using Phylo.Inference.Stages;
using Phylo.Inference.Support;
using Phylo.Inference.Support.Ufboot;
using Phylo.Inference.Unlinked;

namespace Phylo.Inference;

/// <summary>A worker's side: does the units of one stage. After an exception it can only be disposed of.</summary>
internal sealed class UnitExecutor(
    SharedData data, EngineOptions options, BackendProvider? device, CancellationToken cancel)
    : IDisposable
{
    private readonly WorkContext context =
        new(new Analysis(data.Partitions, data.Models, options, cancel, device).Resources, data);

    public byte[] Run(byte[] bytes)
    {
        Unit unit = Unit.Parser.Read(bytes);
        if (unit.Models.Count > 0)
        {
            // With the same models, the vectors of the last unit stay good.
            Model[] kinds = unit.HasCoarseRates ? CoarseRates.Of(data.Models) : data.Models;
            bool areSame = unit.Models.SequenceEqual(context.Models.Select(model => model.Pack()))
                && kinds.Zip(context.Models).All(each => each.First.Categories == each.Second.Categories);
            context.Load(
                unit.Tree?.Unpack(data.Taxa, isWhole: false) ?? context.Engine.Tree, areSame
                    ? context.Models
                    : unit.Models.Unpack(kinds));
        }

        return unit switch
        {
            { HasParsimonySeed: true } => new ParsimonyStart(context, unit.ParsimonySeed).Execute(),
            { Scans: { } scans } =>
                new SprScans(context, scans.Settings, [.. scans.Links], context.Fence(), false).Execute(),
            { Trials: { } trials } => SprTrials.Unpack(context, trials).Execute(),
            { Window: { } step } => new SubtreeRearrangement(context, step.Window, [.. step.Links]).Execute(),
            { Insertions: { } step } => new TaxonInsertions(context, step.Taxon, [.. step.Links]).Execute(),
            { Regions: { } regions } => RegionRounds.Unpack(context, regions).Execute(),
            { Rivals: { } rivals } => Rivals.Unpack(context, rivals).Execute(),
            { Smooth: { } smooth } => SmoothedTrees.Unpack(context, smooth).Execute(),
            { Searches: { } searches } => Starts.Unpack(context, searches).Execute(),
            { Fits: { } fits } => Fits.Unpack(context, fits).Execute(),
            { Bootstrap: { } bootstrap } =>
                BootstrapReplicates.Unpack(context, bootstrap, UnlinkedSearch.Topology).Execute(),
            { Genes: { } genes } => GeneTrees.Unpack(context, genes).Execute(),
            { Patches: { } patches } => PatchFits.Unpack(context, patches).Execute(),
            { Climbs: { } climbs } => NniClimbs.Unpack(context, climbs).Execute(),
            _ => throw new InvalidDataException("The unit is of no known kind."),
        };
    }

    public void Dispose() => context.Dispose();
}

using System.CommandLine;
using Phylo.Compute.V1;

namespace Phylo.Cli.Commands;

/// <summary>The commands that build a request. Where it runs is up to <see cref="Session"/>.</summary>
internal static class AnalysisCommands
{
    private static readonly Option<string> Msa =
        Flags.Text("--msa", "FILE", "The alignment: a file, a folder with one for each gene, or - for standard input.", required: true);

    private static readonly Option<string> Model =
        Flags.Text("--model", "MODEL", "A model such as HKY+F+G4, or a file that holds one. [default: GTR+FO+G4 or LG+G4]");

    private static readonly Option<string> Partitions = Flags.Text("--partitions", "FILE", "A RAxML-style or NEXUS partition file.");
    private static readonly Option<string> Type = Flags.Text("--data-type", "dna|protein", "Override the data type that is detected.");
    private static readonly Option<string> Names = Flags.Text("--phylip-names", "strict|relaxed", "Where names end, in a PHYLIP file that can be read both ways.");
    private static readonly Option<string> Layout = Flags.Text("--phylip-layout", "sequential|interleaved", "The order of lines in such a file.");
    private static readonly Option<string> Encoding = Flags.Text("--encoding", "NAME", "The code page of files that are not Unicode, such as windows-1251.");
    private static readonly Option<string> Threads = Flags.Text("--threads", "N", "The most threads to use. [default: all that are allowed]");
    private static readonly Option<string> Memory = Flags.Text("--memory", "SIZE", "RAM for partial vectors: 512M, or 25% of what all would need.");
    private static readonly Option<string> DeviceMemory = Flags.Text("--device-memory", "SIZE", "The same for a GPU's memory.");
    private static readonly Option<string> BackendFlag = Flags.Text("--backend", "auto|cpu|scalar|cuda|opencl|emulator", "What computes. [default: auto]");
    private static readonly Option<string> Equality = Flags.Text("--subtree-equality", "off|sev|repeats", "Which sites share work. [default: repeats]");

    private static readonly Option<string> Replace =
        Flags.Text("--replacement", "lookahead|random|lru|lfu|topological", "Which vector leaves a full tier. [default: lookahead]");

    private static readonly Option<string> Evict = Flags.Text("--evict", "auto|spill|recompute", "What becomes of that vector. [default: auto]");
    private static readonly Option<string> Linkage = Flags.Text("--branches", "linked|scaled", "Whether each partition has a rate of its own. [default: scaled]");
    private static readonly Option<string> Seed = Flags.Text("--seed", "N", "The same seed gives the same result. [default: 1]");

    private static readonly Option<string> Trees =
        Flags.Text("--trees", "FILE", "Newick or NEXUS trees over the same taxa: a file, or - for standard input.", required: true);

    public static Option[] EngineFlags => [Threads, Memory, Common.Scratch, BackendFlag, DeviceMemory, Equality, Replace, Evict];

    public static Command Evaluate()
    {
        var tree = Flags.Text("--tree", "FILE", "One tree or many, in Newick or NEXUS.", required: true);
        var perSite = Flags.Switch("--per-site", "Give each site's log-likelihood too.");
        return OfData("evaluate", "Score trees as they are given.", [tree, perSite], (parsed, files) => new()
        {
            Evaluate = new() { Data = ReadData(parsed, files), Tree = files.Read(parsed.Get(tree)), Engine = ReadEngine(parsed), PerSite = parsed.Has(perSite) },
        });
    }

    public static Command Optimize()
    {
        var tree = Flags.Text("--tree", "FILE", "The topology, in Newick or NEXUS.", required: true);
        return OfData("optimize", "Fit the branch lengths and model of one topology.", [tree, Linkage], (parsed, files) => new()
        {
            Optimize = new()
            {
                Branches = (Branches)parsed.Choice(Linkage),
                Engine = ReadEngine(parsed),
                Data = ReadData(parsed, files),
                Tree = files.Read(parsed.Get(tree)),
            },
        });
    }

    public static Command Search()
    {
        var tree = Flags.Text("--tree", "FILE|parsimony|random", "Where to start. The trees in a file are taken in turn. [default: parsimony]");
        var strategy = Flags.Text("--strategy", "fast|standard|thorough|raxml2|stepwise", "How hard to search. [default: standard]");
        var starts = Flags.Text("--starts", "N", "The number of independent searches, of which the best is kept. [default: 1]");
        Option[] own = [strategy, starts, tree, Seed, Linkage, Common.Checkpoint, .. PaperFlags.All, .. ClusterFlags.OfCoordinator];
        return OfData("search", "Infer the maximum-likelihood tree.", own, (parsed, files) =>
        {
            var request = new SearchRequest
            {
                Strategy = (Strategy)parsed.Choice(strategy),
                Raxml2 = PaperFlags.Raxml2(parsed),
                Stepwise = PaperFlags.Stepwise(parsed),
                Starts = (uint)(parsed.Whole(starts) ?? 0),
                StartKind = parsed.Get(tree) switch { "parsimony" => StartKind.Parsimony, "random" => StartKind.Random, _ => StartKind.Unspecified },
                Branches = (Branches)parsed.Choice(Linkage),
                Engine = ReadEngine(parsed),
                Data = ReadData(parsed, files),
            };
            request.Tree = request.StartKind == StartKind.Unspecified ? files.Read(parsed.Get(tree)) : null;
            if (parsed.Whole(Seed, 0, ulong.MaxValue) is { } seed)
            {
                request.Seed = seed;
            }

            return new() { Search = request };
        });
    }

    public static Command Check()
    {
        var tree = Flags.Text("--tree", "FILE", "Trees to match with the alignment.");
        return OfData("check", "Say what the input holds and how much memory it needs.", [tree], (parsed, files) => new()
        {
            Check = new() { Engine = ReadEngine(parsed), Data = ReadData(parsed, files), Tree = files.Read(parsed.Get(tree)) },
        });
    }

    public static Command Simulate()
    {
        var taxa = Flags.Text("--taxa", "N", "The number of sequences.", required: true);
        var sites = Flags.Text("--sites", "N", "Their length.", required: true);
        var length = Flags.Text("--mean-branch-length", "X", "In substitutions per site. [default: 0.05]");
        return Of("simulate", "Evolve sequences along a random tree.", [taxa, sites, Model, length, Seed], (parsed, files) =>
        {
            var request = new SimulateRequest { Taxa = (uint)parsed.Whole(taxa)!, Sites = (uint)parsed.Whole(sites)!, Model = files.Model(parsed.Get(Model)) };
            if (parsed.Whole(Seed, 0, ulong.MaxValue) is { } seed)
            {
                request.Seed = seed;
            }

            if (parsed.Number(length) is { } mean)
            {
                request.MeanBranchLength = mean;
            }

            return new() { Simulate = request };
        });
    }

    public static Command Consensus()
    {
        var rule = Flags.Text("--rule", "strict|majority|extended", "Which splits to keep. [default: majority]");
        return Of("consensus", "Sum up a set of trees in one.", [Trees, rule, Encoding], (parsed, files) => new()
        {
            Consensus = new() { Rule = (ConsensusRule)parsed.Choice(rule), Encoding = parsed.Get(Encoding) ?? "", Trees = { files.Read(parsed.Get(Trees))! } },
        });
    }

    public static Command Distances() => Of("distances", "Give the Robinson-Foulds distance between every pair of trees.", [Trees, Encoding], (parsed, files) => new()
    {
        Distances = new() { Encoding = parsed.Get(Encoding) ?? "", Trees = { files.Read(parsed.Get(Trees))! } },
    });

    private static Command OfData(string name, string description, Option[] own, Func<ParseResult, UserFiles, AnalysisRequest> build) => Of(
        name,
        description,
        [Msa, Model, Partitions, .. own, Type, Names, Layout, Encoding, .. EngineFlags],
        build);

    private static Command Of(string name, string description, Option[] own, Func<ParseResult, UserFiles, AnalysisRequest> build) =>
        new Command(name, description).With(own).With(Common.Prefix, Common.Redo, Common.Json, Common.Quiet, Common.Server, Common.Authority, Common.Detach)
            .Does(parsed => Session.Run(parsed, name, () => build(parsed, new UserFiles(parsed.Get(Encoding)))));

    private static Data ReadData(ParseResult parsed, UserFiles files) => new()
    {
        DataType = (DataType)parsed.Choice(Type),
        PhylipNames = (PhylipNames)parsed.Choice(Names),
        PhylipLayout = (PhylipLayout)parsed.Choice(Layout),
        Encoding = parsed.Get(Encoding) ?? "",
        Model = files.Model(parsed.Get(Model)),
        Partitions = files.Partitions(parsed.Get(Partitions)),
        Alignments = { files.Alignments(parsed.Get(Msa)!) },
    };

    public static Engine ReadEngine(ParseResult parsed) => new()
    {
        Backend = (Backend)parsed.Choice(BackendFlag, first: 0),
        SubtreeEquality = (SubtreeEquality)parsed.Choice(Equality),
        Threads = (uint)(parsed.Whole(Threads, least: 0) ?? 0),
        Memory = parsed.Get(Memory) ?? "",
        DeviceMemory = parsed.Get(DeviceMemory) ?? "",
        Replacement = (Replacement)parsed.Choice(Replace, first: 0),
        Eviction = (Eviction)parsed.Choice(Evict, first: 0),
    };
}

using System.CommandLine;

namespace Phylo.Cli.Help;

/// <summary>The headings of the help. What is under none of them is common, and comes first.</summary>
internal static class Groups
{
    // With no more flags than this, headings would only be in the way.
    private const int FewFlags = 8;

    public static readonly (string Title, string Names)[] OfCommands =
    [
        ("Work on a given tree", "optimize evaluate compare ancestors rates"),
        ("Work on sets of trees", "support concordance consensus distances"),
        ("Check and make input", "check simulate device-check"),
        ("Stand in for other programs", "as shims"),
        ("Run and use a server", "serve jobs alignments usage token backup health worker"),
    ];

    public static readonly (string Title, string Names)[] OfFlags =
    [
        ("Search", "--starts --constraint --seed"),
        ("Support and root", "--ultrafast --alrt --bootstrap --metric --ultrafast-trees --support --min-support "
            + "--support-name --midpoint --keep-root --collapse"),
        ("Shape and labels", "--ladderize --cladogram --align --unit --italics --no-names --max-branch --title"),
        ("Colours and names from a table", "--metadata --color --strips --names --taxon-column"),
        ("Collapsed clades", "--collapse-by --collapse-clades --max-tips"),
        ("Page", "--width --height --page --font-size --dpi --format"),
        ("Models and partitions", "--criterion --merge --branches --genetic-code --drop-constant"),
        ("Mixtures", "--pmsf --guide-tree --site-frequencies --model-definitions"),
        ("Genomes", "--reference --mask --engine --sprta --mutations"),
        ("Reading files", "--data-type --encoding --phylip-names --phylip-layout --tree-number"),
        ("Output", "--redo --json --quiet --checkpoint-seconds"),
        ("Memory and hardware", "--scratch --backend --device-memory --subtree-equality --replacement --evict"),
        ("A server", "--server --tls-ca --detach"),
        ("Limits", "--max-upload --max-message --max-taxa --max-sites --max-jobs --max-storage --expire-days"),
        ("Workers", string.Join(' ', ClusterFlags.OfCoordinator.Select(flag => flag.Name))),
        ("The searches of RAxML-II and AxML", "--start-distance --max-distance --local-level --global-level --shuffle "
            + "--orders --skip-distant --best-taxon --drop-gappy --drop-least"),
    ];

    public static IEnumerable<(string Title, Command[] Members)> Commands(Command parent) => parent is RootCommand
        ? Divide([.. parent.Subcommands], "Common commands", OfCommands)
        : [("Commands", [.. parent.Subcommands])];

    public static IEnumerable<(string Title, Option[] Members)> Flags(Command command) =>
        command.Options.Count > FewFlags
            ? Divide([.. command.Options], "Common flags", OfFlags)
            : [("Flags", [.. command.Options])];

    private static IEnumerable<(string, T[])> Divide<T>(T[] all, string common, (string Title, string Names)[] groups)
        where T : Symbol
    {
        (string Title, T[] Members)[] named = Array.ConvertAll(groups, group => (group.Title,
            group.Names.Split(' ').SelectMany(name => Array.FindAll(all, each => each.Name == name)).ToArray()));
        return named.Prepend((common, [.. all.Except(named.SelectMany(group => group.Members))]));
    }
}

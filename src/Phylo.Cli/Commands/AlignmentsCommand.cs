using System.CommandLine;
using Phylo.Analyses.Input;
using Phylo.Analyses.Reporting;
using Phylo.Cli.Running;
using Phylo.Compute.V1;
using Phylo.Core;

namespace Phylo.Cli.Commands;

internal static class AlignmentsCommand
{
    private const int ShownDigits = 12;

    private static readonly Argument<string> Id =
        new("ID") { Description = "From 'phylo alignments list'. Its first digits are enough." };
    private static readonly Flag
        Owner = new("--owner", "NAME", "Whose copy, if an administrator deletes another user's."),
        Days = new("--unused-days", "DAYS", "Only those that have not been used for so long."),
        AllUsers = new("--all-users", "Every user's, if you are an administrator, and not just your own."),
        DryRun = new("--dry-run", "Only list them.");

    public static Command Create() =>
        new("alignments", $"List and delete the alignments that a server stores. {ServerCalls.DefaultServer}")
    {
        ServerCalls.Command("list", "List your alignments, newest first.").Does(List),
        ServerCalls.Command("delete", "Delete one, unless an unfinished job needs it.", Id).With(Owner).Does(Delete),
        ServerCalls.Command("prune", "Delete all that no job names.").With(Days, AllUsers, DryRun).Does(Prune),
    };

    private static async Task<ListAlignmentsResponse> AllAsync(PhyloClient client)
    {
        var all = new ListAlignmentsResponse();
        do
        {
            ListAlignmentsResponse page =
                await client.Alignments.ListAlignmentsAsync(new() { PageSize = 1000, PageToken = all.NextPageToken });
            all.Alignments.Add(page.Alignments);
            all.NextPageToken = page.NextPageToken;
        }
        while (all.NextPageToken.Length > 0);
        return all;
    }

    private static void List(ParseResult parsed)
    {
        ListAlignmentsResponse all = Remote.Call(parsed, AllAsync);
        ServerCalls.Show(parsed, all, Table(all.Alignments));
    }

    private static void Delete(ParseResult parsed)
    {
        (string start, string owner) = (parsed.GetRequiredValue(Id), parsed.Get(Owner) ?? "");
        var (id, answer) = Remote.Call(parsed, async client =>
        {
            string[] ids = [.. (await AllAsync(client)).Alignments.Select(each => each.Id).Distinct()
                .Where(id => start.Length > 0 && id.StartsWith(start, StringComparison.OrdinalIgnoreCase))];
            return ids is [var id]
                ? (id, await client.Alignments.DeleteAlignmentAsync(new() { Id = id, Owner = owner }))
                : throw new InputException($"{(ids.Length == 0 ? "No" : "More than one")} alignment's id starts "
                    + $"with '{start}'. 'phylo alignments list' shows the ids.");
        });
        ServerCalls.Show(parsed, answer, $"Deleted alignment {id[..ShownDigits]}.");
    }

    private static void Prune(ParseResult parsed)
    {
        var request = new PruneAlignmentsRequest
        {
            UnusedDays = parsed.Number(Days) ?? 0,
            AllUsers = parsed.Has(AllUsers),
            DryRun = parsed.Has(DryRun),
        };
        PruneAlignmentsResponse pruned =
            Remote.Call(parsed, client => client.Alignments.PruneAlignmentsAsync(request).ResponseAsync);
        string size = Sizes.Format(pruned.Alignments.Sum(each => (long)each.SizeBytes));
        ServerCalls.Show(parsed, pruned, pruned.Alignments.Count == 0
            ? "There is nothing to prune."
            : $"{Table(pruned.Alignments)}\n{(request.DryRun ? "Pruning would delete" : "Deleted")} {size}.");
    }

    private static string Table(IEnumerable<Alignment> alignments) => Tables.Aligned(
        ["ID", "SIZE", "OWNER", "UPLOADED", "JOBS", "EXPIRES", "NAME"],
        alignments.Select(each => new[]
        {
            each.Id[..ShownDigits],
            Sizes.Format((long)each.SizeBytes),
            each.Owner,
            ServerCalls.Time(each.CreateTime),
            $"{each.Jobs}",
            each.ExpireTime is { } time ? ServerCalls.Time(time) : each.Temporary ? "with its jobs" : "-",
            each.Name,
        }));
}

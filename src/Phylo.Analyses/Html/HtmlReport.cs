using System.Reflection;

namespace Phylo.Analyses.Html;

/// <summary>What a report knows beside the result.</summary>
/// <param name="Name">The run's prefix, or the job's name.</param>
/// <param name="Assets">An assembly that holds the web page's style and viewer.</param>
/// <param name="CommandLine">Null if no command wrote it.</param>
internal sealed record ReportOrigin(string Name, Assembly Assets, string? CommandLine);

/// <summary>One page on a result, which needs no other file: what every kind of report shares.</summary>
internal static class HtmlReport
{
    /// <summary>Null for a result that has no report.</summary>
    public static string? EndingFor(ResultText text) => text.Response switch
    {
        V1.GenesResult => ".genes.report.html",
        V1.ConcordanceResponse => ".concordance.report.html",
        _ => text.Best is null ? null : ".report.html",
    };

    public static string Write(ResultText text, ReportOrigin origin)
    {
        var page = new Markup();
        switch (text.Response)
        {
            case V1.GenesResult genes:
                GenesReport.Write(page, genes);
                break;
            case V1.ConcordanceResponse concordance:
                ConcordanceReport.Write(page, concordance, origin.Name);
                break;
            default:
                new TreeReport(page, text, origin.Name).Write();
                break;
        }

        if (text.Methods?.Split("\n\n", 2) is [var paragraph, var references])
        {
            page.Section("Methods").Element("p", paragraph, "prose").Raw("<ul class=\"references\">\n");
            Array.ForEach(references.Split('\n'), reference => page.Element("li", reference));
            page.Raw("</ul>\n");
        }

        Run(page, text.Response, origin);
        string title = Markup.Escape(origin.Name);
        return $$"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
            <link rel="icon" href="data:,">
            <title>{{title}} · Phylo Compute</title>
            <style>{{Asset(origin, "style.css")}}</style>
            </head>
            <body class="report">
            <header><h1>{{title}}</h1><nav aria-label="Sections">
            {{string.Concat(page.Sections.Select(each => $"<a href=\"#{each.Id}\">{each.Title}</a>\n"))}}</nav></header>
            <main>
            {{page}}</main>
            <script type="module">
            {{Script(origin, "tree.js")}}{{Script(origin, "drawing.js")}}{{Script(origin, "viewer.js")}}
            enliven(document);
            </script>
            </body>
            </html>
            """;
    }

    /// <summary>The viewer, which reads its tree only when it is opened. With several trees it has a list.</summary>
    public static void Explorer(Markup page, string summary, params IEnumerable<(string Name, string Newick)> trees)
    {
        page.Raw("<details id=\"explore\">").Element("summary", summary).Raw("<div id=\"viewer\"></div>\n");
        foreach ((string name, string newick) in trees)
        {
            page.Raw($"<pre hidden title=\"{Markup.Escape(name)}\">{Markup.Escape(newick)}</pre>\n");
        }

        page.Raw("</details>\n");
    }

    public static void Warnings(Markup page, IReadOnlyList<string> warnings)
    {
        if (warnings.Count > 0)
        {
            page.Section("Warnings").Raw("<ul class=\"warnings\">\n");
            warnings.ToList().ForEach(warning => page.Element("li", warning));
            page.Raw("</ul>\n");
        }
    }

    public static string? Mention(IReadOnlyList<string> warnings) => warnings.Count == 0 ? null
        : $"Read the {(warnings.Count == 1 ? "warning" : $"{warnings.Count} warnings")} below before you go on.";

    private static void Run(Markup page, IMessage response, ReportOrigin origin)
    {
        var (made, usage) = ((V1.Provenance)response.Get("Provenance")!, response.Get("Usage") as V1.Usage);
        page.Section("Run").Raw(
            origin.CommandLine is { } line ? $"<pre class=\"command\">{Markup.Escape(line)}</pre>\n" : "");
        page.Facts(
            ("Version", $"Phylo Compute {made.Version}"),
            ("Seed", made.HasSeed ? $"{made.Seed}" : "none was needed"),
            ("Input", made.InputHash),
            ("Engine", made.Backend + (usage?.BackendNote is [_, ..] note ? $" ({note})" : "")),
            ("Time", usage is null ? null : $"{usage.Seconds:N1} s on {Markup.Count(usage.Threads, "thread")}"));
    }

    private static string Asset(ReportOrigin origin, string name)
    {
        using var reader = new StreamReader(origin.Assets.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    // The modules become one, so they no longer import each other. Each import is on a line of its own.
    private static string Script(ReportOrigin origin, string name) => string.Join('\n', Array.FindAll(
        Asset(origin, name).Split('\n'), line => !line.StartsWith("import ", StringComparison.Ordinal)));
}

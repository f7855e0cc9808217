using System.CommandLine;
using Phylo.Analyses;
using Phylo.Analyses.Checkpoints;
using Phylo.Analyses.Draw;
using Phylo.Analyses.Input;
using Phylo.Analyses.Running;
using Phylo.Cli.Running;
using Phylo.Compute.V1;
using Phylo.Core;

namespace Phylo.Cli.Commands;

/// <summary>An analysis like the others, but that <c>--out</c> names its one file.</summary>
internal static class DrawCommand
{
    private static readonly Flag
        Out = new("--out", "F.svg|pdf|png", "The file to write, or to replace. [default: standard output]")
        {
            Field = "Format",
            Special = (request, path) => request.Set("Format", FormatOf(path)),
        },
        Format = new("--format", "svg|pdf|png", "The format, where no --out gives it. [default: svg]"),
        Metadata = new("--metadata", "FILE", "A TSV or CSV table with a header, and a row for each taxon.");

    public static AnalysisCommand Create()
    {
        var command = new AnalysisCommand(Kind.Draw, "Draw a tree as SVG, PDF or PNG.",
        [
            DataFlags.Tree,
            Out,
            new("--layout", "rectangular|circular|unrooted", "The shape of the tree. [default: rectangular]"),
            .. SupportFlags.OfRoot,
            new("--keep-root", "Hang an unrooted tree as it is written, and not from its midpoint."),
            new("--ladderize", "up|down|off", "Where the larger clade of each node goes. [default: up]"),
            new("--cladogram", "Ignore the branch lengths."),
            new("--max-branch", "X", "Draw longer branches at this length, and mark them with //."),
            new("--align", "Put the names in one column."),
            new("--support", "numbers|dots|none", "How support is shown. [default: numbers, or dots if crowded]"),
            new("--min-support", "X|X/Y", "The least support to show. [default for dots: 95, or 80/95]"),
            new("--support-name", "TEXT", "What the legend calls it, such as SH-aLRT/UFBoot."),
            new("--unit", "TEXT", "What the scale bar measures, such as 'substitutions per site'."),
            new("--italics", "species|all|none", "Which names are in italics. [default: species]"),
            new("--no-names", "Leave the names out, so that thousands of tips go on one page."),
            new("--title", "TEXT", "A line above the tree."),
            Metadata,
            new("--color", "COLUMN", "Colour the names and branches by this column."),
            new("--strips", "A,B", "Show these columns as coloured strips."),
            new("--names", "COLUMN", "Show these names in place of the tree's."),
            new("--taxon-column", "COLUMN", "The column of the tree's names. [default: the one with most of them]"),
            new("--collapse-by", "COLUMN", "Collapse each clade that has one value in this column."),
            new("--collapse-clades", "NAME=A,B;...", "Collapse the smallest clade that holds A and B."),
            new("--max-tips", "N", "Collapse clades until there are no more tips. [default: all, up to 1000]"),
            new("--width", "LENGTH", "The figure's width, such as 89mm or 7in."),
            new("--height", "LENGTH", "Its greatest height. Clades collapse to keep within it."),
            new("--page", "a4|a3|letter", "Fit it on this sheet."),
            new("--font-size", "POINTS", "That of the names. [default: 8]"),
            new("--dpi", "N", "A PNG's pixels per inch. [default: 300]"),
            Format,
            new("--tree-number", "N", "Which of the file's trees to draw. [default: 1]"),
            DataFlags.Encoding,
        ]);
        command.Does(parsed => Run(parsed, command.Flags));
        return command;
    }

    private static FigureFormat FormatOf(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".svg" => FigureFormat.Svg,
        ".pdf" => FigureFormat.Pdf,
        ".png" => FigureFormat.Png,
        _ => throw new InputException($"--out {path}: the name must end in .svg, .pdf or .png."),
    };

    private static void Run(ParseResult parsed, Flag[] flags)
    {
        string? path = parsed.Get(Out);
        var format = path is null ? (FigureFormat)parsed.Choice(Format, typeof(FigureFormat)) : FormatOf(path);
        bool isRemote = parsed.Has(RunFlags.Server);
        if (!Jit.IsPresent && (format > FigureFormat.Svg || parsed.Has(Metadata) || isRemote))
        {
            // Before any input is read, since a pipe cannot be read again.
            throw new JitNeededException();
        }

        AnalysisRequest Build()
        {
            var request = new DrawRequest();
            new RequestBuilder(request, parsed).Fill(flags);
            return new() { Draw = request };
        }

        if (path is null)
        {
            Refuse.If(
                format > FigureFormat.Svg && !Console.IsOutputRedirected
                && !Array.Exists([RunFlags.Prefix, RunFlags.Json, RunFlags.Detach], parsed.Has),
                "A PDF or a PNG is not for a terminal. Give --out.");
            Session.Run(parsed, Kind.Draw, Build);
            return;
        }

        Array.ForEach([Format, RunFlags.Prefix, RunFlags.Detach], flag =>
            Refuse.If(parsed.Has(flag), $"Give either --out or {flag.Name}, not both."));
        Refuse.If(Directory.Exists(path), $"--out {path} is a folder, not a file.");
        Runner run = Jit.IsPresent && isRemote ? Remote.Prepare(parsed, Build) : Here(Build());
        Session.Finish(parsed, null, (watcher, cancel) => Save(run(watcher, cancel), path));
    }

    private static Runner Here(AnalysisRequest request)
    {
        PreparedAnalysis analysis = request.Prepare(new DataLoader(Core.Formats.InputLimits.Default));
        return (_, cancel) => analysis.Run(new RunContext { Cancel = cancel });
    }

    // What is left of the result is printed.
    private static AnalysisResult Save(AnalysisResult result, string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            DurableFile.Write(path, file => file.Write(DrawAnalysis.Content(result.Draw).Bytes.Span));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"--out {path}: the file cannot be written. {error.Message}");
        }

        result.Draw.Svg = "";
        result.Draw.Pdf = result.Draw.Png = Google.Protobuf.ByteString.Empty;
        return result;
    }
}

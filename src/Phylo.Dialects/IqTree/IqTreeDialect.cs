using System.IO.Compression;
using System.Text;

namespace Phylo.Dialects.IqTree;

internal sealed class IqTreeDialect : Dialect
{
    private const string Finished = "finished: true";

    public override string Program => "IQ-TREE";

    public override string[] Executables => ["iqtree", "iqtree2", "iqtree3"];

    public override Flag[] Flags => IqTreeFlags.All;

    protected override int Failure => 2;

    public static StreamWriter CreateGzip(string path) =>
        new(new GZipStream(File.Create(path), CompressionLevel.Fastest), new UTF8Encoding(false)) { NewLine = "\n" };

    public override string Banner(string executable) =>
        $"IQ-TREE multicore version {(executable == "iqtree3" ? "3.0.1" : "2.4.0")} command line, answered by {Maker}";

    protected override void Run(Session session)
    {
        Arguments given = session.Arguments;
        if (given.IsEmpty || given.Has("-version") || given.Has("-h"))
        {
            session.Host.Print(given.Has("-version") ? session.Banner : $"{session.Banner}\n{Help()}");
            return;
        }

        Action<string>? screen = given.Has("-quiet") ? null : session.Host.Print;
        if (IqTreeSummaries.IsAsked(given))
        {
            IqTreeSummaries.Run(session, screen);
            return;
        }

        if (IqTreeGenes.AsksConcordance(given))
        {
            IqTreeGenes.Concordance(session, screen);
            return;
        }

        string source = given.Text("-S") ?? IqTreeInput.PartitionsOf(given) ?? given.Required("-s");
        string prefix = given.Text("-pre") ?? Path.TrimEndingDirectorySeparator(source.Split(',')[0]);
        string mark = $"{prefix}.ckp.gz", checkpoint = $"{prefix}.phylo.checkpoint";
        if (given.Has("-redo"))
        {
            File.Delete(checkpoint);
            File.Delete(mark);
        }
        else if (File.Exists(mark) && IsFinished(mark))
        {
            throw new InputException($"{mark} shows that this run has finished before. Give -redo to overwrite it.");
        }

        session.Begin($"{prefix}.log", screen);
        if (given.Has("-S"))
        {
            IqTreeGenes.Trees(session, prefix, checkpoint);
        }
        else
        {
            new IqTreeRun(session, prefix, checkpoint).Run();
        }

        using StreamWriter done = CreateGzip(mark);
        done.WriteLine($"--- # IQ-TREE Checkpoint ver >= 1.6\n{Finished}\nprogram: {Maker}");
    }

    // IQ-TREE's own checkpoint has the same line once its run has ended.
    private static bool IsFinished(string mark)
    {
        try
        {
            using var text = new StreamReader(new GZipStream(File.OpenRead(mark), CompressionMode.Decompress));
            while (text.ReadLine() is { } line)
            {
                if (line == Finished)
                {
                    return true;
                }
            }
        }
        catch (InvalidDataException)
        {
            // The run was cut short as it wrote.
        }

        return false;
    }
}

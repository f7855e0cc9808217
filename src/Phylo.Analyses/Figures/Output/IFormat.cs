using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;

namespace Phylo.Analyses.Figures.Output;

/// <summary>A kind of picture file. A page's size is in points.</summary>
internal interface IFormat
{
    /// <summary>The width in ems that text will have.</summary>
    double Measure(TextRun run);

    /// <summary>Refuses or warns of what it cannot show, and gives the bytes that it needs beside the scene.</summary>
    long Check(Scene scene, Point page, Action<string> warn);

    /// <summary>A response that has the file alone.</summary>
    V1.DrawResponse Write(Scene scene, Point page, string caption);
}

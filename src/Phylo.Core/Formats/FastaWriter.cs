using System.Text;

namespace Phylo.Core.Formats;

internal static class FastaWriter
{
    /// <summary>Writes UTF-8 with one line for each sequence. The rows hold characters, not codes.</summary>
    public static void Write(Stream output, IReadOnlyList<string> names, IReadOnlyList<byte[]> rows)
    {
        for (int taxon = 0; taxon < names.Count; taxon++)
        {
            output.Write(Encoding.UTF8.GetBytes($">{names[taxon].ReplaceLineEndings(" ")}\n"));
            output.Write(rows[taxon]);
            output.WriteByte((byte)'\n');
        }
    }
}

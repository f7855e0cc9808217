using System.Text;
using System.Text.Json;

namespace Phylo.Analyses.Genomes;

/// <summary>A tree with its mutations as a dataset of Nextstrain, version 2, which Auspice and Taxonium open.</summary>
internal static class AuspiceJson
{
    /// <summary>Divergence is the number of mutations from the root.</summary>
    public static string Of(V1.SearchResult result)
    {
        var text = new SourceText("result", Encoding.UTF8.GetBytes(result.Newick), InputLimits.Default);
        WrittenTree written = NewickParser.ReadAll(text).First();
        string[] taxa = [.. written.Tips.Select(tip => tip.Label)];
        RootedTree tree = written.With([.. Enumerable.Range(0, taxa.Length)]) with { Labels = written.LabelsByNode() };
        string[] names = PlacementTable.Names(tree, taxa);
        var mutations = result.Mutations.Branches.ToDictionary(branch => branch.Node, branch => branch.Mutations);
        var (bytes, open, divergence) = (new MemoryStream(), new Stack<int>(), new int[tree.Nodes]);
        using var json = new Utf8JsonWriter(bytes, new() { MaxDepth = int.MaxValue });
        json.WriteStartObject();
        json.WriteString("version", "v2");
        json.WritePropertyName("meta");
        json.WriteRawValue(Meta(result));
        json.WritePropertyName("tree");
        for (int node = 0; node <= tree.Nodes; node++)
        {
            for (; open.Count > 0 && (node == tree.Nodes || open.Peek() != tree.Parents[node]); open.Pop())
            {
                json.WriteEndArray();
                json.WriteEndObject();
            }

            if (node < tree.Nodes)
            {
                Write(node, mutations.GetValueOrDefault(names[node]) ?? []);
            }
        }

        json.WriteEndObject();
        json.Flush();
        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);

        void Write(int node, IList<string> own)
        {
            divergence[node] = node == 0 ? 0 : divergence[tree.Parents[node]] + own.Count;
            json.WriteStartObject();
            json.WriteString("name", names[node]);
            json.WritePropertyName("node_attrs");
            string support = tree.Label(node) is { } percent ? $",\"sprta\":{{\"value\":{percent}}}" : "";
            json.WriteRawValue($"{{\"div\":{divergence[node]}{support}}}");
            json.WritePropertyName("branch_attrs");
            json.WriteRawValue(
                own.Count == 0 ? "{}" : $"{{\"mutations\":{{\"nuc\":[\"{string.Join("\",\"", own)}\"]}}}}");
            if (tree.IsTip(node))
            {
                json.WriteEndObject();
            }
            else
            {
                json.WriteStartArray("children");
                open.Push(node);
            }
        }
    }

    // The schema asks for a date. It is given as unknown, so that one input gives one file.
    private static string Meta(V1.SearchResult result) => $$$$"""
        {"updated":"XXXX-XX-XX","panels":["tree","entropy"],
        "colorings":[{"key":"gt","title":"Genotype","type":"categorical"}{{{{(result.Support is null ? ""
            : """,{"key":"sprta","title":"SPRTA","type":"continuous"}""")}}}}],
        "genome_annotations":{"nuc":{"start":1,"end":{{{{result.Provenance.Sites}}}},"strand":"+"}}}
        """;
}

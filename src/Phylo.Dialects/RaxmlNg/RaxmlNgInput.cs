using Google.Protobuf;

namespace Phylo.Dialects.RaxmlNg;

/// <summary>The data and settings that RAxML-NG's flags mean. Its models mean the same here.</summary>
internal static class RaxmlNgInput
{
    // What --parse stores is this line, with the format's version, and then a Data message.
    private static ReadOnlySpan<byte> Magic => "phylo rba 1\n"u8;

    public static Analyst Read(Session session, RaxmlNgFiles files, bool stores)
    {
        Arguments given = session.Arguments;
        V1.Data data = Data(session);
        var input = new Input(data.Clone(), data.Partitions is not null);
        if (stores && files.AreWanted)
        {
            File.WriteAllBytes(files["rba"], [.. Magic, .. data.ToByteArray()]);
            session.Log($"Written: {files["rba"]}");
        }

        (string threads, uint? count) = Counted(given.Text("--threads") ?? "auto");
        var engine = new V1.Engine { Threads = threads == "auto" ? count ?? 0 : given.Count("--threads")!.Value };
        V1.Branches branches = given.Text("--brlen")?.ToLowerInvariant() switch
        {
            null or "scaled" or "proportional" => V1.Branches.Scaled,
            "linked" => V1.Branches.Linked,
            "unlinked" => V1.Branches.Unlinked,
            _ => throw given.Wrong("--brlen", "linked, scaled or unlinked"),
        };
        return new Analyst(session, input, engine, given.Seed("--seed") ?? Analyst.SeedFor(files.Prefix), branches);
    }

    /// <summary>Reads word{N}. Any other text is all word.</summary>
    public static (string Word, uint? Count) Counted(string text) =>
        text.Split('{', '}') is [var word, var digits, ""] && uint.TryParse(digits, out uint count)
            ? (word, count)
            : (text, null);

    private static V1.Data Data(Session session)
    {
        (Arguments given, IHost host) = (session.Arguments, session.Host);
        V1.Data data = host.ReadData([given.Required("--msa")], null);
        if (data.Alignments is [var file] && file.Content.Span.StartsWith(Magic))
        {
            try
            {
                return V1.Data.Parser.ParseFrom(file.Content.Span[Magic.Length..]);
            }
            catch (InvalidProtocolBufferException)
            {
                throw new InputException($"{file.Name} is damaged. Make it again with --parse.");
            }
        }

        string model = given.Required("--model");
        data.Model = model.ToUpperInvariant() switch
        {
            "DNA" => "GTR+G4",
            "AA" or "PROT" => "LG+G4",
            _ => host.ReadModel(model),
        };
        if (data.Model.Contains('='))
        {
            (data.Partitions, data.Model) = (new() { Name = model, Text = data.Model }, "");
        }

        data.DataType = given.Text("--data-type")?.ToLowerInvariant() switch
        {
            null or "auto" => default,
            "dna" => V1.DataType.Dna,
            "aa" => V1.DataType.Protein,
            "bin" or "binary" => V1.DataType.Binary,
            "multi" => V1.DataType.Multistate,
            _ => throw given.Refusal("--data-type", "data other than DNA, AA, BIN and MULTI"),
        };
        return data;
    }
}

using System.Text;
using Phylo.Analyses.Figures.Input;
using Phylo.Core;
using Phylo.Core.Formats;

namespace Phylo.Tests;

/// <summary>Tables for figures, as people and spreadsheets save them.</summary>
public class MetadataTests
{
    private readonly List<string> warnings = [];

    [Theory]
    [InlineData("id\thost\nA_1\tbat, old\nB\t5\" rat\nC\t\n")]
    [InlineData("\uFEFFHost,ID\r\n\"bat, old\",A 1\r\n\r\n\"5\"\" rat\", B \r\n,C\r\n,\r\n")]
    [InlineData("sep=;\nSamples, by host;;\n;;\n;id;host\n1;B;5\" rat\n2;A_1;bat, old\n3;C;\n4;Z;cat\nTotal;4;\n")]
    [InlineData("id,note,host\nA_1,\"two\nlines\",\"bat, old\"\nB,,5\" rat\nC,,\nC,again,\n")]
    public void One_table_in_many_forms_gives_the_same_values(string table)
    {
        Assert.Equal(["bat, old", "5\" rat", ""], Read(table, "A_1", "B", "C").Values);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("id,hosts\nA,bat\n", "m.csv, line 1: there is no column 'host'. Did you mean 'hosts'?")]
    [InlineData("id,host\nA,bat\n\nA,rat\n", "m.csv, line 4: 'A' has other values on line 2.")]
    [InlineData("id,host\nA,bat, old\n", "m.csv, line 2: the row has 3 cells, and the header 2.")]
    [InlineData("id,host\nA,\"bat\nB,rat\n", "m.csv, line 2: a cell opens with a quote")]
    [InlineData("id,host,host\nA,bat,rat\n", "m.csv, line 1: two columns are called 'host'.")]
    [InlineData("id,host\nx,bat\n", "m.csv: no column has any of the tree's names")]
    [InlineData("id host\nA bat\n", "m.csv: this is no table")]
    [InlineData("id,host,host_color\nA,bat,\"\"\"><b\"\n", "m.csv, line 2: '\"><b' is not a colour")]
    public void A_fault_is_named_with_its_line(string table, string message) => Assert.StartsWith(
        message, Assert.Throws<InputException>(() => Trait.Of([Read(table, "A", "B")], null, warnings.Add)).Message);

    [Fact]
    public void Missing_rows_and_cells_are_warned_of_and_given_colours_are_used()
    {
        Column column = Read("id,host_colour,host\nA,#AA0000,bat\nB\n", "A", "B", "C");
        Assert.Equal([("bat", "#aa0000")], Trait.Of([column], null, warnings.Add)[0].Classes);
        Assert.Equal(
            [
                "m.csv, line 3: the row ends early, so 'host' is taken as empty.",
                "m.csv: there is no row for 1 taxon: 'C'.",
            ],
            warnings);
    }

    [Theory]
    [InlineData("{0}.5", "0 to <2", 3)]
    [InlineData("{0},5", "0 to <2", 3)]
    [InlineData("1,00{0}.0", "1000 to 1001", 3)]
    [InlineData("K{0}", "K0", 6)]
    [InlineData("1,00{0}", null, 0)]
    public void Many_numbers_become_ranges_unless_their_comma_is_unclear(string form, string? first, int classOfSix)
    {
        string[] taxa = [.. Enumerable.Range(0, 11).Select(taxon => $"t{taxon}")];
        string rows = string.Concat(taxa.Select((name, i) => $"{name};{(i < 10 ? string.Format(form, i) : "NA")}\n"));
        Trait Make() => Trait.Of([Read("id;host\n" + rows, taxa)], null, warnings.Add)[0];
        if (first is null)
        {
            Assert.Contains("line 2: the comma of '1,000'", Assert.Throws<InputException>(Make).Message);
            return;
        }

        Assert.Equal((first, classOfSix), (Make().Classes[0].Name, Make().ClassOf[6]));
    }

    [Theory]
    [InlineData("850", 1)]
    [InlineData("0.850", 0)]
    [InlineData("2", 0)]
    public void A_point_that_may_part_thousands_is_warned_of(string other, int count)
    {
        Trait.Of([Read($"id;host\na;{other}\nb;1.270\n", "a", "b")], null, warnings.Add);
        Assert.Equal(count, warnings.Count(warning => warning.Contains("line 3: the point of '1.270'")));
    }

    [Fact]
    public void Unicode_s_spellings_are_one_value_and_a_likely_slip_is_warned_of()
    {
        Column column = Read("id,host\nBe\u0301,côte\nb,co\u0302te\nc,ｃôte\nd,Côte.\n", "Bé", "b", "c", "d");
        Assert.Equal([0, 0, 0, 1], Trait.Of([column], null, warnings.Add)[0].ClassOf);
        Assert.Equal(["m.csv, line 5: 'Côte.' in 'host' is not 'côte', and has another colour."], warnings);
    }

    private Column Read(string table, params string[] taxa)
    {
        SourceText text =
            TextDecoder.Decode(new("m.csv", Encoding.UTF8.GetBytes(table)), warnings.Add, InputLimits.Default, null);
        return new MetadataTable(text, taxa, "", ["host"], warnings.Add).Columns("host").Single();
    }
}

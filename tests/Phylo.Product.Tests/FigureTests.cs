using System.Xml.Linq;
using Phylo.Analyses.Draw;
using Phylo.Analyses.Figures;
using Phylo.Analyses.Figures.Output;
using Phylo.Analyses.Figures.Scenes;
using Phylo.Analyses.Figures.Text;
using Phylo.Core;
using SkiaSharp;

namespace Phylo.Tests;

public class FigureTests
{
    private const string Small = "((a:1,b:1)91/92:1,(c:1,(d:1,e:5)61/62:1)71/72:1,f:1);";

    private static readonly string[] Names =
    [
        "Poa_annua_K", "Escherichia coli O157:H7 str. Sakai, complete genome, and more ", "大熊猫 四川 ", "Белый медведь ",
        "جمل عربي ", "बंगाल बाघ ", "t", "WWWWWWWWWWWW",
    ];

    public static TheoryData<FigureLayout, int, string> Cases
    {
        get
        {
            (int, string)[] cases =
            [
                (1, ""), (2, ""), (3, "'cladogram': true"), (12, "'width': '89mm', 'title': 'A title'"),
                (59, "'support': 2, 'format': 2"), (59, "'support': 1, 'maxBranch': 0.05"),
                (59, "'support': 1, 'width': '120', 'height': '110', 'fontSize': 6, 'format': 3, 'color': 'kind'"),
                (190, "'strips': ['kind,size'], 'ladderize': 3"), (300, "'page': 1, 'strips': ['kind']"),
                (1500, "'support': 1"), (40, "'noNames': true"),
            ];
            TheoryData<FigureLayout, int, string> all = [];
            foreach (FigureLayout layout in Enum.GetValues<FigureLayout>()[1..])
            {
                Array.ForEach(cases, each => all.Add(layout, each.Item1, each.Item2));
            }

            return all;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void No_two_labels_overlap_and_all_is_on_the_page(FigureLayout layout, int taxa, string options)
    {
        DrawRequest request = Request(RandomTree(taxa), options);
        request.Layout = layout;
        request.Metadata = !options.Contains("kind") ? null : new()
        {
            Text = "id\tkind\tsize\n" + string.Concat(Enumerable.Range(0, taxa).Select(
                taxon => $"{Name(taxon)}\t{Names[taxon % 5]}\t{taxon * 0.3}\n")),
        };
        Figure figure = ((DrawAnalysis)Sample.Prepare(new() { Draw = request })).Figure;
        Label[] labels = [.. figure.Scene.Labels];
        Point[][] boxes = Array.ConvertAll(labels, label => label.Box.Corners);
        Assert.True((request.NoNames || labels.Length >= figure.Tips) && figure.Tips >= Math.Min(taxa, 10));
        for (int i = 0; i < boxes.Length; i++)
        {
            int other = Array.FindIndex(boxes, 0, i, box => Cross(box, boxes[i]));
            Assert.True(other < 0, $"{labels[i].Line.Text} is over {labels[Math.Max(other, 0)].Line.Text}");
        }

        Assert.DoesNotContain(
            boxes.SelectMany(box => box).Concat(figure.Scene.Paths.SelectMany(path => path.Value, (_, s) => s.To)),
            at => !(at.X >= 0 && at.X <= figure.Page.X && at.Y >= 0 && at.Y <= figure.Page.Y));
        Assert.True(request.Height.Length == 0 || figure.Page is { X: > 340.1 and < 340.2, Y: < 311.9 });
    }

    [Theory]
    [InlineData(Small, "", "Unrooted tree, drawn from its midpoint", "a b f c d e")]
    [InlineData(Small, "'keepRoot': true", "Unrooted tree, drawn from an arbitrary node", "d e c a b f")]
    [InlineData(Small, "'keepRoot': true, 'ladderize': 2", "arbitrary", "f a b c d e")]
    [InlineData(Small, "'rooting': {'midpoint': true}", "Rooted at the midpoint", "a b f c d e")]
    [InlineData(Small, "'rooting': {'outgroup': ['a']}", null, "d e c f b a")]
    [InlineData("(a:1,(b:1,c:9):1);", "'ladderize': 3", null, "a b c")]
    [InlineData("[&U] (a:1,(b:1,c:9):1);", "", "midpoint", "b a c")]
    [InlineData("#NEXUS\nbegin trees; translate 1 a, 2 b, 3 c; tree t = [&R] (1:1,2:1,3:9); end;", "", null, "a b c")]
    [InlineData("(a,b,((c)),(d,e));", "", "arbitrary", "d e a b c")]
    public void The_root_and_the_order_are_as_asked_and_the_figure_says_so(
        string tree, string options, string? note, string order)
    {
        string[] texts = Texts(Draw(tree, options).Svg);
        Assert.Equal(order, string.Join(' ', texts.Where(text => text is [>= 'a'])));
        string? said = Array.Find(texts, text => text.Contains("ooted"));
        Assert.True(note is null ? said is null : said?.Contains(note) == true, said);
    }

    [Fact]
    public void Support_stays_with_its_split_under_a_new_root()
    {
        // From e, the nodes of these three splits lie one unit of length after another.
        Label[] labels = [.. FigureOf(Small, "'rooting': {'outgroup': ['e']}").Scene.Labels];
        Assert.Equal(
            ["61/62", "71/72", "91/92"],
            labels.Where(label => label.Line.Text.Contains('/')).OrderBy(label => label.At.X).Select(l => l.Line.Text));
    }

    [Fact]
    public void Branches_and_the_bar_have_one_scale()
    {
        Label[] labels = [.. FigureOf("(a:0.03,(b:0.02,c:0.05):0.04);", "").Scene.Labels];
        double X(string text) => labels.Single(label => label.Line.Text == text).At.X;
        Assert.Equal(X("b") - X("a"), X("c") - X("b"), 6);
        Assert.Equal((X("c") - X("b")) / 3, X("0.01") - 4 - 3.2, 6);
    }

    [Theory]
    [InlineData(Small, "'minSupport': '70'", "71/72 91/92", 0)]
    [InlineData(Small, "'minSupport': '70/80'", "91/92", 0)]
    [InlineData(Small, "'minSupport': '70', 'support': 2", "", 2)]
    [InlineData(Small, "'support': 3", "", 0)]
    [InlineData("((a,b)0.99,(c,d)0.9,e)1;", "'support': 2", "", 1)]
    [InlineData("((a,b)[&h=2,posterior=0.98765],(c,d)Node2/88,(e,f):1[77]);", "'cladogram': true", "0.988 77 88", 0)]
    public void Support_is_shown_from_a_threshold(string tree, string options, string numbers, int dots)
    {
        Scene scene = FigureOf(tree, options + ", 'keepRoot': true").Scene;
        Assert.Equal(numbers, string.Join(
            ' ', scene.Labels.Where(label => label.Color == Pen.Grey).Select(label => label.Line.Text).Order()));

        // The legend has one more.
        Assert.Equal(dots, Math.Max(0, scene.Paths.Where(path => path.Key == Pen.Dot).Sum(p => p.Value.Count / 3) - 1));
    }

    [Theory]
    [InlineData("Homo_sapiens", "*Homo sapiens*")]
    [InlineData("AB123.1_Poa_annua_var._reptans_K7", "AB123.1 *Poa annua *var. *reptans *K7")]
    [InlineData("E._coli_strain_K12", "*E. coli *strain K12")]
    [InlineData("Bacillus_sp._soil", "*Bacillus *sp. soil")]
    [InlineData("EPI_ISL_402124", "EPI_ISL_402124")]
    [InlineData("Zika_virus_H", "Zika_virus_H")]
    [InlineData("Sample_one", "Sample_one")]
    [InlineData("_", "_")]
    public void The_Latin_of_a_name_is_italic(string name, string expected) => Assert.Equal(
        expected,
        string.Concat(SpeciesName.Runs(name, Italics.Species).Select(run => run.IsItalic ? $"*{run.Text}*" : run.Text))
            .Replace("**", ""));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_great_ladder_or_star_is_collapsed_evenly_and_loses_no_taxon(bool isLadder)
    {
        const int Taxa = 100_000;
        IEnumerable<string> tips =
            Enumerable.Range(1, Taxa - 1).Select(taxon => $",t{taxon}:1{(isLadder ? "):1" : "")}");
        DrawResponse figure = DrawAnalysis.Svg(
            new string('(', isLadder ? Taxa - 1 : 1) + "t0:1" + string.Concat(tips) + (isLadder ? ";" : ");"));
        int[] sizes = [.. Texts(figure.Svg).Where(text => text[0] == 't')
            .Select(text => text.Split(' ') is [_, "+", var more, _] ? 1 + int.Parse(more.Replace(",", "")) : 1)];
        Assert.Equal((Taxa, (int)figure.Tips), (sizes.Sum(), sizes.Length));
        Assert.InRange(sizes.Max(), Taxa / 64, Taxa / 50);
        Assert.Contains("not one clade", figure.Caption);
    }

    [Fact]
    public void Clades_collapse_by_their_taxa_or_by_a_column()
    {
        DrawRequest request = Request(Small, "'keepRoot': true, 'collapseClades': ['Far=e,c'], 'collapseBy': 'g'");
        request.Metadata = new() { Text = "id,g\na,Near\nb,Near\nc,x\nd,y\ne,z\nf,Near\n" };
        Assert.Equal(
            ["Far (3 taxa)", "Near (2 taxa)", "f"], Texts(Sample.InProcess(new() { Draw = request }).Draw.Svg)[^3..]);
    }

    [Fact]
    public void Markup_stays_text_wherever_a_user_can_put_it()
    {
        const string Markup = "=</text><script>alert(\"'&\")</script>";
        string quoted = $"'{Markup.Replace("'", "''")}'";
        string svg = Sample.InProcess(new()
        {
            Draw = new()
            {
                Tree = new() { Text = $"(({quoted}:1,'b\u0001\u202e':1)'<i>':1,(c:1,d:1)90:1);" },
                Metadata = new() { Text = $"id\t{Markup}\nc\t{Markup}\n" },
                Strips = { Markup },
                Title = Markup,
                Unit = Markup,
                SupportName = Markup,
            },
        }).Draw.Svg;
        Assert.Equal(
            ["desc", "path", "rect", "text"],
            XElement.Parse(svg).Descendants().Select(e => e.Name.LocalName).Distinct().Order());
        Assert.Equal(6, Texts(svg).Count(text => text.Contains(Markup)));
        Assert.Superset(new HashSet<string> { "<i>", "b\uFFFD" }, Texts(svg).ToHashSet());
    }

    [Theory]
    [InlineData("'width': '3 furlongs'", "--width takes")]
    [InlineData("'page': 1, 'height': '90'", "either --page")]
    [InlineData("'width': '30', 'fontSize': 40", "too small")]
    [InlineData("'fontSize': 'NaN'", "--font-size")]
    [InlineData("'minSupport': '1/2/3'", "labels have 2")]
    [InlineData("'color': 'host'", "Give --metadata")]
    [InlineData("'collapseClades': ['a,x']", "no taxon 'x'")]
    [InlineData("'collapseClades': ['a,e']", "both sides of the root")]
    [InlineData("'treeNumber': 2", "has 1 tree")]
    [InlineData("'format': 3, 'width': '2000', 'dpi': 1200", "32,000 on a side")]
    public void What_cannot_be_drawn_is_refused(string options, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Draw(Small, options)).Message);

    [Fact]
    public void A_machine_without_fonts_paints_Latin_and_Cyrillic_and_warns_of_the_rest()
    {
        var (format, scene, page) = (new PngFormat(new Fonts(system: null), 72), new Scene(), new Point(200, 40));
        TextLine line = new Typesetter(format.Measure).Set([new("Poa ", IsItalic: true), new("Мятлик")], "", 20, 200);
        scene.Add(new Label(line, new(10, 20), Point.Right, Anchor.Start));
        format.Check(scene, page, Assert.Fail);
        using var bitmap = SKBitmap.Decode(format.Write(scene, page, "").Png.Span);
        int[] inked =
            [.. bitmap.Pixels.Index().Where(pixel => pixel.Item.Red < 128).Select(pixel => pixel.Index % 200)];
        Assert.InRange(inked.Min(), 10, 14);
        Assert.InRange(inked.Max() - 10, line.Width - 4, line.Width);

        List<string> warnings = [];
        scene.Add(new Label(new Typesetter(format.Measure).Set("猫", 8), default, Point.Right, Anchor.Start));
        format.Check(scene, page, warnings.Add);
        Assert.StartsWith("No installed font has '猫'", Assert.Single(warnings));
    }

    [SkippableFact]
    public void The_widths_for_SVG_are_those_of_the_font()
    {
        Skip.IfNot(SKFontManager.Default.FontFamilies.Contains("Liberation Sans"), "It needs fonts-liberation2.");
        var painted = new PdfFormat(Fonts.OfMachine);
        Assert.All("aiWß0/ ŁΩЖяễ…≥".SelectMany(c => (TextRun[])[new($"{c}"), new($"{c}", IsItalic: true)]), run =>
            Assert.InRange(ArialWidths.Of(run) - painted.Measure(run), 0, 0.001));
    }

    [SkippableFact]
    public async Task The_command_writes_each_format_the_same_here_and_on_a_server_and_a_PDF_keeps_its_text()
    {
        const string Name = "=<script>\"Ж\" affinis", Start = "draw --tree t.nwk --width 2in --font-size 4";
        await using TestServer server = await TestServer.StartAsync();
        Folder folder = server.Folder;
        folder.Write("t.nwk", $"('{Name}':1,b:1,c:1);");
        Outcome[] runs = await Task.WhenAll(
            folder.Phylo($"{Start} --out here/f.pdf"),
            folder.Phylo($"{Start} --format pdf --prefix p --server", server.Address),
            folder.Phylo($"{Start} --dpi 254 --out f.png"));
        Assert.All(runs, run => Assert.Empty(run.Succeeded().Output));
        Assert.Equal(File.ReadAllBytes(folder["here/f.pdf"]), File.ReadAllBytes(folder["p.figure.pdf"]));
        Assert.StartsWith("A tree of 3 taxa.", folder.Read("p.figure.txt"));
        Assert.Equal(508, SKBitmap.DecodeBounds(folder["f.png"]).Width);
        Assert.Contains("70485973" + "00002710", Convert.ToHexString(File.ReadAllBytes(folder["f.png"])));
        (await folder.Phylo("draw --tree t.nwk --out t.nwk")).Refused("must end in .svg, .pdf or .png");

        Skip.IfNot(File.Exists("/usr/bin/pdftotext"), "It needs poppler-utils.");
        Assert.Contains(Name, (await folder.Run("pdftotext", "here/f.pdf", "-")).Output);
    }

    internal static string[] Texts(string svg) =>
        [.. XElement.Parse(svg).Elements().Where(each => each.Name.LocalName == "text").Select(each => each.Value)];

    private static DrawRequest Request(string tree, string options) =>
        new(DrawRequest.Parser.ParseJson($"{{{options.Replace('\'', '"')}}}")) { Tree = new() { Text = tree } };

    private static DrawResponse Draw(string tree, string options) =>
        Sample.InProcess(new() { Draw = Request(tree, options) }).Draw;

    private static Figure FigureOf(string tree, string options) =>
        ((DrawAnalysis)Sample.Prepare(new() { Draw = Request(tree, options) })).Figure;

    private static string Name(int taxon) => Names[taxon % Names.Length] + taxon;

    // With polytomies, and many branches of no length.
    private static string RandomTree(int taxa)
    {
        var random = new Random(taxa);
        double Length() => random.Next(4) == 0 ? 0 : Math.Pow(random.NextDouble(), 3) / 5;
        List<string> clades = [.. Enumerable.Range(0, taxa).Select(taxon => $"'{Name(taxon)}':{Length()}")];
        while (clades.Count > 3)
        {
            int count = random.Next(8) == 0 ? 3 : 2, at = random.Next(clades.Count - count + 1);
            clades[at] = $"({string.Join(',', clades[at..(at + count)])}){random.Next(1000) / 10.0}/100:{Length()}";
            clades.RemoveRange(at + 1, count - 1);
        }

        return $"({string.Join(',', clades)});";
    }

    // Not the layout's own test: either two sides cross, or one rectangle holds a corner of the other.
    private static bool Cross(Point[] a, Point[] b)
    {
        static bool IsRight(Point[] box, int side, Point point) =>
            (box[(side + 1) % 4] - box[side]).Normal.Dot(point - box[side]) > 1e-9;
        static bool Parts(Point[] box, int side, Point[] other, int edge) =>
            IsRight(box, side, other[edge]) != IsRight(box, side, other[(edge + 1) % 4]);
        int[] sides = [0, 1, 2, 3];
        return sides.All(side => IsRight(a, side, b[0])) || sides.All(side => IsRight(b, side, a[0]))
            || sides.Any(i => sides.Any(j => Parts(a, i, b, j) && Parts(b, j, a, i)));
    }
}

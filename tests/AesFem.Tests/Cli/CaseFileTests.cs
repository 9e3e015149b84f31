using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

public class CaseFileTests
{
    /// <summary>Diffusion 1 and 3 in series, over unit lengths under a unit difference, pass 0.75.</summary>
    private const string Block = """
        # 20 °C
        mesh = "meshes/new.msh"
        [region."Stahl gehärtet"]
        diffusion = 3
        [boundary."left end"]
        value = 0
        [boundary."côté droit"]
        value = 1

        """;

    private static readonly Dictionary<string, Func<string, byte[]>> Forms = new()
    {
        ["UTF-8"] = Encoding.UTF8.GetBytes,
        ["byte-order mark"] = text => Encoding.UTF8.GetBytes('\uFEFF' + text),
        ["UTF-16"] = text => Encoding.Unicode.GetBytes('\uFEFF' + text),
        ["UTF-16, big-endian, unmarked"] = Encoding.BigEndianUnicode.GetBytes,
        ["UTF-32"] = text => Encoding.UTF32.GetBytes('\uFEFF' + text),
        ["Windows-1252"] = Encoding.Latin1.GetBytes,
        ["UTF-8 with a line of Windows-1252"] = text =>
            [.. Encoding.UTF8.GetBytes(text), .. Encoding.Latin1.GetBytes("# °")],
        ["CRLF"] = Replacing("\n", "\r\n"),
        ["CR"] = Replacing("\n", "\r"),
        ["quoted numbers"] = Replacing("= 3", "= \" 3.0\""),
        ["upper case"] = text => Encoding.UTF8.GetBytes(text.ToUpperInvariant()),
        ["tables in two letter cases"] = Replacing("boundary.\"left", "Boundary.\"Left"),
        ["an inline table"] = Replacing(
            "[region.\"Stahl gehärtet\"]\ndiffusion = 3", "region.\"Stahl gehärtet\" = { diffusion = 3 }"),
        ["a Windows path"] = Replacing("meshes/new", @".\meshes\new"),
        ["an escaped Windows path"] = Replacing("meshes/new", @"meshes\\new"),
        ["a literal Windows path"] = Replacing("\"meshes/new.msh\"", @"'meshes\new.msh'"),
        ["a path with a Unicode escape"] = Replacing("new", @"n\u0065w"),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public void A_case_reads_the_same_however_it_is_saved(string form)
    {
        using var folder = new TemporaryFolder();
        Directory.CreateDirectory(folder.File("meshes"));
        Mesh.Rectangle(8, 4, width: 2).WithRegion("Stahl gehärtet", at => at.X > 1)
            .WithBoundary("left end", at => at.X == 0).WithBoundary("côté droit", at => at.X == 2)
            .Save(folder.File("meshes/new.msh"));
        File.WriteAllBytes(folder.File("case.toml"), Forms[form](Block));

        JsonNode flows = Tool.Json("solve", folder.File("case.toml"))["flows"]!;

        Assert.Equal(0.75, flows.AsObject().Max(flow => (double)flow.Value!), 1e-8);
    }

    [Fact]
    public void A_case_does_not_depend_on_the_culture()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = commas;
        using var folder = new TemporaryFolder();
        string path = folder.Write(
            "case.toml", Tool.Square + "[boundary.all]\nvalue = \"1.5 + 0.25\"\n[probes]\np = [\"0.5\", 0.25]");

        Assert.Matches(@"probe +p +1\.75 ± [\d.]+e-\d+ +at \(0\.5, 0\.25\)", Tool.Run("solve", path).Output);
    }

    [Fact]
    public void Constants_use_each_other_in_any_order_and_may_vary_with_position()
    {
        JsonNode answer = Tool.Solve("""
            exact = "u"
            scale = "1/n"
            [constants]
            u = "scale*x + y"
            scale = "2*n"
            n = 4
            [grid]
            cells = ["n", "2*n"]
            [boundary.all]
            value = "u"
            [probes]
            corner = ["1/n", "1/n"]
            """);

        Assert.Equal(5 * 9, answer.At("nodes"));
        Assert.Equal(2.25, answer.At("probes.corner"), 1e-9);
        Assert.InRange(answer.At("error.max"), 0, 1e-8);
    }

    [Fact]
    public void Constants_that_double_at_each_step_are_computed_once()
    {
        string doubling = string.Concat(Enumerable.Range(1, 100).Select(i => $"c{i} = \"(c{i - 1} + c{i - 1})/2\"\n"));
        Assert.Equal(
            1,
            Tool.Solve($"[constants]\nc0 = \"x\"\n{doubling}{Tool.Square}[boundary.all]\nvalue = \"c100\"").At("max"),
            1e-9);
    }

    /// <summary>
    /// Each has a solution of degree 2 at most, which the default method reproduces only if every datum arrives.
    /// </summary>
    [Theory]
    [InlineData("x*y", "[6, 6]", "diffusion = [[2, 1], [1, 3]]\nsource = -2")]
    [InlineData("x^2 + 2*y^2", "[6, 6]", "diffusion = [2, 3]\nsource = -16")]
    [InlineData(
        "x*y + 2*x*z + 4*y*z + z^2", "[4, 4, 4]", "diffusion = [[9, 1, 2], [1, 8, 3], [2, 3, 7]]\nsource = -48")]
    [InlineData("x + y", "[6, 6]", "diffusion = [[\"2 + x\", \"x*y/4\"], [\"y*x/4\", 3]]\nsource = \"-1 - x/4 - y/4\"")]
    [InlineData("x", "[6, 6]", "diffusion = \"1 + x\"\nsource = -1")]
    [InlineData("x + 2*y", "[6, 6]", "velocity = [3, -2]\nreaction = 5\nsource = \"-1 + 5*(x + 2*y)\"")]
    [InlineData("x + 2*z", "[4, 4, 4]", "velocity = [1, 7, \"2*y\"]\nsource = \"1 + 4*y\"")]
    [InlineData("3", "[6, 6]", "reaction = \"1 + x\"\nsource = \"3 + 3*x\"")]
    public void Every_coefficient_reaches_the_solver(string exact, string cells, string equation)
    {
        JsonNode answer = Tool.Solve($"""
            exact = "{exact}"
            grid.cells = {cells}
            boundary.all.value = "{exact}"
            [equation]
            {equation}
            """);

        Assert.InRange(answer.At("error.max"), 0, 1e-7);
    }

    /// <summary>Each condition on the right of a 1 × 2 plate, held at 0 on the left, gives u = 3x.</summary>
    [Theory]
    [InlineData("value = 3")]
    [InlineData("flux = 3")]
    [InlineData("flux = \"3*x\"")]
    [InlineData("flow = 6")]
    [InlineData("flow = \"6*x\"")]
    [InlineData("transfer = 2\nambient = 4.5")]
    [InlineData("transfer = \"2*x\"\nambient = 4.5")]
    [InlineData("transfer = 2\nambient = \"4.5*x\"")]
    [InlineData("transfer = \"2*x\"\nambient = \"4.5*x\"")]
    [InlineData("flux = 1\ntransfer = 2\nambient = 4")]
    [InlineData("flux = 1\nflow = 4")]
    [InlineData("flux = 100\nvalue = 3")]
    public void Every_condition_reaches_the_solver(string condition)
    {
        JsonNode answer = Tool.Solve($"""
            grid.cells = [6, 6]
            grid.size = [1, 2]
            [boundary.xmin]
            value = 0
            [boundary.end]
            where = "x > 1 - 1e-9"
            {condition}
            """);

        Assert.Equal(3, answer.At("max"), 1e-7);
        Assert.Equal(6, answer.At("flows.end"), 1e-7);
        Assert.Equal(-6, answer.At("flows.xmin"), 1e-7);
    }

    [Fact]
    public void A_table_without_a_condition_insulates_and_is_left_out_of_all()
    {
        JsonNode answer = Tool.Solve(Tool.Fixed + "[equation]\nsource = 8\n[boundary.ymin]\n[boundary.ymax]\n");
        Assert.Equal(1, answer.At("max"), 1e-7);
    }

    [Fact]
    public void A_region_overrides_the_equation()
    {
        JsonNode answer = Tool.Solve(
            Tool.Square + "[region.hard]\nwhere = \"0.5 < x < 1\"\ndiffusion = 6\n[equation]\ndiffusion = 2\n"
            + "[boundary.xmin]\nvalue = 0\n[boundary.xmax]\nvalue = 1");
        Assert.Equal(3, answer.At("flows.xmax"), 1e-7);
    }

    [Fact]
    public void Welding_joins_parts_that_touch()
    {
        using var folder = new TemporaryFolder();
        Mesh.FromArrays(2, [0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 2, 0, 2, 1, 1, 1], [0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7])
            .Save(folder.File("two.msh"));
        const string Bar = "mesh = \"two.msh\"\n[boundary.xmin]\nvalue = 0\n[boundary.xmax]\nvalue = 1";

        JsonNode apart = Tool.Json("solve", folder.Write("apart.toml", Bar));
        JsonNode welded = Tool.Json("solve", folder.Write("welded.toml", "weld = true\n" + Bar));

        Assert.Single(apart.Codes(), "unwelded-parts");
        Assert.Empty(welded.Codes());
        Assert.Equal(0.5, welded.At("flows.xmax"), 1e-8);
    }

    [Fact]
    public void The_reference_page_has_a_sound_example_and_lists_every_function()
    {
        string page = File.ReadAllText(Repository.File("docs/case-file.md"));

        Assert.InRange(Tool.Solve(page.Split("```toml")[1].Split("```")[0]).At("probes.tip"), 20, 90);
        Assert.All(AesFem.Cli.Formulas.Operations.Functions, name => Assert.Matches($"`{name}[`(]", page));
    }

    private static Func<string, byte[]> Replacing(string old, string replacement) =>
        text => Encoding.UTF8.GetBytes(text.Replace(old, replacement));
}

using System.Text.Json.Nodes;

namespace AesFem.Tests.Cli;

/// <summary>What the command line says about regions, sections and points.</summary>
public sealed class PartsTests
{
    /// <summary>Two squares side by side, with a named seam, a corner, and a point that is in no cell.</summary>
    private const string Pair = """
        $MeshFormat
        2.2 0 8
        $EndMeshFormat
        $PhysicalNames
        5
        0 1 "corner"
        0 2 "loose"
        1 3 "seam"
        2 4 "near"
        2 5 "far"
        $EndPhysicalNames
        $Nodes
        7
        1 0 0 0
        2 1 0 0
        3 2 0 0
        4 0 1 0
        5 1 1 0
        6 2 1 0
        7 0.3 0.6 0
        $EndNodes
        $Elements
        7
        1 15 2 1 1 1
        2 15 2 2 2 7
        3 1 2 3 1 2 5
        4 2 2 4 1 1 2 5
        5 2 2 4 1 1 5 4
        6 2 2 5 2 2 3 6
        7 2 2 5 2 2 6 5
        $EndElements

        """;

    private const string Heated = """
        mesh = "pair.msh"
        [boundary.corner]
        flow = 3
        [boundary.loose]
        flow = 1
        [boundary.seam]
        [boundary.xmax]
        value = 0

        """;

    [Fact]
    public void A_power_and_a_conductivity_give_the_regions_their_numbers()
    {
        JsonNode answer = Tool.Solve(Tool.Square + """
            [constants]
            power = 1
            [region.die]
            where = "x < 0.25"
            power = 5
            conductivity = 2
            [region.lid]
            where = "x > 0.25"
            diffusion = 1
            [boundary.xmax]
            value = 0
            """);
        Assert.Equal(5, answer.At("power"), 1e-12);
        Assert.Equal(5, answer.At("regions.die.power"), 1e-12);
        Assert.Equal(5, answer.At("exchanges.lid.die"), 1e-7);
        Assert.Equal(-5, answer.At("exchanges.die.lid"), 1e-7);
        Assert.Equal(5 * 0.75 / 2, answer.At("regions.lid.mean"), 1e-7);
        Assert.Equal((5 * 0.75) + (5 * 0.25 / 4), answer.At("regions.die.max"), 1e-7);
        Assert.Equal(0, (double)answer["max_at"]![0]!);
        Assert.Equal(1, answer.At("boundaries.xmax.area"), 1e-12);
        Assert.Empty(answer.Codes());
    }

    [Fact]
    public void A_section_shows_what_crosses_it_and_is_never_called_insulated()
    {
        using var folder = new TemporaryFolder();
        string mesh = folder.Write("pair.msh", Pair), file = folder.Write("case.toml", Heated);
        string page = Path.Combine(folder.Path, "case.html"), template = Path.Combine(folder.Path, "start.toml");
        JsonNode answer = Tool.Json("solve", file);
        Assert.Equal(4, answer.At("crossings.seam.flow"), 1e-8);
        Assert.Equal(0, answer.At("flows.seam"));
        Assert.Equal(3, answer.At("flows.corner"), 1e-12);

        string text = Tool.Run("solve", file, "--report", page, "--no-bars").Output;
        Assert.Matches(@"crossing +seam +4 +along \(1, 0\)", text);
        Assert.DoesNotMatch("flow +seam", text);
        Assert.Contains("4 (crosses along (1, 0, 0))", File.ReadAllText(page));
        Assert.Equal(0, Tool.Run("init", mesh, "--out", template).ExitCode);
        Assert.Matches(@"\[boundary.seam\].*interior\s+# Heat passes", File.ReadAllText(template));
        Assert.Contains("[boundary.corner]", File.ReadAllText(template));
    }

    [Fact]
    public void A_point_takes_a_flow_at_any_position()
    {
        JsonNode answer = Tool.Solve(Tool.Fixed + "[boundary.wire]\nat = [0.43, 0.37]\nflow = 2\n");
        Assert.Equal(-2, answer.At("flows.all"), 1e-8);
        Assert.Equal(0.43, (double)answer["boundaries"]!["wire"]!["max_at"]![0]!);
    }

    [Theory]
    [InlineData("[boundary.wire]\nat = [1.5, 0.5]\nflow = 1", "(1.5, 0.5, 0) is outside the mesh, 0.5")]
    [InlineData("[boundary.wire]\nat = [0.5, 0.5]\nwhere = \"x > 0\"", "Keep one of the two")]
    [InlineData("[boundary.wire]\nat = [0.5, 0.5]\ntransfer = 1\nambient = 0", "no area")]
    [InlineData("[boundary.xmin]\nat = [0.5, 0.5]\nflow = 1", "already means a boundary")]
    [InlineData("[equation]\ndiffusion = 1\nconductivity = 2", "case.toml:7: conductivity is another name")]
    [InlineData("[equation]\nconductivity = \"x - 0.5\"", "case.toml:6: ")]
    public void What_cannot_be_meant_is_refused(string table, string words) =>
        Assert.Contains(words, Tool.Refusal(Tool.Fixed + table));

    [Theory]
    [InlineData("vtu")]
    [InlineData("vtk")]
    [InlineData("msh")]
    public void Points_and_lines_survive_a_saved_file(string extension)
    {
        using var folder = new TemporaryFolder();
        Mesh mesh = Mesh.Box(2, 2, 2).WithPoint("tip", new Point(1, 1, 1))
            .WithLine("wire", p => p is { X: 0.5, Y: 0.5 });
        string path = Path.Combine(folder.Path, $"saved.{extension}");
        mesh.Save(path);
        Assert.Equal(
            mesh.Marks.Select(mark => (mark.Name, mark.IsLine, string.Join(' ', mark.Nodes))),
            Mesh.Load(path).Marks.Select(mark => (mark.Name, mark.IsLine, string.Join(' ', mark.Nodes))));
    }

    [Fact]
    public void A_warning_counts_the_nodes_of_the_mesh_and_not_their_split_copies()
    {
        Mesh gear = Mesh.Load(Repository.File("tests/data/cases/gear.msh"));
        double middle = (gear.Bounds.Min.X + gear.Bounds.Max.X) / 2;
        Solution solution = new Problem(gear.WithRegion("half", p => p.X > middle))
            .WithDiffusion(1).WithDiffusion(2, "half").WithSource(1).WithTransfer("all", 1, 0)
            .Solve(new SolveOptions { Order = 1 });
        Assert.Contains(solution.Warnings, warning => warning.Message.Contains($" of {gear.NodeCount} nodes"));
    }
}

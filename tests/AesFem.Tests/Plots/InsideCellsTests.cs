using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using AesFem.Plots;
using AesFem.Plots.Pages;

namespace AesFem.Tests.Plots;

/// <summary>What a report draws of the field inside cells of order 2 to 4, read from the data in its page.</summary>
public sealed class InsideCellsTests : IDisposable
{
    /// <summary>A page keeps positions in single precision, and the wall's slope is up to 40.</summary>
    private const double Drawn = 1e-6;

    private readonly TemporaryFolder folder = new();

    private string Target => folder.File("report.html");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(2, 2)]
    [InlineData(2, 3)]
    [InlineData(2, 4)]
    [InlineData(3, 3)]
    public void A_wall_one_cell_thick_shows_its_parabola_on_a_scale_that_reaches_its_peak(int dimension, int order)
    {
        Mesh mesh = Wall(dimension);
        Heated(mesh).Solve(new() { Order = order, EstimateError = true }).SaveReport(Target);

        float[][] points = [.. Unpack<float>(Data("geometry")["points"]).Chunk(3)];
        Assert.Equal(((10 * order) + 1) * Math.Pow(order + 1, dimension - 1), points.Length);
        Assert.All(["field", "flux", "estimate"], id => Assert.Equal(points.Length, Values(id).Length));
        foreach ((float[] at, double value, double flux) in points.Zip(Values("field"), Values("flux")))
        {
            Assert.Equal(400 * at[1] * (0.1 - at[1]), value, Drawn);
            Assert.Equal(800 * Math.Abs(at[1] - 0.05), flux, 20 * Drawn);
        }

        // At order 3 no node of the pieces lies on the peak.
        JsonNode colours = Data("field-figure")["data"]!.AsArray().Select(trace => trace!["marker"] ?? trace)
            .Single(part => part["cmax"] is not null);
        Assert.Equal(0, (double)colours["cmin"]!, Drawn);
        Assert.Equal(1, (double)colours["cmax"]!, Drawn);
        Assert.Contains($"each is drawn as {Math.Pow(order, dimension)} linear pieces", File.ReadAllText(Target));
        Assert.DoesNotContain("Constant: u", File.ReadAllText(Target));

        string cells = Data("cells-figure")["data"]!.ToJsonString();
        mesh.SaveReport(Target);
        Assert.Equal(Data("cells-figure")["data"]!.ToJsonString(), cells);
    }

    [Fact]
    public void The_nodal_form_is_drawn_on_its_nodes()
    {
        Heated(Wall(2)).Solve(new() { Order = 1 }).SaveReport(Target);
        Assert.Equal(22, Values("field").Length);
        Assert.DoesNotContain("inside the cells", File.ReadAllText(Target));
    }

    [Fact]
    public void The_level_is_the_highest_that_fits_and_a_mesh_with_no_room_says_so()
    {
        static Mesh Strip(int cells) => Mesh.Rectangle(cells / 2, 1, width: cells / 2);
        Assert.Equal(3, Canvas.LevelOf(3, Strip(2)));
        Assert.Equal(3, Canvas.LevelOf(4, Strip(Canvas.MostPieces(2) / 9)));
        Assert.Equal(2, Canvas.LevelOf(4, Strip((Canvas.MostPieces(2) / 9) + 2)));

        Mesh large = Strip((Canvas.MostPieces(2) / 4) + 2);
        Heated(large).Solve(new() { Order = 2 }).SaveReport(Target);
        Assert.Equal(large.NodeCount, Values("field").Length);
        Assert.Contains("too large for the pictures to show the field inside its cells", File.ReadAllText(Target));
        Assert.DoesNotContain("Constant: u", File.ReadAllText(Target));
    }

    [Fact]
    public void A_stress_is_drawn_on_the_same_pieces_as_its_temperature()
    {
        string file = folder.Write("block.toml", """
            [grid]
            cells = [4, 4]
            [region.soft]
            where = "y < 0.5"
            young = 50
            [equation]
            source = 1
            young = 100
            poisson = 0.3
            expansion = 1e-3
            [boundary.xmin]
            value = 0
            fixed = true
            [stress]
            plane = "stress"
            reference = 0
            """);
        Assert.Equal(0, Cli.Tool.Run("solve", file, "--report", Target).ExitCode);
        int points = Unpack<float>(Data("geometry")["points"]).Length / 3;
        Assert.Equal((points, points), (Values("field").Length, Values("von-mises").Length));
        Assert.Contains("linear pieces", File.ReadAllText(Target));
    }

    private static Mesh Wall(int dimension) =>
        dimension == 2 ? Mesh.Rectangle(10, 1, 1, 0.1) : Mesh.Box(10, 1, 1, 1, 0.1, 0.1);

    private static Problem Heated(Mesh mesh) =>
        new Problem(mesh).WithSource(800).WithValue("ymin", 0).WithValue("ymax", 0);

    private static T[] Unpack<T>(JsonNode? text)
        where T : struct => MemoryMarshal.Cast<byte, T>(Convert.FromBase64String((string)text!).AsSpan()).ToArray();

    private double[] Values(string id) => Unpack<double>(Data($"{id}-values")["values"]);

    private JsonNode Data(string id) =>
        JsonNode.Parse(Regex.Match(File.ReadAllText(Target), $"json\" id=\"{id}\">([^<]*)").Groups[1].Value)!;
}

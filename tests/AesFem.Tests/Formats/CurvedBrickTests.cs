namespace AesFem.Tests.Formats;

/// <summary>Second-order cells that are not simplices keep their shape when they are split.</summary>
public class CurvedBrickTests
{
    private static readonly double Fourth = Math.Pow(QuarterRing.Angle, 4);

    /// <summary>The thin wall is half as thick as its arcs bulge, so a straight diagonal would leave it.</summary>
    public static MatrixTheoryData<string, double> Rings => new(
        ["quad8", "quad9", "hex20", "hex27", "prism15", "prism18", "quad2", "prism2", "hex2", "CHEXA"], [1.5, 1.01]);

    [Theory]
    [MemberData(nameof(Rings))]
    public void A_ring_has_the_volume_between_its_parabolas(string kind, double outer)
    {
        var ring = new QuarterRing(outer);
        Mesh mesh = ring.Read(kind);
        double area = mesh.Volume / Depth(mesh);
        Assert.Equal(1, area / ring.Area, 1e-11);

        // Over the angle θ a parabola misses less than θ⁴/480 of the area, and a chord θ²/6: 500 times more.
        Assert.Equal(1, area / (Math.PI / 4 * ((outer * outer) - 1)), Fourth / 480);
        Assert.DoesNotContain("inverted-cells", mesh.Codes());
    }

    [Theory]
    [MemberData(nameof(Rings))]
    public void Diagonals_follow_the_map_of_their_cell(string kind, double outer)
    {
        // Refinement puts a node at the middle of every edge. The map has each on a wall, or halfway between the two.
        Assert.All(new QuarterRing(outer).Read(kind).Refine().Nodes, node =>
        {
            double halfSteps = 2 * (double.Hypot(node.X, node.Y) - 1) / (outer - 1);
            Assert.Equal(Math.Round(halfSteps), halfSteps, 1e-9);
        });
    }

    [Theory]
    [MemberData(nameof(Rings))]
    public void Heat_flows_round_a_ring_as_round_a_true_one(string kind, double outer)
    {
        Mesh mesh = new QuarterRing(outer).Read(kind);
        Solution solution = new Problem(mesh).WithValue("xmin", 0).WithValue("ymin", 1).Solve();

        // The field is linear in the angle, and a flow errs by the square of its gradient's error. The pieces miss the
        // map's cubic term, of slope θ²/8. The walls are scaled copies of one parabola, whose slope errs by far less.
        double exact = Depth(mesh) * Math.Log(outer) / (Math.PI / 2);
        Assert.Equal(1, solution.Flow("ymin") / exact, Fourth / 64);
    }

    [Fact]
    public void A_pyramid_keeps_the_bulge_of_its_base()
    {
        Point[] points =
        [
            new(0, 0, 0), new(1, 0, 0), new(1, 1, 0), new(0, 1, 0), new(0.5, 0.5, 1),
            new(0.5, 0, -0.15), new(0, 0.5, 0), new(0.25, 0.25, 0.5), new(1, 0.5, 0), new(0.75, 0.25, 0.5),
            new(0.5, 1, -0.15), new(0.75, 0.75, 0.5), new(0.25, 0.75, 0.5),
        ];
        Mesh mesh = Meshes.Parse(Meshes.Gmsh(points, [19, 1, .. Enumerable.Range(0, 13)]));

        // The base is the parabolic cylinder z = −0.6 x (1 − x).
        Assert.True(mesh.Contains(new Point(0.5, 0.4, -0.145)));
        Assert.Contains(mesh.Refine().Nodes, node => double.Hypot(node.Y - 0.5, node.Z + 0.15) < 1e-12);
    }

    [Fact]
    public void A_face_with_straight_edges_bulges_through_its_centre_node()
    {
        const string places = "000 200 220 020 002 202 222 022 100 010 001 210 201 120 221 021 102 012 212 122 "
            + "110 101 011 211 121 112 111";
        Point[] points =
        [
            .. places.Split(' ').Select(place => new Point(
                (place[0] - '0') / 2.0, (place[1] - '0') / 2.0, place == "112" ? 1.1 : (place[2] - '0') / 2.0)),
        ];
        Mesh mesh = Meshes.Parse(Meshes.Gmsh(points, [12, 1, .. Enumerable.Range(0, 27)]));

        // A quadratic that is 1 at the middle of one side of a triangle has the mean 1/3.
        Assert.Equal(1 + (0.1 / 3), mesh.Volume, 1e-13);
    }

    private static double Depth(Mesh mesh) => mesh.Dimension == 3 ? QuarterRing.Height : 1;
}

namespace AesFem.Tests.Formats;

public class MeshTests
{
    [Fact]
    public void A_grid_has_its_counts_and_its_size()
    {
        Mesh box = Mesh.Box(2, 3, 4, width: 5, depth: 6, height: 7).Scale(2);
        Assert.Equal((3, 60, 144, 1), (box.Dimension, box.NodeCount, box.CellCount, box.Parts));
        Assert.Equal((new Point(0, 0, 0), new Point(10, 12, 14)), box.Bounds);
        Assert.Equal(1680, box.Volume, 1e-9);
        Assert.Equal(Enumerable.Range(0, 60).Select(node => (long)node), box.NodeTags);
    }

    [Fact]
    public void Outer_facets_run_anticlockwise_from_outside()
    {
        // By the divergence theorem, the cones from the origin over the facets then add up to the volume.
        Mesh mesh = Mesh.Load(Meshes.Sample("pyramids.msh"));
        double volume = mesh.OuterFacets.Select(node => mesh.Nodes[node]).Chunk(3)
            .Sum(at => AesFem.Formats.Vectors.Dot(at[0], AesFem.Formats.Vectors.Cross(at[1], at[2])) / 6);
        Assert.Equal(2, volume, 1e-9);
    }

    [Fact]
    public void Groups_are_added_to_a_copy_and_survive_refinement()
    {
        Mesh plain = Mesh.Rectangle(2, 2, width: 2);
        Mesh fine = plain.WithRegion("left", at => at.X < 1).WithBoundary("top", at => at.Y == 1).Refine();
        Assert.Empty(plain.Regions);
        Assert.Equal(
            (16, 1, null),
            (fine.Region("left").CellCount, fine.Region("left").Volume, fine.Region("left").Number));
        Assert.Equal((4, 2), (fine.Boundary("top").FacetCount, fine.Boundary("top").Area));
        Assert.Equal(plain.Nodes, fine.Nodes.Take(plain.NodeCount));
    }

    [Fact]
    public void The_worst_cell_comes_first()
    {
        Mesh mesh = Mesh.FromArrays(2, [0, 0, 1, 0, 0, 1, 0.5, -0.01], [0, 1, 2, 0, 1, 3]);
        Assert.Equal([1, 0], mesh.Quality.WorstCells);
        Assert.Equal([1, 0, 0, 0, 1, 0], mesh.Quality.Histogram);
        Assert.Equal(double.RadiansToDegrees(Math.Atan(0.02)), mesh.Quality.MinAngle, 1e-9);
    }

    [Fact]
    public void A_wrong_call_is_an_argument_error()
    {
        Mesh mesh = Mesh.Rectangle(1, 1);
        Func<object>[] calls =
        [
            () => Mesh.Rectangle(0, 1),
            () => Mesh.Box(100_000, 100_000, 100_000),
            () => Mesh.Load(" "),
            () => Mesh.FromArrays(4, [0], [0]),
            () => Mesh.FromArrays(2, [0, 0, 1], [0, 1, 2]),
            () => Mesh.FromArrays(2, [0, 0, 1, 0, 0, 1], [0, 1, 3]),
            () => Mesh.FromArrays(2, [0, 0, 1, 0, 0, double.NaN], [0, 1, 2]),
            () => mesh.Scale(-1),
            () => mesh.Scale(double.NaN),
            () => mesh.WithRegion("none", _ => false),
            () => mesh.WithBoundary("", _ => true),
            () => mesh.WithBoundary("a", null!),
        ];
        Assert.All(calls, call => Assert.ThrowsAny<ArgumentException>(call));
    }
}

namespace AesFem.Tests.Formats;

public class WeldTests
{
    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e6)]
    public void Parts_with_matching_nodes_are_reported_and_welded(double scale)
    {
        Mesh apart = Mesh.Load(Meshes.Sample("unwelded.msh")).Scale(scale), welded = apart.Weld();
        Assert.Equal(["unwelded-parts"], apart.Codes());
        Assert.Equal((2, 1, 142), (apart.Parts, welded.Parts, welded.NodeCount));
        Assert.Empty(welded.Warnings);
        Assert.Equal(10, welded.Surface() / (scale * scale), 1e-9);
        Assert.Equal(apart.Region("hard").Cells, welded.Region("hard").Cells);
        Assert.Equal(1, apart.Boundary("right").Area / welded.Boundary("right").Area, 1e-12);
        Assert.Equal(apart.Region("hard").Number, welded.Region("hard").Number);
        Assert.Equal(apart.NodeTags.Intersect(welded.NodeTags), welded.NodeTags);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Cells_that_each_have_their_own_rounded_nodes_weld_into_one_mesh(int dimension)
    {
        Mesh whole = dimension == 2 ? Mesh.Rectangle(4, 3) : Mesh.Box(3, 2, 2);
        var random = new Random(1);
        double[] coordinates =
        [
            .. whole.Cells.Select(node => whole.Nodes[node])
                .SelectMany(at => new[] { at.X, at.Y, at.Z }[..dimension])
                .Select(value => value + (1e-6 * random.NextDouble())),
        ];
        Mesh welded = Mesh.FromArrays(dimension, coordinates, [.. Enumerable.Range(0, whole.Cells.Count)]).Weld();
        Assert.Equal((whole.NodeCount, whole.OuterFacets.Count), (welded.NodeCount, welded.OuterFacets.Count));
    }

    [Fact]
    public void Parts_whose_nodes_do_not_match_stay_reported()
    {
        Mesh mesh = SideBySide(Mesh.Rectangle(2, 2), Mesh.Rectangle(3, 3), 1);
        Assert.Equal(["unwelded-parts"], mesh.Codes());
        Assert.Equal(["unwelded-parts", "point-contact"], mesh.Weld().Codes());
    }

    [Fact]
    public void A_hanging_node_is_reported()
    {
        Mesh mesh = Mesh.FromArrays(2, [0, 0, 0, 2, -1, 1, 1, 1, 0, 1], [0, 1, 2, 0, 4, 3, 4, 1, 3]);
        Assert.Equal(1, mesh.Parts);
        Assert.Equal(["unwelded-parts", "point-contact"], mesh.Codes());
    }

    [Fact]
    public void Parts_with_a_gap_between_them_are_left_alone()
    {
        Mesh mesh = SideBySide(Mesh.Rectangle(2, 2), Mesh.Rectangle(2, 2), 1.002);
        Assert.Empty(mesh.Warnings);
        Assert.Same(mesh, mesh.Weld());
    }

    [Fact]
    public void Nodes_that_coincide_because_cells_collapsed_are_left_alone()
    {
        Mesh grid = Mesh.Rectangle(4, 4);
        double[] pressed = [.. grid.Nodes.SelectMany(node => new[] { node.X, node.Y == 0.5 ? 0.25 : node.Y })];
        Mesh mesh = Mesh.FromArrays(2, pressed, [.. grid.Cells]);
        Assert.Equal(8, mesh.Quality.Flat);
        Assert.Empty(mesh.Warnings);
        Assert.Same(mesh, mesh.Weld());
    }

    private static Mesh SideBySide(Mesh left, Mesh right, double shift) =>
        Mesh.FromArrays(
            2,
            [
                .. left.Nodes.SelectMany(node => new[] { node.X, node.Y }),
                .. right.Nodes.SelectMany(node => new[] { node.X + shift, node.Y }),
            ],
            [.. left.Cells, .. right.Cells.Select(node => node + left.NodeCount)]);
}

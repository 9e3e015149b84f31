namespace AesFem.Tests.Formats;

/// <summary>Triangle's ways to mark a boundary, on a square of 2 × 2 cells.</summary>
public class MarkerTests
{
    private static readonly string Cells = "8 3 0\n" + string.Concat(
        Mesh.Rectangle(2, 2).Cells.Chunk(3).Select((cell, at) => $"{at} {string.Join(' ', cell)} # a comment\n"));

    [Fact]
    public void A_corner_does_not_take_an_edge_from_the_side_whose_marker_it_lacks()
    {
        Mesh mesh = Meshes.Parse(Nodes(1, 1, 1, 4, 0, 2, 3, 3, 3) + Cells);
        Assert.Equal(
            ["1: 2 facets", "2: 2 facets", "3: 2 facets", "4: 2 facets"],
            mesh.Boundaries.Select(side => side.ToString()));
        Assert.Empty(mesh.Warnings);
    }

    [Fact]
    public void An_edge_whose_ends_disagree_is_reported()
    {
        Mesh mesh = Meshes.Parse("3 2 0 1\n1 0 0 5\n2 1 0 5\n3 0 1 6\n1 3 0\n1 1 2 3\n");
        Assert.Equal(1, mesh.Boundary("5").FacetCount);
        Assert.Equal(["ambiguous-markers"], mesh.Codes());
    }

    [Theory]
    [InlineData("a.edge", "2 1\n0 0 1 7\n1 0 4 0\n")]
    [InlineData("a.poly", "0 2 0 1\n1 1\n0 0 1 7\n0\n")]
    public void Markers_on_edges_take_the_place_of_those_on_nodes(string file, string text)
    {
        using var folder = new TemporaryFolder();
        folder.Write(file, text);
        folder.Write("a.node", Nodes(1, 1, 1, 1, 0, 1, 1, 1, 1));
        Assert.Equal("7: 1 facet", Assert.Single(Mesh.Load(folder.Write("a.ele", Cells)).Boundaries).ToString());
    }

    [Fact]
    public void Each_mid_side_node_is_opposite_its_corner()
    {
        Mesh mesh = Meshes.Parse("6 2 0 0\n1 0 0\n2 2 0\n3 0 2\n4 1 1\n5 0 1\n6 1 0\n1 6 0\n1 1 2 3 4 5 6\n");
        Assert.Equal((4, 45, 2), (mesh.CellCount, Math.Round(mesh.Quality.MinAngle), mesh.Volume));
    }

    private static string Nodes(params int[] markers) =>
        "9 2 0 1\n" + string.Concat(markers.Select((marker, node) => $"{node} {node % 3} {node / 3} {marker}\n"));
}

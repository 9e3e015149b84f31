namespace AesFem.Tests.Formats;

public class SplittingTests
{
    private const int Triangle = 2, Quadrilateral = 3, Hexahedron = 5, Prism = 6, Pyramid = 7, Triangle6 = 9;

    /// <summary>
    /// A cube of 2³ boxes. Each column is hexahedra, collapsed hexahedra, prisms or pyramids, numbered at random.
    /// </summary>
    [Fact]
    public void Neighbours_and_boundaries_match_however_the_nodes_are_numbered()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            int[] order = [.. Enumerable.Range(0, 125)];
            random.Shuffle(order);
            var nodes = new Point[order.Length];
            int Node(int x, int y, int z)
            {
                nodes[order[x + (5 * y) + (25 * z)]] = new Point(x, y, z);
                return order[x + (5 * y) + (25 * z)];
            }

            var elements = new List<int[]>();
            foreach ((int x, int y) in new[] { (0, 0), (2, 0), (0, 2), (2, 2) })
            {
                int kind = random.Next(4);
                foreach (int z in new[] { 0, 2 })
                {
                    int[] Ring(int level) =>
                        [Node(x, y, level), Node(x + 2, y, level), Node(x + 2, y + 2, level), Node(x, y + 2, level)];
                    int[] n = [.. Ring(z), .. Ring(z + 2)];
                    elements.AddRange(Fill(kind, Node(x + 1, y + 1, z + 1), n));
                    elements.AddRange(x == 0 ? [[Quadrilateral, 9, n[7], n[4], n[0], n[3]]] : []);
                }
            }

            Mesh mesh = Meshes.Parse(Meshes.Gmsh(nodes, [.. elements]));
            Assert.Equal(64, mesh.Volume, 1e-9);
            Assert.Equal(96, mesh.Surface(), 1e-9);
            Assert.Equal(16, mesh.Boundary("9").Area, 1e-9);
            Assert.Equal((0, 0), (mesh.Quality.Flat, mesh.Quality.Inverted));
            Assert.Empty(mesh.Warnings);
        }
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(0.5)]
    [InlineData(0)]
    public void A_quadrilateral_is_cut_along_a_diagonal_that_lies_inside_it(double dent)
    {
        // The other diagonal is the shorter, but lies outside the dart or along its side.
        Point[] dart = [new(0, -1), new(9, 0), new(0, 1), new(dent, 0)];
        for (int turn = 0; turn < 4; turn++)
        {
            Mesh mesh = Meshes.Parse(Meshes.Gmsh([.. dart[turn..], .. dart[..turn]], [Quadrilateral, 1, 0, 1, 2, 3]));
            Assert.Equal((2, 0, 0), (mesh.CellCount, mesh.Quality.Flat, mesh.Quality.Inverted));
            Assert.Equal(9 - dent, mesh.Volume, 1e-12);
        }
    }

    [Fact]
    public void Beside_a_linear_cell_a_quadratic_one_keeps_only_its_corners()
    {
        Point[] nodes = [new(0, 0), new(2, 0), new(0, 2), new(1, 0), new(1, 1), new(0, 1), new(2, 2)];
        Mesh mesh = Meshes.Parse(Meshes.Gmsh(nodes, [Triangle6, 1, 0, 1, 2, 3, 4, 5], [Triangle, 1, 1, 6, 2]));
        Assert.Equal((4, 2), (mesh.NodeCount, mesh.CellCount));
        Assert.Contains(mesh.Notes, note => note.Contains("corners of 1 high-order cell"));
    }

    [Fact]
    public void A_boundary_element_on_no_cell_is_reported()
    {
        Point[] nodes = [new(0, 0), new(1, 0), new(0, 1), new(5, 5)];
        Mesh mesh = Meshes.Parse(Meshes.Gmsh(nodes, [Triangle, 1, 0, 1, 2], [1, 4, 0, 1], [1, 4, 1, 3]));
        Assert.Equal(1, mesh.Boundary("4").FacetCount);
        Assert.Equal(["unmatched-facets"], mesh.Codes());
    }

    private static int[][] Fill(int kind, int centre, int[] n) =>
        kind switch
        {
            0 =>
            [
                [Hexahedron, 1, .. n],
            ],
            1 =>
            [
                [Prism, 1, n[0], n[1], n[2], n[4], n[5], n[6]],
                [Prism, 1, n[0], n[3], n[2], n[4], n[7], n[6]],
            ],
            2 =>
            [
                [Hexahedron, 1, n[0], n[1], n[2], n[2], n[4], n[5], n[6], n[6]],
                [Hexahedron, 1, n[0], n[2], n[3], n[3], n[4], n[6], n[7], n[7]],
            ],
            _ =>
            [
                [Pyramid, 1, .. n[..4], centre],
                [Pyramid, 1, .. n[4..], centre],
                .. Enumerable
                    .Range(0, 4)
                    .Select(i => new[] { Pyramid, 1, n[i], n[(i + 1) % 4], n[4 + ((i + 1) % 4)], n[4 + i], centre }),
            ],
        };
}

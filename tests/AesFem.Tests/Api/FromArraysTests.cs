using Microsoft.FSharp.Collections;

namespace AesFem.Tests.Api;

/// <summary>Meshes from a caller's arrays, with second-order cells and named groups.</summary>
public sealed class FromArraysTests
{
    private static readonly double[] Square = [0, 0, 1, 0, 1, 1, 0, 1];

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Second_order_cells_keep_their_nodes_and_their_curves_and_are_solved_whole(int dimension)
    {
        SecondOrder arrays = SecondOrder.Grid(dimension, 2).Bent();
        Mesh mesh = arrays.ToMesh();
        Assert.Equal(arrays.Nodes, mesh.Nodes);
        Assert.Empty(mesh.Warnings);
        Assert.Equal(1.25, mesh.Volume, 1e-13);

        // Each cell's pieces are consecutive, and have just its nodes.
        Assert.Equal(
            arrays.Cells.Chunk(arrays.NodesPerCell).Select(cell => cell.Order().ToArray()),
            mesh.Cells.Chunk((dimension + 1) << dimension).Select(pieces => pieces.Distinct().Order().ToArray()));

        // The cells are isoparametric, so they hold a linear field.
        Solution solution = new Problem(mesh).WithValue("all", at => at.X + (2 * at.Y)).Solve(new() { Order = 2 });
        Assert.Equal(arrays.Nodes.Length, solution.Solver.Unknowns);
        Assert.InRange(solution.ErrorAgainst(at => at.X + (2 * at.Y)).Max, 0, 1e-8);
    }

    [Fact]
    public void A_curved_edge_adds_the_area_under_its_parabola()
    {
        // Two thirds of the chord times the rise, where two straight halves would add one half.
        Mesh mesh = Mesh.FromArrays(2, [0, 0, 1, 0, 0, 1, 0.5, -0.15, 0.5, 0.5, 0, 0.5], [0, 1, 2, 3, 4, 5], 6);
        Assert.Equal(0.5 + 0.1, mesh.Volume, 1e-14);

        // In a tetrahedron the rise's bubble 4 λ₀ λ₁ has the integral 1/6 over the face y = 0, and none on the others.
        double[] coordinates =
        [
            0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1,
            0.5, -0.15, 0, 0.5, 0.5, 0, 0, 0.5, 0, 0, 0, 0.5, 0.5, 0, 0.5, 0, 0.5, 0.5,
        ];
        Assert.Equal(1.15 / 6, Mesh.FromArrays(3, coordinates, [.. Enumerable.Range(0, 10)], 10).Volume, 1e-14);
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    [InlineData(3, true)]
    public void Named_groups_take_materials_and_conditions(int dimension, bool withMiddles)
    {
        SecondOrder arrays = SecondOrder.Grid(dimension, 2);
        int[] Facets(double x) => arrays.FacetsWhere(at => at.X == x, withMiddles);
        Mesh mesh = arrays.ToMesh(
            new() { ["steel"] = arrays.CellsWhere(at => at.X >= 0.5) },
            new() { ["hot"] = Facets(0), ["seam"] = Facets(0.5), ["cold"] = Facets(1) },
            withMiddles ? 3 * (dimension - 1) : null);
        Assert.Equal(0.5, Assert.Single(mesh.Regions).Volume, 1e-14);
        Assert.Equal(
            [("hot", false), ("seam", true), ("cold", false)], mesh.Boundaries.Select(b => (b.Name, b.IsInterior)));
        Assert.All(mesh.Boundaries, boundary => Assert.Equal(1, boundary.Area, 1e-14));

        // Resistances of 1/2 and 1/6 in series.
        Solution solution = new Problem(mesh).WithDiffusion(3, "steel").WithValue("hot", 2).WithValue("cold", 0)
            .Solve(new() { Order = 2 });
        Assert.Equal(arrays.Nodes.Length, solution.Solver.Unknowns);
        Assert.Equal(3, solution.Flow("hot"), 1e-8);
        Assert.Equal(0.5, solution.ValueAt(new Point(0.5, 0.3)), 1e-8);
    }

    [Fact]
    public void First_order_cells_take_groups_too_and_keep_their_indices()
    {
        Mesh mesh = Linear(new() { ["upper"] = [1] }, new() { ["top"] = [3, 2] });
        Assert.Equal(Mesh.FromArrays(2, Square, [0, 1, 2, 0, 2, 3]).Cells, mesh.Cells);
        Assert.Equal([1], mesh.Regions[0].Cells);
        Assert.Equal([2, 3], mesh.Boundaries[0].Facets.Order());
        Assert.Equal([0, 1, 2, 3], mesh.NodeTags);
        Assert.Empty(mesh.Notes);
    }

    [Fact]
    public void FSharp_builds_the_same_mesh()
    {
        SecondOrder arrays = SecondOrder.Grid(3, 1);
        static FSharpList<Tuple<string, int[]>> Named(string name, params int[][] lists) =>
            [.. lists.Select(members => Tuple.Create(name, members))];
        int[] lid = arrays.FacetsWhere(at => at.Z == 1);
        var mesh = new Mesh(Core.Files.Mesh.ofArrays(
            3, 10, Named("two", [0], [5]), Named("lid", lid), arrays.Coordinates, arrays.Cells));
        Assert.Equal(arrays.Nodes, mesh.Nodes);
        Assert.Equal(2.0 / 6, mesh.Regions.Single().Volume, 1e-14);
        Assert.Equal(1, mesh.Boundaries.Single().Area, 1e-14);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Any_two_nodes_out_of_order_are_refused_with_the_right_order(int dimension)
    {
        SecondOrder arrays = SecondOrder.Grid(dimension, 2).Bent();
        for (int second = dimension + 1; second < arrays.NodesPerCell; second++)
        {
            for (int first = 0; first < second; first++)
            {
                int[][] cells = [.. arrays.Cells.Chunk(arrays.NodesPerCell)];
                Array.ForEach(cells, cell => (cell[first], cell[second]) = (cell[second], cell[first]));
                SecondOrder swapped = arrays with { Cells = [.. cells.SelectMany(cell => cell)] };
                Refused("the middles of the edges 0-1, 1-2", () => swapped.ToMesh());
            }
        }
    }

    [Fact]
    public void One_cell_in_the_order_of_Gmsh_is_refused_but_a_quarter_point_is_not()
    {
        double[] coordinates =
            [0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0, 4, 1, 0, 0, 2, 2, 0, 0, 1, 0, 0, 0, 1, 2, 0, 2, 0, 2, 2];
        Assert.Equal(64.0 / 6, Mesh.FromArrays(3, coordinates, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], 10).Volume, 1e-12);
        Refused(
            "Cell 0 lists node 9 as the middle between nodes 1 and 3, but it lies between nodes 2 and 3.",
            () => Mesh.FromArrays(3, coordinates, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8], 10));
    }

    [Fact]
    public void Cells_that_would_shift_an_index_or_leave_a_gap_are_refused()
    {
        SecondOrder good = SecondOrder.Grid(2, 1);
        Mesh With(int[] cells, params Point[] more) => new SecondOrder(2, [.. good.Nodes, .. more], cells).ToMesh();
        Refused("11 node numbers; give 6", () => With(good.Cells[1..]));
        Refused("Cell 1 uses node 9, but the nodes are numbered 0 to 8", () => With([.. good.Cells[..^1], 9]));
        Refused("Cell 1 uses node -1", () => With([.. good.Cells[..^1], -1]));
        Refused("twice", () => With([.. good.Cells[..^1], good.Cells[^2]]));
        Refused("No cell uses node 9", () => With(good.Cells, new Point(5, 5)));
        Refused("node 9 is at (NaN, 5, 0)", () => With(good.Cells, new Point(double.NaN, 5)));
        Refused("Cell 2 has the same nodes as cell 0", () => With([.. good.Cells, .. good.Cells[..6]]));
        Refused("Cell 1 has the same nodes as cell 0", () => Mesh.FromArrays(2, Square[..6], [0, 1, 2, 2, 1, 0], 3));
        Refused("every cell is flat", () => Mesh.FromArrays(3, [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], [0, 1, 2, 3], 4));

        int centre = Array.IndexOf(good.Nodes, new Point(0.5, 0.5));
        int[] parted = [.. good.Cells[..6], .. good.Cells[6..].Select(node => node == centre ? 9 : node)];
        Refused("must share its mid-side node", () => With(parted, new Point(0.5, 0.5)));
        Refused("must have 3 or 6 nodes, not 4", () => Mesh.FromArrays(2, Square, [0, 1, 2, 3], 4));
        Refused("must have 2 or 3, not 6", () => good.ToMesh(nodesPerFacet: 6));
    }

    [Fact]
    public void A_group_that_lists_what_the_mesh_lacks_is_refused_by_name()
    {
        Refused("\"a\" lists cell 2, but the cells are numbered 0 to 1", () => Linear(new() { ["a"] = [0, 2] }));
        Refused("The region \"a\" is empty", () => Linear(new() { ["a"] = [] }));
        Refused("A boundary has a blank name", () => Linear(null, new() { [" "] = [0, 1] }));
        Refused("\"b\" holds 3 node numbers; give 2", () => Linear(null, new() { ["b"] = [0, 1, 2] }));
        Refused(
            "Facet 1 of the boundary \"b\", on nodes 1, 3, is no side",
            () => Linear(null, new() { ["b"] = [0, 1, 1, 3] }));
        Refused("on nodes 0, 7, is no side", () => Linear(null, new() { ["b"] = [0, 7] }));

        SecondOrder box = SecondOrder.Grid(3, 1);
        int[] lid = box.FacetsWhere(at => at.Z == 1, withMiddles: true);
        Refused("or set nodesPerFacet", () => box.ToMesh(null, new() { ["lid"] = lid }));
        Refused("other mid-side nodes than its cell", () => box.ToMesh(null, new() { ["lid"] = [.. lid[..^1], 0] }, 6));
    }

    private static Mesh Linear(Dictionary<string, int[]>? regions, Dictionary<string, int[]>? boundaries = null) =>
        Mesh.FromArrays(2, Square, [0, 1, 2, 0, 2, 3], 3, regions, boundaries);

    private static void Refused(string words, Func<Mesh> build) =>
        Assert.Contains(words, Assert.ThrowsAny<ArgumentException>(build).Message);
}

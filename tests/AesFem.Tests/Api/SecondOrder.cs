namespace AesFem.Tests.Api;

/// <summary>The arrays of second-order cells on a grid of the unit square or cube.</summary>
internal sealed record SecondOrder(int Dimension, Point[] Nodes, int[] Cells)
{
    private static readonly (int A, int B)[] Edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)];

    public int NodesPerCell => Dimension == 2 ? 6 : 10;

    public double[] Coordinates => [.. Nodes.SelectMany(at => new[] { at.X, at.Y, at.Z }[..Dimension])];

    public static SecondOrder Grid(int dimension, int cells)
    {
        Mesh grid = dimension == 2 ? Mesh.Rectangle(cells, cells) : Mesh.Box(cells, cells, cells);
        List<Point> nodes = [.. grid.Nodes];
        Dictionary<(int, int), int> middles = [];
        int Middle(int a, int b)
        {
            if (middles.TryAdd((Math.Min(a, b), Math.Max(a, b)), nodes.Count))
            {
                nodes.Add(0.5 * (nodes[a] + nodes[b]));
            }

            return middles[(Math.Min(a, b), Math.Max(a, b))];
        }

        int[] all =
        [
            .. grid.Cells.Chunk(dimension + 1).SelectMany(
                cell => cell.Concat(Edges[..(3 * (dimension - 1))].Select(edge => Middle(cell[edge.A], cell[edge.B])))),
        ];
        return new(dimension, [.. nodes], all);
    }

    /// <summary>
    /// Stretches y by 1 + x / 2 and lifts it by x² / 4. The map is quadratic, so the cells follow it exactly, and the
    /// volume is 5 / 4.
    /// </summary>
    public SecondOrder Bent() => this with
    {
        Nodes = Array.ConvertAll(Nodes, at => at with { Y = (at.Y * (1 + (at.X / 2))) + (at.X * at.X / 4) }),
    };

    /// <summary>The cells whose nodes all pass a test.</summary>
    public int[] CellsWhere(Func<Point, bool> test) =>
    [
        .. Cells.Chunk(NodesPerCell).Index().Where(cell => cell.Item.All(node => test(Nodes[node])))
            .Select(cell => cell.Index),
    ];

    /// <summary>The sides of cells whose nodes all pass a test, with or without their mid-side nodes.</summary>
    public int[] FacetsWhere(Func<Point, bool> test, bool withMiddles = false) =>
    [
        .. Cells.Chunk(NodesPerCell).Select(cell => Array.FindAll(cell, node => test(Nodes[node])))
            .Where(facet => facet.Length == 3 * (Dimension - 1))
            .SelectMany(facet => withMiddles ? facet : facet[..Dimension]),
    ];

    public Mesh ToMesh(
        Dictionary<string, int[]>? regions = null,
        Dictionary<string, int[]>? boundaries = null,
        int? nodesPerFacet = null) =>
        Mesh.FromArrays(Dimension, Coordinates, Cells, NodesPerCell, regions, boundaries, nodesPerFacet);
}

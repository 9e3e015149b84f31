namespace AesFem.Tests.Plots;

/// <summary>Meshes that are awkward to draw.</summary>
internal static class Shapes
{
    /// <summary>The area of <see cref="Plate"/> in 2D, and its volume in 3D.</summary>
    public const double PlateSize = 1 - (1.0 / 16) - (1.0 / 16);

    /// <summary>The unit square or cube with a hole and a corner cut away. The cells a side divide by 4.</summary>
    public static Mesh Plate(int dimension, int cells, Func<Point, Point>? place = null)
    {
        Mesh grid = dimension == 2 ? Mesh.Rectangle(cells, cells) : Mesh.Box(cells, cells, cells);
        int[] kept =
        [
            .. grid.Cells.Chunk(dimension + 1)
                .Where(cell => IsSolid(
                    cell.Average(node => grid.Nodes[node].X), cell.Average(node => grid.Nodes[node].Y)))
                .SelectMany(cell => cell),
        ];
        int[] used = [.. kept.Distinct().Order()];
        Point[] points = [.. used.Select(node => grid.Nodes[node]).Select(place ?? (point => point))];
        return new Mesh(Core.MeshModule.create(
            dimension,
            Array.ConvertAll(points, point => new Core.Point(point.X, point.Y, point.Z)),
            Array.ConvertAll(kept, node => Array.BinarySearch(used, node))));
    }

    public static bool IsSolid(double x, double y) =>
        (x, y) is not (( > 0.25 and < 0.5, > 0.25 and < 0.5) or ( > 0.75, > 0.75));
}

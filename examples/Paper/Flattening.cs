using Vector = (double X, double Y, double Z);

namespace Paper;

/// <summary>Flattens scattered cells, by moving a node of each towards the centroid of its far side.</summary>
internal sealed class Flattening
{
    /// <summary>The share of their volume that the other cells at a moved node must keep.</summary>
    private const double Kept = 0.25;

    /// <summary>In a 3D grid a neighbour's far side is in the same plane, so it flattens too, to within this.</summary>
    private const double Rounding = 1e-9;

    private readonly Mesh mesh;
    private readonly int corners;
    private readonly Dictionary<int, Point> targets = [];

    /// <summary>Picks interior cells by a seeded draw, apart from each other, whose neighbours stay sound.</summary>
    public Flattening(Mesh mesh, int count)
    {
        this.mesh = mesh;
        corners = mesh.Dimension + 1;
        var cellsAt = Enumerable.Range(0, mesh.Cells.Count).ToLookup(at => mesh.Cells[at], at => at / corners);
        HashSet<int> taken = [.. mesh.OuterFacets];
        int[] order = [.. Enumerable.Range(0, mesh.CellCount)];
        new Random(1).Shuffle(order);
        foreach (int[] cell in order.TakeWhile(_ => targets.Count < count).Select(NodesOf))
        {
            int node = cell[0];
            Point[] side = [.. cell.Skip(1).Select(other => mesh.Nodes[other])];
            Point target = new(side.Average(p => p.X), side.Average(p => p.Y), side.Average(p => p.Z));
            int[][] star = [.. cellsAt[node].Select(NodesOf)];
            bool Sound(int[] other) => Shrinkage(other, node, target) is > Kept or (> -Rounding and < Rounding);
            if (!star.Any(taken.Overlaps) && star.All(Sound))
            {
                targets[node] = target;
                taken.UnionWith(star.SelectMany(other => other));
            }
        }
    }

    /// <summary>The number of cells picked.</summary>
    public int Count => targets.Count;

    /// <summary>The mesh in which the picked cells keep this share of their height.</summary>
    public Mesh At(double height)
    {
        int dimension = mesh.Dimension;
        double[] coordinates = new double[dimension * mesh.NodeCount];
        for (int node = 0; node < mesh.NodeCount; node++)
        {
            Point target = targets.GetValueOrDefault(node, mesh.Nodes[node]);
            (double x, double y, double z) = Offset(target, mesh.Nodes[node]);
            ReadOnlySpan<double> moved = [target.X + height * x, target.Y + height * y, target.Z + height * z];
            moved[..dimension].CopyTo(coordinates.AsSpan(dimension * node));
        }

        return Mesh.FromArrays(dimension, coordinates, [.. mesh.Cells]);
    }

    private int[] NodesOf(int cell) => [.. Enumerable.Range(cell * corners, corners).Select(at => mesh.Cells[at])];

    /// <summary>A cell's signed volume with one node moved, over its volume now.</summary>
    private double Shrinkage(int[] cell, int moved, Point target) =>
        Determinant([.. cell.Select(node => node == moved ? target : mesh.Nodes[node])])
        / Determinant([.. cell.Select(node => mesh.Nodes[node])]);

    private static double Determinant(Point[] points)
    {
        Vector a = Offset(points[0], points[1]), b = Offset(points[0], points[2]);
        Vector c = points.Length == 4 ? Offset(points[0], points[3]) : (0, 0, 1);
        return c.X * (a.Y * b.Z - a.Z * b.Y) + c.Y * (a.Z * b.X - a.X * b.Z) + c.Z * (a.X * b.Y - a.Y * b.X);
    }

    private static Vector Offset(Point from, Point to) => (to.X - from.X, to.Y - from.Y, to.Z - from.Z);
}

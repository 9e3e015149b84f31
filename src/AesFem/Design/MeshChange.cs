namespace AesFem;

/// <summary>How a constant may change a mesh and still have a derivative: by moving its nodes alone.</summary>
internal static class MeshChange
{
    /// <summary>Lengths that differ by this share of the mesh's are the same. It is well below any step.</summary>
    private const double Rounding = 1e-11;

    /// <summary>Refuses a mesh whose cells or groups are not those of the first.</summary>
    public static void Check(Mesh before, Mesh after)
    {
        if (ReferenceEquals(before, after))
        {
            return;
        }

        if (before.Subdomain is not null)
        {
            throw new InvalidProblemException("it changes a distributed mesh. Solve with the whole mesh.");
        }

        if (!before.HasCellsOf(after))
        {
            throw new InvalidProblemException(
                "it changes the mesh's cells, or which of them form a group. Sweep it instead.");
        }
    }

    /// <summary>A refinement of one mesh, stretched along the axes as that mesh was into another.</summary>
    public static Mesh Follow(Mesh before, Mesh after, Mesh refined)
    {
        if (ReferenceEquals(before, after))
        {
            return refined;
        }

        static Point Sides(Mesh mesh) => mesh.Bounds.Max - mesh.Bounds.Min;
        (Point from, Point to) = (Sides(before), Sides(after));
        double uniform = to.Length() / from.Length();
        double reach = Math.Max(before.Bounds.Min.Length(), before.Bounds.Max.Length());
        bool Moves(Func<Point, Point> map) =>
            before.Nodes.Zip(after.Nodes).All(node => (map(node.First) - node.Second).Length() <= Rounding * reach);
        Point Stretch(Point point) =>
            new(point.X * to.X / from.X, point.Y * to.Y / from.Y, from.Z > 0 ? point.Z * to.Z / from.Z : point.Z);

        return Moves(point => uniform * point) ? refined.Scale(uniform)
            : refined is { Inner.Frame.IsIdentity: true, CurvedCellCount: 0 } && Moves(Stretch)
                ? Moved(refined, Stretch)
            : throw new InvalidProblemException(
                "it moves the mesh's nodes in a way that the refined mesh cannot follow. Solve without an accuracy.");
    }

    private static Mesh Moved(Mesh mesh, Func<Point, Point> map)
    {
        Core.Topology own = mesh.Inner.Topology;
        Core.Point[] points = Array.ConvertAll(own.Points, point => map(Mesh.FromCore(point)).ToCore());
        Core.Topology moved = Core.TopologyModule.create(own.Dimension, points, own.Cells, own.Siblings, own.Corners);
        return new Mesh(Core.MeshModule.reshape(moved, mesh.Inner), mesh.Origin);
    }
}

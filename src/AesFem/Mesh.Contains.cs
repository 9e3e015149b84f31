namespace AesFem;

// Finding points.
public sealed partial class Mesh
{
    /// <summary>
    /// Whether a solution can be read at a point: it lies in a cell, or within a hundredth of a cell of one, as a point
    /// on a curved wall does.
    /// </summary>
    /// <param name="point">The point.</param>
    public bool Contains(Point point) => Core.MeshModule.contains(point.ToCore(), Inner);
}

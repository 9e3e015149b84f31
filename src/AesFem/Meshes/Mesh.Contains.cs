namespace AesFem;

// Finding points.
public sealed partial class Mesh
{
    /// <summary>
    /// Whether a solution can be read at a point: it lies in a cell, within a hundredth of a cell of one, or between
    /// flat facets and the curved wall that they stand for.
    /// </summary>
    /// <param name="point">The point.</param>
    public bool Contains(Point point) => Core.MeshModule.contains(point.ToCore(), Inner);
}

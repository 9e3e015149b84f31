namespace AesFem;

// Comparing two meshes.
public sealed partial class Mesh
{
    /// <summary>Whether another mesh has the same cells, regions and boundaries, wherever its nodes lie.</summary>
    /// <param name="other">The other mesh.</param>
    public bool HasCellsOf(Mesh other)
    {
        ArgumentNullException.ThrowIfNull(other);

        // The order within a group follows the positions of the nodes.
        static IReadOnlyList<int>[] Groups(Mesh mesh) =>
            [.. mesh.Regions.Select(region => region.Cells), .. mesh.Boundaries.Select(boundary => boundary.Facets)];
        (IReadOnlyList<int>[] own, IReadOnlyList<int>[] others) = (Groups(this), Groups(other));
        return Cells.SequenceEqual(other.Cells)
            && own.Length == others.Length
            && own.Zip(others).All(pair => pair.First.Order().SequenceEqual(pair.Second.Order()));
    }
}

using AesFem.Formats;

namespace AesFem;

// Meshes from CAD.
public sealed partial class Mesh
{
    /// <summary>
    /// Meshes a STEP, IGES or BREP file at second order, with the Gmsh on the PATH. Solids that touch share their
    /// faces. Each solid is a region and each face a boundary, by number, and by name where a STEP file has one.
    /// Coordinates are in the file's own unit, which <see cref="Notes"/> names.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="meshSize">The length of an edge, in the file's unit; chosen from the shape unless given.</param>
    /// <param name="cancellationToken">Ends Gmsh, with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="MeshFileException">Gmsh is not installed, or cannot read or mesh the file.</exception>
    public static Mesh FromGeometry(string path, double? meshSize = null, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        Require.That(meshSize, meshSize is null or (> 0 and <= double.MaxValue), "The mesh size must be positive");
        return GeometryMesher.Load(path, meshSize, cancellationToken);
    }

    /// <summary>Whether a file's extension is that of a geometry, which <see cref="FromGeometry"/> takes.</summary>
    /// <param name="path">The file, which is not opened.</param>
    public static bool IsGeometry(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return GeometryFile.HasExtension(path);
    }
}

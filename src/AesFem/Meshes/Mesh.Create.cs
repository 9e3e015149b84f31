using AesFem.Formats;

namespace AesFem;

// The ways to come by a mesh.
public sealed partial class Mesh
{
    /// <summary>
    /// Reads a Gmsh, VTK, Abaqus, MED, I-DEAS, Ansys, Exodus II, Nastran, COMSOL, XDMF, Medit, TetGen or Triangle
    /// file, telling the format by its content. Other cells are split into triangles or tetrahedra;
    /// <see cref="Notes"/> says what was done.
    /// </summary>
    /// <param name="path">The file; for TetGen and Triangle, any file of the set.</param>
    /// <exception cref="MeshFileException">The file cannot be read, or holds no sound mesh.</exception>
    public static Mesh Load(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        return MeshFile.Load(path);
    }

    /// <summary>
    /// Reads a mesh from a stream, which is left open and need not seek. No other file is opened: for TetGen and
    /// Triangle, the stream holds the .node, .ele and any .face or .edge file one after another.
    /// </summary>
    /// <param name="stream">The bytes of the file.</param>
    /// <param name="name">
    /// What messages call it. Its extension helps where the content does not tell the format.
    /// </param>
    /// <exception cref="MeshFileException">The stream cannot be read, or holds no sound mesh.</exception>
    public static Mesh Load(Stream stream, string name = "mesh")
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        return stream.CanRead
            ? MeshFile.Load(stream, name, onDisk: false)
            : throw new ArgumentException("The stream is closed, or is not for reading.", nameof(stream));
    }

    /// <summary>A rectangle from the origin, of squares that are each cut along one diagonal.</summary>
    /// <param name="nx">The squares along x.</param>
    /// <param name="ny">The squares along y.</param>
    /// <param name="width">The size along x.</param>
    /// <param name="height">The size along y.</param>
    /// <exception cref="ArgumentException">A count or a size is not positive, or the grid is too large.</exception>
    public static Mesh Rectangle(int nx, int ny, double width = 1, double height = 1) =>
        new(Checked(() => Core.Grid.rectangle(width, height, nx, ny)));

    /// <summary>A box from the origin, of cubes that are each cut into six tetrahedra.</summary>
    /// <param name="nx">The cubes along x.</param>
    /// <param name="ny">The cubes along y.</param>
    /// <param name="nz">The cubes along z.</param>
    /// <param name="width">The size along x.</param>
    /// <param name="depth">The size along y.</param>
    /// <param name="height">The size along z.</param>
    /// <exception cref="ArgumentException">A count or a size is not positive, or the grid is too large.</exception>
    public static Mesh Box(int nx, int ny, int nz, double width = 1, double depth = 1, double height = 1) =>
        new(Checked(() => Core.Grid.box(width, depth, height, nx, ny, nz)));

    /// <summary>
    /// A mesh from arrays, which are copied. Nodes and cells keep their indices, so every node must be used.
    /// </summary>
    /// <param name="dimension">2 for triangles, 3 for tetrahedra.</param>
    /// <param name="coordinates">x and y, or x, y and z, of each node, end to end.</param>
    /// <param name="cells">The 3 or 4 nodes of each cell, counted from zero and wound either way, end to end.</param>
    /// <exception cref="ArgumentException">The arrays do not form a mesh.</exception>
    public static Mesh FromArrays(int dimension, double[] coordinates, int[] cells)
    {
        ArgumentNullException.ThrowIfNull(coordinates);
        ArgumentNullException.ThrowIfNull(cells);
        Core.Point[] points = PointsOf(dimension, coordinates);
        return new(Checked(() => Core.MeshModule.create(dimension, points, cells)));
    }

    /// <summary>
    /// A mesh of first- or second-order cells from arrays, which are copied, with named regions and boundaries. Nodes
    /// keep their indices, so every node must be used. First-order cells keep theirs too. Second-order cells keep
    /// their curves and are solved whole, but are listed in pieces, as those of a file are: cell i becomes the 4
    /// triangles from 4i on, or the 8 tetrahedra from 8i on.
    /// </summary>
    /// <param name="dimension">2 for triangles, 3 for tetrahedra.</param>
    /// <param name="coordinates">x and y, or x, y and z, of each node, end to end.</param>
    /// <param name="cells">
    /// The nodes of each cell, counted from zero, end to end. The corners come first, wound either way. Any mid-side
    /// nodes follow on the edges 0-1, 1-2 and 2-0, and in a tetrahedron then 0-3, 1-3 and 2-3. That is the order of
    /// VTK and Abaqus; Gmsh has the last two the other way round.
    /// </param>
    /// <param name="nodesPerCell">3 or 6 for triangles, 4 or 10 for tetrahedra.</param>
    /// <param name="regions">By name, the cells of each region, by their indices in <paramref name="cells"/>.</param>
    /// <param name="boundaries">
    /// By name, the nodes of each boundary's facets, end to end. A facet is a side of a cell, and may lie inside the
    /// mesh. Its corners come first, in any order.
    /// </param>
    /// <param name="nodesPerFacet">
    /// Unless it is given, a facet has its corners alone: 2 in 2D and 3 in 3D. With its mid-side nodes it has 3 or 6.
    /// </param>
    /// <exception cref="ArgumentException">
    /// The arrays do not form a mesh, the mid-side nodes are out of order, or a group lists what the mesh lacks.
    /// </exception>
    public static Mesh FromArrays(
        int dimension,
        double[] coordinates,
        int[] cells,
        int nodesPerCell,
        IReadOnlyDictionary<string, int[]>? regions = null,
        IReadOnlyDictionary<string, int[]>? boundaries = null,
        int? nodesPerFacet = null)
    {
        ArgumentNullException.ThrowIfNull(coordinates);
        ArgumentNullException.ThrowIfNull(cells);
        Core.Point[] points = PointsOf(dimension, coordinates);
        Shape linear = Shapes.Simplex(dimension), quadratic = dimension == 2 ? Shape.Triangle6 : Shape.Tetrahedron10;
        bool isQuadratic = nodesPerCell == quadratic.NodeCount();
        Require.That(
            nodesPerCell,
            isQuadratic || nodesPerCell == linear.NodeCount(),
            $"A cell in {dimension}D must have {linear.NodeCount()} or {quadratic.NodeCount()} nodes");

        int full = isQuadratic ? 3 * (dimension - 1) : dimension;
        Require.That(
            nodesPerFacet,
            nodesPerFacet is null || nodesPerFacet == dimension || nodesPerFacet == full,
            $"A facet of a cell of {nodesPerCell} nodes must have {dimension}{(isQuadratic ? $" or {full}" : "")}");
        return ArrayMesh.Build(
            points, isQuadratic ? quadratic : linear, cells, regions, boundaries, nodesPerFacet ?? dimension);
    }

    private static Core.Point[] PointsOf(int dimension, double[] coordinates)
    {
        if (dimension is not (2 or 3))
        {
            throw new ArgumentOutOfRangeException(nameof(dimension), dimension, "The dimension must be 2 or 3.");
        }

        if (coordinates.Length == 0 || coordinates.Length % dimension != 0)
        {
            throw new ArgumentException(
                $"There are {coordinates.Length} coordinates; give {dimension} for each node.", nameof(coordinates));
        }

        var points = new Core.Point[coordinates.Length / dimension];
        for (int node = 0, at = 0; node < points.Length; node++, at += dimension)
        {
            points[node] = new Core.Point(
                coordinates[at],
                coordinates[at + 1],
                dimension == 3 ? coordinates[at + 2] : 0);
        }

        return points;
    }
}

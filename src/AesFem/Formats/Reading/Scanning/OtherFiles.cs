namespace AesFem.Formats;

/// <summary>Knows the files that people take for a mesh, and says how to get one from each.</summary>
internal static class OtherFiles
{
    public const string BinaryStl =
        "this is binary STL, only the surface of a part. Mesh its volume first: gmsh part.stl -0 -o text.stl, then "
        + "tetgen -pq text.stl, then load text.1.ele.";

    private const string Known =
        "Gmsh (.msh), VTK (.vtu, .vtk), Abaqus (.inp), MED (.med), I-DEAS (.unv), Ansys (.cdb), Exodus II (.exo), "
        + "Nastran (.bdf), COMSOL (.mphtxt), XDMF (.xdmf), Medit (.mesh, .meshb), and TetGen or Triangle (.node, .ele)";

    private const string Fluent =
        "this is a Fluent mesh, which lists faces and not cells. In Fluent, export it as Abaqus or Nastran; in Ansys "
        + "Meshing, save an APDL input file.";

    /// <summary>Why a file is not read, and what to do; null if it may be a mesh.</summary>
    public static string? Explain(ReadOnlySpan<byte> head, string extension) =>
        head switch
        {
            _ when head.StartsWith("$MeshFormat"u8) || head.StartsWith("# vtk DataFile"u8) => null,
            _ when extension is ".geo" or ".geo_unrolled" || IsGmshScript(head) =>
                "this is a Gmsh geometry script, not a mesh. Mesh it first: gmsh -3 part.geo -o part.msh (-2 for a "
                + "flat part).",
            _ when extension is ".step" or ".stp" or ".iges" or ".igs" or ".brep" || head.StartsWith("ISO-10303"u8) =>
                "this is CAD geometry, not a mesh. In a case, write geometry = \"part.step\" in place of mesh; in a "
                + "program, call Mesh.FromGeometry.",
            _ when extension is ".stl" or ".obj" or ".ply" or ".off" || head.StartsWith("solid"u8) =>
                "this is only the surface of a part. Mesh its volume first: tetgen -pq part.stl, then load part.1.ele.",
            _ when extension is ".poly" or ".smesh" =>
                "this is the input of a mesher, not a mesh. Run tetgen -pqA or triangle -pqAe on it, then load the "
                + ".ele file.",
            _ when extension is ".pvtu" or ".pvd" or ".vtm" =>
                "this is only a list of other files. Open it in ParaView, apply Clean to Grid, and save one .vtu file.",
            _ when extension is ".mph" or ".mphbin" => "this is a binary COMSOL file. Export the mesh as .mphtxt.",
            [0x1F, 0x8B, ..] or [(byte)'P', (byte)'K', 3, 4, ..] => "this is a compressed archive. Unpack it first.",
            _ when head.StartsWith("version https://git-lfs"u8) =>
                "this is a Git LFS pointer, not the mesh itself. Fetch that with: git lfs pull",
            _ when head.StartsWith("MFEM "u8) => "this is MFEM's own format, not Medit's. Save it from MFEM as VTK.",
            [(byte)'(', >= (byte)'0' and <= (byte)'9', ..] => Fluent,
            _ when extension is ".k" or ".key" or ".dyn" || Text.HasLine(head, "*KEYWORD") =>
                "this is an LS-DYNA deck, not an Abaqus one. In LS-PrePost or HyperMesh, export it as Nastran.",
            _ when extension is ".msh" && IsFreeFem(head) =>
                "this is a FreeFEM mesh, not a Gmsh one. In FreeFEM, save it as Medit: savemesh(Th, \"part.mesh\");",
            _ when extension is ".vol" || Text.HasLine(head, "mesh3d") =>
                "this is Netgen's own format. In Netgen, export it in the Gmsh2 format, or convert it: meshio convert "
                + "part.vol part.mesh",
            _ when extension is ".su2" || Text.HasLine(head, "NDIME=") =>
                "this is an SU2 mesh. Convert it, which numbers its markers from 1: meshio convert part.su2 part.vtu",
            _ => null,
        };

    /// <summary>Knows by their names the files of other programs that are HDF5 inside.</summary>
    public static string? ExplainHdf5(string name) =>
        name.EndsWith(".msh.h5", StringComparison.OrdinalIgnoreCase)
        || name.EndsWith(".cas.h5", StringComparison.OrdinalIgnoreCase) ? Fluent
        : null;

    /// <summary>
    /// The text form has no zero byte. In the binary one, the count of triangles after the title has.
    /// </summary>
    public static bool IsBinaryStl(ReadOnlySpan<byte> head, string extension) =>
        extension == ".stl" && head.Length > 84 && head[83] == 0;

    public static string Unknown(ReadOnlySpan<byte> head, string extension)
    {
        string start = Text.Quote(head[..Math.Min(head.Length, 30)]);
        return extension is ".med" or ".rmed" or ".exo" or ".ex2" or ".e" or ".g" or ".gen" or ".meshb"
            ? $"a {extension} file cannot start with {start}. It is damaged, or was copied as text; copy it again."
            : $"this is no mesh of a known format; it starts with {start}. These are read: {Known}. Gmsh or meshio "
                + "can convert most others.";
    }

    /// <summary>The first line counts the nodes, the cells and the boundary's facets.</summary>
    private static bool IsFreeFem(ReadOnlySpan<byte> head) =>
        Text.Decode(head[..Math.Max(0, head.IndexOfAny("\r\n"u8))]).Split(' ', StringSplitOptions.RemoveEmptyEntries)
            is { Length: 3 } counts
        && Array.TrueForAll(counts, count => count.All(char.IsAsciiDigit));

    private static bool IsGmshScript(ReadOnlySpan<byte> head) =>
        head.StartsWith("//"u8) || head.StartsWith("SetFactory"u8) || head.StartsWith("Point("u8);
}

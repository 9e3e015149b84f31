namespace AesFem.Formats;

/// <summary>What an element type tells of the mesh.</summary>
/// <param name="Shape">The shape that its corners make.</param>
/// <param name="Nodes">All its nodes.</param>
/// <param name="IsShell">Whether it is a sheet in space, with two faces as well as its edges.</param>
/// <param name="IsAxisymmetric">Whether it is the section of a ring.</param>
internal sealed record AbaqusType(Shape Shape, int Nodes, bool IsShell = false, bool IsAxisymmetric = false);

/// <summary>
/// Abaqus's element types: a family, the count of nodes, then letters that matter only to its own solver.
/// </summary>
internal static class AbaqusElements
{
    private static readonly string[] Solids =
        ["C3D", "DC3D", "DCC3D", "AC3D", "EMC3D", "Q3D", "COH3D", "FC3D", "SC", "CSS"];

    private static readonly string[] Planes = ["CPS", "CPE", "CPEG", "DC2D", "DCC2D", "AC2D", "COH2D", "EMC2D"];
    private static readonly string[] Rings = ["CAX", "CGAX", "DCAX", "DCCAX", "ACAX", "COHAX"];
    private static readonly string[] Shells = ["S", "DS", "STRI", "M3D", "R3D", "SFM3D"];
    private static readonly string[] Lines = ["T2D", "T3D", "DC1D", "DCC1D", "R2D", "RAX", "RB2D", "RB3D"];

    /// <summary>Null for springs, masses and the like.</summary>
    public static AbaqusType? Describe(string type)
    {
        AbaqusType? In(string[] families, int dimension) =>
            Count(type, families) is int nodes && ShapeOf(dimension, nodes) is Shape shape
                ? new AbaqusType(shape, nodes, families == Shells, families == Rings)
                : null;

        return In(Solids, 3) ?? In(Planes, 2) ?? In(Rings, 2) ?? In(Shells, 2) ?? In(Lines, 1) ?? type switch
        {
            "STRI65" => new AbaqusType(Shape.Triangle, 6, IsShell: true),
            ['B', '2' or '3', var order, ..] => new AbaqusType(Shape.Line, order == '2' ? 3 : 2),
            _ => null,
        };
    }

    /// <summary>The shape that has this many nodes at some order.</summary>
    public static Shape? ShapeOf(int dimension, int nodes) => (dimension, nodes) switch
    {
        (3, 4 or 10) => Shape.Tetrahedron,
        (3, 5 or 13) => Shape.Pyramid,
        (3, 6 or 15) => Shape.Prism,
        (3, 8 or 20 or 27) => Shape.Hexahedron,
        (2, 3 or 6) => Shape.Triangle,
        (2, 4 or 8 or 9) => Shape.Quadrilateral,
        (1, 2 or 3) => Shape.Line,
        _ => null,
    };

    /// <summary>The number that follows the name of one of the families, or zero.</summary>
    private static int Count(string type, string[] families) =>
        families
            .Where(family => type.StartsWith(family, StringComparison.Ordinal))
            .Select(family =>
                type[family.Length..]
                    .TakeWhile(char.IsAsciiDigit)
                    .Take(3)
                    .Aggregate(0, (sum, digit) => (10 * sum) + digit - '0'))
            .FirstOrDefault(count => count > 0);
}

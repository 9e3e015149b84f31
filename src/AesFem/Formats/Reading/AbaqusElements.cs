namespace AesFem.Formats;

/// <summary>
/// Abaqus's element types: a family, the count of nodes, then letters that matter only to its own solver.
/// </summary>
internal static class AbaqusElements
{
    private static readonly string[] Solids =
    [
        "C3D",
        "DC3D",
        "DCC3D",
        "AC3D",
        "EMC3D",
        "Q3D",
        "COH3D",
        "FC3D",
        "SC",
        "CSS",
    ];

    private static readonly string[] Sheets =
    [
        "CPS",
        "CPE",
        "CPEG",
        "CAX",
        "CGAX",
        "DC2D",
        "DCAX",
        "DCC2D",
        "DCCAX",
        "AC2D",
        "ACAX",
        "COH2D",
        "COHAX",
        "EMC2D",
        "S",
        "DS",
        "STRI",
        "M3D",
        "R3D",
        "SFM3D",
    ];

    private static readonly string[] Lines = ["T2D", "T3D", "DC1D", "R2D", "RAX", "RB2D", "RB3D"];

    /// <summary>The shape and the node count of a type; null for springs, masses and the like.</summary>
    public static (Shape Shape, int Nodes)? Describe(string type) =>
        (Count(type, Solids), Count(type, Sheets), Count(type, Lines)) switch
        {
            ((4 or 10) and int nodes, _, _) => (Shape.Tetrahedron, nodes),
            ((5 or 13) and int nodes, _, _) => (Shape.Pyramid, nodes),
            ((6 or 15) and int nodes, _, _) => (Shape.Prism, nodes),
            ((8 or 20 or 27) and int nodes, _, _) => (Shape.Hexahedron, nodes),
            (_, (3 or 6) and int nodes, _) => (Shape.Triangle, nodes),
            (_, (4 or 8 or 9) and int nodes, _) => (Shape.Quadrilateral, nodes),
            (_, _, (2 or 3) and int nodes) => (Shape.Line, nodes),
            _ => type switch
            {
                "STRI65" => (Shape.Triangle, 6),
                ['B', '2' or '3', var order, ..] => (Shape.Line, order == '2' ? 3 : 2),
                _ => null,
            },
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

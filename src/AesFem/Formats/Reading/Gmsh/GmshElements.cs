namespace AesFem.Formats;

/// <summary>Gmsh's element types. Every type lists its corners first.</summary>
internal static class GmshElements
{
    public const int MostNodes = 1000;

    /// <summary>The shape and the node count of a type; no nodes if it is unknown.</summary>
    public static (Shape Shape, int Nodes) Describe(long type) => type switch
    {
        15 => (Shape.Point, 1),
        _ when Find(type, Lines) is > 0 and var nodes => (Shape.Line, nodes),
        _ when Find(type, Triangles) is > 0 and var nodes => (Shape.Triangle, nodes),
        _ when Find(type, Tetrahedra) is > 0 and var nodes => (Shape.Tetrahedron, nodes),
        _ when Find(type, Quadrilaterals) is > 0 and var nodes => (Shape.Quadrilateral, nodes),
        _ when Find(type, Hexahedra) is > 0 and var nodes => (Shape.Hexahedron, nodes),
        _ when Find(type, Prisms) is > 0 and var nodes => (Shape.Prism, nodes),
        _ => (Shape.Pyramid, Find(type, Pyramids)),
    };

    // Pairs of a type and its node count: the complete elements by order, then those without inner nodes.
    private static ReadOnlySpan<short> Lines => [1, 2, 8, 3, 26, 4, 27, 5, 28, 6, 62, 7, 63, 8, 64, 9, 65, 10, 66, 11];

    private static ReadOnlySpan<short> Triangles =>
    [
        2, 3, 9, 6, 21, 10, 23, 15, 25, 21, 42, 28, 43, 36, 44, 45, 45, 55, 46, 66,
        20, 9, 22, 12, 24, 15, 52, 18, 53, 21, 54, 24, 55, 27, 56, 30,
    ];

    private static ReadOnlySpan<short> Quadrilaterals =>
    [
        3, 4, 10, 9, 36, 16, 37, 25, 38, 36, 47, 49, 48, 64, 49, 81, 50, 100, 51, 121,
        16, 8, 39, 12, 40, 16, 41, 20, 57, 24, 58, 28, 59, 32, 60, 36, 61, 40,
    ];

    private static ReadOnlySpan<short> Tetrahedra =>
    [
        4, 4, 11, 10, 29, 20, 30, 35, 31, 56, 71, 84, 72, 120, 73, 165, 74, 220, 75, 286,
        137, 16, 32, 22, 33, 28, 79, 34, 80, 40, 81, 46, 82, 52, 83, 58,
    ];

    private static ReadOnlySpan<short> Hexahedra =>
    [
        5, 8, 12, 27, 92, 64, 93, 125, 94, 216, 95, 343, 96, 512, 97, 729, 98, 1000,
        17, 20, 99, 32, 100, 44, 101, 56, 102, 68, 103, 80, 104, 92, 105, 104,
    ];

    private static ReadOnlySpan<short> Prisms =>
    [
        6, 6, 13, 18, 90, 40, 91, 75, 106, 126, 107, 196, 108, 288, 109, 405, 110, 550,
        18, 15, 111, 24, 112, 33, 113, 42, 114, 51, 115, 60, 116, 69, 117, 78,
    ];

    private static ReadOnlySpan<short> Pyramids =>
    [
        7, 5, 14, 14, 118, 30, 119, 55, 120, 91, 121, 140, 122, 204, 123, 285, 124, 385,
        19, 13, 125, 21, 126, 29, 127, 37, 128, 45, 129, 53, 130, 61, 131, 69,
    ];

    private static int Find(long type, ReadOnlySpan<short> pairs)
    {
        for (int i = 0; i < pairs.Length; i += 2)
        {
            if (pairs[i] == type)
            {
                return pairs[i + 1];
            }
        }

        return 0;
    }
}

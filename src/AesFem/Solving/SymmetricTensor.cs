using System.Globalization;

namespace AesFem;

/// <summary>A symmetric 3 × 3 matrix, for a diffusion that differs with direction.</summary>
/// <param name="XX">The first entry of the diagonal.</param>
/// <param name="YY">The second entry of the diagonal.</param>
/// <param name="ZZ">The third entry of the diagonal. A mesh in the xy plane ignores every entry with a Z.</param>
/// <param name="XY">The entry that couples x and y.</param>
/// <param name="XZ">The entry that couples x and z.</param>
/// <param name="YZ">The entry that couples y and z.</param>
public readonly record struct SymmetricTensor(
    double XX, double YY, double ZZ, double XY = 0, double XZ = 0, double YZ = 0)
{
    /// <summary>The matrix [[xx, xy], [xy, yy]], for a mesh in the xy plane.</summary>
    /// <param name="xx">The first entry of the diagonal.</param>
    /// <param name="yy">The second entry of the diagonal.</param>
    /// <param name="xy">The entry that couples x and y.</param>
    public static SymmetricTensor Planar(double xx, double yy, double xy = 0) => new(xx, yy, 0, xy);

    /// <summary>The rows in brackets, the same in every culture.</summary>
    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"[[{XX}, {XY}, {XZ}], [{XY}, {YY}, {YZ}], [{XZ}, {YZ}, {ZZ}]]");
}

using System.Globalization;

namespace AesFem.Plots;

/// <summary>How numbers read on the page, the same in every culture.</summary>
internal static class Words
{
    /// <summary>Adding zero turns -0 into 0.</summary>
    public static string Number(double value, int digits = 7) =>
        (value + 0.0).ToString($"g{digits}", CultureInfo.InvariantCulture);

    /// <summary>A number, with its error bar if it has one.</summary>
    public static string Number(double value, double? uncertainty) =>
        uncertainty is double bar ? ErrorBar.Format(value, bar) : Number(value);

    /// <summary>For an error or a residual, of which only the size matters.</summary>
    public static string Rough(double value) =>
        value == 0 ? "0" : value.ToString("0.0e+0", CultureInfo.InvariantCulture);

    public static string Rate(double rate) => rate.ToString("F2", CultureInfo.InvariantCulture);

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Size(Mesh mesh) =>
        $"{Count(mesh.NodeCount)} nodes, {Count(mesh.CellCount)} {(mesh.Dimension == 2 ? "triangles" : "tetrahedra")}";

    /// <summary>The least and the greatest of some samples, or their one value.</summary>
    public static string Range(IEnumerable<double> values)
    {
        double[] samples = [.. values];
        (double least, double greatest) = (samples.Min(), samples.Max());
        string low = Number(least, 4), high = Number(greatest, 4);
        return least == greatest ? Number(least) : low == high ? low : $"{low} to {high}";
    }

    public static string Vector(Point vector, int dimension)
    {
        // A component below the last digit shown of the largest is the solver's noise.
        double[] parts = dimension == 2 ? [vector.X, vector.Y] : [vector.X, vector.Y, vector.Z];
        double noise = 1e-5 * parts.Max(Math.Abs);
        return $"({string.Join(", ", parts.Select(part => Number(Math.Abs(part) < noise ? 0 : part, 5)))})";
    }

    public static string Method(Solution solution) =>
        solution.Order > 1 ? $"method aes, order {solution.Order}" : Method(solution.Method, solution.DegreeUsed);

    public static string Method(StressSolution solution) =>
        solution.Order > 1 ? $"method aes, order {solution.Order}" : "method fem";

    private static string Method(Method method, int degree) => method == AesFem.Method.Fem
        ? "method fem"
        : $"method {method.ToString().ToLowerInvariant()}, degree {degree}";
}

using System.Globalization;

namespace AesFem;

/// <summary>A position, or a vector such as a gradient or a velocity.</summary>
/// <param name="X">The first coordinate.</param>
/// <param name="Y">The second coordinate.</param>
/// <param name="Z">The third coordinate; zero in the plane.</param>
public readonly record struct Point(double X, double Y, double Z = 0)
{
    /// <summary>The coordinates in brackets, the same in every culture.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"({X}, {Y}, {Z})");
}

using System.Globalization;

namespace AesFem;

/// <summary>A position, or a vector such as a gradient or a velocity.</summary>
/// <param name="X">The first coordinate.</param>
/// <param name="Y">The second coordinate.</param>
/// <param name="Z">The third coordinate; zero in the plane.</param>
public readonly record struct Point(double X, double Y, double Z = 0)
{
    /// <summary>The sum.</summary>
    public static Point operator +(Point left, Point right) => new(left.X + right.X, left.Y + right.Y, left.Z + right.Z);

    /// <summary>The difference.</summary>
    public static Point operator -(Point left, Point right) => new(left.X - right.X, left.Y - right.Y, left.Z - right.Z);

    /// <summary>The opposite vector.</summary>
    public static Point operator -(Point vector) => default(Point) - vector;

    /// <summary>A multiple.</summary>
    public static Point operator *(double factor, Point vector) =>
        new(factor * vector.X, factor * vector.Y, factor * vector.Z);

    /// <summary>A multiple.</summary>
    public static Point operator *(Point vector, double factor) => factor * vector;

    /// <summary>A fraction.</summary>
    public static Point operator /(Point vector, double divisor) =>
        new(vector.X / divisor, vector.Y / divisor, vector.Z / divisor);

    /// <summary>The scalar product.</summary>
    /// <param name="other">The second vector.</param>
    public double Dot(Point other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    /// <summary>The vector product.</summary>
    /// <param name="other">The second vector.</param>
    public Point Cross(Point other) =>
        new((Y * other.Z) - (Z * other.Y), (Z * other.X) - (X * other.Z), (X * other.Y) - (Y * other.X));

    /// <summary>The Euclidean length.</summary>
    public double Length() => Math.Sqrt(Dot(this));

    /// <summary>The distance to another position.</summary>
    /// <param name="other">That position.</param>
    public double DistanceTo(Point other) => (this - other).Length();

    /// <summary>The coordinates in brackets, the same in every culture.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"({X}, {Y}, {Z})");
}

namespace AesFem.Formats;

/// <summary>Arithmetic on points taken as vectors.</summary>
internal static class Vectors
{
    public static Point Plus(this Point a, Point b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Point Minus(this Point a, Point b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Point Times(this Point a, double factor) => new(a.X * factor, a.Y * factor, a.Z * factor);

    public static double Dot(this Point a, Point b) => (a.X * b.X) + (a.Y * b.Y) + (a.Z * b.Z);

    public static Point Cross(this Point a, Point b) =>
        new((a.Y * b.Z) - (a.Z * b.Y), (a.Z * b.X) - (a.X * b.Z), (a.X * b.Y) - (a.Y * b.X));

    public static double Length(this Point a) => Math.Sqrt(a.Dot(a));

    /// <summary>The direction of a vector; zero stays zero.</summary>
    public static Point Unit(this Point a) => a.Length() is > 0 and var length ? a.Times(1 / length) : default;
}

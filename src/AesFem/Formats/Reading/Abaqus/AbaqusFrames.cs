namespace AesFem.Formats;

/// <summary>The ways in which an Abaqus file moves its nodes. Angles are in degrees.</summary>
internal static class AbaqusFrames
{
    /// <summary>From cylindrical or spherical coordinates.</summary>
    public static Point ToCartesian(Point given, string system) => system switch
    {
        "CYLINDRICAL" => new(given.X * Cos(given.Y), given.X * Sin(given.Y), given.Z),
        "SPHERICAL" =>
            new Point(Cos(given.Y) * Cos(given.Z), Sin(given.Y) * Cos(given.Z), Sin(given.Z)).Times(given.X),
        _ => given,
    };

    /// <summary>An instance is moved, and then turned about the axis through two points.</summary>
    public static Func<Point, Point> ReadPlacement(AbaqusLines lines)
    {
        Point shift = lines.NextData() ? lines.Point(0) : default;
        if (!lines.NextData() || lines.Real(6) == 0)
        {
            return point => point.Plus(shift);
        }

        Point pivot = lines.Point(0), axis = Direction(lines, lines.Point(3).Minus(pivot));
        double cosine = Cos(lines.Real(6)), sine = Sin(lines.Real(6));
        return point =>
        {
            // Rodrigues' formula.
            Point arm = point.Plus(shift).Minus(pivot), along = axis.Times(axis.Dot(arm));
            return pivot.Plus(along).Plus(arm.Minus(along).Times(cosine)).Plus(axis.Cross(arm).Times(sine));
        };
    }

    /// <summary>
    /// A *System gives its origin, then perhaps a point on its x axis, then perhaps one in its xy plane. Without the
    /// last, z stays as it is. With no data the system is the global one.
    /// </summary>
    public static Func<Point, Point> ReadSystem(AbaqusLines lines)
    {
        Point origin = default, x = new(1, 0), z = new(0, 0, 1);
        if (lines.NextData())
        {
            origin = lines.Point(0);
            x = lines.Count > 3 ? lines.Point(3).Minus(origin) : x;
            z = lines.NextData() ? Direction(lines, x.Cross(lines.Point(0).Minus(origin))) : z;
        }

        Point y = Direction(lines, z.Cross(x));
        x = y.Cross(z);
        return point => origin.Plus(x.Times(point.X)).Plus(y.Times(point.Y)).Plus(z.Times(point.Z));
    }

    private static Point Direction(AbaqusLines lines, Point vector) => vector.Length() > 0
        ? vector.Unit()
        : throw lines.Scanner.Error("the points that should give an axis coincide or lie on one line. Move one.");

    // These are exact at right angles, so that turned instances still meet.
    private static double Cos(double degrees) => double.CosPi(degrees / 180);

    private static double Sin(double degrees) => double.SinPi(degrees / 180);
}

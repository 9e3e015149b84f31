using static System.Math;

namespace Paper;

/// <summary>A problem of the paper: −∇²u + c·∇u = f on the unit square or cube, with u fixed all round.</summary>
/// <param name="Dimension">2 or 3.</param>
/// <param name="Convects">Whether c is 1 along each axis, or zero.</param>
/// <param name="Number">Which exact solution: 1 is a polynomial, 2 a cosine, 3 hyperbolic.</param>
internal sealed record Case(int Dimension, bool Convects, int Number)
{
    private static readonly double SinhPi = Sinh(PI), CoshPi = Cosh(PI);

    public static IEnumerable<Case> All(int dimension) =>
        from convects in (bool[])[false, true]
        from number in Enumerable.Range(1, 3)
        select new Case(dimension, convects, number);

    public override string ToString() => $"{(Convects ? "convection" : "Poisson")} u{Number}";

    public Problem On(Mesh mesh)
    {
        Problem problem = new Problem(mesh).WithSource(Source).WithValue("all", Exact);
        return Convects ? problem.WithVelocity(new Point(1, 1, Dimension - 2)) : problem;
    }

    public double Exact(Point point) => Factor(0, point.X).Value * Factor(1, point.Y).Value * Factor(2, point.Z).Value;

    private double Source(Point point)
    {
        Derivatives x = Factor(0, point.X), y = Factor(1, point.Y), z = Factor(2, point.Z);
        return Operator(x) * y.Value * z.Value + x.Value * Operator(y) * z.Value + x.Value * y.Value * Operator(z);
    }

    private double Operator(Derivatives factor) => (Convects ? factor.First : 0) - factor.Second;

    /// <summary>Each solution is a product of one factor an axis.</summary>
    private Derivatives Factor(int axis, double t) => Number switch
    {
        _ when axis >= Dimension => new(1, 0, 0),
        1 => new(4 * t * (1 - t), 4 - 8 * t, -8),
        2 => new(Cos(PI * t), -PI * Sin(PI * t), -PI * PI * Cos(PI * t)),
        _ when axis == 0 => Hyperbolic(Sinh(PI * t) / SinhPi, Cosh(PI * t) / SinhPi),
        _ => Hyperbolic(Cosh(PI * t) / CoshPi, Sinh(PI * t) / CoshPi),
    };

    private static Derivatives Hyperbolic(double value, double partner) => new(value, PI * partner, PI * PI * value);

    private readonly record struct Derivatives(double Value, double First, double Second);
}

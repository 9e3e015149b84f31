using AesFem.Benchmarks.Peer;

namespace AesFem.Benchmarks.Stress;

/// <summary>A steel part, in millimetres, newtons and tonnes, clamped on one face and loaded on another.</summary>
internal sealed record Body(string Name, Point Force, Point Probe)
{
    public const double Young = 210e3, Poisson = 0.3, Density = 7.85e-9;

    public static Body Bracket { get; } = new("bracket", new(0, 0, -100), new(79, 20, 5));

    public static Body Channel { get; } = new("channel", new(0, -200, 0), new(0.75, 0, 399));

    public static Body Plate { get; } = new("plate", new(0, -1, 0), new(50, 0.5, 199));

    public static Body[] All { get; } = [Bracket, Channel, Plate];

    public string PathOf(string extension) => Path.Combine(AppContext.BaseDirectory, "Stress", Name + extension);

    /// <summary>A mesh that names no faces is held at z = 0, and loaded at its other end.</summary>
    public Mesh LoadMesh()
    {
        Mesh mesh = Mesh.Load(PathOf(".msh"));
        double end = mesh.Bounds.Max.Z;
        return mesh.Boundaries.Any(boundary => boundary.Name == "held")
            ? mesh
            : mesh.WithBoundary("held", at => at.Z < 1e-6).WithBoundary("loaded", at => at.Z > end - 1e-6);
    }

    public StressProblem On(Mesh mesh) => new StressProblem(mesh)
        .WithMaterial(Young, Poisson).WithFixed("held").WithForce("loaded", Force).WithProbe("p", Probe);

    /// <summary>Writes what stress.py reads, and gives the folder.</summary>
    public string Save(Mesh mesh, double tolerance) => Export.Save(
        Name,
        mesh,
        [Probe],
        new { Young, Poisson, Force = (double[])[Force.X, Force.Y, Force.Z], Tolerance = tolerance });
}

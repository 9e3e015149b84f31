namespace AesFem;

/// <summary>
/// The equation −∇·(κ∇u) + c·∇u + r u = f on a mesh, with its boundary conditions. Immutable, and safe to share: each
/// <c>With</c> method returns a new problem.
/// </summary>
/// <remarks>
/// Unless set, κ is 1, the other coefficients are 0, and the boundary is insulated. A datum given for a region
/// overrides the one for the whole mesh. Names match in any letter case; a name that the mesh lacks throws an
/// <see cref="InvalidProblemException"/> at once. Functions are called from several threads at a time.
/// </remarks>
public sealed partial class Problem
{
    /// <summary>Laplace's equation on a mesh, with an insulated boundary.</summary>
    /// <param name="mesh">The mesh.</param>
    public Problem(Mesh mesh)
    {
        ArgumentNullException.ThrowIfNull(mesh);
        (Mesh, Inner) = (mesh, Core.ProblemModule.create(mesh.Inner));
    }

    private Problem(Mesh mesh, Core.Problem inner) => (Mesh, Inner) = (mesh, inner);

    /// <summary>The mesh.</summary>
    public Mesh Mesh { get; }

    internal Core.Problem Inner { get; }

    /// <summary>
    /// Sets κ, such as a thermal conductivity. Of those that change during a solve, one that depends on u alone is much
    /// the fastest.
    /// </summary>
    /// <param name="diffusion">A positive number, or a coefficient that is positive throughout.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithDiffusion(Coefficient diffusion, string? region = null)
    {
        Core.Datum<double> datum = Coefficient.Of(diffusion);
        double? constant = diffusion.Constant;
        bool isValid = constant is null or (> 0 and <= double.MaxValue);
        Require.That(constant, isValid, "The diffusion must be positive and finite", nameof(diffusion));
        return With(region, Core.Term.NewDiffusion(datum));
    }

    /// <summary>Sets a κ that varies. Where it jumps between materials, use regions instead.</summary>
    /// <param name="diffusion">Positive throughout.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithDiffusion(Func<Point, double> diffusion, string? region = null) =>
        With(region, Core.Term.NewDiffusion(Data.Varying(diffusion)));

    /// <summary>Sets a κ that differs with direction.</summary>
    /// <param name="diffusion">A positive definite matrix.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithDiffusion(SymmetricTensor diffusion, string? region = null)
    {
        Require.That(diffusion, IsPositiveDefinite(diffusion), "The diffusion must be positive definite");
        return With(region, Core.Term.NewDiffusionTensor(Data.Constant(diffusion)));
    }

    /// <summary>Sets a κ that differs with direction and varies.</summary>
    /// <param name="diffusion">Positive definite throughout.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithDiffusion(Func<Point, SymmetricTensor> diffusion, string? region = null) =>
        With(region, Core.Term.NewDiffusionTensor(Data.Varying(diffusion)));

    /// <summary>
    /// Sets c, which carries u along. For heat it is the fluid's velocity times its density and heat capacity.
    /// </summary>
    /// <param name="velocity">The vector.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithVelocity(Point velocity, string? region = null) =>
        With(region, Core.Term.NewVelocity(Data.Constant(Require.Finite(velocity))));

    /// <summary>Sets a c that varies.</summary>
    /// <param name="velocity">The vector at each position.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithVelocity(Func<Point, Point> velocity, string? region = null) =>
        With(region, Core.Term.NewVelocity(Data.Varying(velocity)));

    /// <summary>Sets r, the rate at which u decays.</summary>
    /// <param name="reaction">The rate.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithReaction(Coefficient reaction, string? region = null) =>
        With(region, Core.Term.NewReaction(Coefficient.Of(reaction)));

    /// <summary>Sets an r that varies.</summary>
    /// <param name="reaction">The rate at each position.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithReaction(Func<Point, double> reaction, string? region = null) =>
        With(region, Core.Term.NewReaction(Data.Varying(reaction)));

    /// <summary>Sets f, what is produced in a unit of volume.</summary>
    /// <param name="source">The amount.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithSource(Coefficient source, string? region = null) =>
        With(region, Core.Term.NewSource(Coefficient.Of(source)));

    /// <summary>Sets an f that varies.</summary>
    /// <param name="source">The amount at each position.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithSource(Func<Point, double> source, string? region = null) =>
        With(region, Core.Term.NewSource(Data.Varying(source)));

    /// <summary>Sets a total, such as watts, that is produced evenly over a region. It adds to any source.</summary>
    /// <param name="power">
    /// The total; about an axis, for the full turn. Where it depends on u, each place gives its share of the total for
    /// its own u.
    /// </param>
    /// <param name="region">Where it is produced; in the whole mesh unless given.</param>
    public Problem WithPower(Coefficient power, string? region = null) => With(region, Coefficient.Of(power));

    /// <summary>Sets a power that varies. The source at a point is the function's value over the volume.</summary>
    /// <param name="power">A function whose mean over the region is the total.</param>
    /// <param name="region">Where it is produced; in the whole mesh unless given.</param>
    public Problem WithPower(Func<Point, double> power, string? region = null) => With(region, Data.Varying(power));

    /// <summary>
    /// Takes a flat mesh as the section of a body of revolution: x is the radius and y the axis. Flows and integrals
    /// are then for the full turn.
    /// </summary>
    /// <exception cref="InvalidProblemException">The mesh is not 2D.</exception>
    public Problem WithAxisymmetry() =>
        new Problem(Mesh.Without(MeshOrigin.Axisymmetric), Inner)
            .With(problem => Core.ProblemModule.withAxisymmetry(true, problem));

    /// <summary>The mesh's size, and the boundaries that have a condition.</summary>
    public override string ToString() => Inner.ToString();

    /// <summary>The same problem on the mesh refined once.</summary>
    internal Problem Refine()
    {
        Mesh fine = Mesh.Refine();
        return new Problem(fine, Core.ProblemModule.onMesh(fine.Inner, Inner));
    }

    private Problem With(string? region, Core.Term term) => With(problem =>
        region is null
            ? Core.ProblemModule.withTerm(term, problem)
            : Core.ProblemModule.withTermIn(region, term, problem));

    private Problem With(string? region, Core.Datum<double> power) => With(problem =>
        region is null
            ? Core.ProblemModule.withPower(power, problem)
            : Core.ProblemModule.withPowerIn(region, power, problem));

    private Problem With(Func<Core.Problem, Core.Problem> step) =>
        new(Mesh, Faults.Translate(() => step(Inner)));

    /// <summary>
    /// On a flat mesh outside the xy plane only the part along the plane counts, which the core checks on solving.
    /// </summary>
    private bool IsPositiveDefinite(SymmetricTensor tensor) =>
        double.IsFinite(tensor.XX + tensor.YY + tensor.ZZ + tensor.XY + tensor.XZ + tensor.YZ)
        && (!Core.FrameModule.isLevel(Mesh.Inner.Frame)
            || Core.TensorModule.isPositiveDefinite(Mesh.Dimension, tensor.ToCore()));
}

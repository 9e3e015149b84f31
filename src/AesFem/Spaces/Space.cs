using System.Diagnostics;

namespace AesFem;

/// <summary>
/// The functions that <see cref="Method.Aes"/> seeks a solution among: a mesh's nodes, each with a polynomial fit to
/// its neighbours. The fits are made once and kept, for any number of operators and problems. Immutable, and safe to
/// share.
/// </summary>
/// <remarks>
/// Operators and arrays follow the order of <see cref="Mesh.Nodes"/>. Data that are out of range, or that jump where
/// the space is smooth, throw an <see cref="InvalidProblemException"/>.
/// </remarks>
public sealed class Space
{
    private readonly Core.Space inner;

    /// <summary>The space on a mesh of one material.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="options">The degree, and the threads and the solver for all work on the space.</param>
    public Space(Mesh mesh, SolveOptions? options = null)
        : this(new Problem(mesh), options)
    {
    }

    /// <summary>
    /// The space that a problem is solved in: split where its data jump, with stencils that suit its convection.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The degree, and the threads and the solver for all work on the space.</param>
    /// <exception cref="InvalidProblemException">The options name another method, or an engine.</exception>
    public Space(Problem problem, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        Options = options ?? new SolveOptions();
        Options.WithoutAccuracy("a space, whose mesh stays as it is");
        if (Options.Engine is not null)
        {
            throw new InvalidProblemException(
                "a space is kept by one process, so it takes no engine. Solve the problem itself with the engine.");
        }

        problem.Mesh.Whole("a space");
        inner = Faults.Translate(() => Core.SpaceModule.ofProblem(CoreOptions, problem.Inner));
        Mesh = problem.Mesh.Or(inner.Mesh);
        Warnings = Faults.Warnings(
            problem.Mesh, [.. Core.JointsModule.resolve(problem.Inner).Item2.Warnings, .. inner.Warnings]);
    }

    /// <summary>The problem's mesh, with a copy of the nodes on each contact inside it.</summary>
    public Mesh Mesh { get; }

    /// <summary>The options that it was made with.</summary>
    public SolveOptions Options { get; }

    /// <summary>Reasons to doubt any result on the space, the mesh's among them.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    internal Core.Options CoreOptions => Options.ToCore(null, CancellationToken.None);

    /// <summary>∫∇ψ·κ∇u, for each hat function ψ.</summary>
    /// <param name="diffusion">κ, which is positive.</param>
    public NodalOperator Diffusion(double diffusion = 1) =>
        Assemble(Core.FormModule.diffusion(Data.Constant(diffusion)));

    /// <inheritdoc cref="Diffusion(double)"/>
    public NodalOperator Diffusion(Func<Point, double> diffusion) =>
        Assemble(Core.FormModule.diffusion(Data.Varying(diffusion)));

    /// <inheritdoc cref="Diffusion(double)"/>
    public NodalOperator Diffusion(SymmetricTensor diffusion) =>
        Assemble(Core.FormModule.diffusionTensor(Data.Constant(diffusion)));

    /// <inheritdoc cref="Diffusion(double)"/>
    public NodalOperator Diffusion(Func<Point, SymmetricTensor> diffusion) =>
        Assemble(Core.FormModule.diffusionTensor(Data.Varying(diffusion)));

    /// <summary>∫ψ c u. With c = 1, it turns the nodal values of a source into a load.</summary>
    /// <param name="capacity">c.</param>
    public NodalOperator Mass(double capacity = 1) => Assemble(Core.FormModule.mass(Data.Constant(capacity)));

    /// <inheritdoc cref="Mass(double)"/>
    public NodalOperator Mass(Func<Point, double> capacity) => Assemble(Core.FormModule.mass(Data.Varying(capacity)));

    /// <summary>∫ψ c·∇u, with the damping that keeps it stable.</summary>
    /// <param name="velocity">c.</param>
    public NodalOperator Convection(Point velocity) => Assemble(Core.FormModule.convection(Data.Constant(velocity)));

    /// <inheritdoc cref="Convection(Point)"/>
    public NodalOperator Convection(Func<Point, Point> velocity) =>
        Assemble(Core.FormModule.convection(Data.Varying(velocity)));

    /// <summary>∫ψ h u over a boundary.</summary>
    /// <param name="boundary">Its name, as for <see cref="Problem.WithValue(string, Coefficient)"/>.</param>
    /// <param name="coefficient">h, which is not negative.</param>
    public NodalOperator Transfer(string boundary, double coefficient) =>
        Transfer(boundary, Data.Constant(coefficient));

    /// <inheritdoc cref="Transfer(string, double)"/>
    public NodalOperator Transfer(string boundary, Func<Point, double> coefficient) =>
        Transfer(boundary, Data.Varying(coefficient));

    /// <summary>Takes nodal values to a derivative at the nodes; on an interface, the mean of the sides.</summary>
    /// <param name="x">How many times to differentiate along x. The orders 1, 1 and 0 give ∂²/∂x∂y.</param>
    /// <param name="y">How many times along y.</param>
    /// <param name="z">How many times along z. The three sum to at least 1, and at most the degree.</param>
    public NodalOperator Derivative(int x, int y, int z = 0) =>
        new(this, Faults.Translate(() => Core.SpaceModule.derivative(x, y, z, inner)));

    /// <summary>All that multiplies u in a problem, region by region, with its transfers and joints.</summary>
    /// <param name="problem">A problem on the space's mesh. Its fixed values play no part.</param>
    public NodalOperator OperatorOf(Problem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Assemble(Core.FormModule.ofProblem(problem.Inner));
    }

    /// <summary>What a problem's sources, fluxes and ambient values bring to each node.</summary>
    /// <inheritdoc cref="OperatorOf" path="/param"/>
    public double[] LoadOf(Problem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Faults.Translate(() => Core.SpaceModule.loadWith(CoreOptions.Workers, problem.Inner, inner));
    }

    /// <summary>The continuous function that has some nodal values, to the space's full order.</summary>
    /// <param name="values">One for each node.</param>
    public Func<Point, double> Interpolate(IEnumerable<double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        var field = Core.SpaceModule.interpolate([.. values], inner);
        return position => field.Invoke(position.ToCore());
    }

    /// <summary>Solves a problem on the space's own fits, with its options.</summary>
    /// <param name="problem">A problem on the space's mesh.</param>
    /// <param name="cancellationToken">Stops the solve with an <see cref="OperationCanceledException"/>.</param>
    /// <inheritdoc cref="Problem.Solve(SolveOptions)" path="/exception"/>
    public Solution Solve(Problem problem, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        long start = Stopwatch.GetTimestamp();
        Core.Solution solved = Faults.Translate(
            () => Core.Solver.solveOnWith(Options.ToCore(null, cancellationToken), inner, problem.Inner));
        return new Solution(problem.Mesh, Options, solved, Stopwatch.GetElapsedTime(start)) { Stated = problem.Inner };
    }

    /// <summary>The degree and the size.</summary>
    public override string ToString() => inner.ToString();

    private NodalOperator Transfer(string boundary, Core.Datum<double> coefficient)
    {
        ArgumentNullException.ThrowIfNull(boundary);
        return Assemble(Core.FormModule.transfer(boundary, coefficient));
    }

    private NodalOperator Assemble(Core.Form form) =>
        new(this, Faults.Translate(() => Core.SpaceModule.assembleWith(CoreOptions.Workers, form, inner)));
}

using System.Collections.ObjectModel;
using AesFem.Formats;

namespace AesFem;

/// <summary>
/// A solved problem. Immutable, and safe to share. Look at <see cref="Warnings"/> before trusting it.
/// </summary>
public sealed partial class Solution
{
    private readonly Core.Solution inner;
    private readonly Mesh given;

    // Each is worked out on first use. Threads that race get equal values, so no lock is needed.
    private double[]? values;
    private IReadOnlyList<Warning>? warnings;
    private ReadOnlyCollection<Point>? gradients;
    private ReadOnlyCollection<Point>? fluxes;
    private ReadOnlyDictionary<string, double>? flows;

    internal Solution(Mesh mesh, SolveOptions options, Core.Solution inner, TimeSpan total)
    {
        (Mesh, Method, Degree, this.inner) = (mesh.Or(inner.Mesh), options.Method, options.Degree, inner);
        Degree = Order > 1 ? DegreeUsed : Degree;
        Engine = options.Engine;
        AskedOutputs = options.Outputs;
        given = mesh;
        if (inner.Mesh.Subdomain is not null)
        {
            // The ranks are in step now, whichever of them reads these later.
            _ = (Min, Max);
        }

        Core.Statistics statistics = Core.SolutionModule.statistics(inner);
        Solver = new SolverStatistics(statistics, Core.SolutionModule.nonlinearIterations(inner));
        Timing = SolveTiming.Of(statistics, total);
        if (options.EstimateError)
        {
            Estimate = new ErrorEstimate(
                Core.SolutionModule.estimate(inner).Value,
                Core.SolutionModule.estimateField(inner).Value,
                Core.SolutionModule.volume(inner));
        }
    }

    /// <summary>
    /// The mesh that it was solved on. The problem's own nodes come first; an accuracy, or a contact inside the mesh,
    /// adds more.
    /// </summary>
    public Mesh Mesh { get; }

    /// <summary>The method that it was solved with.</summary>
    public Method Method { get; }

    /// <summary>The order of its cells, or 1 for the nodal form.</summary>
    public int Order => Core.SolutionModule.order(inner);

    /// <summary>
    /// The degree of its polynomials: the <see cref="Order"/>, or in the nodal form the degree that was asked for.
    /// A <c>degree-lowered</c> warning tells where the mesh did not allow that.
    /// </summary>
    public int Degree { get; }

    /// <summary>
    /// The engine that it was solved on, or null for the managed one. Each rank has the whole solution, unless the
    /// mesh is a <see cref="DistributedMesh"/>.
    /// </summary>
    public Engine? Engine { get; }

    /// <summary>u at each node, in the order of <see cref="Mesh.Nodes"/>.</summary>
    public IReadOnlyList<double> Values => Array.AsReadOnly(Nodal);

    /// <summary>∇u at each node. On an interface between materials it is the mean of the sides.</summary>
    public IReadOnlyList<Point> Gradients =>
        gradients ??= new(Array.ConvertAll(Core.SolutionModule.gradients(inner), Mesh.FromCore));

    /// <summary>
    /// The diffusive flux −κ∇u at each node. On an interface between materials it is the mean of the sides. On the
    /// boundary its normal part is that of the condition there, so it agrees with the flows.
    /// </summary>
    /// <exception cref="InvalidProblemException">A diffusion that varies is out of range at a node.</exception>
    public IReadOnlyList<Point> Fluxes =>
        fluxes ??= new(Array.ConvertAll(Faults.Translate(() => Core.SolutionModule.fluxes(inner)), Mesh.FromCore));

    /// <summary>The least value of the whole field. In the nodal form, the least at a node.</summary>
    public double Min => Core.SolutionModule.min(inner);

    /// <summary>The greatest value, in the same way.</summary>
    public double Max => Core.SolutionModule.max(inner);

    /// <summary>The integral of u over the mesh; if the problem is axisymmetric, over the full turn.</summary>
    public double Integral => Core.SolutionModule.integral(inner);

    /// <summary>
    /// The <see cref="Flow"/> through each boundary that the problem names, in the order and spelling given.
    /// </summary>
    public IReadOnlyDictionary<string, double> Flows => flows ??= new(
        Faults.Translate(() => Core.SolutionModule.flows(inner)).ToDictionary(flow => flow.Item1, flow => flow.Item2));

    /// <summary>
    /// What the flows, sources, convection and reaction fail to balance, over the sum of their magnitudes. It is near
    /// the solver's tolerance for <see cref="Method.Aes"/> and <see cref="Method.Fem"/>.
    /// </summary>
    public double Imbalance => Core.SolutionModule.imbalance(inner);

    /// <summary>Reasons to doubt the result, the mesh's among them. A plain, healthy problem has none.</summary>
    public IReadOnlyList<Warning> Warnings =>
        warnings ??= Faults.Warnings(given, Faults.Translate(() => Core.SolutionModule.warnings(inner)));

    private double[] Nodal => values ??= Core.SolutionModule.values(inner);

    /// <summary>The estimated error, if <see cref="SolveOptions.EstimateError"/> asked for it.</summary>
    public ErrorEstimate? Estimate { get; }

    /// <summary>What the linear solver did.</summary>
    public SolverStatistics Solver { get; }

    /// <summary>Where the time went.</summary>
    public SolveTiming Timing { get; }

    internal Core.Solution Inner => inner;

    /// <summary>The problem as it was given, from which a report tells a flow or radiation from a flux.</summary>
    internal Core.Problem? Stated { get; init; }

    /// <summary>
    /// Refuses, before a long solve, a path that <see cref="Save(string)"/> would refuse after it. Leaves no file.
    /// </summary>
    /// <param name="path">The file to be written.</param>
    /// <exception cref="MeshFileException">The extension is unknown, or the file cannot be written.</exception>
    public static void CheckSavePath(string path) =>
        (SeriesFile.IsSeries(path) ? SafeFile.Check : (Action<string>)ResultFile.Check)(path);

    /// <summary>u at any point of the mesh, to the method's full order.</summary>
    /// <param name="point">A point for which <see cref="Mesh.Contains"/> holds.</param>
    /// <exception cref="ArgumentException">The point is outside the mesh.</exception>
    public double ValueAt(Point point) => Core.SolutionModule.valueAt(Require.Finite(point).ToCore(), inner);

    /// <summary>∇u at any point of the mesh. On an interface between materials it is that of one side.</summary>
    /// <param name="point">A point for which <see cref="Mesh.Contains"/> holds.</param>
    /// <exception cref="ArgumentException">The point is outside the mesh.</exception>
    public Point GradientAt(Point point) =>
        Mesh.FromCore(Core.SolutionModule.gradientAt(Require.Finite(point).ToCore(), inner));

    /// <summary>
    /// The total that diffuses into the domain through a boundary, whether or not the problem names it.
    /// </summary>
    /// <param name="boundary">The boundary's name, in any letter case.</param>
    /// <exception cref="ArgumentException">The mesh has no such boundary.</exception>
    public double Flow(string boundary)
    {
        ArgumentNullException.ThrowIfNull(boundary);
        return Faults.OfArgument(nameof(boundary), () => Core.SolutionModule.flow(boundary, inner));
    }

    /// <summary>
    /// u at each node of <see cref="Mesh.Gather"/>. On a distributed mesh all the ranks call it, and get a copy.
    /// </summary>
    public IReadOnlyList<double> GatherValues() =>
        Mesh.Subdomain is null ? Values : Array.AsReadOnly(Core.Distribution.gatherValues(true, Nodal, Mesh.Inner));

    /// <summary>The error at the nodes.</summary>
    /// <param name="exact">The exact solution. It is called from several threads at a time.</param>
    /// <exception cref="ArgumentException">The exact solution is not finite at a node.</exception>
    public ErrorNorms ErrorAgainst(Func<Point, double> exact)
    {
        Core.Norms norms = Faults.OfArgument(
            nameof(exact), () => Core.SolutionModule.error(Data.Function(exact), inner));
        return new ErrorNorms(norms.L2, norms.Max);
    }

    /// <summary>
    /// Writes the mesh with <c>u</c>, <c>flux</c> and any <c>estimate</c> at its nodes; a table leaves out the flux.
    /// An earlier file is replaced only by a whole new one. On an <see cref="Engine"/>, all the ranks save a
    /// <c>.pvtu</c> together, a piece each; any other file is written whole by the rank that asks. On a distributed
    /// mesh all must ask, and the first gathers and writes it.
    /// </summary>
    /// <param name="path">Ends in <c>.vtu</c>, <c>.vtk</c>, <c>.msh</c> or <c>.csv</c>.</param>
    /// <exception cref="MeshFileException">The extension is unknown, or the file cannot be written.</exception>
    public void Save(string path) => Save(path, CancellationToken.None);

    /// <inheritdoc cref="Save(string)"/>
    /// <param name="path">Ends in <c>.vtu</c>, <c>.vtk</c>, <c>.msh</c> or <c>.csv</c>.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    public void Save(string path, CancellationToken cancellationToken)
    {
        if (SeriesFile.IsSeries(path))
        {
            using var series = new SeriesFile(path);
            series.Add(this, cancellationToken);
            series.Complete();
            return;
        }

        ResultFile.Save(path, Mesh, Engine, Fields, cancellationToken);
    }

    /// <summary>The range, the solver and the codes of any warnings.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"Solution on {Nodal.Length} nodes from {Min:g6} to {Max:g6}; {Solver}; ")
        + (Warnings.Count == 0 ? "no warning" : string.Join(", ", Warnings.Select(warning => warning.Code)));

    internal List<NodeField> Fields() => Fields(Nodal, Fluxes, Estimate?.Values);

    internal static List<NodeField> Fields(
        double[] values, IReadOnlyList<Point> vectors, IReadOnlyList<double>? estimate)
    {
        double[] components = new double[3 * vectors.Count];
        for (int node = 0; node < vectors.Count; node++)
        {
            (components[3 * node], components[(3 * node) + 1], components[(3 * node) + 2]) = vectors[node];
        }

        List<NodeField> fields = [new("u", 1, values), new("flux", 3, components)];
        return estimate is null ? fields : [.. fields, new("estimate", 1, [.. estimate])];
    }
}

using System.Collections.ObjectModel;
using AesFem.Formats;
using Microsoft.FSharp.Core;
using Solved = AesFem.Core.StressSolutionModule;

namespace AesFem;

/// <summary>
/// A solved stress problem. Immutable, and safe to share. Look at <see cref="Warnings"/> before trusting it.
/// </summary>
public sealed partial class StressSolution
{
    // Each is worked out on first use. Threads that race get equal values, so no lock is needed.
    private ReadOnlyCollection<Point>? displacements;
    private ReadOnlyCollection<Stress>? stresses;
    private ReadOnlyDictionary<string, Point>? reactions;

    internal StressSolution(Mesh mesh, SolveOptions options, Core.StressSolution inner, Solution? heat, TimeSpan total)
    {
        (Mesh, Inner, Heat) = (mesh.Or(Solved.mesh(inner)), inner, heat);
        (Method, Order, Engine) = (options.Method, Solved.order(inner), options.Engine);
        AskedOutputs = options.Outputs;
        Frequencies = Array.AsReadOnly(Solved.frequencies(inner));
        Warnings = Faults.Warnings(mesh, Solved.warnings(inner));
        Solver = new SolverStatistics(Solved.statistics(inner));
        Timing = SolveTiming.Of(Solved.statistics(inner), total);
    }

    /// <summary>The mesh that it was solved on.</summary>
    public Mesh Mesh { get; }

    /// <summary>The heat solution that gave the temperature, if one did.</summary>
    public Solution? Heat { get; }

    /// <summary>The method that it was solved with.</summary>
    public Method Method { get; }

    /// <summary>The order of its cells, or 1 for linear elements.</summary>
    public int Order { get; }

    /// <summary>The engine that it was solved on, or null for the managed one.</summary>
    public Engine? Engine { get; }

    /// <summary>The displacement of each node, in the order of <see cref="Mesh.Nodes"/>.</summary>
    public IReadOnlyList<Point> Displacements =>
        displacements ??= new(Array.ConvertAll(Solved.displacements(Inner), Mesh.FromCore));

    /// <summary>
    /// The stress at each node. Where materials meet it is that of the side with the larger von Mises stress, and never
    /// a mean.
    /// </summary>
    public IReadOnlyList<Stress> Stresses =>
        stresses ??= new(Array.ConvertAll(Faults.Translate(() => Solved.stresses(Inner)), Stress.FromCore));

    /// <summary>The <see cref="Reaction"/> of each support, in the order and spelling given.</summary>
    public IReadOnlyDictionary<string, Point> Reactions => reactions ??= new(
        Solved.reactions(Inner).ToDictionary(reaction => reaction.Item1, reaction => Mesh.FromCore(reaction.Item2)));

    /// <summary>The strain energy.</summary>
    public double Energy => Faults.Translate(() => Solved.energy(Inner));

    /// <summary>
    /// The natural frequencies that <see cref="StressProblem.WithModes"/> asked for, in cycles per unit time,
    /// ascending. Rigid motions come first, with zero.
    /// </summary>
    public IReadOnlyList<double> Frequencies { get; }

    /// <summary>Reasons to doubt the result, the mesh's among them. A plain, healthy problem has none.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    /// <summary>What the linear solver did. Its iterations include those for the modes.</summary>
    public SolverStatistics Solver { get; }

    /// <summary>Where the time went.</summary>
    public SolveTiming Timing { get; }

    internal Core.StressSolution Inner { get; }

    /// <summary>The displacement at any point of the mesh, to the method's full order.</summary>
    /// <param name="point">A point for which <see cref="Mesh.Contains"/> holds.</param>
    /// <exception cref="ArgumentException">The point is outside the mesh.</exception>
    public Point DisplacementAt(Point point) =>
        Mesh.FromCore(Solved.displacementAt(Require.Finite(point).ToCore(), Inner));

    /// <summary>The stress at any point of the mesh. On an interface between materials it is that of one side.</summary>
    /// <param name="point">A point for which <see cref="Mesh.Contains"/> holds.</param>
    /// <exception cref="ArgumentException">The point is outside the mesh.</exception>
    public Stress StressAt(Point point) =>
        Stress.FromCore(Faults.Translate(() => Solved.stressAt(Require.Finite(point).ToCore(), Inner)));

    /// <summary>The longest displacement, and its place.</summary>
    /// <param name="region">Where to look; everywhere unless given.</param>
    /// <exception cref="ArgumentException">The mesh has no such region.</exception>
    public Peak MaxDisplacement(string? region = null) => In(region, where => Solved.maxDisplacement(where, Inner));

    /// <summary>The largest von Mises stress, and its place.</summary>
    /// <inheritdoc cref="MaxDisplacement"/>
    public Peak MaxVonMises(string? region = null) => Largest(Core.Stress.vonMises, region);

    /// <summary>The most tensile principal stress, and its place.</summary>
    /// <inheritdoc cref="MaxDisplacement"/>
    public Peak MaxPrincipal(string? region = null) => Largest(stress => Core.Stress.principal(stress).X, region);

    /// <summary>The most compressive principal stress, and its place.</summary>
    /// <inheritdoc cref="MaxDisplacement"/>
    public Peak MinPrincipal(string? region = null)
    {
        Peak peak = Largest(stress => -Core.Stress.principal(stress).Z, region);
        return peak with { Value = -peak.Value };
    }

    /// <summary>
    /// The force of a support on the body. About an axis, x is the outward force summed around the ring.
    /// </summary>
    /// <param name="boundary">The boundary's name, in any letter case.</param>
    /// <exception cref="ArgumentException">The mesh has no such boundary, or it has no support.</exception>
    public Point Reaction(string boundary)
    {
        ArgumentNullException.ThrowIfNull(boundary);
        return Mesh.FromCore(Faults.OfArgument(nameof(boundary), () => Solved.reaction(boundary, Inner)));
    }

    /// <summary>
    /// The displacement of each node of <see cref="Mesh.Gather"/>. On a distributed mesh every rank must call it, and
    /// each gets a copy.
    /// </summary>
    public IReadOnlyList<Point> GatherDisplacements() => Mesh.Subdomain is null
        ? Displacements
        : [.. Core.Distribution.gatherValues(true, Vectors("", Displacements).Values, Mesh.Inner)
            .Chunk(3).Select(v => new Point(v[0], v[1], v[2]))];

    /// <summary>The shape of a mode at each node. Its longest displacement is 1.</summary>
    /// <param name="mode">Its place in <see cref="Frequencies"/>, from 0.</param>
    public IReadOnlyList<Point> ModeShape(int mode) =>
        Array.AsReadOnly(Array.ConvertAll(Solved.modeShape(mode, Inner), Mesh.FromCore));

    /// <summary>
    /// Writes the mesh with <c>von_mises</c>, <c>displacement</c>, <c>stress</c>, <c>principal</c>, <c>mode_1</c>, …
    /// and the fields of any <see cref="Heat"/> at its nodes. Files are written as by <see cref="Solution.Save(string)"/>.
    /// </summary>
    /// <param name="path">Ends in <c>.vtu</c>, <c>.vtk</c>, <c>.msh</c> or <c>.csv</c>.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file as it was.</param>
    /// <exception cref="MeshFileException">The extension is unknown, or the file cannot be written.</exception>
    public void Save(string path, CancellationToken cancellationToken = default) =>
        ResultFile.Save(path, Mesh, Engine, Fields, cancellationToken);

    /// <summary>The size, the solver and the codes of any warnings.</summary>
    public override string ToString() => Inner.ToString();

    private static Peak In(string? region, Func<FSharpOption<string>?, Core.Extremum> find)
    {
        Core.Extremum peak = Faults.OfArgument(nameof(region), () => find(region is null ? null : new(region)));
        return new(peak.Value, Mesh.FromCore(peak.Position));
    }

    private static NodeField Field<T>(string name, string[] parts, IEnumerable<T> items, Func<T, double[]> values) =>
        new(name, parts.Length, [.. items.SelectMany(values)]) { Columns = [.. parts.Select(part => $"{name}_{part}")] };

    private static NodeField Vectors(string name, IEnumerable<Point> vectors) =>
        Field(name, ["x", "y", "z"], vectors, v => [v.X, v.Y, v.Z]);

    private Peak Largest(Func<Core.Tensor, double> measure, string? region) =>
        In(region, where => Solved.maxOf(FuncConvert.FromFunc(measure), where, Inner));

    /// <summary>A symmetric tensor's components are in VTK's order.</summary>
    private List<NodeField> Fields() =>
    [
        new("von_mises", 1, [.. Stresses.Select(stress => stress.VonMises)]),
        Vectors("displacement", Displacements),
        Field("stress", ["xx", "yy", "zz", "xy", "yz", "xz"], Stresses, s => [s.XX, s.YY, s.ZZ, s.XY, s.YZ, s.XZ]),
        Field("principal", ["1", "2", "3"], Stresses.Select(s => s.Principal), p => [p.Max, p.Middle, p.Min]),
        .. Frequencies.Select((_, mode) => Vectors($"mode_{mode + 1}", ModeShape(mode))),
        .. Heat is null ? []
            : Heat.Mesh.Nodes.SequenceEqual(Mesh.Nodes) ? Heat.Fields()
            : [new NodeField("u", 1, Solved.temperatures(Inner))],
    ];
}

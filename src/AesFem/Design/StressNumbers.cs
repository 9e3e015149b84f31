using static AesFem.NumberStep;

namespace AesFem;

/// <summary>Lists the numbers of a stress solution, or those that a problem's solution will have.</summary>
internal static class StressNumbers
{
    private static readonly (string Name, Func<Stress, double> Of)[] Components =
    [
        ("xx", s => s.XX), ("yy", s => s.YY), ("zz", s => s.ZZ),
        ("xy", s => s.XY), ("xz", s => s.XZ), ("yz", s => s.YZ),
    ];

    public static IEnumerable<Reported> For(StressSolution solution) =>
        All(solution.Mesh, solution.Inner.Statement.Problem, solution.Reactions.Keys, solution.Frequencies.Count);

    public static IEnumerable<Reported> For(StressProblem problem) =>
        All(problem.Mesh, problem.Inner, problem.Inner.Supports.Select(support => support.Item1), problem.Inner.Modes);

    private static Reported One(NumberKind kind, Func<StressSolution, double> read, params NumberStep[] steps)
    {
        Reported number = new([new("stress"), .. steps], kind, all => read(all.Stress!)) { ReadBar = _ => null };
        return number with { ReadBar = all => all.Stress!.Uncertainty(number.BarPath) };
    }

    private static IEnumerable<Reported> Items(
        NumberKind kind, int count, Func<StressSolution, int, double> read, params string[] path) =>
        Enumerable.Range(0, count)
            .Select(index => One(kind, solved => read(solved, index), [.. Of(path), new(index)]));

    private static IEnumerable<Reported> Vector(
        NumberKind kind, Mesh mesh, Func<StressSolution, Point> read, params string[] path) =>
        Items(kind, mesh.Dimension, (solved, axis) => Component(read(solved), axis), path);

    private static double Component(Point vector, int axis) => axis == 0 ? vector.X : axis == 1 ? vector.Y : vector.Z;

    private static Reported[] Peaks(string? region, params string[] path) =>
    [
        One(NumberKind.Displacement, solved => solved.MaxDisplacement(region).Value, Of([.. path, "max_displacement"]))
            .Main(region is null),
        One(NumberKind.Stress, solved => solved.MaxVonMises(region).Value, Of([.. path, "max_von_mises"]))
            .Main(region is null),
        One(NumberKind.Stress, solved => solved.MaxPrincipal(region).Value, Of([.. path, "max_principal"])),
        One(NumberKind.Stress, solved => solved.MinPrincipal(region).Value, Of([.. path, "min_principal"])),
    ];

    private static Reported[] OfProbe(Mesh mesh, string name, Point place)
    {
        double Principal(StressSolution solved, int index)
        {
            (double max, double middle, double min) = solved.StressAt(place).Principal;
            return index == 0 ? max : index == 1 ? middle : min;
        }

        return
        [
            One(NumberKind.Stress, solved => solved.StressAt(place).VonMises, Of("probes", name, "von_mises"))
                .Main(),
            .. Vector(
                NumberKind.Displacement, mesh, solved => solved.DisplacementAt(place), "probes", name, "displacement"),
            .. Components.Select(part => One(
                NumberKind.Stress, solved => part.Of(solved.StressAt(place)), Of("probes", name, "stress", part.Name))),
            .. Items(NumberKind.Stress, 3, Principal, "probes", name, "principal"),
        ];
    }

    private static Reported[] All(Mesh mesh, Core.StressProblem problem, IEnumerable<string> supports, int modes) =>
    [
        .. Peaks(null),
        One(NumberKind.Energy, solved => solved.Energy, Of("energy")),
        .. Items(NumberKind.Frequency, modes, (solved, mode) => solved.Frequencies[mode], "frequencies")
            .Select(number => number.Main()),
        .. Core.ProblemModule.probes(problem.Body)
            .SelectMany(probe => OfProbe(mesh, probe.Item1, Mesh.FromCore(probe.Item2))),
        .. supports.SelectMany(name =>
            Vector(NumberKind.Force, mesh, solved => solved.Reactions[name], "reactions", name)),
        .. mesh.Regions.SelectMany(region => Peaks(region.Name, "regions", region.Name)),
    ];
}

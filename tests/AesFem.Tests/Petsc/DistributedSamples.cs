namespace AesFem.Tests.Petsc;

/// <summary>
/// Problems whose numbers must not depend on whether the mesh is distributed. Each is given the function that
/// distributes a mesh or leaves it whole, and gives what a user would read.
/// </summary>
internal static class DistributedSamples
{
    private static readonly SolveOptions Plain = new() { Threads = 1, Tolerance = 1e-11, Degree = 2 };
    private static readonly Point Inside = new(0.31, 0.62), Deep = new(0.31, 0.62, 0.4);

    /// <summary>Bars are estimates, of which the ranks must give the same to this share.</summary>
    private const double OfBars = 0.03;

    private static readonly Dictionary<string, Func<Func<Mesh, Mesh>, Readings>> Nodal = new()
    {
        ["box"] = share => Read(Heated(share(Mesh.Box(24, 5, 4, 4))).Solve(Plain), Deep),
        ["fem"] = share => Read(Heated(share(Mesh.Rectangle(24, 24))).Solve(Plain with { Method = Method.Fem })),
        ["estimate at degree 4"] = share => Read(
            Heated(share(Mesh.Rectangle(48, 12, 4))).WithVelocity(new Point(3, 1))
                .Solve(Plain with { Degree = 4, EstimateError = true })),
        ["regions"] = share => Read(Contrasted(share(Mesh.Rectangle(32, 32))).Solve(Plain)),
        ["floating"] = share => Read(Floating(share(Samples.TwoSquares(14))).Solve(Plain)),
        ["hostile"] = share => Read(
            new Problem(share(Mesh.Load(Repository.File("tests/data/cases/gear.msh"))))
                .WithSource(1).WithTransfer("all", 1, 0).Solve(Plain), probes: false),
        ["long stencils"] = share => Read(LongStencils(share(Mesh.Rectangle(48, 12, 1, 1))).Solve(Plain)),
    };

    private static readonly Dictionary<string, Func<Func<Mesh, Mesh>, SolveOptions, Readings>> OnCells = new()
    {
        ["box"] = (share, options) =>
            Read(Heated(share(Mesh.Box(14, 2, 2, 4))).WithProbe("deep", Deep).Solve(options), Deep),
        ["convection"] = (share, options) => Read(
            Heated(share(Mesh.Rectangle(24, 4, 4))).WithVelocity(new Point(3, 1))
                .Solve(options with { EstimateError = true })),
        ["regions"] = (share, options) => Read(Contrasted(share(Mesh.Rectangle(16, 8))).Solve(options)),
        ["floating"] = (share, options) => Read(Floating(share(Samples.TwoSquares(6))).Solve(options)),
        ["nonlinear"] = (share, options) => Read(
            Heated(Regions(share(Mesh.Rectangle(16, 8)))).WithTemperatureUnit(TemperatureUnit.Celsius)
                .WithDiffusion(Coefficient.Of(Dependence.Position | Dependence.Value, (at, _, u) => 1 + at.X + 0.1 * u))
                .WithDiffusion(Coefficient.OfValue(u => 2 + 0.1 * u * u), "corner")
                .WithSource(Coefficient.OfValue(u => 3 - u), "metal").WithRadiation("ymax", 0.8, 20).Solve(options)),
        ["run"] = (share, options) => Read(
            Heated(Regions(share(Mesh.Rectangle(16, 8)))).WithCapacity(1).WithCapacity(3, "metal").WithInitial(1)
                .WithLatentHeat(1, 1.05, 1.3, "corner").WithValue("xmin", Coefficient.OfTime(t => 1 + t))
                .Run(new Schedule(0.1) { Tolerance = 1e-2 }, options).Last()),
        ["stress"] = (share, options) => Read(
            new StressProblem(share(Mesh.Box(12, 1, 1, 4))).WithMaterial(1e4, 0.3).WithDensity(1).WithFixed("xmin")
                .WithSlide("ymin").WithGravity(new Point(0, 0, -1)).WithForce("xmax", new Point(1, 0, 1))
                .WithProbe("deep", Deep).Solve(options), Deep),
        ["thermal stress"] = (share, options) =>
        {
            Mesh mesh = Regions(share(Mesh.Rectangle(16, 8)));
            Solution heat = Heated(mesh).WithDiffusion(1).WithDiffusion(5, "metal").Solve(options);
            return Read(
                new StressProblem(mesh).WithPlaneStrain().WithMaterial(1, 0.3).WithMaterial(3, 0.2, "corner")
                    .WithExpansion(1e-3).WithTemperature(heat, 0).WithFixed("ymin").Solve(options), Inside);
        },
    };

    public static Dictionary<string, Func<Func<Mesh, Mesh>, Readings>> All { get; } = new(Nodal.Concat(
        from sample in OnCells
        from order in (int[])[2, 3]
        let options = new SolveOptions { Threads = 1, Tolerance = 1e-11, Order = order, Bars = true }
        select KeyValuePair.Create<string, Func<Func<Mesh, Mesh>, Readings>>(
            $"{sample.Key}, order {order}", share => sample.Value(share, options))));

    /// <summary>Fits measure distance by the conductivity, so these reach far along x.</summary>
    public static Problem LongStencils(Mesh mesh) =>
        Heated(mesh).WithDiffusion(new SymmetricTensor(400, 1, 1, 0, 0, 0));

    public static Problem Heated(Mesh mesh) => new Problem(mesh)
        .WithSource(point => 5 + Math.Sin(3 * point.X))
        .WithValue("xmin", point => 1 + point.Y)
        .WithFlux("ymin", 2)
        .WithTransfer("xmax", 3, 0.5);

    /// <summary>Asserts that each list of numbers agrees, to this share of its largest.</summary>
    public static void AssertAlike(Readings expected, Readings actual, double share)
    {
        Assert.Equal(expected.Codes.Order(), actual.Codes.Order());
        Assert.Equal(expected.Numbers.Keys, actual.Numbers.Keys);
        foreach ((string name, double[] wanted) in expected.Numbers)
        {
            Assert.Equal(wanted.Length, actual.Numbers[name].Length);
            double gap = wanted.Zip(actual.Numbers[name], (a, b) => Math.Abs(a - b)).DefaultIfEmpty().Max();
            Assert.True(gap <= share * wanted.Select(Math.Abs).DefaultIfEmpty().Max(), $"{name} differ by {gap}");
        }

        Assert.Equal(expected.Bars.Select(bar => bar.Path), actual.Bars.Select(bar => bar.Path));
        string[] unlike =
        [
            .. from pair in expected.Bars.Zip(actual.Bars)
               let wanted = pair.First.Uncertainty
               let allowed = double.IsFinite(wanted) ? (OfBars * wanted) + (share * pair.First.Scale) : 0
               where wanted != pair.Second.Uncertainty && !(Math.Abs(wanted - pair.Second.Uncertainty) <= allowed)
               select $"{string.Join('.', pair.First.Path)}: {wanted:g3} alone, {pair.Second.Uncertainty:g3} shared",
        ];
        Assert.True(unlike.Length == 0, $"these bars differ: {string.Join("; ", unlike)}");
    }

    public static Readings Read(Solution solution, Point? probe = null, bool probes = true)
    {
        Point at = probe ?? Inside;
        Mesh mesh = solution.Mesh;
        return new(
            [.. solution.Warnings.Select(warning => warning.Code)],
            new()
            {
                ["counts"] = [solution.Solver.Unknowns, solution.Steps, mesh.Parts, mesh.Volume],
                ["values"] = [.. solution.GatherValues(), solution.Min, solution.Max, solution.Integral / mesh.Volume],
                ["places"] = Flat([solution.MaxAt, mesh.Bounds.Max]),
                ["probes"] = probes
                    ? [solution.ValueAt(at), .. Flat([solution.GradientAt(at), solution.FluxAt(at)])]
                    : [],
                ["fluxes"] = Gathered(mesh, Flat(solution.Fluxes)),
                ["flows"] =
                [
                    1, solution.Power, solution.Imbalance, .. solution.Flows.Values, solution.Flow("all"),
                    .. solution.Exchanges.Values.SelectMany(from => from.Values),
                    .. solution.Regions.Values.SelectMany(region => new[] { region.Inflow, region.Power }),
                    .. solution.Crossings.Values.SelectMany(
                        crossing => Flat([crossing.Direction]).Append(crossing.Flow)),
                ],
                ["summaries"] =
                [
                    .. solution.Regions.Values.Concat<Summary>(solution.Boundaries.Values)
                        .SelectMany(summary => new[] { summary.Mean, summary.Min, summary.Max }),
                    .. solution.Regions.Values.Select(region => region.Volume),
                    .. solution.Boundaries.Values.Select(boundary => boundary.Area),
                ],
                ["errors"] = [solution.ErrorAgainst(point => point.X).L2, solution.Estimate?.RootMeanSquare ?? 0],
            },
            solution.ErrorBars);
    }

    private static Readings Read(StressSolution solution, Point probe) => new(
        [.. solution.Warnings.Select(warning => warning.Code)],
        new()
        {
            ["counts"] = [solution.Solver.Unknowns],
            ["displacements"] =
            [
                .. Flat([.. solution.GatherDisplacements(), solution.DisplacementAt(probe)]),
                solution.MaxDisplacement().Value,
            ],
            ["stresses"] =
            [
                .. Gathered(solution.Mesh, [.. solution.Stresses.Select(stress => stress.VonMises)]),
                solution.StressAt(probe).XX, solution.MaxVonMises().Value,
                .. solution.Mesh.Regions.Select(region => solution.MinPrincipal(region.Name).Value),
            ],
            ["forces"] = [.. Flat([.. solution.Reactions.Values]), solution.Heat is null ? 0 : 1e-3],
            ["energy"] = [solution.Energy],
        },
        solution.ErrorBars);

    private static Problem Contrasted(Mesh mesh) => Heated(Regions(mesh))
        .WithDiffusion(1).WithDiffusion(1e10, "metal").WithPower(2, "corner").WithFlow("ymax", 3);

    private static Problem Floating(Mesh mesh) =>
        new Problem(mesh).WithSource(point => Math.Cos(Math.PI * point.X) + Math.Cos(Math.PI * point.Y) + 1e-4);

    private static Mesh Regions(Mesh mesh) => mesh
        .WithRegion("metal", point => point.X is > 0.25 and < 0.5)
        .WithRegion("corner", point => point is { X: > 0.875, Y: > 0.875 })
        .WithRegion("rest", point => point.X > 0.5);

    private static double[] Flat(IReadOnlyList<Point> points) =>
        [.. points.SelectMany(point => new[] { point.X, point.Y, point.Z })];

    private static double[] Gathered(Mesh mesh, double[] values) =>
        mesh.Subdomain is null ? values : Core.Distribution.gatherValues(true, values, mesh.Inner);
}

/// <summary>The codes of a solution's warnings, lists of its numbers that share a scale, and its bars.</summary>
internal sealed record Readings(
    string[] Codes, OrderedDictionary<string, double[]> Numbers, IReadOnlyList<ErrorBar> Bars);

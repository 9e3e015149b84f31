namespace AesFem.Tests.Petsc;

/// <summary>
/// Problems that each take another path through a shared solve, and how their solutions are compared.
/// </summary>
internal static class Samples
{
    private static readonly SolveOptions Plain = new() { Threads = 1 };

    private static readonly Dictionary<string, Func<(Problem Problem, SolveOptions Options)>> Stated = new()
    {
        ["box"] = () => (Heated(Mesh.Box(6, 5, 4)), Plain),
        ["degree 4"] = () => (Heated(Mesh.Box(6, 6, 6)).WithVelocity(new Point(1, 1, 1)), Plain with { Degree = 4 }),
        ["degree 6"] = () => (Heated(Mesh.Rectangle(24, 24)), Plain with { Degree = 6 }),
        ["aes1"] = () => (Walled(12), Plain with { Method = Method.Aes1 }),
        ["aes2"] = () => (Walled(12), Plain with { Method = Method.Aes2 }),
        ["gfd"] = () => (Walled(12), Plain with { Method = Method.Gfd }),
        ["fem"] = () => (Heated(Mesh.Rectangle(12, 12)), Plain with { Method = Method.Fem }),
        ["estimate"] = () => (Heated(Mesh.Rectangle(16, 16)), Plain with { EstimateError = true }),
        ["hostile"] = () => (
            new Problem(Mesh.Load(Repository.File("tests/data/cases/gear.msh"))).WithSource(1).WithTransfer(
                "all", 1, 0),
            Plain),
        ["materials"] = () => (
            Heated(Mesh.Rectangle(32, 32).WithRegion("metal", point => point.X < 0.5)).WithDiffusion(1e6, "metal"),
            Plain),
        ["parts"] = () => (
            Heated(Mesh.Rectangle(16, 16).WithRegion("metal", point => point.X is > 0.25 and < 0.5)
                .WithRegion("top", point => point.Y > 0.5).WithPoint("wire", new Point(0.7, 0.33)))
                .WithDiffusion(1).WithDiffusion(1e10, "metal").WithPower(2, "top").WithFlow("wire", 1),
            Plain),
        ["floating"] = () => (
            new Problem(TwoSquares(10)).WithSource(point => Math.Cos(Math.PI * point.X) + Math.Cos(Math.PI * point.Y)),
            Plain),
        ["contact"] = () => (
            Heated(Mesh.Box(6, 4, 4).WithRegion("a", point => point.X < 0.5).WithRegion("b", point => point.X > 0.5))
                .WithContact("joint", "a", "b", resistance: 0.1),
            Plain),
        ["periodic"] = () => (
            new Problem(TwoSquares(8)).WithSource(point => point.Y - 0.5).WithPeriodic("cell", "ymin", "ymax", 1),
            Plain),
        ["convection"] = () => (
            Walled(40).WithVelocity(point => new Point(1e5 * (0.5 - point.Y), 1e5 * (point.X - 0.5))), Plain),
        ["squashed"] = () => (Heated(Mesh.Rectangle(30, 30, 1, 1e-3)), Plain),
        ["small units"] = () => (Walled(12).WithDiffusion(1e-60).WithSource(1e-60), Plain),
        ["large units"] = () => (Walled(12).WithDiffusion(1e60).WithSource(1e160), Plain),
        ["one unknown"] = () => (Walled(2), Plain),
        ["no unknown"] = () => (Walled(1), Plain),
        ["no load"] = () => (new Problem(Mesh.Rectangle(4, 4)).WithValue("all", 0), Plain),
        ["three nodes"] = () => (
            new Problem(Mesh.FromArrays(2, [0, 0, 1, 0, 0, 1], [0, 1, 2])).WithSource(1).WithTransfer("all", 1, 0),
            Plain),
    };

    /// <summary>Each sample; and for one that is solved on cells, its twin in the nodal form.</summary>
    public static Dictionary<string, Func<(Problem Problem, SolveOptions Options)>> All { get; } = new(
        Stated.Concat(Stated
            .Where(sample => sample.Value() is var (problem, options) && problem.IsSolvedOnCells(options))
            .Select(sample => KeyValuePair.Create($"{sample.Key}, nodal", () => Nodal(sample.Value())))));

    private static (Problem Problem, SolveOptions Options) Nodal((Problem Problem, SolveOptions Options) sample) =>
        (sample.Problem, sample.Options with { Degree = 2 });

    public static Problem Walled(int cells) =>
        new Problem(Mesh.Rectangle(cells, cells)).WithSource(10).WithValue(
            "all", point => point.X + 2 * point.Y * point.Y);

    /// <summary>Asserts that all that users read agrees, to this share of its scale.</summary>
    public static void AssertAlike(Solution expected, Solution actual, double share)
    {
        double scale = Math.Max(Math.Abs(expected.Min), Math.Abs(expected.Max));
        void Near(IEnumerable<double> wanted, IEnumerable<double> found, double size) =>
            Assert.InRange(wanted.Zip(found, (a, b) => Math.Abs(a - b)).Max(), 0, share * size);

        Near(expected.Values, actual.Values, scale);
        Near([expected.Integral], [actual.Integral], scale * expected.Mesh.Volume);
        Near([expected.Imbalance], [actual.Imbalance], 100);
        Near(expected.Estimate?.Values ?? [0], actual.Estimate?.Values ?? [0], scale);

        // Between nodes, the value needs the degree of fits that other ranks made.
        IReadOnlyList<Point> nodes = expected.Mesh.Nodes;
        Point[] probes = [.. expected.Mesh.Cells.Chunk(expected.Mesh.Dimension + 1).Select(cell => new Point(
            cell.Average(node => nodes[node].X), cell.Average(node => nodes[node].Y),
            cell.Average(node => nodes[node].Z)))];
        Near(probes.Select(expected.ValueAt), probes.Select(actual.ValueAt), scale);
        if (expected.Flows.Count > 0)
        {
            Near(expected.Flows.Values, actual.Flows.Values, 100 * expected.Flows.Values.Max(Math.Abs));
        }

        foreach ((string name, RegionSummary region) in expected.Regions)
        {
            Near([region.Mean], [actual.Regions[name].Mean], scale);
            Near([region.Inflow, region.Power], [actual.Regions[name].Inflow, actual.Regions[name].Power], 100 * scale);
        }

        Assert.Equal(
            expected.Warnings.Select(warning => warning.Code), actual.Warnings.Select(warning => warning.Code));
        Assert.Equal(
            expected.Warnings.Where(warning => warning.Code == "degree-lowered"),
            actual.Warnings.Where(warning => warning.Code == "degree-lowered"));
    }

    private static Problem Heated(Mesh mesh) => new Problem(mesh)
        .WithSource(point => 5 + Math.Sin(3 * point.X))
        .WithValue("xmin", 1)
        .WithFlux("ymin", 2)
        .WithTransfer("xmax", 3, 0.5);

    public static Mesh TwoSquares(int cells)
    {
        Mesh square = Mesh.Rectangle(cells, cells);
        IEnumerable<double> Moved(double by) => square.Nodes.SelectMany(node => new[] { node.X + by, node.Y });
        return Mesh.FromArrays(
            2, [.. Moved(0), .. Moved(2)], [.. square.Cells, .. square.Cells.Select(node => node + square.NodeCount)]);
    }
}

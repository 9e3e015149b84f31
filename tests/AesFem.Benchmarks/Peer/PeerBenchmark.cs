namespace AesFem.Benchmarks.Peer;

/// <summary>
/// Time to accuracy beside DOLFINx with hypre: the same meshes, one thread each, both warm, in one run.
/// </summary>
internal sealed class PeerBenchmark(string folder, Dolfinx dolfinx)
{
    /// <summary>A curve that has not reached its error stops after a solve this long.</summary>
    private const double Patience = 0.4;

    private const double Cube27000 = 0.03125, Square262000 = 0.0021;

    private static readonly double[] CubeSizes =
        [0.2, 0.15, 0.125, 0.1, 0.08, 0.07, 0.0625, 0.05, 0.04, Cube27000, 0.022];
    private static readonly double[] SquareSizes = [0.1, 0.07, 0.05, 0.035, 0.025, 0.018, 0.0125, 0.009, 0.006, 0.004];

    private readonly Dictionary<(int, double), TestMesh> meshes = [];

    public static int Run(string[] arguments)
    {
        using var dolfinx = new Dolfinx();
        new PeerBenchmark(arguments is [string folder] ? folder : Path.Combine("artifacts", "peer"), dolfinx).Report();
        return 0;
    }

    private static string Show(double? seconds) => seconds is double known ? $"{known:G3} s" : "not reached";

    private static void Row(string measure, double? ours, double? theirs) =>
        Console.WriteLine($"| {measure} | {Show(ours)} | {Show(theirs)} | {theirs / ours:F2} |");

    private static Curve Best(IEnumerable<Curve> curves, bool ours, double error) =>
        curves.Where(curve => curve.IsOurs == ours).MinBy(curve => curve.SecondsTo(error) ?? double.PositiveInfinity)!;

    /// <summary>The fastest of up to nine solves, and of at least two unless one takes many seconds.</summary>
    private static Sample Fastest(Func<Sample> solve, double budget = 0.6)
    {
        List<Sample> runs = [solve()];
        while (runs.Count < 9 && runs.Sum(run => run.Seconds) < (runs.Count == 1 ? 5 : budget))
        {
            runs.Add(solve());
        }

        return runs.MinBy(run => run.Seconds)! with { AssemblySeconds = runs.Min(run => run.AssemblySeconds) };
    }

    private TestMesh MeshOf(int dimension, double size) =>
        meshes.TryGetValue((dimension, size), out TestMesh? known)
            ? known
            : meshes[(dimension, size)] = new(folder, dimension, size);

    /// <summary>Methods are "P1" to "P4" for the peer, and ours as <see cref="Wave.Options"/> names them.</summary>
    private Sample Measure(string method, TestMesh mesh, double budget = 0.6) =>
        Fastest(() => method[0] == 'P' ? dolfinx.Solve(mesh, method[1] - '0') : mesh.Solve(method), budget);

    /// <summary>Refines until the error is reached. Only the `patient` methods go on however long it takes.</summary>
    private List<Curve> Curves(int dimension, double[] sizes, double error, params string[] patient)
    {
        List<Curve> curves = [];
        foreach (string method in new[] { "P1", "P2", "P3", "P4", "2", "4", "6" })
        {
            var curve = new Curve(method[0] == 'P' ? method : $"aes {method}", method[0] != 'P', []);
            curves.Add(curve);
            foreach (double size in sizes)
            {
                Sample sample = Measure(method, MeshOf(dimension, size));
                curve.Samples.Add(sample);
                Console.Error.WriteLine(
                    $"{dimension}D {curve.Name}: {sample.Nodes} nodes, {sample.Seconds:G3} s, {sample.Error:0.0e0}");
                if (sample.Error <= error || (sample.Seconds > Patience && !patient.Contains(method)))
                {
                    break;
                }
            }
        }

        return curves;
    }

    private void Report()
    {
        foreach (string method in new[] { "2", "4", "6", "fem", "aes2", "2", "4", "6" })
        {
            Measure(method, MeshOf(3, 0.125));
            Measure(method, MeshOf(2, 0.018));
        }

        List<Curve> space = Curves(3, CubeSizes, 1e-5, "P2", "P3", "P4", "4", "6");
        List<Curve> plane = Curves(2, SquareSizes, 1e-8, "P3", "P4", "4", "6");
        TestMesh cube = MeshOf(3, Cube27000), square = MeshOf(2, Square262000);
        Sample quartic = Measure("4", cube, 3);
        Sample quadratic = space[1].Samples.Find(sample => sample.Nodes == cube.Mesh.NodeCount)!;
        Sample linear = Measure("P1", square, 3), fem = Measure("fem", square, 3), aes2 = Measure("aes2", square, 3);

        Console.WriteLine("| measure | ours | theirs | theirs / ours |");
        Console.WriteLine("|---|---|---|---|");
        Row(
            $"cube of {quartic.Nodes:N0} nodes: aes 4 (error {quartic.Error:0.0e0}) and P2 ({quadratic.Error:0.0e0})",
            quartic.Seconds,
            quadratic.Seconds);
        Curve fastest = Best(space, true, 1e-5);
        Row($"3D to 1e-5: {fastest.Name} and P2", fastest.SecondsTo(1e-5), space[1].SecondsTo(1e-5));
        foreach ((string name, List<Curve> curves, double error) in new[] { ("3D", space, 1e-5), ("2D", plane, 1e-8) })
        {
            Curve ours = Best(curves, true, error), theirs = Best(curves, false, error);
            string measure = $"{name} to {error:0e0}, best and best: {ours.Name} and {theirs.Name}";
            Row(measure, ours.SecondsTo(error), theirs.SecondsTo(error));
        }

        Row($"square of {fem.Nodes:N0} nodes: fem and P1", fem.Seconds, linear.Seconds);
        Row($"square of {fem.Nodes:N0} nodes: aes2 and P1", aes2.Seconds, linear.Seconds);
        Row("assembly on that square: aes2 and our own fem", aes2.AssemblySeconds, fem.AssemblySeconds);
        TestMesh large = MeshOf(3, CubeSizes[^1]);
        Row(
            $"assembly on a cube of {large.Mesh.NodeCount:N0} nodes: aes2 and our own fem",
            Measure("aes2", large, 2).AssemblySeconds,
            Measure("fem", large, 2).AssemblySeconds);
        CurvePlot.Save(Path.Combine(folder, "error-against-time.png"), ("Unit cube", space), ("Unit square", plane));
    }
}

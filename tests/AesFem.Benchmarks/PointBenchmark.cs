namespace AesFem.Benchmarks;

/// <summary>
/// What it costs to read a solution at points: by itself, and in a coefficient of another solve. Times are the
/// processor's, on one thread, and the best of three.
/// </summary>
internal static class PointBenchmark
{
    private const int Points = 500_000;

    public static int Run(string[] arguments)
    {
        _ = arguments;

        // Until the runtime has compiled its final code.
        for (int round = 0; round < 2; round++)
        {
            Measure(Mesh.Rectangle(60, 60), Points / 10);
            Measure(Mesh.Box(8, 8, 8), Points / 10);
        }

        Console.WriteLine("| mesh | ns a point, scattered | solve with a formula, s | with ValueAt as the source | as the diffusion |");
        Console.WriteLine("|---|---|---|---|---|");
        Console.WriteLine(Measure(Mesh.Rectangle(200, 200), Points));
        Console.WriteLine(Measure(Mesh.Box(24, 24, 24), Points));
        return 0;
    }

    private static string Measure(Mesh mesh, int count)
    {
        var (options, random) = (new SolveOptions { Degree = 2, Threads = 1 }, new Random(1));
        Problem held = new Problem(mesh).WithValue("all", 1);
        Solution first = held.WithSource(10).Solve(options);
        Point[] points = [.. Enumerable.Range(0, count)
            .Select(_ => new Point(random.NextDouble(), random.NextDouble(), mesh.Dimension == 3 ? random.NextDouble() : 0))];
        static double Best(Func<object> work) => Enumerable.Range(0, 3).Min(_ => Programs.Timed(work).Seconds);
        static double Formula(Point at) => 1 + (at.X * at.Y);
        double source = Best(() => held.WithSource(Formula).Solve(options));
        double diffusion = Best(() => held.WithSource(1).WithDiffusion(Formula).Solve(options));
        return $"| {mesh.Dimension}D, {mesh.NodeCount:N0} nodes | {1e9 * Best(() => first.ValuesAt(points)) / count:F0} | {source:F2} "
            + $"| {Best(() => held.WithSource(first.ValueAt).Solve(options)) / source:F1} times "
            + $"| {Best(() => held.WithSource(1).WithDiffusion(first.ValueAt).Solve(options)) / diffusion:F1} times |";
    }
}

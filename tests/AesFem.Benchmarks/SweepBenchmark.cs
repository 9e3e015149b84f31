namespace AesFem.Benchmarks;

/// <summary>
/// What ten values of a parameter cost, beside one solve of the same case: the heat sink, refined twice. Times are the
/// processor's, on one thread, and include reading the numbers of a sweep's table.
/// </summary>
internal static class SweepBenchmark
{
    private static readonly SolveOptions Options = new() { Degree = 2, Threads = 1 };

    public static int Run(string[] arguments)
    {
        Mesh coarse = Mesh.Load(Path.Combine(AppContext.BaseDirectory, "heat-sink.msh")).Scale(0.001), fine = coarse.Refine().Refine();
        double[] factors = [.. Enumerable.Range(0, 10).Select(index => 0.4 * Math.Pow(10, index / 9.0))];
        (string Name, Func<Mesh, double, Problem> Problem)[] cases =
        [
            ("transfer", (mesh, factor) => HeatSink(mesh, 200, 20, 25 * factor)),
            ("flow", (mesh, factor) => HeatSink(mesh, 200, 20 * factor, 25)),
            ("conductivity", (mesh, factor) => HeatSink(mesh, 200 * factor, 20, 25)),
        ];

        // Until the runtime has compiled its final code.
        for (int round = 0; round < 4; round++)
        {
            Alone(HeatSink(coarse, 200, 20, 25));
            Array.ForEach(cases, each => Sweep.Run("factor", factors, factor => each.Problem(coarse, factor), Options));
        }

        Console.WriteLine($"{fine.NodeCount:N0} nodes");
        Console.WriteLine("| ten values of the | seconds | one solve | ratio in each round | difference in the last run's max |");
        Console.WriteLine("|---|---|---|---|---|");
        foreach ((string name, Func<Mesh, double, Problem> problem) in cases.Where(each => arguments.Length == 0 || arguments.Contains(each.Name)))
        {
            (double Sweep, double Single, double Difference)[] rounds = [.. Enumerable.Range(0, 3).Select(_ =>
            {
                // A machine's speed drifts, so a sweep stands between the single solves of its first and its last value.
                double before = Timed(() => Alone(problem(fine, factors[0]))).Seconds;
                (double seconds, SweepRun last) = Timed(() => Sweep.Run("factor", factors, factor => problem(fine, factor), Options).Runs[^1]);
                (double after, SweepRun alone) = Timed(() => Alone(problem(fine, factors[^1])));
                return (seconds, (before + after) / 2, Math.Abs((last.Numbers["max"] / alone.Numbers["max"]) - 1));
            })];
            Console.WriteLine($"| {name} | {rounds.Average(round => round.Sweep):F2} | {rounds.Average(round => round.Single):F2} "
                + $"| {string.Join(", ", rounds.Select(round => $"{round.Sweep / round.Single:F1}"))} | {rounds[0].Difference:0.0e+0} |");
        }

        return 0;
    }

    private static Problem HeatSink(Mesh mesh, double conductivity, double flow, double transfer) => new Problem(mesh)
        .WithDiffusion(conductivity).WithFlow("chip", flow).WithTransfer("air", transfer, 20).WithProbe("chip", new Point(0.02, 0.02, 0));

    private static SweepRun Alone(Problem problem) => new Sweep().Add(new Dictionary<string, double>(), problem.Solve(Options));

    private static (double Seconds, T Result) Timed<T>(Func<T> work)
    {
        GC.Collect();
        return Programs.Timed(work);
    }
}

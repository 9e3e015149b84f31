namespace AesFem.Benchmarks;

/// <summary>
/// What radiation, a varying conductivity and time cost, beside one steady linear solve of the same case: the heat sink,
/// refined twice. Times are the processor's, on one thread, and include reading each solution's figures.
/// </summary>
internal static class HeatBenchmark
{
    private static readonly Point Chip = new(0.02, 0.02, 0);

    public static int Run(string[] arguments)
    {
        Mesh coarse = Mesh.Load(Path.Combine(AppContext.BaseDirectory, "heat-sink.msh")).Scale(0.001), fine = coarse.Refine().Refine();
        (string Name, Func<Problem, IEnumerable<Solution>> Solve)[] cases = [.. Cases().Where(
            (each, index) => index == 0 || arguments.Length == 0 || arguments.Any(each.Name.Contains))];

        // Until the runtime has compiled its final code.
        for (int round = 0; round < 3; round++)
        {
            Array.ForEach(cases, each => Measure(each.Solve, coarse));
        }

        Console.WriteLine($"{fine.NodeCount:N0} nodes");
        Console.WriteLine("| case | seconds | times the linear solve | steps | nonlinear iterations | linear iterations | chip |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        double? linear = null;
        foreach ((string name, Func<Problem, IEnumerable<Solution>> solve) in cases)
        {
            (double seconds, Solution last) = Enumerable.Range(0, name.Contains("steps") ? 1 : 3)
                .Select(_ => Measure(solve, fine)).MinBy(run => run.Seconds);
            linear ??= seconds;
            Console.WriteLine($"| {name} | {seconds:F2} | {seconds / linear:F1} | {last.Steps} "
                + $"| {last.Solver.NonlinearIterations} | {last.Solver.Iterations} | {last.ValueAt(Chip):F3} |");
            Console.Error.WriteLine(last.Timing);
        }

        return 0;
    }

    private static (string Name, Func<Problem, IEnumerable<Solution>> Solve)[] Cases()
    {
        var options = new SolveOptions { Degree = 2, Threads = 1 };
        return
        [
            ("steady and linear", problem => [problem.Solve(options)]),
            ("radiation", problem => [problem.WithRadiation("air", 0.85, 20).Solve(options)]),
            ("conductivity", problem => [problem.WithDiffusion(Coefficient.OfValue(u => 240 * Math.Exp(-u / 100))).Solve(options)]),
            ("50 fixed steps", problem =>
                problem.WithCapacity(2.43e6).WithInitial(20).Run(new Schedule(500) { Step = 10 }, options)),
        ];
    }

    private static (double Seconds, Solution Last) Measure(Func<Problem, IEnumerable<Solution>> solve, Mesh mesh)
    {
        Problem problem = new Problem(mesh).WithTemperatureUnit(TemperatureUnit.Celsius)
            .WithDiffusion(200).WithFlow("chip", 20).WithTransfer("air", 25, 20);
        GC.Collect();
        return Programs.Timed(() => solve(problem).Aggregate((Solution)null!, (_, solution) =>
        {
            GC.KeepAlive((solution.Integral, solution.Flows, solution.ValueAt(Chip)));
            return solution;
        }));
    }
}

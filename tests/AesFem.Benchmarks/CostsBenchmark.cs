using AesFem.Benchmarks.Parts;
using AesFem.Benchmarks.Stress;

namespace AesFem.Benchmarks;

/// <summary>
/// What nonlinear terms, time, sweeps, sensitivities and error bars cost, each beside a plainer solve of the same part,
/// on its given mesh at order 3. Times are the processor's, on one thread, warm, and include reading the main numbers.
/// </summary>
internal static class CostsBenchmark
{
    private const double Start = 20, Capacity = 2.43e6, Emissivity = 0.85;

    private static readonly SolveOptions Bare = new() { Order = 3, Threads = 1, Bars = false };
    private static readonly SolveOptions Barred = Bare with { Bars = true };
    private static readonly Schedule FiftySteps = new(500) { Step = 10 };

    /// <summary>The constants of the sensitivities. Each is a factor on the part's own value.</summary>
    private static readonly Dictionary<string, double> Factors =
        ((string[])["kx", "ky", "kz", "power", "film", "ambient"]).ToDictionary(name => name, _ => 1.0);

    public static int Run(string[] arguments)
    {
        Case[] all =
            [.. OfHeat("heat-sink"), .. OfHeat("package"), .. OfStress(Body.Bracket), .. OfStress(Body.Channel)];
        var request = new Request(
            arguments, [.. all.Select(each => each.Part).Concat(all.Select(each => each.Name)).Distinct()]);
        Case[] chosen = [.. request.Among(all, each => each.Part).Intersect(request.Among(all, each => each.Name))];
        if (chosen is not [Case first, ..])
        {
            throw new UsageException("Those parts have none of those cases.");
        }

        // Every ratio rests on the first solve, which the runtime would still be compiling.
        Programs.Best((first.Beside ?? first).Work);
        Console.WriteLine("| part | case | seconds | beside | ratio | further solves | what was solved |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        foreach (Case each in chosen)
        {
            Case plain = each.Beside ?? each;
            (double beside, (double seconds, string solves)) = (plain.Measured.Seconds, each.Measured);
            Console.WriteLine($"| {each.Part} | {each.Name} | {seconds:F3} | {plain.Name} | {seconds / beside:F2} "
                + $"| {(seconds / beside) - 1:F2} | {solves} |");
        }

        return 0;
    }

    private static Case[] OfHeat(string name)
    {
        Part part = Array.Find(Part.All, part => part.Name == name)!;
        Mesh mesh = part.LoadMesh();
        Problem Linear() => part.On(mesh).WithTemperatureUnit(TemperatureUnit.Celsius);
        IEnumerable<Solution> Steps(SolveOptions options) =>
            Linear().WithCapacity(Capacity).WithInitial(Start).Run(FiftySteps, options);
        Problem Varying() => part.Materials.Where(own => own.IsIsotropic).Aggregate(Linear(), (sum, own) =>
            sum.WithDiffusion(Coefficient.OfValue(u => 1.2 * own.X * Math.Exp(-u / 100)), own.Where));

        Case steady = new(name, "steady", null, () => Read(Linear().Solve(Bare)));
        Case run = new(name, "run", steady, () => Read(Steps(Bare)));
        return
        [
            steady,
            new(name, "radiation", steady, () => Read(Linear().WithRadiation("air", Emissivity, Start).Solve(Bare))),
            new(name, "conductivity", steady, () => Read(Varying().Solve(Bare))),
            run,
            new(name, "sweep", steady, () => SweepFilm(part, mesh)),
            new(name, "bars", steady, () => Read(Linear().Solve(Barred))),
            new(name, "run-bars", run, () => Read(Steps(Barred))),
            new(name, "sensitivities", steady, () =>
            {
                Sensitivities found = Sensitivities.Of(
                    Factors, factors => new Analysis(Scaled(part, factors).On(mesh)) { Options = Bare });
                return $"the first solve and {found.By.Count} derivatives";
            }),
        ];
    }

    private static Case[] OfStress(Body body)
    {
        Mesh mesh = body.LoadMesh();
        string Solve(SolveOptions options)
        {
            StressSolution solution = body.On(mesh).Solve(options);
            GC.KeepAlive((solution.MaxDisplacement(), solution.MaxVonMises(), solution.Reactions));
            return $"{solution.Solver.Unknowns:N0} unknowns, {solution.ErrorBars.Count} bars";
        }

        Case stress = new(body.Name, "stress", null, () => Solve(Bare));
        return [stress, new(body.Name, "stress-bars", stress, () => Solve(Barred))];
    }

    /// <summary>Ten values over a decade.</summary>
    private static string SweepFilm(Part part, Mesh mesh)
    {
        Sweep sweep = Sweep.Run(
            "film",
            Enumerable.Range(0, 10).Select(index => 0.4 * Math.Pow(10, index / 9.0)),
            film => Scaled(part, new Dictionary<string, double>(Factors) { ["film"] = film }).On(mesh),
            Bare);
        return sweep.Runs.FirstOrDefault(run => run.Failure is not null) is SweepRun failed
            ? throw new InvalidOperationException(failed.Failure)
            : $"{sweep.Runs.Count} values";
    }

    private static Part Scaled(Part part, IReadOnlyDictionary<string, double> by) => part with
    {
        Materials = Array.ConvertAll(part.Materials, own =>
            new Material(own.Region, by["kx"] * own.X, by["ky"] * own.Y, by["kz"] * own.Z, by["power"] * own.Source)),
        Walls = Array.ConvertAll(part.Walls, own =>
            new Wall(own.Boundary, by["film"] * own.Transfer, by["ambient"] * own.Ambient, by["power"] * own.Flow)),
    };

    private static string Read(params IEnumerable<Solution> solutions)
    {
        Solution last = solutions.Aggregate((Solution)null!, (_, solution) =>
        {
            GC.KeepAlive((solution.Integral, solution.Flows, solution.Probes));
            return solution;
        });
        return $"{last.Solver.Unknowns:N0} unknowns, {last.Steps} steps, {last.Solver.NonlinearIterations} nonlinear "
            + $"and {last.Solver.Iterations} linear iterations, {last.ErrorBars.Count} bars";
    }

    /// <summary>Some work, which sums itself up in words. It is measured once, when first asked for.</summary>
    private sealed record Case(string Part, string Name, Case? Beside, Func<string> Work)
    {
        private readonly Lazy<(double, string)> measured = new(() => Programs.Best(Work));

        public (double Seconds, string Solves) Measured => measured.Value;
    }
}

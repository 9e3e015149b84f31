namespace AesFem.Benchmarks.Peer;

/// <summary>
/// Time to accuracy beside DOLFINx for a cube that cools, and one that radiates: the same meshes and steps, one thread
/// each, both warm, by the processor's time. heat.py states the same problems.
/// </summary>
internal static class HeatPeerBenchmark
{
    private const double End = 0.02, Level = 600, Swing = 200, Conductivity = 20, Emissivity = 0.8, Surroundings = 300;
    private const double StefanBoltzmann = 5.670374419e-8;
    private const int Steps = 12;

    /// <summary>A curve that has not reached its error stops after a solve this long.</summary>
    private const double Patience = 1.5;

    private static readonly double[] Sizes = [0.5, 0.3, 0.2, 0.15, 0.125, 0.1, 0.08, 0.07, 0.0625, 0.05, 0.04];
    private static readonly double[] Errors = [1e-4, 1e-5];

    public static int Run(string[] arguments)
    {
        string[] problems = arguments is ["transient" or "radiating", ..] ? arguments[..1] : ["transient", "radiating"];
        using var dolfinx = new Dolfinx("heat.py");
        Lazy<TestMesh>[] meshes = Array.ConvertAll(Sizes, size => new Lazy<TestMesh>(() => new(Path.Combine("artifacts", "peer"), 3, size)));
        Console.WriteLine("| problem | error | ours | theirs | theirs / ours |");
        Console.WriteLine("|---|---|---|---|---|");
        foreach (string problem in problems)
        {
            Sample Solve(string method, TestMesh mesh) =>
                method[0] == 'P' ? dolfinx.Ask(mesh, $"{problem}\t{method[1]}") : Ours(problem, method[0] - '0', mesh);
            foreach (string method in (string[])["3", "4", "3", "4", "3", "4"])
            {
                Solve(method, meshes[3].Value);
            }

            Curve[] curves =
                [.. ((string[])["P2", "P3", "P4", "3", "4"]).Select(method => Follow(method, meshes, Solve))];
            foreach (double error in Errors)
            {
                (string Name, double Seconds) Best(bool ours) => curves.Where(curve => curve.IsOurs == ours)
                    .Select(curve => (curve.Name, Seconds: curve.SecondsTo(error) ?? double.PositiveInfinity)).MinBy(best => best.Seconds);
                var (ours, theirs) = (Best(true), Best(false));
                Console.WriteLine($"| {problem} | {error:0e0} | {ours.Name}, {ours.Seconds:G2} s | {theirs.Name}, {theirs.Seconds:G2} s "
                    + $"| {theirs.Seconds / ours.Seconds:F2} |");
            }
        }

        return 0;
    }

    private static Curve Follow(string method, Lazy<TestMesh>[] meshes, Func<string, TestMesh, Sample> solve)
    {
        var curve = new Curve(method[0] == 'P' ? method : $"order {method}", method[0] != 'P', []);
        foreach (Lazy<TestMesh> mesh in meshes)
        {
            Sample first = solve(method, mesh.Value), second = first.Seconds > Patience ? first : solve(method, mesh.Value);
            Sample sample = first.Seconds < second.Seconds ? first : second;
            curve.Samples.Add(sample);
            Console.Error.WriteLine($"{curve.Name}: {sample.Nodes} nodes, {sample.Seconds:G3} s, {sample.Error:0.0e0}");
            if (sample.Error <= Errors[^1] || sample.Seconds > Patience)
            {
                break;
            }
        }

        return curve;
    }

    private static Sample Ours(string problem, int order, TestMesh mesh)
    {
        var options = new SolveOptions { Order = order, Bars = false, Threads = 1, Tolerance = 1e-7 };
        bool cools = problem == "transient";
        (double seconds, Solution solution) = Programs.Timed(() => cools
            ? Cooling(mesh.Mesh).Run(new Schedule(End) { Step = End / Steps, Outputs = [] }, options).Last()
            : Radiating(mesh.Mesh).Solve(options));
        double Miss(Point at) => cools
            ? solution.ValueAt(at) - (Math.Exp(-48 * End) * Wave.Exact(3, at))
            : ((solution.ValueAt(at) - Level) / Swing) - Wave.Exact(3, at);
        return new Sample(mesh.Mesh.NodeCount, seconds, Math.Sqrt(mesh.Probes.Average(at => Miss(at) * Miss(at))), double.NaN);
    }

    private static Problem Cooling(Mesh mesh) => new Problem(mesh).WithCapacity(1).WithInitial(at => Wave.Exact(3, at))
        .WithValue("all", Coefficient.OfPosition(at => Wave.Exact(3, at)) * Coefficient.OfTime(time => Math.Exp(-48 * time)));

    /// <summary>Each face takes in what it radiates and conducts when u is the wave.</summary>
    private static Problem Radiating(Mesh mesh)
    {
        static double Heating(Point at)
        {
            double[] place = [at.X, at.Y, at.Z];
            double wave = 1, slope = 1;
            foreach (double along in place)
            {
                (double sine, double cosine) = Math.SinCos((4 * along) + 0.3);
                wave *= sine;
                slope *= along < 1e-9 ? -4 * cosine : along > 1 - 1e-9 ? 4 * cosine : sine;
            }

            double square = (Level + (Swing * wave)) * (Level + (Swing * wave));
            return (Conductivity * Swing * slope)
                + (Emissivity * StefanBoltzmann * ((square * square) - (Surroundings * Surroundings * Surroundings * Surroundings)));
        }

        return new Problem(mesh).WithTemperatureUnit(TemperatureUnit.Kelvin).WithDiffusion(Conductivity).WithInitial(Level)
            .WithSource(at => 48 * Conductivity * Swing * Wave.Exact(3, at))
            .WithFlux("all", Heating).WithRadiation("all", Emissivity, Surroundings);
    }
}

using System.Diagnostics;

namespace AesFem.Benchmarks.Stress;

/// <summary>
/// A stress solve against a heat solve on the same mesh, at degree 2 and on one thread. Each mesh has a process of its
/// own, whose peak memory is that of its first stress solve, with the runtime and the mesh.
/// </summary>
internal static class CostBenchmark
{
    private static readonly (string Name, Func<Mesh> Make, string Held, string Loaded)[] Bodies =
    [
        ("cube", () => Mesh.Box(43, 44, 44), "xmin", "xmax"),
        ("bracket", () => Mesh.Load(Part.All[0].File(2.3)), "held", "loaded"),
        ("heat sink", () => Mesh.Load("examples/heat-sink/heat-sink.msh").Refine().Refine(), "chip", "zmax"),
    ];

    public static int Run(string[] arguments)
    {
        if (arguments is [string only])
        {
            PrintRow(Array.Find(Bodies, body => body.Name == only));
            return 0;
        }

        Console.WriteLine("| mesh | nodes | heat, s | stress, s | stress / heat | iterations | kB a node |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        Array.ForEach(Bodies, body => Console.Write(Programs.Output("dotnet", Programs.Self, "stress-cost", body.Name)));
        return 0;
    }

    private static void PrintRow((string Name, Func<Mesh> Make, string Held, string Loaded) body)
    {
        var options = new SolveOptions { Degree = 2, Threads = 1 };
        Mesh mesh = body.Make();
        Problem heat = new Problem(mesh).WithValue(body.Held, 0).WithFlow(body.Loaded, 1);
        StressProblem stress =
            new StressProblem(mesh).WithMaterial(1e12, 0.3).WithFixed(body.Held).WithForce(body.Loaded, new Point(0, 0, -1));

        // Only the count is kept, so that one solution's memory does not add to the next one's.
        (double first, int iterations) = Part.Timed(() => stress.Solve(options).Solver.Iterations);
        double peak = Process.GetCurrentProcess().PeakWorkingSet64;
        double seconds = Math.Min(first, Part.Timed(() => stress.Solve(options)).Seconds);
        double heatSeconds = Enumerable.Range(0, 3).Min(_ => Part.Timed(() => heat.Solve(options)).Seconds);
        Console.WriteLine($"| {body.Name} | {mesh.NodeCount:N0} | {heatSeconds:F2} | {seconds:F2} "
            + $"| {seconds / heatSeconds:F1} | {iterations} | {peak / mesh.NodeCount / 1e3:F1} |");
    }
}

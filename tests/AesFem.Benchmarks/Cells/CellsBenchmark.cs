using System.Diagnostics;
using AesFem.Benchmarks.Parts;
using AesFem.Benchmarks.Peer;

namespace AesFem.Benchmarks.Cells;

/// <summary>
/// Cells of order 2 and 3 against DOLFINx on the same mesh and order, warm, by the clock. Ours is the whole solve with
/// its checks; theirs is assembling and solving, by the better of hypre and CHOLMOD. Iterations stop at 1e-8 on both.
/// </summary>
internal static class CellsBenchmark
{
    private const double Tolerance = 1e-8, SecondsToRepeat = 3;

    private static readonly Part Cube = new("cube", 1, 0, 1, 1)
    {
        Materials = [new("solid", 1, 1)],
        Walls = [new("skin", 10, 0)],
        Probes = [(new(0.5, 0.5, 0.5), new(double.NaN, 0))],
        FirstFlow = new(-1, 0),
    };

    public static int Run(string[] arguments)
    {
        Part[] parts = [.. Part.All[1..], Cube];
        var request = new Request(arguments, [.. parts.Select(part => part.Name), "--alone"]);
        using Dolfinx? dolfinx = request.IsAlone ? null : new Dolfinx("parts.py");
        Console.WriteLine("| part | order | unknowns | solver | ours | on two threads | hypre | CHOLMOD | ratio |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
        foreach (Part part in request.Among(parts, part => part.Name))
        {
            (Mesh mesh, int order) = part == Cube ? (MeshOfCube(), 2) : (part.LoadMesh(), 3);
            var options = new SolveOptions { Order = order, Tolerance = Tolerance, Threads = 1 };
            Solution one = Best(part, mesh, options), two = Best(part, mesh, options with { Threads = 2 });
            double Theirs(string solver)
            {
                double[]? figures = dolfinx?.Ask($"{part.Save(mesh, 0, Tolerance)}\t{order}\t{solver}");

                // The two differ only where cells are flat.
                return figures is null ? double.NaN
                    : Math.Abs(figures[4] - one.Probes["p0"]) <= 1e-3 * Math.Abs(figures[4]) ? figures[0]
                    : throw new InvalidOperationException(
                        $"DOLFINx gives {figures[4]}, and we give {one.Probes["p0"]}.");
            }

            (double ours, double hypre, double cholmod) = (Seconds(one), Theirs("hypre"), Theirs("cholmod"));
            Console.WriteLine($"| {part.Name} | {order} | {one.Solver.Unknowns:N0} | {one.Solver.Name} | {ours:F3} s "
                + $"| {ours / Seconds(two):F2}× | {hypre:F2} s | {cholmod:F2} s | {Math.Min(hypre, cholmod) / ours:F1} |");
            Console.Error.WriteLine($"{one.Solver}; {one.Timing}");
        }

        return 0;
    }

    private static double Seconds(Solution solution) => solution.Timing.Total.TotalSeconds;

    private static Solution Best(Part part, Mesh mesh, SolveOptions options)
    {
        var clock = Stopwatch.StartNew();
        Solution best = part.On(mesh).Solve(options);
        for (int run = 0; run < 2 || clock.Elapsed.TotalSeconds < SecondsToRepeat; run++)
        {
            GC.Collect();
            Solution next = part.On(mesh).Solve(options);
            best = Seconds(next) < Seconds(best) ? next : best;
        }

        return best;
    }

    private static Mesh MeshOfCube()
    {
        string path = Path.Combine(Directory.CreateDirectory("artifacts").FullName, "cube.msh");
        if (!File.Exists(path))
        {
            Programs.Output("gmsh", "-3", Path.Combine(AppContext.BaseDirectory, "Cells", "cube.geo"), "-o", path);
        }

        return Mesh.Load(path);
    }
}

using AesFem.Benchmarks.Peer;

namespace AesFem.Benchmarks.Stress;

/// <summary>
/// Stress at order 3 against DOLFINx on the same mesh and order: one thread, warm, by the processor's time.
/// Ours is the whole solve without error bars; theirs is assembling and solving, by its fastest solver.
/// </summary>
internal static class StressBenchmark
{
    private const int Order = 3;

    /// <summary>The residual at which DOLFINx stops iterating. We keep our default.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>The two differ only where cells are flat.</summary>
    private const double Agreement = 1e-3;

    private static readonly string[] Solvers = ["cholmod", "mumps", "gamg"];

    /// <summary>DOLFINx's fastest solvers, as <c>--search</c> finds them.</summary>
    private static readonly Dictionary<string, string> Fastest =
        new() { ["bracket"] = "mumps", ["channel"] = "mumps", ["plate"] = "mumps" };

    public static int Run(string[] arguments)
    {
        var request = new Request(arguments, [.. Fastest.Keys, "--alone", "--search"]);
        using Dolfinx? dolfinx = request.IsAlone ? null : new Dolfinx("stress.py");
        Console.WriteLine("| part | unknowns | our solver | ours | DOLFINx | its solver | difference | ratio |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        foreach (Body body in request.Among(Body.All, body => body.Name))
        {
            Mesh mesh = body.LoadMesh();
            var options = new SolveOptions { Order = Order, Bars = false, Threads = 1 };
            (double seconds, StressSolution ours) = Programs.Best(() => body.On(mesh).Solve(options));
            Console.Error.WriteLine($"{ours.Solver}; {ours.Timing}");
            string row = $"| {body.Name} | {ours.Solver.Unknowns:N0} | {ours.Solver.Name} | {seconds:F3} s";
            if (dolfinx is null)
            {
                Console.WriteLine($"{row} | | | | |");
                continue;
            }

            Rival theirs = (request.Searches ? Solvers : [Fastest[body.Name]])
                .Select(solver => Ask(dolfinx, body, mesh, solver)).MinBy(rival => rival.Seconds)!;
            double difference = Difference(ours.DisplacementAt(body.Probe), theirs.Displacement);
            Console.WriteLine($"{row} | {theirs.Seconds:F2} s | {theirs.Solver} | {difference:0.0e0} "
                + $"| {theirs.Seconds / seconds:F2} |");
            if (!(difference <= Agreement))
            {
                throw new InvalidOperationException(
                    $"DOLFINx gives {theirs.Displacement}, and we give {ours.DisplacementAt(body.Probe)}.");
            }
        }

        return 0;
    }

    private static double Difference(Point a, Point b) =>
        double.Hypot(a.X - b.X, double.Hypot(a.Y - b.Y, a.Z - b.Z)) / double.Hypot(b.X, double.Hypot(b.Y, b.Z));

    private static Rival Ask(Dolfinx dolfinx, Body body, Mesh mesh, string solver)
    {
        double[] figures = dolfinx.Ask($"{body.Save(mesh, Tolerance)}\t{Order}\t{solver}");
        Console.Error.WriteLine($"{body.Name}, {solver}: {figures[1]:N0} unknowns, {figures[0]:F2} s");
        return new Rival(solver, figures[0], new Point(figures[2], figures[3], figures[4]));
    }

    private sealed record Rival(string Solver, double Seconds, Point Displacement);
}

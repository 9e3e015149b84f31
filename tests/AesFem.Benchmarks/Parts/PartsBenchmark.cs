using AesFem.Benchmarks.Peer;

namespace AesFem.Benchmarks.Parts;

/// <summary>
/// Real parts to an accuracy, on one thread, warm, by the processor's time. Ours is the whole solve with all its passes.
/// DOLFINx's is its single cheapest run, at any degree to 4 and any uniform refinement, that is in truth as accurate.
/// </summary>
internal static class PartsBenchmark
{
    /// <summary>DOLFINx is given no more unknowns than this.</summary>
    private const double MostUnknowns = 1.2e6;

    public static int Run(string[] arguments)
    {
        bool alone = arguments.Contains("--alone");
        string[] names = [.. arguments.Where(word => word != "--alone")];
        using Dolfinx? dolfinx = alone ? null : new Dolfinx("parts.py");
        Console.WriteLine("| part | accuracy | our nodes | passes | degree | error | bar | ours | DOLFINx | its run | its error | ratio |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|---|---|");
        List<double> ratios = [];
        foreach (Part part in Part.All.Where(part => names.Length == 0 || names.Contains(part.Name)))
        {
            Mesh mesh = part.LoadMesh();
            var options = new SolveOptions { Accuracy = part.Accuracy, Threads = 1 };
            (double seconds, Solution ours) = Enumerable.Range(0, 4)
                .Select(_ => Programs.Timed(() => part.On(mesh).Solve(options))).MinBy(run => run.Seconds);
            double error = part.Error([ours.Flow(part.Walls[0].Boundary), .. part.Probes.Select(probe => ours.ValueAt(probe.At))]);
            Rival theirs = dolfinx is null ? new(double.NaN, "", double.NaN) : Cheapest(dolfinx, part, mesh);
            ratios.Add(theirs.Seconds / seconds);
            Pass last = ours.Passes[^1];
            Console.WriteLine($"| {part.Name} | {part.Accuracy:0e0} | {ours.Mesh.NodeCount:N0} | {ours.Passes.Count} | {last.Degree} "
                + $"| {error:0.0e0} | {last.Accuracy:0.0e0} | {seconds:F2} s | {theirs.Seconds:F2} s | {theirs.Name} | {theirs.Error:0.0e0} | {ratios[^1]:F2} |");
        }

        Console.WriteLine($"Geometric mean of the ratios: {Math.Exp(ratios.Average(Math.Log)):F2}");
        return 0;
    }

    /// <summary>If no run is accurate enough, the most accurate one, whose time is then a lower bound.</summary>
    private static Rival Cheapest(Dolfinx dolfinx, Part part, Mesh mesh)
    {
        List<Rival> runs = [];
        bool IsAccurate(Rival run) => run.Error <= part.Accuracy;
        var tries = Enumerable.Range(0, 8).SelectMany(level => Enumerable.Range(1, 4).Select(
            degree => (Level: level, Degree: degree, Unknowns: mesh.NodeCount * Math.Pow(degree << level, mesh.Dimension))));
        foreach (var size in tries.Where(one => one.Unknowns <= MostUnknowns).GroupBy(one => one.Unknowns).OrderBy(size => size.Key))
        {
            // Of runs with as many unknowns, a lower degree is tried only if the higher one was accurate.
            foreach ((int level, int degree, _) in size.OrderByDescending(one => one.Degree))
            {
                Mesh fine = Enumerable.Range(0, level).Aggregate(mesh, (coarse, _) => coarse.Refine());
                string solver = mesh.Dimension == 2 ? "mumps" : "hypre";
                double[] figures = dolfinx.Ask($"{part.Save(fine, level, 1e-3 * part.Accuracy)}\t{degree}\t{solver}");
                runs.Add(new Rival(figures[0], $"P{degree}, refined {level}×", part.Error(figures[1..])));
                Console.Error.WriteLine($"{part.Name}: {runs[^1]}");
                if (!IsAccurate(runs[^1]))
                {
                    break;
                }
            }

            if (runs.Exists(IsAccurate))
            {
                return runs.Where(IsAccurate).MinBy(run => run.Seconds)!;
            }
        }

        return runs.MinBy(run => run.Error)!;
    }

    private sealed record Rival(double Seconds, string Name, double Error);
}

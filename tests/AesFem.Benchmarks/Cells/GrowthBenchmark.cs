using System.Diagnostics;

namespace AesFem.Benchmarks.Cells;

/// <summary>
/// Time and memory of multigrid at order 2 on a grid, on one thread. Each size has a process of its own, whose peak
/// holds the runtime and the mesh too.
/// </summary>
internal static class GrowthBenchmark
{
    /// <summary>Each has ten times the unknowns of the last.</summary>
    private static readonly int[] Sides = [29, 63];

    public static int Run(string[] arguments)
    {
        if (arguments is ["--one", string side])
        {
            SolveAlone(int.Parse(side, System.Globalization.CultureInfo.InvariantCulture));
            return 0;
        }

        Console.WriteLine("| grid | unknowns | iterations | seconds | peak, MB | kB an unknown | time over the last |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        double last = double.NaN;
        foreach (int cells in Sides)
        {
            double[] own =
                Programs.Numbers(Programs.Output("dotnet", Programs.Self, "cells-growth", "--one", $"{cells}"));
            Console.WriteLine($"| {cells}³ | {own[0]:N0} | {own[1]} | {own[2]:F2} | {own[3] / 1e6:F0} "
                + $"| {own[3] / own[0] / 1e3:F2} | {own[2] / last:F1} |");
            last = own[2];
        }

        return 0;
    }

    private static void SolveAlone(int side)
    {
        Problem problem = Wave.On(Mesh.Box(side, side, side));
        var options = new SolveOptions { Order = 2, Preconditioner = Preconditioner.Amg, Threads = 1 };
        Solution first = problem.Solve(options);
        long peak = Process.GetCurrentProcess().PeakWorkingSet64;
        GC.Collect();
        SolveTiming warm = problem.Solve(options).Timing;
        Console.WriteLine($"{first.Solver.Unknowns} {first.Solver.Iterations} {warm.Total.TotalSeconds} {peak}");
    }
}

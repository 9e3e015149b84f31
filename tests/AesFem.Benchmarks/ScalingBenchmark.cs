using System.Diagnostics;
using System.Globalization;

namespace AesFem.Benchmarks;

/// <summary>
/// Time and peak memory against size and threads, on grids. Each case has a process of its own. The peak is that of
/// its first solve, with the runtime and the mesh; the time is that of its fastest.
/// </summary>
internal static class ScalingBenchmark
{
    /// <summary>A case is solved twice, and more until this time is spent.</summary>
    private const double SecondsToRepeat = 3;

    public static int Run(string[] arguments)
    {
        if (arguments is ["--one", string dimension, string side, string method, string threads])
        {
            static int Whole(string word) => int.Parse(word, CultureInfo.InvariantCulture);
            SolveAlone(Whole(dimension), Whole(side), Wave.Options(method, Whole(threads)));
            return 0;
        }

        Console.WriteLine("| grid | nodes | method | threads | assembly, s | solver, s | whole, s | peak, MB "
            + "| kB a node | time / a tenth the nodes | memory / a tenth the nodes | speed-up |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|---|---|");
        Series(2, 162, 512, ["fem", "2"], [1, 2]);
        Series(3, 30, 64, ["fem", "2", "4"], [1, 2]);
        if (arguments is ["--million"])
        {
            Series(3, 46, 100, ["2", "4"], [1]);
        }

        return 0;
    }

    private static void Series(int dimension, int smallSide, int side, string[] methods, int[] threadCounts)
    {
        double nodes = Math.Pow(side, dimension);

        // The sides are whole, so the sizes are not exactly tenfold: a ratio is raised to the power that makes them so.
        double power = 1 / Math.Log10(nodes / Math.Pow(smallSide, dimension));
        foreach (string method in methods)
        {
            Figures small = Measure(dimension, smallSide, method, 1);
            string name = method == "fem" ? method : $"aes {method}";
            Figures? alone = null;
            foreach (int threads in threadCounts)
            {
                Figures own = Measure(dimension, side, method, threads);
                string ratios = alone is null
                    ? $"{Math.Pow(own.Whole / small.Whole, power):F1} | {Math.Pow(own.Peak / small.Peak, power):F1} |"
                    : $"| | {alone.Whole / own.Whole:F2}";
                Console.WriteLine(
                    $"| {side}{(dimension == 2 ? '²' : '³')} | {nodes:N0} | {name} "
                    + $"| {threads} | {own.Assembly:F2} | {own.Solver:F2} | {own.Whole:F2} | {own.Peak / 1e6:F0} "
                    + $"| {own.Peak / nodes / 1e3:F2} | {ratios} |");
                alone ??= own;
            }
        }
    }

    private static Figures Measure(int dimension, int side, string method, int threads)
    {
        double[] figures = Programs.Numbers(Programs.Output(
            "dotnet", Programs.Self, "scaling", "--one", $"{dimension}", $"{side}", method, $"{threads}"));
        return new Figures(figures[0], figures[1], figures[2], figures[3]);
    }

    private static void SolveAlone(int dimension, int side, SolveOptions options)
    {
        Mesh GridOf(int nodes) =>
            dimension == 2 ? Mesh.Rectangle(nodes - 1, nodes - 1) : Mesh.Box(nodes - 1, nodes - 1, nodes - 1);
        Mesh mesh = GridOf(side);
        List<SolveTiming> runs = [];
        long peak = 0;
        while (runs.Count < 2 || runs.Sum(run => run.Total.TotalSeconds) < SecondsToRepeat)
        {
            GC.Collect();
            runs.Add(Wave.On(mesh).Solve(options).Timing);
            peak = runs.Count == 1 ? Process.GetCurrentProcess().PeakWorkingSet64 : peak;
        }

        SolveTiming best = runs.MinBy(run => run.Total)!;
        Console.WriteLine(
            $"{(best.Initialization + best.Assembly).TotalSeconds} {(best.Preconditioner + best.Solver).TotalSeconds} "
            + $"{best.Total.TotalSeconds} {peak}");
    }

    private sealed record Figures(double Assembly, double Solver, double Whole, double Peak);
}

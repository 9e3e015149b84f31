using System.Diagnostics;
using System.Globalization;
using AesFem.Petsc;

namespace AesFem.Benchmarks;

/// <summary>
/// Solves one problem on the unit cube under mpirun, on one rank and on two, with hypre and with GAMG. Each rank has
/// one thread. The time is the whole job's, from starting mpirun to its end; the memory is the largest rank's peak.
/// </summary>
internal static class RanksBenchmark
{
    /// <summary>63³ = 250,047 nodes.</summary>
    private const int DefaultSide = 62;

    public static int Run(string[] arguments)
    {
        if (arguments is ["--rank", string cells])
        {
            SolveAsRank(int.Parse(cells, CultureInfo.InvariantCulture));
            return 0;
        }

        int side = arguments is [string given] ? int.Parse(given, CultureInfo.InvariantCulture) : DefaultSide;
        Console.WriteLine($"{Math.Pow(side + 1, 3):N0} nodes, {6 * Math.Pow(side, 3):N0} cells\n");
        Console.WriteLine("| preconditioner | ranks | iterations | assembly, s | linear solve, s | whole job, s "
            + "| speed-up | peak of a rank, MB | share |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
        foreach (string preconditioner in (string[])["hypre", "gamg"])
        {
            Job one = Measure(side, 1, preconditioner), two = Measure(side, 2, preconditioner);
            if (!(Math.Abs(two.Error - one.Error) <= 1e-4 * one.Error))
            {
                throw new InvalidOperationException($"The error is {one.Error} on one rank and {two.Error} on two.");
            }

            foreach (Job job in (Job[])[one, two])
            {
                Console.WriteLine(
                    $"| {preconditioner} | {job.Ranks} | {job.Iterations} | {job.Assembly:F1} | {job.Solve:F1} "
                    + $"| {job.Seconds:F1} | {one.Seconds / job.Seconds:F2} | {job.PeakBytes / 1e6:F0} "
                    + $"| {100 * job.PeakBytes / one.PeakBytes:F0}% |");
            }
        }

        return 0;
    }

    private static void SolveAsRank(int side)
    {
        static double Exact(Point p) => Math.Sin(4 * p.X + 0.3) * Math.Sin(4 * p.Y + 0.3) * Math.Sin(4 * p.Z + 0.3);
        PetscEngine engine = PetscEngine.Start();
        Solution solution = new Problem(Mesh.Box(side, side, side))
            .WithSource(point => 48 * Exact(point))
            .WithValue("all", Exact)
            .Solve(new SolveOptions { Engine = engine, Threads = 1 });
        SolveTiming timing = solution.Timing;
        Console.WriteLine(
            $"rank {solution.Solver.Iterations} {timing.Assembly.TotalSeconds} "
            + $"{(timing.Preconditioner + timing.Solver).TotalSeconds} {solution.ErrorAgainst(Exact).Max} "
            + $"{Process.GetCurrentProcess().PeakWorkingSet64}");
    }

    private static Job Measure(int side, int ranks, string preconditioner)
    {
        string self = typeof(RanksBenchmark).Assembly.Location;
        var start = new ProcessStartInfo("mpirun", ["-n", $"{ranks}", "dotnet", self, "ranks", "--rank", $"{side}"])
        {
            RedirectStandardOutput = true,
            Environment =
            {
                ["PETSC_OPTIONS"] = $"{Environment.GetEnvironmentVariable("PETSC_OPTIONS")} -pc_type {preconditioner}",
                ["TERM"] = "dumb",
                ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
                ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
                ["OMPI_MCA_btl"] = "self,vader",
                ["OMPI_MCA_oob_tcp_if_include"] = "lo",

                // As the command line is built.
                ["DOTNET_TieredPGO"] = "0",
                ["DOTNET_gcConcurrent"] = "0",
            },
        };
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = clock.Elapsed.TotalSeconds;
        string[][] reports = [.. output.Split('\n').Select(line => line.Split(' ')).Where(words => words[0] == "rank")];
        if (process.ExitCode != 0 || reports.Length != ranks)
        {
            throw new InvalidOperationException($"mpirun failed: {output}");
        }

        double Largest(int column) => reports.Max(words => double.Parse(words[column], CultureInfo.InvariantCulture));
        return new Job(ranks, seconds, Largest(1), Largest(2), Largest(3), Largest(4), Largest(5));
    }

    private sealed record Job(
        int Ranks, double Seconds, double Iterations, double Assembly, double Solve, double Error, double PeakBytes);
}

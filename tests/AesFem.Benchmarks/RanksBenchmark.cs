using System.Diagnostics;
using System.Globalization;
using AesFem.Petsc;

namespace AesFem.Benchmarks;

/// <summary>
/// Solves one problem on the unit cube under mpirun: on one rank, and then on several, with the mesh whole on each or
/// distributed. Each rank has one thread. The time is the whole job's, from starting mpirun to its end; the memory is
/// the largest rank's peak.
/// </summary>
internal static class RanksBenchmark
{
    /// <summary>A million nodes, and the jobs that follow the first. A count such as "2w" keeps the mesh whole.</summary>
    private static readonly string[] Defaults = ["99", "2", "8"];

    public static int Run(string[] arguments)
    {
        if (arguments is ["--rank", string cells, string kind])
        {
            SolveAsRank(Number(cells), IsWhole(kind));
            return 0;
        }

        string[] given = [.. arguments, .. arguments.Length < 2 ? Defaults[arguments.Length..] : []];
        int side = Number(given[0]);
        Console.WriteLine($"{Math.Pow(side + 1, 3):N0} nodes, {6 * Math.Pow(side, 3):N0} cells\n");
        Console.WriteLine("| mesh | ranks | iterations | mesh, s | assembly, s | linear solve, s | whole job, s "
            + "| speed-up | peak of a rank, MB | share |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|");
        Job? one = null;
        foreach (string ranks in given[1..].Prepend("1w"))
        {
            Job job = Measure(side, ranks);
            one ??= job;
            if (!(Math.Abs(job.Error - one.Error) <= 1e-3 * one.Error))
            {
                throw new InvalidOperationException(
                    $"The error is {one.Error} on one rank and {job.Error} on {ranks}.");
            }

            Console.WriteLine(
                $"| {(IsWhole(ranks) ? "whole" : "distributed")} | {Number(ranks)} | {job.Iterations} | {job.Mesh:F1} "
                + $"| {job.Assembly:F1} | {job.Solve:F1} | {job.Seconds:F1} | {one.Seconds / job.Seconds:F2} "
                + $"| {job.PeakBytes / 1e6:F0} | {100 * job.PeakBytes / one.PeakBytes:F0}% |");
        }

        return 0;
    }

    private static bool IsWhole(string ranks) => ranks.EndsWith('w');

    private static int Number(string text) => int.Parse(text.TrimEnd('w'), CultureInfo.InvariantCulture);

    private static void SolveAsRank(int side, bool isWhole)
    {
        static double Exact(Point p) => Math.Sin(4 * p.X + 0.3) * Math.Sin(4 * p.Y + 0.3) * Math.Sin(4 * p.Z + 0.3);
        PetscEngine engine = PetscEngine.Start();
        var clock = Stopwatch.StartNew();
        Mesh mesh = isWhole ? Mesh.Box(side, side, side) : DistributedMesh.Box(engine, side, side, side);
        double meshing = clock.Elapsed.TotalSeconds;
        Solution solution = new Problem(mesh)
            .WithSource(point => 48 * Exact(point))
            .WithValue("all", Exact)
            .Solve(new SolveOptions { Engine = engine, Degree = 2, Threads = 1 });
        SolveTiming timing = solution.Timing;
        Console.WriteLine(
            $"rank {solution.Solver.Iterations} {meshing} {timing.Assembly.TotalSeconds} "
            + $"{(timing.Preconditioner + timing.Solver).TotalSeconds} {solution.ErrorAgainst(Exact).Max} "
            + $"{Process.GetCurrentProcess().PeakWorkingSet64}");
    }

    private static Job Measure(int side, string kind)
    {
        string self = typeof(RanksBenchmark).Assembly.Location;
        int ranks = Number(kind);
        var start = new ProcessStartInfo(
            "mpirun", ["--oversubscribe", "-n", $"{ranks}", "dotnet", self, "ranks", "--rank", $"{side}", kind])
        {
            RedirectStandardOutput = true,
            Environment =
            {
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
        return new Job(seconds, Largest(1), Largest(2), Largest(3), Largest(4), Largest(5), Largest(6));
    }

    private sealed record Job(
        double Seconds, double Iterations, double Mesh, double Assembly, double Solve, double Error, double PeakBytes);
}

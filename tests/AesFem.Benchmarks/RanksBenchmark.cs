using System.Diagnostics;
using System.Globalization;
using AesFem.Petsc;

namespace AesFem.Benchmarks;

/// <summary>
/// Solves one problem on the unit cube under mpirun: on one rank, and then on several, each with one thread. The cells
/// are of order 2, or with <c>--nodal</c> it is the nodal form. Several ranks distribute the mesh, or with
/// <c>--whole</c> each holds it. A job's time is from starting mpirun to its end; the memory is a rank's peak.
/// </summary>
internal static class RanksBenchmark
{
    /// <summary>The grid's side for a million unknowns.</summary>
    private const int SideOfCells = 50, SideOfNodes = 99;

    /// <summary>The jobs differ only by the solver's error, in a field of size 1.</summary>
    private const double Agreement = 1e-6;

    public static int Run(string[] arguments)
    {
        bool isNodal = arguments.Contains("--nodal");
        string[] flags = [.. arguments.Where(word => word is "--nodal" or "--whole")];
        int[] numbers = [.. arguments.Where(word => word != "--rank" && !flags.Contains(word)).Select(Number)];
        int side = numbers is [int given, ..] ? given : isNodal ? SideOfNodes : SideOfCells;
        if (arguments.Contains("--rank"))
        {
            SolveAsRank(side, isNodal, isDistributed: numbers[1] > 1 && !flags.Contains("--whole"));
            return 0;
        }

        Console.WriteLine($"{Math.Pow((isNodal ? side : 2 * side) + 1, 3):N0} unknowns, "
            + $"{6 * Math.Pow(side, 3):N0} cells\n");
        Console.WriteLine("| ranks | iterations | mesh, s | assembly, s | linear solve, s | whole solve, s | speed-up "
            + "| whole job, s | speed-up | peak of a rank, MB | share |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|---|");
        Job? one = null;
        foreach (int ranks in (numbers.Length > 1 ? numbers[1..] : [2]).Prepend(1).Distinct())
        {
            Job job = Measure(side, ranks, flags);
            one ??= job;
            if (!(Math.Abs(job.Value - one.Value) <= Agreement))
            {
                throw new InvalidOperationException($"One rank gives {one.Value}, and {ranks} give {job.Value}.");
            }

            Console.WriteLine($"| {ranks} | {job.Iterations} | {job.Mesh:F1} | {job.Assembly:F1} | {job.Linear:F1} "
                + $"| {job.Solve:F1} | {one.Solve / job.Solve:F2} | {job.Seconds:F1} | {one.Seconds / job.Seconds:F2} "
                + $"| {job.PeakBytes / 1e6:F0} | {100 * job.PeakBytes / one.PeakBytes:F0}% |");
        }

        return 0;
    }

    private static int Number(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out int number)
        ? number
        : throw new UsageException($"\"{text}\" is neither a side, a count of ranks, --nodal nor --whole.");

    private static void SolveAsRank(int side, bool isNodal, bool isDistributed)
    {
        PetscEngine engine = PetscEngine.Start();
        var clock = Stopwatch.StartNew();
        Mesh mesh = isDistributed ? DistributedMesh.Box(engine, side, side, side) : Mesh.Box(side, side, side);
        double meshing = clock.Elapsed.TotalSeconds;
        var options = new SolveOptions { Engine = engine, Order = isNodal ? 1 : 2, Bars = false, Threads = 1 };
        Solution solution = Wave.On(mesh).Solve(options);
        SolveTiming timing = solution.Timing;
        Console.WriteLine(
            $"rank {solution.Solver.Iterations} {meshing} {timing.Assembly.TotalSeconds} "
            + $"{(timing.Preconditioner + timing.Solver).TotalSeconds} {timing.Total.TotalSeconds} "
            + $"{solution.ValueAt(new Point(0.3, 0.4, 0.5))} {Process.GetCurrentProcess().PeakWorkingSet64}");
    }

    private static Job Measure(int side, int ranks, string[] flags)
    {
        string[] rank = ["dotnet", Programs.Self, "ranks", "--rank", $"{side}", $"{ranks}"];
        var start = new ProcessStartInfo(
            "mpirun", ["--oversubscribe", "-n", $"{ranks}", .. rank, .. flags])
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
        return new Job(seconds, Largest(1), Largest(2), Largest(3), Largest(4), Largest(5), Largest(6), Largest(7));
    }

    private sealed record Job(
        double Seconds, double Iterations, double Mesh, double Assembly, double Linear, double Solve, double Value,
        double PeakBytes);
}

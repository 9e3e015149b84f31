using System.Diagnostics;
using System.Globalization;
using AesFem.Formats;

namespace AesFem.Benchmarks;

/// <summary>
/// Times the first read of a Gmsh file in a fresh process, in processor time over all threads. "Read" ends with arrays
/// of nodes, cells and groups, as meshio does; "load" goes on to check, connect and orient the mesh. Neither side's
/// start-up is counted, but compiling our reader is.
/// </summary>
internal static class ReadBenchmark
{
    private const int Repeats = 2;

    private const string Meshio = """
        import meshio, resource, sys, time
        start = time.process_time()
        mesh = meshio.read(sys.argv[1], "gmsh")
        seconds = time.process_time() - start
        peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(seconds, seconds, peak, len(mesh.get_cells_type("tetra")))
        """;

    public static int Run(string[] arguments)
    {
        if (arguments is ["--load", string file])
        {
            TimeSpan start = Environment.CpuUsage.TotalTime;
            using Stream stream = MeshFile.Open(file);
            MeshDraft draft = MeshFile.Read(stream, file, onDisk: true);
            double read = (Environment.CpuUsage.TotalTime - start).TotalSeconds;
            Mesh mesh = MeshBuilder.Build(draft, file);
            double load = (Environment.CpuUsage.TotalTime - start).TotalSeconds;
            Console.WriteLine($"{read} {load} {Process.GetCurrentProcess().PeakWorkingSet64} {mesh.CellCount}");
            return 0;
        }

        int cells = arguments is [string count] ? int.Parse(count, CultureInfo.InvariantCulture) : 1_000_000;
        DirectoryInfo folder = Directory.CreateTempSubdirectory("aesfem-read-");
        try
        {
            Console.WriteLine("| file | cells | meshio, s | meshio / read | meshio / load | peak MB | meshio's MB |");
            Console.WriteLine("|---|---|---|---|---|---|---|");
            Compare(folder.FullName, cells / 4, "4.1 text", "-format", "msh41");
            Compare(folder.FullName, cells, "4.1 text", "-format", "msh41");
            Compare(folder.FullName, cells, "4.1 binary", "-format", "msh41", "-bin");
            Compare(folder.FullName, cells, "2.2 text", "-format", "msh22");
            return 0;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Compare(string folder, int cells, string label, params string[] format)
    {
        // Extruding is much quicker than meshing freely. The size keeps the coordinates from being short decimals.
        int side = (int)Math.Ceiling(Math.Cbrt(cells / 6.0));
        string script = Path.Combine(folder, "cube.geo"), file = Path.Combine(folder, "cube.msh");
        File.WriteAllText(script, $$"""
            Point(1) = {0, 0, 0};
            Extrude {Pi, 0, 0} { Point{1}; Layers{{{side}}}; }
            Extrude {0, Pi, 0} { Curve{1}; Layers{{{side}}}; }
            Extrude {0, 0, Pi} { Surface{5}; Layers{{{side}}}; }
            Physical Volume("solid") = {1};
            Physical Surface("base") = {5};
            """);
        Programs.Output("gmsh", ["-3", script, "-o", file, .. format]);
        List<Reading> ours = [], theirs = [];
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            ours.Add(Measure("dotnet", Programs.Self, "read", "--load", file));
            theirs.Add(Measure(Programs.Python, "-c", Meshio, file));
        }

        Reading own = ours.MinBy(reading => reading.Seconds)!, peer = theirs.MinBy(reading => reading.Seconds)!;
        if (own.Cells != peer.Cells)
        {
            throw new InvalidOperationException($"AesFem read {own.Cells} cells and meshio {peer.Cells}.");
        }

        Console.WriteLine(
            $"| {label} | {own.Cells:N0} | {peer.Seconds:F2} | {peer.Seconds / own.Seconds:F1} "
            + $"| {peer.Seconds / own.LoadSeconds:F1} | {own.PeakBytes / 1e6:F0} | {peer.PeakBytes / 1e6:F0} |");
    }

    private static Reading Measure(string program, params string[] arguments)
    {
        double[] figures = Programs.Numbers(Programs.Output(program, arguments));
        return new Reading(figures[0], figures[1], figures[2], figures[3]);
    }

    private sealed record Reading(double Seconds, double LoadSeconds, double PeakBytes, double Cells);
}

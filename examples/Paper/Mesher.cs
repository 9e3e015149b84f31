using System.Diagnostics;

namespace Paper;

/// <summary>An outside program that meshes the unit square or cube.</summary>
/// <param name="Name">Its name in tables.</param>
/// <param name="Dimension">That of its meshes.</param>
/// <param name="Density">About how many nodes it makes, times the size to the power of the dimension.</param>
/// <param name="Input">The name and text of the file that it reads.</param>
/// <param name="Arguments">Its arguments for a size of cell.</param>
/// <param name="Output">The file that it writes.</param>
internal sealed record Mesher(
    string Name, int Dimension, double Density, (string Name, string Text) Input, Func<double, string> Arguments,
    string Output)
{
    /// <summary>The share by which a mesh may miss the paper's count of nodes.</summary>
    private const double CountTolerance = 0.02;

    private const int Attempts = 6;

    private const string Square = """
        Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
        Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1}; Physical Surface(1) = {1};
        """;

    // Eight corners; six faces of one polygon each; no holes or regions.
    private const string Cube = """
        8 3 0 0
        1 0 0 0
        2 1 0 0
        3 1 1 0
        4 0 1 0
        5 0 0 1
        6 1 0 1
        7 1 1 1
        8 0 1 1
        6 0
        1
        4 1 2 3 4
        1
        4 5 6 7 8
        1
        4 1 2 6 5
        1
        4 2 3 7 6
        1
        4 3 4 8 7
        1
        4 4 1 5 8
        0
        0
        """;

    /// <summary>Delaunay refinement without smoothing, which is what the paper's Triangle does.</summary>
    public static Mesher Gmsh { get; } = new(
        "Gmsh", 2, 1.33, ("square.geo", Square),
        size => $"square.geo -2 -algo del2d -smooth 0 -clmax {size:F9} -nt 1 -v 2 -bin -o square.msh", "square.msh");

    /// <summary>TetGen's default bound on shape, and a bound on volume.</summary>
    public static Mesher TetGen { get; } = new(
        "TetGen", 3, 0.34, ("cube.poly", Cube), size => $"-pqQFa{Math.Pow(size, 3):F12} cube.poly", "cube.1.ele");

    public string Program => Name.ToLowerInvariant();

    /// <summary>The file of a mesh with about this many nodes, which is made unless the folder has it.</summary>
    public string Cached(int nodes, string folder)
    {
        string path = Path.Combine(folder, $"{Program}-{nodes}.msh");
        if (!File.Exists(path))
        {
            Directory.CreateDirectory(folder);
            WithNodes(nodes).Save(path);
        }

        return path;
    }

    /// <summary>Neither program takes a count of nodes, so this corrects the size until the count is near.</summary>
    private Mesh WithNodes(int nodes)
    {
        double size = Math.Pow(Density / nodes, 1.0 / Dimension);
        for (int attempt = 1; ; attempt++)
        {
            Mesh mesh = WithSize(size);
            Console.Error.WriteLine($"{Name} made {mesh.NodeCount:N0} nodes, aiming at {nodes:N0}.");
            double excess = (double)mesh.NodeCount / nodes;
            if (Math.Abs(excess - 1) <= CountTolerance || attempt == Attempts)
            {
                return mesh;
            }

            size *= Math.Pow(excess, 1.0 / Dimension);
        }
    }

    private Mesh WithSize(double size)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("aesfem-paper-");
        try
        {
            File.WriteAllText(Path.Combine(scratch.FullName, Input.Name), Input.Text + "\n");
            var start = new ProcessStartInfo(Program, Arguments(size)) { WorkingDirectory = scratch.FullName };
            start.RedirectStandardOutput = true;
            using Process process = Process.Start(start)!;
            string said = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0
                ? Mesh.Load(Path.Combine(scratch.FullName, Output))
                : throw new IOException($"'{Program} {start.Arguments}' ended with code {process.ExitCode}. {said}");
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}

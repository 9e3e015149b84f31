using System.Diagnostics;

namespace AesFem.Benchmarks;

/// <summary>
/// The benchmarks' problem: −∇²u = f on the unit square or cube, with u = Π sin(4x + 0.3) on the boundary.
/// </summary>
internal static class Wave
{
    public static double Exact(int dimension, Point p) =>
        Math.Sin((4 * p.X) + 0.3) * Math.Sin((4 * p.Y) + 0.3) * (dimension == 2 ? 1 : Math.Sin((4 * p.Z) + 0.3));

    public static Problem On(Mesh mesh)
    {
        int dimension = mesh.Dimension;
        return new Problem(mesh)
            .WithSource(p => 16 * dimension * Exact(dimension, p))
            .WithValue("all", p => Exact(dimension, p));
    }

    /// <summary>The options for "fem", "aes2", or a degree of the default method such as "4".</summary>
    public static SolveOptions Options(string method, int threads) => method switch
    {
        "fem" => new SolveOptions { Method = Method.Fem, Threads = threads },
        "aes2" => new SolveOptions { Method = Method.Aes2, Threads = threads },
        _ => new SolveOptions { Degree = method[0] - '0', Threads = threads },
    };

    /// <summary>Times the whole of a solve on a new problem.</summary>
    public static (double Seconds, Solution Solution) Solve(Mesh mesh, SolveOptions options)
    {
        var clock = Stopwatch.StartNew();
        Solution solution = On(mesh).Solve(options);
        return (clock.Elapsed.TotalSeconds, solution);
    }
}

namespace AesFem.Cli.Commands;

/// <summary>
/// Most of a small solve's time goes to compiling the vector kernels and loading types. While this process reads its
/// case and mesh, an idle core does that work, by solving a tiny problem and discarding the answer.
/// </summary>
internal static class Rehearsal
{
    /// <summary>Enough cells a side for fronts that use every dense kernel.</summary>
    private const int Side = 5;

    /// <summary>Starts one before a solve, unless the arguments ration the cores.</summary>
    public static void StartFor(string[] arguments)
    {
        static bool Rations(string word) =>
            word.StartsWith("--threads", StringComparison.Ordinal) || word.StartsWith("--engine", StringComparison.Ordinal);

        if (arguments is ["solve" or "study", ..] && Environment.ProcessorCount > 1 && !Array.Exists(arguments, Rations))
        {
            new Thread(Run) { IsBackground = true }.Start();
        }
    }

    private static void Run()
    {
        try
        {
            Solution solution = new Problem(Mesh.Box(Side, Side, Side))
                .WithFlow("xmin", 1).WithTransfer("xmax", 1, 0)
                .Solve(new SolveOptions { Threads = 1, Bars = false });
            GC.KeepAlive((solution.ValueAt(default), solution.Flows, solution.Integral));
        }
        catch (OutOfMemoryException)
        {
            // The real solve took the memory, and reports that itself.
        }
    }
}

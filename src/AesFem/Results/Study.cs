namespace AesFem;

/// <summary>One problem solved on a mesh and on its uniform refinements, to show how the results converge.</summary>
public sealed class Study
{
    /// <summary>Less than any solve takes, so that only a study that cannot fit is refused before it starts.</summary>
    private const double LeastBytesPerCell = 200;

    private const double RoundingNoise = 1e-14;

    private readonly double noise;

    private Study(Solution[] levels)
    {
        Levels = Array.AsReadOnly(levels);

        // The solver's error is somewhat larger than its residual.
        noise = 10 * Math.Max(RoundingNoise, levels.Max(level => level.Solver.Residual));
        if (levels is [.., Solution coarse, Solution middle, Solution fine])
        {
            int nodes = coarse.Mesh.NodeCount;
            double earlier = Change(coarse, middle, nodes), later = Change(middle, fine, nodes);
            Rate = earlier > noise * Size(fine) ? Trend.RateOf(earlier / later) : null;
        }
    }

    /// <summary>The solution on each mesh, the problem's own first.</summary>
    public IReadOnlyList<Solution> Levels { get; }

    /// <summary>
    /// The order of convergence of the nodal values, from their root-mean-square changes over the three finest levels.
    /// It is null with two levels, and where the levels agree as closely as they were solved.
    /// </summary>
    public double? Rate { get; }

    /// <summary>
    /// Solves a problem on its mesh, and again each time that <see cref="Mesh.Refine"/> has halved the edges.
    /// </summary>
    /// <param name="problem">The problem on the coarsest mesh.</param>
    /// <param name="levels">
    /// The number of meshes, 2 or more. Each has 4 times the cells of the last in 2D, and 8 times in 3D.
    /// </param>
    /// <param name="options">How each level is solved.</param>
    /// <param name="progress">Hears how far each level has come.</param>
    /// <param name="cancellationToken">Stops the study.</param>
    /// <exception cref="InvalidProblemException">
    /// The problem is ill-posed, or the finest mesh cannot fit in memory.
    /// </exception>
    /// <exception cref="ConvergenceException">The linear solver did not converge on some level.</exception>
    public static Study Run(
        Problem problem,
        int levels = 3,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        CheckSize(problem.Mesh, Require.That(levels, levels >= 2, "The levels must be 2 or more"));
        options?.WithoutAccuracy("a study, which refines everywhere,");
        var solutions = new Solution[levels];
        for (int level = 0; level < levels; level++)
        {
            problem = level == 0 ? problem : problem.Refine();
            OnLevel? listener = progress is null ? null : new OnLevel(progress, level);
            solutions[level] = problem.Solve(options ??= new SolveOptions(), listener, cancellationToken);

            // A finer level must not fall to a lower order by its size.
            options = solutions[level].Order > 1 ? options with { Order = solutions[level].Order } : options;
        }

        return new Study(solutions);
    }

    /// <summary>How a quantity, such as a flow or the value at a point, converges, and to what.</summary>
    /// <param name="quantity">Reads the quantity from a solution.</param>
    public Trend TrendOf(Func<Solution, double> quantity)
    {
        ArgumentNullException.ThrowIfNull(quantity);
        return Trend.OfValues([.. Levels.Select(quantity)], noise);
    }

    /// <summary>How the error against an exact solution falls, in each of the <see cref="ErrorNorms"/>.</summary>
    /// <param name="exact">The exact solution.</param>
    public (Trend L2, Trend Max) ErrorsAgainst(Func<Point, double> exact)
    {
        ErrorNorms[] errors = [.. Levels.Select(level => level.ErrorAgainst(exact))];
        bool aboveNoise = errors[^2].Max > noise * Size(Levels[^2]);
        return (Trend.OfErrors(Array.ConvertAll(errors, error => error.L2), aboveNoise),
            Trend.OfErrors(Array.ConvertAll(errors, error => error.Max), aboveNoise));
    }

    private static double Size(Solution solution) => Math.Max(Math.Abs(solution.Min), Math.Abs(solution.Max));

    /// <summary>
    /// Refinement keeps the old nodes' indices, so the first nodes are the same points on every level.
    /// </summary>
    private static double Change(Solution before, Solution after, int nodes) =>
        Math.Sqrt(Enumerable.Range(0, nodes).Average(node => Math.Pow(after.Values[node] - before.Values[node], 2)));

    private static void CheckSize(Mesh mesh, int levels)
    {
        double room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / LeastBytesPerCell / mesh.CellCount;
        int most = 1 + (int)(Math.Log2(Math.Max(room, 1)) / mesh.Dimension);
        if (levels > most)
        {
            throw new InvalidProblemException(
                $"{levels} levels are too many: each has {1 << mesh.Dimension} times the cells of the last, "
                + $"and the memory holds at most {most}. Use fewer levels or a coarser mesh.");
        }
    }

    private sealed class OnLevel(IProgress<SolveProgress> listener, int level) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => listener.Report(value with { Level = level });
    }
}

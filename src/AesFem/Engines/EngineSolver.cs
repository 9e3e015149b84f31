using System.Diagnostics;
using System.Numerics;

namespace AesFem.Engines;

/// <summary>An engine's solver, as the core sees it, for one rank's rows of one system.</summary>
internal sealed class EngineSolver(Engine engine, SolveOptions options, Core.RowSystem own, CancellationToken cancellation)
    : Core.IRowSolver
{
    public static Core.Engine ToCore(Engine engine, SolveOptions options, CancellationToken cancellation) =>
        new(new EngineTeam(engine), rows => new EngineSolver(engine, options, rows, cancellation));

    /// <summary>Runs a solve of the core on the options' engine, or on this process alone if they name none.</summary>
    public static T Run<T>(SolveOptions options, Mesh mesh, Func<T> solve, CancellationToken cancellation)
    {
        if (options.Engine is not Engine shared)
        {
            cancellation.ThrowIfCancellationRequested();
            return Faults.Translate(solve);
        }

        T? result = default;
        shared.Together(() =>
        {
            Begin(options, mesh);
            result = Faults.Translate(solve);
            shared.Forget();
        });
        return result!;
    }

    /// <summary>Readies the options' engine, if they name one, for a rank inside <see cref="Engine.Together"/>.</summary>
    public static void Begin(SolveOptions options, Mesh mesh)
    {
        if (options.Engine is Engine engine)
        {
            engine.Forget();
            engine.Check(options);
            CheckAlike(engine, options, mesh.Inner);
        }
    }

    public Core.LinearSolution Solve(double tolerance, double[] load) => Solve(tolerance, isCorrection: false, load);

    public Core.LinearSolution Correct(double tolerance, double[] load)
    {
        try
        {
            return Solve(tolerance, isCorrection: true, load);
        }
        catch (ConvergenceException fault)
        {
            // The core may do without a solve that only improves an answer.
            throw new Core.SolverException(fault.Message, fault.Iterations, fault.Residual);
        }
    }

    private static CoarseLevel LevelOf(Core.SparseMatrix prolongation, int ownUnknowns)
    {
        int entries = Core.SparseMatrixModule.entryCount(prolongation);
        return new CoarseLevel
        {
            Unknowns = prolongation.Columns,
            OwnUnknowns = ownUnknowns,
            RowStarts = prolongation.RowStart.AsMemory(0, prolongation.Rows + 1),
            Columns = prolongation.ColumnIndex.AsMemory(0, entries),
            Values = prolongation.Values.AsMemory(0, entries),
        };
    }

    private Core.LinearSolution Solve(double tolerance, bool isCorrection, double[] load)
    {
        Core.SparseMatrix rows = own.Matrix;
        if (rows.Columns == 0)
        {
            return new Core.LinearSolution([], "none", 0, 0, [0], 0, 0);
        }

        int entries = Core.SparseMatrixModule.entryCount(rows);
        if (!IsFinite(rows.Values.AsSpan(0, entries)) || !IsFinite(load))
        {
            throw new InvalidProblemException(
                "the linear system holds a value that is not finite. Check the coefficients and their units.");
        }

        double done = 0;
        void Report(double residual) => engine.Together(() =>
        {
            cancellation.ThrowIfCancellationRequested();
            done = residual < 1 ? Math.Clamp(Math.Log(residual) / Math.Log(tolerance), done, 1) : done;
            own.Progress(done);
        });

        var system = new EngineSystem(options with { Tolerance = tolerance }, Report)
        {
            Unknowns = rows.Columns,
            FirstRow = own.FirstRow,
            RowStarts = rows.RowStart.AsMemory(0, rows.Rows + 1),
            Columns = rows.ColumnIndex.AsMemory(0, entries),
            Values = rows.Values.AsMemory(0, entries),
            Load = load,
            IsCorrection = isCorrection,
            Components = own.Components,
            Coarse = own.Coarse?.Value is ({ Columns: > 0 } prolongation, int count) ? LevelOf(prolongation, count) : null,
        };
        engine.Meet();
        long start = Stopwatch.GetTimestamp();
        EngineSolution solved = engine.SolveAgain(this, system);
        TimeSpan iterating = Stopwatch.GetElapsedTime(start) - solved.PreconditionerTime;
        Report(0);
        return new Core.LinearSolution(
            [.. solved.Values],
            solved.Name,
            solved.History.Count - 1,
            solved.Residual,
            [.. solved.History],
            solved.PreconditionerTime.TotalSeconds,
            iterating.TotalSeconds);
    }

    private static void CheckAlike(Engine engine, SolveOptions options, Core.Mesh mesh) => engine.CheckAlike(
    [
        mesh.Subdomain is null ? Fingerprint(mesh) : mesh.Subdomain.Value.NodeCount,
        (int)options.Method, options.Order ?? 0, options.GivenDegree ?? 0, options.EstimateError ? 1 : 0,
        (int)options.Preconditioner, options.MaxIterations, options.MaxNodes ?? 0,
        (float)(options.Accuracy ?? 0), options.Bars == true ? 1 : 0,
    ]);

    /// <summary>A hash of the nodes and cells, short enough that its sum over the ranks is exact.</summary>
    public static uint Fingerprint(Core.Mesh mesh)
    {
        uint hash = 0;
        foreach (Core.Point position in mesh.Positions)
        {
            foreach (double coordinate in (ReadOnlySpan<double>)[position.X, position.Y, position.Z])
            {
                hash = BitOperations.Crc32C(hash, BitConverter.DoubleToUInt64Bits(coordinate));
            }
        }

        return mesh.Topology.Cells.Aggregate(hash, (sum, node) => BitOperations.Crc32C(sum, (uint)node));
    }

    private static bool IsFinite(ReadOnlySpan<double> values)
    {
        // 0 × v is 0 unless v is infinite or NaN.
        double sum = 0;
        foreach (double value in values)
        {
            sum += 0 * value;
        }

        return sum == 0;
    }
}

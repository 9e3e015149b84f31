using System.Diagnostics;
using System.Numerics;
using Microsoft.FSharp.Core;

namespace AesFem.Engines;

/// <summary>An engine as the core sees it, for one linear system's options.</summary>
internal sealed class EngineCommunicator(Engine engine, SolveOptions options, Core.Options inner)
    : Core.ICommunicator, Core.ITwoLevel
{
    public int Rank => engine.Rank;

    public int Size => engine.Ranks;

    /// <summary>The core's solution, for a rank that is inside <see cref="Engine.Together"/>.</summary>
    public static Core.Solution Solve(
        SolveOptions options,
        Core.Accuracy? accuracy,
        Core.Problem problem,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellation)
    {
        (var communicators, Core.Options own) = For(options, problem, progress, cancellation);
        return accuracy is null
            ? Core.Solver.solveIn(communicators, own, problem)
            : Core.Solver.solveToIn(communicators, accuracy, own, problem);
    }

    /// <summary>Runs a solve of the core on the options' engine, or on this process alone if they name none.</summary>
    public static T Run<T>(
        SolveOptions options,
        Mesh mesh,
        IProgress<SolveProgress>? progress,
        Func<FSharpFunc<Core.Options, Core.ICommunicator>, Core.Options, T> solve,
        CancellationToken cancellation)
    {
        T With(Func<Core.Options, Core.ICommunicator> communicator, IProgress<SolveProgress>? listener) =>
            Faults.Translate(() => solve(FuncConvert.FromFunc(communicator), options.ToCore(listener, cancellation)));

        if (options.Engine is not Engine shared)
        {
            cancellation.ThrowIfCancellationRequested();
            return With(Core.Communicator.alone, progress);
        }

        T? result = default;
        shared.Together(() =>
        {
            shared.Forget();
            shared.Check(options);
            CheckAlike(shared, options, mesh.Inner);
            result = With(each => new EngineCommunicator(shared, options, each), new Pulsing(shared, progress));
            shared.Forget();
        });
        return result!;
    }

    /// <summary>The core's communicators and options, on an engine or on this process alone.</summary>
    public static (FSharpFunc<Core.Options, Core.ICommunicator> Communicators, Core.Options Options) For(
        SolveOptions options, Core.Problem problem, IProgress<SolveProgress>? progress, CancellationToken cancellation)
    {
        if (options.Engine is not Engine engine)
        {
            return (FuncConvert.FromFunc<Core.Options, Core.ICommunicator>(Core.Communicator.alone), options.ToCore(progress, cancellation));
        }

        engine.Forget();
        engine.Check(options);
        CheckAlike(engine, options, problem.Mesh);
        return (
            FuncConvert.FromFunc<Core.Options, Core.ICommunicator>(each => new EngineCommunicator(engine, options, each)),
            options.ToCore(new Pulsing(engine, progress), cancellation));
    }

    public void Sum(double[] values)
    {
        engine.Meet();
        engine.Sum(values);
    }

    public Core.IRowSolver Prepare(Core.SolverSettings settings, bool symmetric, int firstRow, Core.SparseMatrix rows) =>
        new RowSolver(this, firstRow, rows, null);

    public Core.IRowSolver PrepareBlocks(
        Core.SolverSettings settings, bool symmetric, int firstRow, Core.BlockSystem system) =>
        new RowSolver(this, firstRow * system.Matrix.Size, Core.BlockMatrixModule.expand(system.Matrix), system);

    public Core.IRowSolver PrepareTwoLevel(
        int firstRow, Core.SparseMatrix rows, Core.SparseMatrix prolongation, int coarseRows)
    {
        int entries = Core.SparseMatrixModule.entryCount(prolongation);
        var coarse = new CoarseLevel
        {
            Unknowns = prolongation.Columns,
            OwnUnknowns = coarseRows,
            RowStarts = prolongation.RowStart.AsMemory(0, prolongation.Rows + 1),
            Columns = prolongation.ColumnIndex.AsMemory(0, entries),
            Values = prolongation.Values.AsMemory(0, entries),
        };
        return new RowSolver(this, firstRow, rows, null) { Coarse = coarse.Unknowns > 0 ? coarse : null };
    }

    private Core.LinearSolution Solve(RowSolver solver, double tolerance, bool isCorrection, double[] load)
    {
        (int firstRow, Core.SparseMatrix rows, Core.BlockSystem? blocks) = solver.Matrix;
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
            inner.Workers.Cancellation.ThrowIfCancellationRequested();
            done = residual < 1 ? Math.Clamp(Math.Log(residual) / Math.Log(tolerance), done, 1) : done;
            inner.Progress.Invoke(Core.Stage.Solving).Invoke(done);
        });

        var system = new EngineSystem(options with { Tolerance = tolerance }, Report)
        {
            Unknowns = rows.Columns,
            FirstRow = firstRow,
            RowStarts = rows.RowStart.AsMemory(0, rows.Rows + 1),
            Columns = rows.ColumnIndex.AsMemory(0, entries),
            Values = rows.Values.AsMemory(0, entries),
            Load = load,
            IsCorrection = isCorrection,
            BlockSize = blocks?.Matrix.Size ?? 1,
            MotionCount = blocks?.MotionCount ?? 0,
            Motions = blocks?.Motions,
            Coarse = solver.Coarse,
        };
        engine.Meet();
        long start = Stopwatch.GetTimestamp();
        EngineSolution solved = engine.SolveAgain(solver, system);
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
        (float)(options.Accuracy ?? 0),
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

    private sealed class RowSolver(
        EngineCommunicator owner, int firstRow, Core.SparseMatrix rows, Core.BlockSystem? blocks) : Core.IRowSolver
    {
        public (int FirstRow, Core.SparseMatrix Rows, Core.BlockSystem? Blocks) Matrix => (firstRow, rows, blocks);

        public CoarseLevel? Coarse { get; init; }

        public Core.LinearSolution Solve(double tolerance, double[] load) =>
            owner.Solve(this, tolerance, isCorrection: false, load);

        public Core.LinearSolution Correct(double tolerance, double[] load)
        {
            try
            {
                return owner.Solve(this, tolerance, isCorrection: true, load);
            }
            catch (ConvergenceException fault)
            {
                // The core may do without a solve that only improves an answer.
                throw new Core.SolverException(fault.Message, fault.Iterations, fault.Residual);
            }
        }
    }

    /// <summary>The core reports progress every few milliseconds, on the solve's own thread.</summary>
    private sealed class Pulsing(Engine engine, IProgress<SolveProgress>? listener) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value)
        {
            engine.Pulse();
            listener?.Report(value);
        }
    }
}

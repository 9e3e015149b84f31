namespace AesFem.Core

open System
open AesFem.Core.Sparse

[<RequireQualifiedAccess>]
module LinearSolver =
    let internal check (settings: SolverSettings) (symmetric: bool) : unit =
        if not (settings.Tolerance > 0.0 && settings.Tolerance < 1.0) then
            invalidArg (nameof settings) $"The tolerance must lie between 0 and 1, but is %g{settings.Tolerance}."

        if not (settings.Drop >= 0.0 && Double.IsFinite settings.Drop) then
            invalidArg (nameof settings) $"The drop tolerance must be 0 or more, but is %g{settings.Drop}."

        if settings.MaxIterations < 1 then
            invalidArg (nameof settings) $"The iterations must be limited to 1 or more, not %d{settings.MaxIterations}."

        if settings.Preconditioner = Preconditioner.Ic && not symmetric then
            "incomplete Cholesky (\"ic\") needs a symmetric system, which only fem and orders 2 to 4 give, with no "
            + "velocity, negative reaction or inverted cell. Use the preconditioner \"ilut\" or \"auto\"."
            |> ProblemException
            |> raise

    let private notFinite (what: string) : exn =
        ProblemException
            $"the linear system's %s{what} holds a value that is not finite. Check the coefficients and their units."

    let internal checkValues (workers: Workers) (values: float[]) (count: int) : unit =
        Workers.ranges workers 65536 count (fun _ first last ->
            if not (Double.IsFinite(Vectors.largestIn values first last)) then
                raise (notFinite "matrix"))

    let internal checkMatrix (workers: Workers) (matrix: SparseMatrix) : unit =
        if matrix.Rows <> matrix.Columns then
            invalidArg (nameof matrix) $"The matrix must be square, but is %d{matrix.Rows} × %d{matrix.Columns}."

        checkValues workers matrix.Values (SparseMatrix.entryCount matrix)

    let internal prepareOn
        (workers: Workers)
        (settings: SolverSettings)
        (symmetric: bool)
        (matrix: SparseMatrix)
        (rungs: Rung list)
        : PreparedSolver =
        check settings symmetric
        checkMatrix workers matrix

        { Rows = matrix.Rows
          Settings = settings
          Ladder = Ladder(workers, settings, symmetric, LinearMap.ofSparse matrix, rungs) }

    let prepare
        (workers: Workers)
        (settings: SolverSettings)
        (symmetric: bool)
        (matrix: SparseMatrix)
        : PreparedSolver =
        prepareOn workers settings symmetric matrix (Preconditioners.ladder workers settings symmetric matrix)

    let internal applyTo
        (tolerance: float)
        (isCorrection: bool)
        (progress: float -> unit)
        (solver: PreparedSolver)
        (load: float[])
        : LinearSolution =
        if load.Length <> solver.Rows then
            invalidArg (nameof load) $"It has %d{load.Length} values, for %d{solver.Rows} rows."

        let largest, ladder, best = Vectors.largest load, solver.Ladder, ref 1.0

        if not (Double.IsFinite largest) then
            raise (notFinite "load")

        let report (residual: float) =
            if residual < best.Value then best.Value <- residual
            progress (min 1.0 (abs (log best.Value / log tolerance)))

        let solution =
            lock ladder (fun () ->
                if largest = 0.0 then ladder.Zero else ladder.Solve(report, tolerance, isCorrection, load))

        if not (Double.IsFinite(Vectors.largest solution.Values)) then
            raise (notFinite "solution")

        progress 1.0
        solution

    let apply (solver: PreparedSolver) (load: float[]) : LinearSolution =
        applyTo solver.Settings.Tolerance false ignore solver load

    let solve
        (workers: Workers)
        (progress: float -> unit)
        (settings: SolverSettings)
        (symmetric: bool)
        (matrix: SparseMatrix)
        (load: float[])
        : LinearSolution =
        applyTo settings.Tolerance false progress (prepare workers settings symmetric matrix) load

namespace AesFem.Core

open System
open AesFem.Core.Sparse

/// Solves sparse linear systems by preconditioned Krylov methods.
[<RequireQualifiedAccess>]
module LinearSolver =
    let private checkSettings (settings: SolverSettings) : unit =
        if not (settings.Tolerance > 0.0 && settings.Tolerance < 1.0) then
            invalidArg (nameof settings) $"The tolerance must lie between 0 and 1, but is %g{settings.Tolerance}."

        if not (settings.Drop >= 0.0 && Double.IsFinite settings.Drop) then
            invalidArg (nameof settings) $"The drop tolerance must be 0 or more, but is %g{settings.Drop}."

        if settings.MaxIterations < 1 then
            invalidArg (nameof settings) $"The iterations must be limited to 1 or more, not %d{settings.MaxIterations}."

    let private notFinite (what: string) : exn =
        ProblemException
            $"the linear system's %s{what} holds a value that is not finite. Check the coefficients and their units."

    /// Refuses a matrix that is not square, or has an entry that is not finite.
    let internal checkMatrix (workers: Workers) (matrix: SparseMatrix) : unit =
        if matrix.Rows <> matrix.Columns then
            invalidArg (nameof matrix) $"The matrix must be square, but is %d{matrix.Rows} × %d{matrix.Columns}."

        Workers.ranges workers 65536 (SparseMatrix.entryCount matrix) (fun _ first last ->
            if not (Double.IsFinite(Vectors.largestIn matrix.Values first last)) then
                raise (notFinite "matrix"))

    /// Solves A x = load, by CG if the matrix is symmetric and by GMRES if it is not, or if CG breaks down.
    /// `progress` hears the share done, from 0 to 1. A solve that does not converge raises `SolverException`.
    let solve
        (workers: Workers)
        (progress: float -> unit)
        (settings: SolverSettings)
        (symmetric: bool)
        (matrix: SparseMatrix)
        (load: float[])
        : LinearSolution =
        checkSettings settings
        checkMatrix workers matrix

        if load.Length <> matrix.Rows then
            invalidArg (nameof load) $"It has %d{load.Length} values, for %d{matrix.Rows} rows."

        if settings.Preconditioner = Preconditioner.Ic && not symmetric then
            raise (
                ProblemException(
                    "incomplete Cholesky (\"ic\") needs a symmetric system, which only the method fem gives, with no "
                    + "velocity, negative reaction or inverted cell. Use the preconditioner \"ilut\" or \"auto\"."
                )
            )

        let largest = Vectors.largest load

        if not (Double.IsFinite largest) then
            raise (notFinite "load")

        let ladder = Ladder(workers, settings, symmetric, matrix)
        let best = ref 1.0

        let report (residual: float) =
            if residual < best.Value then best.Value <- residual
            progress (min 1.0 (abs (log best.Value / log settings.Tolerance)))

        let solution = if largest = 0.0 then ladder.Zero else ladder.Solve(report, load)

        if not (Double.IsFinite(Vectors.largest solution.Values)) then
            raise (notFinite "solution")

        progress 1.0
        solution

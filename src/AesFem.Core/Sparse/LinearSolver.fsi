namespace AesFem.Core

open AesFem.Core.Sparse

/// Solves sparse linear systems by preconditioned Krylov methods.
[<RequireQualifiedAccess>]
module LinearSolver =
    val internal check: settings: SolverSettings -> symmetric: bool -> unit

    val internal checkValues: workers: Workers -> values: float[] -> count: int -> unit

    /// Refuses a matrix that is not square, or has an entry that is not finite.
    val internal checkMatrix: workers: Workers -> matrix: SparseMatrix -> unit

    /// Takes a matrix, to be solved with by CG if it is symmetric and by GMRES if it is not, or if CG breaks down.
    val prepare:
        workers: Workers -> settings: SolverSettings -> symmetric: bool -> matrix: SparseMatrix -> PreparedSolver

    /// `prepare`, with the preconditioners to try in turn.
    val internal prepareOn:
        workers: Workers ->
        settings: SolverSettings ->
        symmetric: bool ->
        matrix: SparseMatrix ->
        rungs: Rung list ->
            PreparedSolver

    /// `apply`, to a tolerance of its own. The caller of a correction judges it itself.
    val internal applyTo:
        tolerance: float ->
        isCorrection: bool ->
        progress: (float -> unit) ->
        solver: PreparedSolver ->
        load: float[] ->
            LinearSolution

    /// Solves for one load. A solve that does not converge raises `SolverException`.
    val apply: solver: PreparedSolver -> load: float[] -> LinearSolution

    /// Solves A x = load once: `prepare`, then `apply`. `progress` hears the share done, from 0 to 1.
    val solve:
        workers: Workers ->
        progress: (float -> unit) ->
        settings: SolverSettings ->
        symmetric: bool ->
        matrix: SparseMatrix ->
        load: float[] ->
            LinearSolution

namespace AesFem.Core

open System

/// Solves for the unknowns of one rank's rows. All the ranks call it alike.
type internal IRowSolver =
    abstract Solve: tolerance: float * load: float[] -> LinearSolution
    /// The same for a correction that the caller will judge, so it may end wherever rounding stops it.
    abstract Correct: tolerance: float * load: float[] -> LinearSolution

/// One rank's rows of a linear system.
[<NoEquality; NoComparison>]
type internal RowSystem =
    {
        FirstRow: int
        Matrix: SparseMatrix
        /// Above order 1: what takes all the unknowns of the linear cells to these rows, and how many are this rank's.
        Coarse: (SparseMatrix * int) option
        /// Those of the field.
        Components: int
        Progress: Action<float>
    }

/// Processes that share a solve, and their linear solver. The facade makes one of an `AesFem.Engine`.
[<NoEquality; NoComparison>]
type Engine = internal { Team: ITeam; Prepare: Func<RowSystem, IRowSolver> }

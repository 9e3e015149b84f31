namespace AesFem.Core

/// Takes a stress problem to its solution.
[<RequireQualifiedAccess>]
module StressSolver =
    /// Takes the temperature from a heat solution, at its full order, and sets the reference at which the body has no
    /// strain. The solution may be on another mesh of the same body.
    val withHeat: heat: Solution -> reference: float -> problem: StressProblem -> StressProblem

    /// Assembles and solves. Raises `ProblemException` for an ill-posed problem, and `SolverException` if the linear
    /// solver does not converge.
    val solveWith: options: Options -> problem: StressProblem -> StressSolution

    /// Solves with `Options.standard`.
    val solve: problem: StressProblem -> StressSolution

    /// Refines the mesh where it matters, and raises the order where that pays, until every reported number has the
    /// accuracy: the extremes, the probes, the reactions, the energy and the frequencies.
    val solveTo: accuracy: Accuracy -> options: Options -> problem: StressProblem -> StressSolution

namespace AesFem.Core

/// Takes a problem to its solution.
[<RequireQualifiedAccess>]
module Solver =
    /// Adds to a first solution the second solves that check it or estimate its error.
    val internal crossChecked:
        communicatorFor: (Options -> ICommunicator) ->
        options: Options ->
        problem: Problem ->
        first: Solution ->
            Solution

    /// Solves a problem as `state` models it, and cross-checks it.
    val internal solveModel:
        communicatorFor: (Options -> ICommunicator) ->
        options: Options ->
        state: (Problem -> Model) ->
        problem: Problem ->
            Solution

    /// Whether a steady problem is solved on cells of order 2 or more. It refuses options that do not suit the problem.
    val internal isOnCells: options: Options -> problem: Problem -> bool

    /// `solve`, shared by processes that all call it alike. `communicatorFor` is asked once for each linear system.
    val internal solveIn:
        communicatorFor: (Options -> ICommunicator) -> options: Options -> problem: Problem -> Solution

    /// Assembles and solves. Raises `ProblemException` for an ill-posed problem, and `SolverException` if the linear
    /// solver does not converge.
    val solveWith: options: Options -> problem: Problem -> Solution

    /// Solves with `Options.standard`.
    val solve: problem: Problem -> Solution

    /// `solveTo`, shared as `solveIn` is.
    val internal solveToIn:
        communicatorFor: (Options -> ICommunicator) ->
        accuracy: Accuracy ->
        options: Options ->
        problem: Problem ->
            Solution

    /// Refines the mesh where it matters, and raises the degree where that pays, until every reported number has the
    /// accuracy: the extremes, the integral, the probes and the flows. `Solution.uncertainties` has their error bars.
    val solveTo: accuracy: Accuracy -> options: Options -> problem: Problem -> Solution

    /// Solves on a space's own fits, with options of its degree. The second solves that check a strained result or
    /// estimate the error have another degree, and so fit anew. Raises `ProblemException` if the space does not suit.
    val solveOnWith: options: Options -> space: Space -> problem: Problem -> Solution

    /// Solves on a space's own fits.
    val solveOn: space: Space -> problem: Problem -> Solution

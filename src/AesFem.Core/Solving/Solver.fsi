namespace AesFem.Core

/// Takes a problem to its solution.
[<RequireQualifiedAccess>]
module Solver =
    /// The options with which a steady problem is solved on cells, unless the nodal form solves it. It refuses those
    /// that do not suit the problem.
    val internal onCells: options: Options -> problem: Problem -> Options option

    /// `solveWith`, with what an earlier solve left; and what this one leaves.
    val internal solveAfter:
        earlier: Earlier option -> options: Options -> problem: Problem -> Solution * Earlier option

    /// Assembles and solves. Raises `ProblemException` for an ill-posed problem, and `SolverException` if the linear
    /// solver does not converge.
    val solveWith: options: Options -> problem: Problem -> Solution

    /// Solves with `Options.standard`.
    val solve: problem: Problem -> Solution

    /// `solveWith`, with this for the options' accuracy: it refines the mesh where that matters, and raises the order
    /// where that pays, until the error bar of each number that is aimed at is narrow enough.
    val solveTo: accuracy: Accuracy -> options: Options -> problem: Problem -> Solution

    /// Solves on a space's own fits, with options of its degree. The second solves that check a strained result or
    /// estimate the error have another degree, and so fit anew. Raises `ProblemException` if the space does not suit.
    val solveOnWith: options: Options -> space: Space -> problem: Problem -> Solution

    /// Solves on a space's own fits.
    val solveOn: space: Space -> problem: Problem -> Solution

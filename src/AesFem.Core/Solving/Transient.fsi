namespace AesFem.Core

/// Runs a problem over time. A run is lazy: it takes steps only as its solutions are asked for, and keeps none of them.
[<RequireQualifiedAccess>]
module Transient =
    /// A run on cells with options that are checked, and with more terms than the problem's own.
    val internal runOn:
        more: (Cells.Space -> Cells.Term list) ->
        options: Options ->
        schedule: Schedule ->
        earlier: Solution option ->
        problem: Problem ->
            Solution seq

    /// A run, from an earlier solution if there is one.
    val internal from:
        given: Options -> schedule: Schedule -> earlier: Solution option -> problem: Problem -> Solution seq

    /// The solutions from t = 0, where the problem's initial values or its steady state hold. Reading them raises
    /// `ProblemException` for an ill-posed problem, and `SolverException` if the step shrinks to nothing.
    val runWith: options: Options -> schedule: Schedule -> problem: Problem -> Solution seq

    /// Runs with `Options.standard`.
    val run: schedule: Schedule -> problem: Problem -> Solution seq

    /// Goes on from a solution of the same body, at its time, or from a steady one at t = 0.
    val resume: options: Options -> schedule: Schedule -> earlier: Solution -> problem: Problem -> Solution seq

    /// Runs again and again, on finer meshes and with shorter steps, until the numbers at the end and at the outputs
    /// that were asked for have the accuracy. Then gives the solutions on the last mesh; the last has the error bars.
    val runTo: accuracy: Accuracy -> options: Options -> schedule: Schedule -> problem: Problem -> Solution seq

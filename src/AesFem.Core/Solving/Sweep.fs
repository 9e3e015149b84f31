namespace AesFem.Core

/// Solves problems one after another, each with what it can take over from those before. It is for one thread.
[<Sealed>]
type internal Sweeper() =
    let mutable earlier: Earlier option = None

    /// What `Solver.solveWith` gives, to the solver's tolerance.
    member _.Solve(options: Options, problem: Problem) : Solution =
        let solution, left = Solver.solveAfter earlier options problem
        earlier <- left
        solution

/// Solves a problem for many values of its data.
[<RequireQualifiedAccess>]
module Sweep =
    /// Solves each problem when its turn comes, as `Solver.solveWith` does. On cells, a linear problem starts from
    /// the last solution on its mesh, with that one's factors for as long as they serve. One that is refused or
    /// does not converge gives its exception, and the others go on.
    let solve (options: Options) (problems: seq<Problem>) : seq<Result<Solution, exn>> =
        let attempt (sweeper: Sweeper) (problem: Problem) =
            try
                Ok(sweeper.Solve(options, problem))
            with
            | :? ProblemException
            | :? SolverException as fault -> Error fault

        Seq.delay (fun () -> Seq.map (attempt (Sweeper())) problems)

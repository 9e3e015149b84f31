namespace AesFem.Core

/// Solves problems one after another, each with what it can take over from those before. It is for one thread.
[<Sealed>]
type internal Sweeper() =
    let mutable bulk: Bulk option = None
    let mutable recycler: Sparse.Recycler option = None

    let communicator (options: Options) : ICommunicator =
        let alone = Communicator.alone options

        { new ICommunicator with
            member _.Rank = 0
            member _.Size = 1
            member _.Sum _ = ()

            member _.PrepareBlocks(settings, symmetric, firstRow, system) =
                alone.PrepareBlocks(settings, symmetric, firstRow, system)

            member _.Prepare(settings, symmetric, _, rows) =
                if recycler |> Option.forall (fun known -> not (known.Suits(settings, rows.Rows))) then
                    recycler <- Some(Sparse.Recycler(settings, rows.Rows))

                let solve = recycler.Value.Prepare(options.Workers, options.Progress Stage.Solving, symmetric, rows)

                { new IRowSolver with
                    member _.Solve(tolerance, load) = solve tolerance false load
                    member _.Correct(tolerance, load) = solve tolerance true load } }

    /// What `Solver.solveWith` gives, to the solver's tolerance.
    member _.Solve(options: Options, problem: Problem) : Solution =
        let assemble (constraints: Constraints) (model: Model) =
            let next, assembled = Reassembly.constrain options bulk problem.Mesh.Topology constraints model
            bulk <- Some next
            assembled

        if Solver.isOnCells options problem || options.Method <> Method.Aes || Pinning.isLive problem then
            Solver.solveWith options problem
        else
            (fun () -> Model.create options (Temperatures.resolve problem))
            |> Steady.solveAssembling assemble (communicator options) options None
            |> fst
            |> Once.inUnit problem
            |> Solver.crossChecked Communicator.alone options problem

/// Solves a problem for many values of its data.
[<RequireQualifiedAccess>]
module Sweep =
    /// Solves each problem when its turn comes, as `Solver.solveWith` does. Linear problems on one mesh share the fits,
    /// the rows that did not change and the preconditioner, and start from the earlier solutions. One that is refused or
    /// does not converge gives its exception, and the others go on.
    let solve (options: Options) (problems: seq<Problem>) : seq<Result<Solution, exn>> =
        let attempt (sweeper: Sweeper) (problem: Problem) =
            try
                Ok(sweeper.Solve(options, problem))
            with
            | :? ProblemException
            | :? SolverException as fault -> Error fault

        Seq.delay (fun () -> Seq.map (attempt (Sweeper())) problems)

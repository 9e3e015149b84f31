namespace AesFem.Core

open System
open System.Diagnostics

/// Takes a problem to its solution.
[<RequireQualifiedAccess>]
module Solver =
    /// Frees the pins of floating parts from any flow, checks the parts' balance, and shifts them to a mean of zero.
    /// Also gives the largest share of a part's turnover that was taken off, which holds what the method itself lost.
    let private settle
        (team: ITeam)
        (options: Options)
        (model: Model)
        (assembled: Assembled)
        (pins: int[])
        (integrals: float[] -> float[])
        (pinned: float[])
        : float[] * Warning * float =
        let mesh, workers = model.Mesh, options.Workers
        let floats = Array.zeroCreate<bool> (Mesh.partCount mesh)
        pins |> Array.iter (fun pin -> floats[mesh.PartOf[pin]] <- true)

        let volumes =
            Pieces.gather
                (Workers.init workers (Pieces.count model.Pieces) (fun piece -> Model.hatVolume piece model))
                model.Pieces
            |> Array.mapi (fun node volume -> if floats[mesh.PartOf[node]] then volume else 0.0)

        let partVolumes, loads = Floating.byPart mesh volumes, NodalSolve.loads team assembled
        let response, _ = NodalSolve.solve team options assembled (NodalSolve.restrict assembled volumes)
        let defects = NodalSolve.reactions team workers assembled pinned
        let responseRows = NodalSolve.heldRows team workers assembled response
        let excess = Array.zeroCreate<float> floats.Length

        for pin in pins do
            excess[mesh.PartOf[pin]] <- defects[pin] / (responseRows[pin] - volumes[pin])

        // Convection carries some of the inflow away, so there the plain sum of the loads says nothing.
        let convects = model.Materials.All |> Array.exists _.HasVelocity
        let nets = if convects then Array.map2 (*) excess partVolumes else Floating.byPart mesh loads
        let turnovers = Floating.byPart mesh (Array.map abs loads)
        let warning = Floating.judge pins nets turnovers mesh

        let removed (part: int) =
            if turnovers[part] > 0.0 then
                abs (excess[part] * partVolumes[part]) / turnovers[part]
            else
                0.0

        let values = pinned |> Array.mapi (fun node value -> value - excess[mesh.PartOf[node]] * response[node])
        let totals = Floating.byPart mesh (Pieces.gather (integrals values) model.Pieces)

        let centred (node: int) (value: float) =
            let part = mesh.PartOf[node]
            if floats[part] then value - totals[part] / partVolumes[part] else value

        Array.mapi centred values, warning, Array.max (Array.init floats.Length removed)

    let private conditionOf (options: Options) (assembled: Assembled) : float option =
        if options.Condition then
            Some(Condition.estimate options.Workers assembled.Scheme.IsSymmetric assembled.Rows.Matrix)
        else
            None

    let private solveOnce (team: ITeam) (options: Options) (problem: Problem) : Solution =
        let clock, workers = Stopwatch.StartNew(), options.Workers
        options.Progress Stage.Preparing 0.0
        let model = Assembly.model options problem
        let pins, known = Floating.pins model, Array.copy model.Fixed
        pins |> Array.iter (fun pin -> known[pin] <- 0.0)
        let prepared = clock.Elapsed.TotalSeconds
        let assembled = Assembly.rows team options known model
        let rows, range, built = assembled.Rows, assembled.Range, clock.Elapsed.TotalSeconds
        let pinned, linear = NodalSolve.solve team options assembled rows.Load

        for node in 0 .. known.Length - 1 do
            if not (Double.IsNaN known[node]) then
                pinned[node] <- known[node]

        let counts, degrees = Team.joined team float int rows.Counts, Team.joined team float byte rows.Degrees
        let fieldOf (values: float[]) = Field(model, assembled.Scheme.Fit, counts, degrees, values)

        let values, floating, removed =
            if pins.Length = 0 then
                pinned, [], 0.0
            else
                let integrals (values: float[]) = Team.summed team ((fieldOf values).Integrals(workers, range))
                let values, warning, removed = settle team options model assembled pins integrals pinned
                values, [ warning ], removed

        if not (Array.forall Double.IsFinite values) then
            raise (ProblemException "the solution overflows. Choose units that bring the data nearer to 1.")

        let field, reactions = fieldOf values, NodalSolve.reactions team workers assembled values
        pins |> Array.iter (fun pin -> reactions[pin] <- 0.0)
        let flows = Flows.create workers reactions field
        let sinks = if model.HasSinks then NodalSolve.sinks team workers assembled values else [||]

        let imbalance =
            Flows.imbalance (Team.summed team rows.Sources) sinks (NodalSolve.scale team assembled values) flows
            |> max removed

        let layers = if model.HasSinks then Diagnostics.layers workers options.Degree field else []
        let later = { workers with Cancellation = Threading.CancellationToken.None }

        // A team must take the integral now, while all its processes are in step.
        let integral =
            if team.Size = 1 then
                lazy (Array.sum (field.Integrals(later, range)))
            else
                Lazy<float>((Team.summed team [| Array.sum (field.Integrals(workers, range)) |])[0])

        { Mesh = model.Mesh
          Values = values
          Field = field
          Flows = flows
          Integral = integral
          Imbalance = imbalance
          Difference = None
          IsSuspect = options.Degree > 2 && assembled.IsStrained
          Statistics =
            { Unknowns = assembled.Unknowns + pins.Length
              Solver = linear.Name
              Iterations = linear.Iterations
              Residual = linear.Residual
              History = List.ofArray linear.History
              Condition = conditionOf options assembled
              Ranks = team.Size
              InitialisationSeconds = prepared
              AssemblySeconds = built - prepared
              PreconditionerSeconds = linear.PreconditionerSeconds
              SolverSeconds = linear.SolverSeconds }
          Warnings =
            assembled.Warnings
            @ floating
            @ Diagnostics.rounding (Options.solverSettings options).Tolerance linear.Residual
            @ Diagnostics.imbalance options.Method (pins.Length > 0) imbalance
            @ Diagnostics.source flows
            @ Diagnostics.thinWalls flows
            @ layers
          Workers = later }

    /// `solve`, shared by a team of processes that all call it alike. `teamFor` is asked once for each linear system.
    let internal solveIn (teamFor: Options -> ITeam) (options: Options) (problem: Problem) : Solution =
        if options.Condition && (teamFor options).Size > 1 then
            raise (
                ProblemException
                    "the condition number is estimated on one process only. Run without MPI, or leave it out."
            )

        let atDegree (degree: int) =
            let progress (stage: Stage) (share: float) =
                options.Progress Stage.Estimating (if stage = Stage.Solving then 0.5 + share / 2.0 else share / 2.0)

            // The preconditioner and the tolerance were chosen for the other system.
            let other =
                { options with
                    Method = Method.Aes
                    Degree = degree
                    Preconditioner = Preconditioner.Auto
                    Tolerance = None
                    MaxIterations = max options.MaxIterations Options.standard.MaxIterations
                    Condition = options.Condition && degree = 2
                    Progress = progress }

            solveOnce (teamFor other) other problem

        let first = solveOnce (teamFor options) options problem
        let solution = if first.IsSuspect then CrossCheck.sounder options.Degree first (atDegree 2) else first

        if options.Estimate then
            CrossCheck.withEstimate (atDegree (if options.Degree = 4 then 6 else 4)) solution
        else
            solution

    /// Assembles and solves. Raises `ProblemException` for an ill-posed problem, and `SolverException` if the linear
    /// solver does not converge.
    let solveWith (options: Options) (problem: Problem) : Solution = solveIn Team.alone options problem

    /// Solves with `Options.standard`.
    let solve (problem: Problem) : Solution = solveWith Options.standard problem

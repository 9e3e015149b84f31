namespace AesFem.Core

open System
open System.Diagnostics

/// One steady linear solve: model → constraints → operator → solver → values → results.
module internal Steady =
    /// An imbalance this far above the solver's tolerance comes from rows of very different sizes.
    let private lopsided = 1e4

    /// The flows that go with some values and their rows' defects at the fixed nodes, and their imbalance.
    let private balance
        (solver: NodalSolver)
        (sources: float[])
        (model: Model)
        (values: float[], remainders: float[])
        (reactions: float[])
        : Flows * float =
        let communicator, workers, operator = solver.Communicator, solver.Workers, solver.Operator
        let flows = Flows.create workers sources reactions model (Field(model.Space, values, remainders))

        let lowerOrder =
            if model.HasLowerOrder then
                NodalSolve.aside communicator workers model.Mesh operator values
            else
                [||]

        flows, Flows.imbalance lowerOrder (NodalSolve.scale communicator operator values) flows

    /// The values, flows and imbalance of a solved system, polished where rounding calls for it. Pins hold a level, and
    /// carry no flow.
    let private conclude
        (method: Method)
        (solver: NodalSolver)
        (sources: float[])
        (pins: Pin[])
        (system: Constrained)
        (model: Model)
        (values: float[], linear: LinearSolution)
        : float[] * Flows * float * LinearSolution =
        let reactions =
            NodalSolve.reactions solver.Communicator solver.Workers system values
            |> Floating.cleared pins model.Mesh

        let flows, imbalance = balance solver sources model (values, [||]) reactions
        let leaks = (method = Method.Aes || method = Method.Fem) && imbalance > max 1e-6 (lopsided * solver.Tolerance)

        if
            pins.Length > 0
            || method = Method.Gfd
            || not (leaks || Polish.isNeeded solver values (Flows.turnover flows))
        then
            values, flows, imbalance, linear
        else
            let polished = Polish.refine solver system model values

            let held =
                polished.Defects
                |> Array.mapi (fun node defect -> if system.Constraints.UnknownOf[node] < 0 then defect else 0.0)

            let flows, imbalance = balance solver sources model (polished.Rounded, polished.Remainders) held
            let seconds = polished.Steps |> List.sumBy (fun step -> step.PreconditionerSeconds + step.SolverSeconds)

            // Where nothing flows, the doubt is one rounding error over another.
            let isStill = imbalance = 0.0 && Flows.isUniform flows

            polished.Rounded,
            flows,
            imbalance,
            { linear with
                Residual =
                    (if polished.Doubt > Diagnostic.stalled && not isStill then
                         polished.Doubt
                     else
                         min linear.Residual polished.Doubt)
                SolverSeconds = linear.SolverSeconds + seconds }

    /// A system and its solution, with the values that are wanted between nodes met.
    let private aimed
        (solver: NodalSolver)
        (model: Model)
        (system: Constrained)
        (values: float[], linear: LinearSolution)
        : Constrained * (float[] * LinearSolution) =
        match model.Spots |> Array.collect _.Aims with
        | [||] -> system, (values, linear)
        | aims ->
            let adjusted = Aiming.adjust solver model aims system values
            adjusted, NodalSolve.solve solver adjusted

    let private statistics
        (options: Options)
        (solver: NodalSolver)
        (unknowns: int)
        (linear: LinearSolution)
        (preparing: float, assembling: float)
        : Statistics =
        let operator = solver.Operator

        { Unknowns = unknowns
          Solver = linear.Name
          Iterations = linear.Iterations
          Residual = linear.Residual
          History = List.ofArray linear.History
          Condition =
            if options.Condition then
                Some(Condition.estimate options.Workers operator.IsSymmetric operator.Free)
            else
                None
          Ranks = solver.Communicator.Size
          InitialisationSeconds = preparing
          AssemblySeconds = assembling
          PreconditionerSeconds = linear.PreconditionerSeconds
          SolverSeconds = linear.SolverSeconds }

    /// Solves the model that `state` gives, from a guess at the topology's nodes if there is one.
    /// The solver comes with the solution, for other loads.
    let solveAssembling
        (assemble: Constraints -> Model -> Model * Assembled * Constrained)
        (communicator: ICommunicator)
        (options: Options)
        (guess: float[] option)
        (state: unit -> Model)
        : Solution * NodalSolver =
        let clock, workers = Stopwatch.StartNew(), options.Workers
        options.Progress Stage.Preparing 0.0
        let stated = state ()
        let pins = Floating.pins stated
        let constraints = Constraints.ofKnown stated.Mesh (Floating.cleared pins stated.Mesh (Array.copy stated.Fixed))
        let prepared = clock.Elapsed.TotalSeconds

        let model, assembled, first = assemble constraints stated
        let built = clock.Elapsed.TotalSeconds
        let solver = NodalSolve.prepareAssembled communicator options assembled first

        let system, (pinned, solved) =
            match guess with
            | Some start when pins.Length = 0 -> NodalSolve.solveFrom start solver first
            | _ -> NodalSolve.solve solver first
            |> aimed solver model first

        let settled, floating, removed =
            if pins.Length = 0 then
                pinned, [], 0.0
            else
                let values, warning, removed = Floating.settle workers solver model pins system pinned
                values, [ warning ], removed

        if not (Array.forall Double.IsFinite settled) then
            Diagnostic.refuse Diagnostic.Overflow

        let sources = Communicator.terms model.Mesh communicator assembled.Sources
        let values, flows, lost, linear = conclude options.Method solver sources pins system model (settled, solved)
        let imbalance, later = max removed lost, { workers with Cancellation = Threading.CancellationToken.None }

        { Mesh = model.Mesh
          Values = values
          Statement = Model.statement model
          Readings =
            { Values = values
              Flows = flows
              Parts = Parts.create communicator workers later flows
              Peaks = None
              Workers = later }
          Imbalance = imbalance
          Difference = None
          Convergence = None
          Route = Route.direct
          Statistics =
            statistics
                options
                solver
                (Constraints.unknowns constraints + pins.Length)
                linear
                (prepared, built - prepared)
          Warnings =
            List.except (Spots.unaimed model.Spots model.Mesh) model.Warnings
            @ model.Space.Warnings
            @ floating
            @ Diagnostics.rounding solver.Tolerance linear.Residual
            @ Diagnostics.imbalance options.Method (pins.Length > 0) imbalance
            @ Diagnostics.source flows
            @ Diagnostics.emptySources flows
            @ Diagnostics.heldSpots flows
            @ Diagnostics.thinWalls flows
            @ Overshoot.warnings values flows
            @ (if model.HasLowerOrder then
                   Diagnostics.layers workers (Options.degree options) model flows.Field.Values
               else
                   [])
            |> Across.warnings model.Subdomain
          Workers = later },
        solver

    /// `solveAssembling`, by the options' method.
    let solveKeeping
        (communicator: ICommunicator)
        (options: Options)
        (guess: float[] option)
        (state: unit -> Model)
        : Solution * NodalSolver =
        solveAssembling (Assembly.constrain communicator options) communicator options guess state

    /// Solves the model that `state` gives.
    let solve
        (communicator: ICommunicator)
        (options: Options)
        (guess: float[] option)
        (state: unit -> Model)
        : Solution =
        fst (solveKeeping communicator options guess state)

namespace AesFem.Core

open System
open System.Diagnostics

/// One solve of the nodal form: model → constraints → operator → solver → values → results.
module internal NodalSteady =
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
        let team, workers, operator = solver.Team, solver.Workers, solver.Operator
        let flows = Flows.create workers sources reactions model (Field(model.Space, values, remainders))

        let lowerOrder =
            if model.HasLowerOrder then
                NodalSolve.aside team workers model.Mesh operator values
            else
                [||]

        flows, Flows.imbalance lowerOrder (NodalSolve.scale team operator values) flows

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
            NodalSolve.reactions solver.Team solver.Workers system values |> Floating.cleared pins model.Mesh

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
          Ranks = solver.Team.Size
          InitialisationSeconds = preparing
          AssemblySeconds = assembling
          PreconditionerSeconds = linear.PreconditionerSeconds
          SolverSeconds = linear.SolverSeconds }

    /// Solves the model that `state` gives.
    let solve (options: Options) (state: unit -> Model) : Solution =
        let team = Ranks.team options
        let clock, workers = Stopwatch.StartNew(), options.Workers
        options.Progress Stage.Preparing 0.0
        let stated = state ()
        let pins = Floating.pins stated
        let constraints = Constraints.ofKnown stated.Mesh (Floating.cleared pins stated.Mesh (Array.copy stated.Fixed))
        let prepared = clock.Elapsed.TotalSeconds

        let model, assembled, first = Assembly.constrain team options constraints stated
        let built = clock.Elapsed.TotalSeconds
        let solver = NodalSolve.prepare assembled.Guide team options first

        let system, (pinned, solved) = NodalSolve.solve solver first |> aimed solver model first

        let settled, floating, removed =
            if pins.Length = 0 then
                pinned, [], 0.0
            else
                let values, warning, removed = Floating.settle workers solver model pins system pinned
                values, [ warning ], removed

        if not (Array.forall Double.IsFinite settled) then
            Diagnostic.refuse Diagnostic.Overflow

        let sources = Ranks.terms model.Mesh team assembled.Sources
        let values, flows, lost, linear = conclude options.Method solver sources pins system model (settled, solved)
        Temperatures.check model.Statement.Unit nan model.Mesh (lazy values)
        let imbalance, later = max removed lost, Workers.later workers

        { Mesh = model.Mesh
          AtNodes = lazy values
          Statement = model.Statement
          Readings =
            { Values = values
              Flows = flows
              Parts = Parts.create team workers later flows
              Workers = later }
          Imbalance = imbalance
          Difference = None
          Bars = None
          Passes = []
          Route = { Route.direct with Unit = model.Statement.Unit }
          Statistics =
            statistics
                options
                solver
                (Constraints.unknowns constraints + pins.Length)
                linear
                (prepared, built - prepared)
          Doubts =
            model.Warnings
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
            |> Lazy<_>.CreateFromValue
          Workers = later }

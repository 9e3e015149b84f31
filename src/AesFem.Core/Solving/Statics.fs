namespace AesFem.Core

open System
open System.Diagnostics
open AesFem.Core.Cells

/// One stress solve on one mesh: problem → statement → body → equilibrium → modes.
module internal Statics =
    let private bodyOf (workers: Workers) (how: Discretisation) (problem: StressProblem) : Body =
        Body.create workers how (StressStatement.resolve (Discretisation.measure how) problem)

    /// The solution, how it went, and its doubts but for those about the mesh's file.
    let solve (options: Options) (how: Discretisation) (problem: StressProblem) : SolvedBody * Statistics * Solved =
        let clock, mesh = Stopwatch.StartNew(), problem.Body.Mesh
        options.Progress Stage.Preparing 0.0
        Setting.checkRoom options (Mesh.dimension mesh) how.Order mesh.Topology

        if problem.Modes > 0 then
            Across.refuse mesh.Subdomain "a search for natural frequencies"

        let body = bodyOf options.Workers how problem
        let start = Model.start (fun _ -> 0.0) body.Model

        Steady.checkTangles (problem.Modes > 0) body.Space (fun () ->
            Linear.isDefinite options (Instant.steady nan) start body.Model)

        let preparing = clock.Elapsed.TotalSeconds

        // With modes, the static solve is the first half of the work, and the search for them the second.
        let done' = ref 0.0

        let part (first: float, last: float) (stage: Stage) (share: float) =
            if stage = Stage.Solving then
                done'.Value <- max done'.Value (Double.Lerp(first, last, share))

            options.Progress stage (if stage = Stage.Solving then done'.Value else share)

        let setting =
            Setting.create
                { options with Progress = part (0.0, (if problem.Modes > 0 then 0.5 else 1.0)) }
                (if problem.Modes > 0 then 30 else 2)
                body.Model

        let equations = Equations.steady setting nan
        options.Progress Stage.Assembling 0.0
        let found, solved = Equilibrium.find equations None (Equations.require (Equations.evaluate equations start))
        StressDoubts.checkBalance body found
        let points = StressPoints((Options.later mesh options).Workers, body)

        let kept =
            if problem.Modes > 0 && solved.Kept.IsNone then
                Some { Linear = Linear.create setting found.Instant start; Weight = 0.0; IsExact = true }
            else
                solved.Kept

        let state =
            { found with
                Linear = (Equilibrium.state setting found.Instant { solved with Kept = kept }).Linear }

        let modes =
            if problem.Modes > 0 then
                Vibration.modes
                    problem.Modes
                    points
                    { state with
                        Setting = { setting with Options = { options with Progress = part (0.5, 1.0) } } }
            else
                [||]

        options.Progress Stage.Solving 1.0

        { State = state; Deformation = Deformation(points, state.Field, true); Modes = modes },
        Statistics.ofSolved setting preparing solved,
        { solved with Kept = kept }

    /// A body that is near one which has been solved. Its frequencies are the Rayleigh quotients of that one's shapes.
    let private near
        (workers: Workers)
        (how: Discretisation)
        (problem: StressProblem)
        (solved: SolvedBody)
        : SolvedBody =
        let body = bodyOf workers how problem

        let state, points, mass =
            Twin.settle solved.State body.Model,
            StressPoints(solved.Deformation.Points.Workers, body),
            Body.mass workers body

        let shifted (mode: Mode) =
            let field = { mode.Shape.Field with Space = body.Space }

            if mode.Frequency = 0.0 then
                mode
            else
                { mode with
                    Frequency =
                        sqrt (Reactions.work state field / Unknowns.dot body.Space field.Values (mass field.Values))
                        / (2.0 * Math.PI) }

        { State = state
          Deformation = Deformation(points, state.Field, true)
          Modes = Array.map shifted solved.Modes }

    /// Whether any datum is a function.
    let private varies (problem: StressProblem) : bool =
        let ofLoad (load: Load) =
            match load with
            | Load.Traction datum -> not datum.IsConstant
            | Load.Pressure datum -> not datum.IsConstant
            | Load.Force _ -> false

        problem.Properties |> List.exists (fun (_, _, datum) -> not datum.IsConstant)
        || List.exists (snd >> ofLoad) problem.Loads
        || (match problem.Heating with
            | Some(Heating.Given datum, _) -> not datum.IsConstant
            | _ -> false)

    /// The error bars of a solution of a problem, which is on the mesh that it was solved on. Faces within `sharpness`
    /// degrees of flat make no corner.
    let bars
        (options: Options)
        (how: Discretisation)
        (sharpness: float)
        (problem: StressProblem)
        (given: SolvedBody)
        : Bars<SolvedBody> * Guidance =
        let quiet = { options with Order = Some how.Order; Progress = fun _ _ -> () }

        let solved =
            { given with
                State =
                    Equilibrium.under
                        quiet
                        (options.Engine.IsSome = given.State.Setting.Options.Engine.IsSome)
                        given.State }

        let bulged = Twin.mesh problem.Body.Mesh

        let others (change: Change) =
            [ if bulged.IsSome || varies problem then
                  let twin =
                      near
                          options.Workers
                          { how with HasMorePoints = varies problem }
                          (bulged |> Option.fold (fun own mesh -> StressProblem.onMesh mesh own) problem)
                          solved

                  { Factor = 2.0
                    First = lazy twin
                    Second = lazy solved
                    Cause = Some(Cause.Cells(Twin.blame (Estimate.leftover change) solved.State twin.State)) }
              match problem.Heating with
              | Some(Heating.Solved(_, straying), reference) ->
                  for stray in straying.Value.Strays do
                      let warmer =
                          near
                              options.Workers
                              how
                              (StressProblem.withHeating (Heating.Solved(stray, lazy Straying.none)) reference problem)
                              { solved with Modes = [||] }

                      { Factor = 1.0
                        First = lazy { warmer with Modes = solved.Modes }
                        Second = lazy solved
                        Cause = Some(if straying.Value.Tighter.IsSome then Cause.Tolerance else Cause.Fixed) }
              | _ -> () ]

        StressBars.find sharpness (Problem.probes problem.Body) others solved

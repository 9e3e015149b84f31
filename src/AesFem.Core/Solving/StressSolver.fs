namespace AesFem.Core

open System
open AesFem.Core.Cells

[<RequireQualifiedAccess>]
module StressSolver =
    /// Refinement shows whether a stress grows at any bend over the first of these angles, in degrees. On one mesh, a
    /// bend under the second is taken for a facet of a smooth wall.
    let private anyBend, sharpBend = 3.0, 25.0

    /// On one mesh, a stress by a corner whose own cells leave this share of it in doubt is taken to be singular.
    let private unsettled = 0.05

    let withHeat (heat: Solution) (reference: float) (problem: StressProblem) : StressProblem =
        let strays = lazy (heat.Bars |> Option.fold (fun _ bars -> snd bars.Value) Straying.none)
        StressProblem.withHeating (Heating.Solved(heat.Readings.Sampled, strays)) reference problem

    /// The options with their order, which is 1 for linear elements.
    let private check (options: Options) : Options =
        let refuse (message: string) = raise (ProblemException message)

        if options.Estimate then
            refuse "the estimate from a second order is for heat alone. A stress has error bars."
        elif options.Condition then
            refuse "the condition number is estimated for heat alone. Leave it out of a stress analysis."
        elif options.Method = Method.Fem && options.Accuracy.IsNone then
            Options.check options
            { options with Order = Some 1; Bars = Some false }
        elif options.Method <> Method.Aes && options.Accuracy.IsNone then
            refuse "only the methods aes and fem solve for stress. Choose aes."
        else
            Options.onCells "a stress analysis" options

    /// A solution as it is shown on a statement's mesh.
    let private show
        (shown: StressStatement, whole: WholeCells option)
        (statistics: Statistics)
        (warnings: Warning list)
        (solved: SolvedBody)
        : StressSolution =
        { Statement = shown
          View = { Shown = shown.Mesh; Solved = solved.Space.Topology; Whole = whole }
          Solved = solved
          Reactions = lazy (Reactions.bySupport solved)
          Energy = lazy (Reactions.energy solved)
          Statistics = statistics
          Warnings = warnings
          Bars = None
          Passes = [] }

    let private shown
        (how: Discretisation)
        (whole: WholeCells option)
        (problem: StressProblem)
        (solved: SolvedBody)
        : StressStatement * WholeCells option =
        whole
        |> Option.fold
            (fun _ cells ->
                StressStatement.resolve (Discretisation.measure how) (StressProblem.onMesh cells.Split problem))
            solved.Body.Statement,
        whole

    let private doubts (share: float) (doubt: float) (solved: SolvedBody) : Warning list =
        [ if doubt > Diagnostic.stalled then
              Diagnostic.NearlySingular doubt
          yield! List.map Diagnostic.Stress (StressDoubts.find share solved) ]
        |> List.map Diagnostic.warning

    /// Where no refinement has shown whether a stress by a corner settles.
    let private judged (own: Quantity) : Quantity =
        match own.Corner with
        | Some(_, value, reason) when own.Singular.IsNone && own.Bar > unsettled * max value (0.2 * own.Scale) ->
            { own with Singular = Some reason }
        | _ -> own

    let private once (given: Options) (problem: StressProblem) : StressSolution =
        let whole = if given.Order = Some 1 then None else WholeCells.find given.Workers problem.Body.Mesh
        let stated = StressProblem.onMesh (View.toSolve whole problem.Body.Mesh) problem
        let how = Discretisation.ofOrder (View.order given (Mesh.dimension stated.Body.Mesh) stated.Body.Mesh)
        let options = { given with Order = Some how.Order }
        let solved, statistics, last = Statics.solve options how stated
        let view = shown how whole problem solved
        let warnings = (fst view).Warnings @ solved.Body.Warnings @ doubts StressDoubts.noticeable last.Doubt solved

        let bars (own: Options) =
            let found, _ = Statics.bars own how sharpBend stated solved
            Bars.map (show view statistics []) { found with Quantities = List.map judged found.Quantities }

        let solution =
            { show view statistics (Across.warnings stated.Body.Mesh.Subdomain warnings) solved with
                Bars = Steady.timed options stated.Body.Mesh bars }

        GC.KeepAlive last
        solution

    let private accurate (accuracy: Accuracy) (options: Options) (problem: StressProblem) : StressSolution =
        let mesh = problem.Body.Mesh

        let tightened = Collections.Concurrent.ConcurrentDictionary<float, StressProblem>()

        let tighten (share: float) =
            match problem.Heating with
            | Some(Heating.Solved(_, straying), reference) when share < 1.0 ->
                let field, left = straying.Value.Tighter.Value share
                StressProblem.withHeating (Heating.Solved(field, lazy left)) reference problem
            | _ -> problem

        let attempt (request: Request) =
            let how, own = Discretisation.ofOrder request.Order, Accurate.passOptions options request
            let stated = StressProblem.onMesh request.Mesh (tightened.GetOrAdd(request.Tightening, tighten))
            let solved, statistics, last = Statics.solve own how stated
            let found, guidance = Statics.bars own how anyBend stated solved

            { Answer = solved, statistics, last.Doubt, found
              Quantities = found.Quantities
              Guidance = guidance }

        let refined = Adapt.run accuracy options (Mesh.dimension mesh) id attempt mesh

        let numbersOn (other: Mesh) =
            (attempt { Mesh = other; Order = refined.Passes.Head.Order; Tightening = 1.0 }).Quantities

        let adapted, (solved, statistics, doubt, found) =
            Accurate.withWalls accuracy mesh numbersOn refined, refined.Answer

        let aimed = Aims.allowed accuracy adapted.Quantities |> List.map (fst >> _.Path) |> Set
        let quantities = adapted.Quantities |> List.map (fun own -> if aimed.Contains own.Path then own else judged own)
        let view = shown (Discretisation.ofOrder adapted.Request.Order) adapted.Whole problem solved
        let later = { solved with State = Equilibrium.under (Options.later mesh options) true solved.State }

        let warnings =
            (fst view).Warnings
            @ (if adapted.IsReached then [] else solved.Body.Warnings)
            @ doubts (min StressDoubts.noticeable accuracy.Share) doubt later

        { show view statistics (warnings @ adapted.Warnings) solved with
            Bars = Some(lazy (Bars.map (show view statistics []) { found with Quantities = quantities }))
            Passes = adapted.Passes }

    let solveWith (options: Options) (problem: StressProblem) : StressSolution =
        let options = check options

        let layers =
            match problem.Heating with
            | Some(Heating.Solved(heat, _), _) -> heat.Layers
            | _ -> 0

        let stated =
            if options.Method = Method.Fem then
                { problem with Body = Problem.withoutCurves problem.Body }
            else
                problem

        match options.Accuracy with
        | Some accuracy -> accurate accuracy options stated
        | None ->
            Distribution.withHalo 2 (Distribution.deepen layers stated.Body.Mesh) (fun deep ->
                once options (StressProblem.onMesh deep stated))

    let solve (problem: StressProblem) : StressSolution = solveWith Options.standard problem

    let solveTo (accuracy: Accuracy) (options: Options) (problem: StressProblem) : StressSolution =
        solveWith { options with Accuracy = Some accuracy } problem

namespace AesFem.Core

open AesFem.Core.Cells

/// Solves a steady heat problem to an accuracy.
module internal Accurate =
    /// The options of a pass.
    let passOptions (options: Options) (request: Request) : Options =
        { options with Order = Some request.Order; Estimate = false }

    /// Refuses a value at a point that a flow passes through, which has no limit worth refining towards.
    let checkMarks (solved: SolvedHeat) : unit =
        for doubt in HeatDoubts.heldMarks (snd (HeatFlows.balance solved)) solved do
            raise (ProblemException $"no accuracy can be reached: {(Diagnostic.warning doubt).Message}")

    /// Widens each bar by the difference that other walls would make: curved ones, where flat facets seem to stand for
    /// those; or the twin's, where refinement could only follow the given parabolas.
    let withWalls
        (accuracy: Accuracy)
        (given: Mesh)
        (numbersOn: Mesh -> Quantity list)
        (adapted: Adapted<'Answer>)
        : Adapted<'Answer> =
        let widen (mesh: Mesh) =
            let own, others =
                adapted.Passes.Head.Numbers,
                numbersOn mesh |> List.map (fun each -> each.Path, each.Value) |> Map.ofList

            let gap (path: string list) =
                if own.ContainsKey path && others.ContainsKey path then
                    1.5 * abs (own[path] - others[path])
                else
                    0.0

            { adapted with
                Quantities = adapted.Quantities |> List.map (fun each -> Quantity.widened (gap each.Path) each) }

        let judge (widened: Adapted<'Answer>) =
            let reached = Aims.reached accuracy widened.Quantities
            let cause = "the rest lies in the shape of the curved walls. Give a mesh with smaller cells on them."

            let more =
                [ if adapted.IsReached && reached > accuracy.Share then
                      Adapt.notReached accuracy reached cause ]

            { widened with Warnings = widened.Warnings @ more }

        if not adapted.MayGoOn then adapted
        elif (Walls.faceted given).IsSome then widen (Walls.curved given)
        elif adapted.Passes.Length = 1 then adapted
        else Twin.lasting adapted.First |> Option.fold (fun _ mesh -> judge (widen mesh)) adapted

    /// Gives the last pass's solution its bars, its passes and their doubts. `again` solves to another accuracy.
    let finish
        (accuracy: Accuracy, again: Accuracy -> Solution)
        (adapted: Adapted<'Answer>)
        (bars: Bars<Solution>, straying: Straying)
        (solution: Solution)
        : Solution =
        let tighter (share: float) =
            let reached = (List.last adapted.Passes).Worst

            let found =
                again
                    { accuracy with
                        Share = max Quantity.rounding (share * reached)
                        OnPass = ignore
                        AfterPass = ignore
                        StopsGently = false }

            found.Readings.Sampled, snd found.Bars.Value.Value

        { solution with
            Bars = Some(lazy (bars, { straying with Tighter = if adapted.IsReached then Some tighter else None }))
            Passes = adapted.Passes
            Doubts = lazy (solution.Warnings @ adapted.Warnings) }

    let rec solve (accuracy: Accuracy) (options: Options) (problem: Problem) : Solution =
        let probes = Problem.watched problem

        let attempt (request: Request) =
            let how, own, stated =
                Discretisation.ofOrder request.Order, passOptions options request, Problem.onMesh request.Mesh problem

            let reached, kept = Steady.reach own how None stated
            checkMarks reached.Solved
            let found = Steady.bars own how probes stated reached.Solved
            System.GC.KeepAlive kept

            { Answer = reached, HeatBars.detached found
              Quantities = found.Bars.Quantities
              Guidance = found.Guidance }

        let prepare (mesh: Mesh) =
            Features.resolve options.Workers (accuracy.MaxNodes / 8) nan (Problem.onMesh mesh problem)

        let refined = Adapt.run accuracy options 1 prepare attempt problem.Mesh

        let numbersOn (mesh: Mesh) =
            (attempt { Mesh = prepare mesh; Order = refined.Passes.Head.Order; Tightening = 1.0 }).Quantities

        let adapted, (reached, found) = withWalls accuracy problem.Mesh numbersOn refined, refined.Answer

        let view =
            Steady.shown (Discretisation.ofOrder adapted.Request.Order) adapted.Whole problem reached.Solved.Statement

        finish
            (accuracy, fun own -> solve own options problem)
            adapted
            (Steady.held view reached (HeatBars.withQuantities adapted.Quantities found))
            (Steady.show view adapted.IsReached reached)

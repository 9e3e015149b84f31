namespace AesFem.Core

open AesFem.Core.Cells

/// Solves a steady heat problem to an accuracy.
module internal Accurate =
    /// The options of a pass.
    let passOptions (options: Options) (request: Request) : Options = { options with Order = Some request.Order; Estimate = false }

    /// Refuses a value at a point that a flow passes through, which has no limit worth refining towards.
    let checkMarks (solved: SolvedHeat) : unit =
        for doubt in HeatDoubts.heldMarks (snd (HeatFlows.balance solved)) solved do
            raise (ProblemException $"no accuracy can be reached: {(Diagnostic.warning doubt).Message}")

    /// Where flat facets seem to stand for curved walls, each bar is widened by the difference that those would make.
    let withWalls (given: Mesh) (numbersOn: Mesh -> Quantity list) (adapted: Adapted<'Answer>) : Quantity list =
        if (Walls.faceted given).IsNone || not adapted.MayGoOn then
            adapted.Quantities
        else
            let flat, curved = adapted.Passes.Head.Numbers, numbersOn (Walls.curved given) |> List.map (fun own -> own.Path, own.Value) |> Map.ofList
            let gap (path: string list) = if flat.ContainsKey path && curved.ContainsKey path then 1.5 * abs (flat[path] - curved[path]) else 0.0
            adapted.Quantities |> List.map (fun own -> Quantity.widened (gap own.Path) own)

    /// Gives the last pass's solution its bars, its passes and their doubts. `again` solves to another accuracy.
    let finish (accuracy: Accuracy, again: Accuracy -> Solution) (adapted: Adapted<'Answer>) (bars: Bars<Solution>, straying: Straying) (solution: Solution) : Solution =
        let tighter (share: float) =
            let reached = (List.last adapted.Passes).Worst
            let found = again { accuracy with Share = max Quantity.rounding (share * reached); OnPass = ignore; AfterPass = ignore; StopsGently = false }
            found.Readings.Sampled, snd found.Bars.Value.Value

        { solution with
            Bars = Some(lazy (bars, { straying with Tighter = if adapted.IsReached then Some tighter else None }))
            Passes = adapted.Passes
            Doubts = lazy (solution.Warnings @ adapted.Warnings) }

    let rec solve (accuracy: Accuracy) (options: Options) (problem: Problem) : Solution =
        let probes = Problem.watched problem

        let attempt (request: Request) =
            let how, own, stated = Discretisation.ofOrder request.Order, passOptions options request, Problem.onMesh request.Mesh problem
            let reached, kept = Steady.reach own how None stated
            checkMarks reached.Solved
            let found = Steady.bars own how probes stated reached.Solved
            System.GC.KeepAlive kept
            { Answer = reached, HeatBars.detached found; Quantities = found.Bars.Quantities; Guidance = found.Guidance }

        let prepare (mesh: Mesh) = Features.resolve options.Workers (accuracy.MaxNodes / 8) nan (Problem.onMesh mesh problem)
        let adapted = Adapt.run accuracy options 1 prepare attempt problem.Mesh
        let (reached, found), first = adapted.Answer, adapted.Passes.Head
        let quantities = withWalls problem.Mesh (fun mesh -> (attempt { Mesh = prepare mesh; Order = first.Order; Tightening = 1.0 }).Quantities) adapted
        let view = Steady.shown (Discretisation.ofOrder adapted.Request.Order) adapted.Whole problem reached.Solved.Statement
        finish (accuracy, fun own -> solve own options problem) adapted (Steady.held view reached (HeatBars.withQuantities quantities found)) (Steady.show view adapted.IsReached reached)

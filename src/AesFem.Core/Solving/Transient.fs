namespace AesFem.Core

open System
open AesFem.Core.Cells

[<RequireQualifiedAccess>]
module Transient =
    /// With an accuracy, the steps' tolerance starts at this share of it.
    let private stepShare = 0.1

    /// The mesh is fitted to the data at this many times.
    let private surveys = 4

    /// Gives each frame its difference from a run of the neighbouring order, which follows it.
    let private estimated
        (whole: WholeCells option, given: Problem)
        (voyage: Voyage)
        (solutions: Solution seq)
        : Solution seq =
        seq {
            let options = CrossCheck.optionsBeside voyage.How.Order voyage.Options
            let mutable other: (Runner * (Statement * WholeCells option)) option = None

            for solution in solutions do
                if other.IsNone then
                    let problem =
                        if given.Mesh.Subdomain.IsSome then Problem.onMesh solution.Mesh given else voyage.Problem

                    let own =
                        { voyage with
                            Options = { options with Progress = fun _ _ -> () }
                            How.Order = options.Order.Value
                            Problem = problem }

                    let runner = Frames.start None own
                    other <- Some(runner, Steady.shown own.How whole given runner.Heat.Statement)

                let runner, view = Frames.reach solution.Route.Time.Value true (fst other.Value), snd other.Value
                other <- Some(runner, view)

                yield
                    CrossCheck.withEstimate
                        (Steady.show view true { Frames.reached (0.0, runner.Run.Range) runner with Doubts = lazy [] })
                        solution
        }

    /// The solutions of some frames. `finish` gives each what it has beyond its field.
    let private shown
        (whole: WholeCells option, given: Problem)
        (voyage: Voyage)
        (isAnswered: bool)
        (finish: Statement * WholeCells option -> Snapshot -> 'T -> Solution -> Solution)
        (frames: (Snapshot * 'T) seq)
        : Solution seq =
        seq {
            let mutable view = None

            for frame, more in frames do
                if view.IsNone then
                    view <- Some(Steady.shown voyage.How whole given frame.Reached.Solved.Statement)

                yield finish view.Value frame more (Steady.show view.Value isAnswered frame.Reached)
        }
        |> (if voyage.Options.Estimate then estimated (whole, given) voyage else id)

    /// Finds the bars of a run that has none beside it, by running it again with them. It goes on from the last time
    /// that was asked for, if it can.
    let private replayer (probes: (string list * Point) list) (voyage: Voyage) : Options -> Reached -> HeatBars =
        let again: Collections.Generic.IEnumerator<Snapshot * (Options -> HeatBars) option> option ref = ref None

        fun options reached ->
            lock again (fun () ->
                let time, timeOf = reached.Route.Time.Value, fun (frame: Snapshot, _) -> frame.Reached.Route.Time.Value

                if again.Value |> Option.forall (fun frames -> timeOf frames.Current >= time) then
                    again.Value <-
                        Some(
                            (Frames.run (Some probes) { voyage with Options = options }
                             |> Frames.surveyed options voyage.Schedule.End)
                                .GetEnumerator()
                        )

                    again.Value.Value.MoveNext() |> ignore

                while timeOf again.Value.Value.Current < time && again.Value.Value.MoveNext() do
                    ()

                let frame, find = again.Value.Value.Current
                let found, space = find.Value options, reached.Solved.Space

                if
                    Unknowns.largest
                        space
                        (Unknowns.combine frame.Reached.Solved.Field.Values [ -1.0, reached.Solved.Field.Values ])
                    <= 1e-6 * Unknowns.largest space reached.Solved.Field.Values
                then
                    found
                else
                    "the error bars of a run are found by running it again, but its data have changed since."
                    + " To have them found as it goes, set Bars to true in its options."
                    |> ProblemException
                    |> raise)

    let internal runOn
        (more: Cells.Space -> Cells.Term list)
        (options: Options)
        (schedule: Schedule)
        (earlier: Solution option)
        (problem: Problem)
        : Solution seq =
        let whole = WholeCells.find options.Workers problem.Mesh
        let stated, probes = Problem.onMesh (View.toSolve whole problem.Mesh) problem, Problem.watched problem

        let voyage =
            { Options = options
              How = { Discretisation.ofOrder (View.order options 1 stated.Mesh) with More = more }
              Schedule = schedule
              Earlier = earlier
              Problem = stated }

        let replay, later = replayer probes voyage, Options.later problem.Mesh options

        let finish
            (view: Statement * WholeCells option)
            (frame: Snapshot)
            (find: (Options -> HeatBars) option)
            (solution: Solution)
            =
            let held (bars: HeatBars) = Steady.held view frame.Reached bars

            match find with
            | _ when frame.Reached.Route.Steps = 0 || options.Bars = Some false -> solution
            | Some own when frame.Reached.Route.Time.Value >= schedule.End ->
                { solution with Bars = Some(Lazy<_>.CreateFromValue(held (own options))) }
            | Some own -> { solution with Bars = Some(lazy (held (own later))) }
            | None -> { solution with Bars = Some(lazy (held (replay later frame.Reached))) }

        (if options.Bars = Some true then
             Frames.run (Some probes) voyage |> Frames.surveyed options schedule.End
         else
             Frames.run None voyage |> Seq.map (fun frame -> frame, None))
        |> shown (whole, problem) voyage false finish

    /// Each pass is a whole run on one mesh, whose numbers at the end and at the outputs that were asked for must hold.
    let rec private accurate
        (accuracy: Accuracy)
        (options: Options)
        (schedule: Schedule)
        (problem: Problem)
        : Solution seq =
        if schedule.Step.IsSome then
            raise (ProblemException "a run to an accuracy chooses its own steps. Leave out the step, or the accuracy.")

        if
            Schedule.nextOutput 0.0 schedule >= schedule.End
            && accuracy.Aim |> List.exists (fun aim -> aim.Split('.').[0] = "history")
        then
            "a run's history, and so its highest and lowest value, has bars only at the times that are asked for."
            + " Give the times of output, or an interval between them."
            |> ProblemException
            |> raise

        let probes = Problem.watched problem

        let voyage (own: Options) (request: Request) =
            { Options = Accurate.passOptions own request
              How = Discretisation.ofOrder request.Order
              Schedule =
                { schedule with
                    Tolerance = max 1e-12 (request.Tightening * min schedule.Tolerance (stepShare * accuracy.Share)) }
              Earlier = None
              Problem = Problem.onMesh request.Mesh problem }

        let attempt (request: Request) =
            let own = voyage options request
            let frame, find = Frames.run (Some probes) own |> Frames.surveyed own.Options schedule.End |> Seq.last
            Accurate.checkMarks frame.Reached.Solved
            let found = find.Value own.Options

            { Answer = HeatBars.detached found
              Quantities = found.Bars.Quantities
              Guidance = found.Guidance }

        let prepare (mesh: Mesh) =
            [ 0..surveys ]
            |> List.fold
                (fun coarse part ->
                    Features.resolve
                        options.Workers
                        (accuracy.MaxNodes / 8)
                        (schedule.End * float part / float surveys)
                        (Problem.onMesh coarse problem))
                mesh

        let refined = Adapt.run accuracy options 1 prepare attempt problem.Mesh

        let numbersOn (mesh: Mesh) =
            (attempt { Mesh = prepare mesh; Order = refined.Passes.Head.Order; Tightening = 1.0 }).Quantities

        let adapted = Accurate.withWalls accuracy problem.Mesh numbersOn refined

        let again (tighter: Accuracy) = accurate tighter options schedule problem |> Seq.last

        let last =
            voyage
                (if adapted.MayGoOn then
                     options
                 else
                     { Options.later problem.Mesh options with Engine = options.Engine })
                adapted.Request

        let finish (view: Statement * WholeCells option) (frame: Snapshot) () (solution: Solution) =
            if frame.Reached.Route.Time.Value < schedule.End then
                solution
            else
                Accurate.finish
                    (accuracy, again)
                    adapted
                    (Steady.held view frame.Reached (HeatBars.withQuantities adapted.Quantities adapted.Answer))
                    solution

        Frames.run None last
        |> Seq.map (fun frame -> frame, ())
        |> shown
            (adapted.Whole, problem)
            { last with Options = { last.Options with Estimate = options.Estimate } }
            adapted.IsReached
            finish

    let internal from
        (given: Options)
        (schedule: Schedule)
        (earlier: Solution option)
        (problem: Problem)
        : Solution seq =
        let options, start =
            Options.onCells "a run over time" given, earlier |> Option.bind _.Route.Time |> Option.defaultValue 0.0

        let refuse (message: string) = raise (ProblemException message)

        Seq.delay (fun () ->
            match options.Accuracy with
            | _ when not (schedule.End - start > Schedule.closeness * start) ->
                refuse (
                    FormattableString.Invariant
                        $"the run starts at t = {start:g6}, so its end, {schedule.End:g6}, must lie after that."
                )
            | _ when options.Condition ->
                refuse "a run over time has no one matrix to estimate the condition of. Leave that out."
            | Some _ when earlier.IsSome ->
                refuse "a run to an accuracy makes its own mesh, so it cannot start from a solution."
            | Some accuracy -> accurate accuracy options schedule problem
            | None -> runOn (fun _ -> []) options schedule earlier problem)

    let runWith (options: Options) (schedule: Schedule) (problem: Problem) : Solution seq =
        from options schedule None problem

    let run (schedule: Schedule) (problem: Problem) : Solution seq = runWith Options.standard schedule problem

    let resume (options: Options) (schedule: Schedule) (earlier: Solution) (problem: Problem) : Solution seq =
        from options schedule (Some earlier) problem

    let runTo (accuracy: Accuracy) (options: Options) (schedule: Schedule) (problem: Problem) : Solution seq =
        runWith { options with Accuracy = Some accuracy } schedule problem

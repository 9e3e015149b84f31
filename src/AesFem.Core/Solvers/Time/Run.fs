namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// What does not change during a run.
[<NoEquality; NoComparison>]
type internal Course =
    {
        Setting: Setting
        Schedule: Schedule
        Start: float
        Breakpoints: Breakpoint[]
        /// Whether the storage has a kink, as a latent heat gives it.
        HasFronts: bool
        /// Whether it takes the steps of another run, each as one if it can.
        Follows: bool
    }

    member this.Duration: float = this.Schedule.End - this.Start
    member this.ChoosesSteps: bool = this.Schedule.Step.IsNone && not this.Follows

/// How far a run has come.
[<NoEquality; NoComparison>]
type internal Run =
    {
        Standing: Standing
        Steps: int
        /// The next step to try.
        Proposal: float
        /// The range that the field has had, against which errors are measured, and the least that this counts as.
        Range: struct (float * float)
        LeastSpan: float
        /// The breakpoints that are behind it.
        Passed: int
        /// The tries since it last got anywhere, and the time then.
        Watch: struct (int * float)
    }

/// Chooses the steps of a run, and lands on the times that matter.
module internal Run =
    /// Against the span, the error that a stage's solve may leave: a share of a step's tolerance, or with fixed steps
    /// a multiple of a steady solve's.
    let private stageShare, fixedMultiple = 0.02, 1e3

    /// A step changes by at most these factors. It stays as it is unless it may grow by the last, so that its factors
    /// do.
    let private leastFactor, mostFactor, worthGrowing = 0.1, 5.0, 1.5

    /// A run that takes this many tries to cover this share of the way to its next stop will not get there.
    let private patience, crawl = 2000, 1e-4

    let private longest (course: Course) : float =
        if course.Follows then
            infinity
        else
            defaultArg course.Schedule.Step (0.1 * course.Duration)

    let private span (run: Run) (field: Field) : float =
        let struct (low, high), struct (least, greatest) = run.Range, Unknowns.extremes field.Space field.Values
        max run.LeastSpan (max high greatest - min low least)

    let private goal (course: Course) (run: Run) : Goal =
        let options = course.Setting.Options

        let ofSteps =
            if course.Schedule.Step.IsSome then
                fixedMultiple * (Options.solverSettings options).Tolerance
            else
                stageShare * course.Schedule.Tolerance

        let share = defaultArg options.Tolerance ofSteps

        { Share = min 1e-6 (10.0 * share)
          Change = (fun field -> share * span run field)
          IsThorough = false }

    /// From a level start, the errors of a pulse's first faint rise would be set against that rise alone. One step over
    /// the shortest stretch between breakpoints in which anything happens gives a span that is sure to be reached.
    let private foreseen (course: Course) (run: Run) : float =
        let times, field = course.Breakpoints |> Array.map _.After, run.Standing.Field

        let change (early: float, late: float) =
            Equations.attempt field.Space (fun () ->
                Step.resume course.Setting early { run.Standing with Time = early; Trail = [ early, field.Values ] })
            |> Result.bind (Step.take course.Setting { goal course run with Share = infinity } (late, late))
            |> Result.map (fun (next, _) ->
                Unknowns.largest field.Space (Unknowns.combine next.Field.Values [ -1.0, field.Values ]))
            |> Result.defaultValue 0.0

        Array.pairwise times
        |> Array.filter (fun (early, late) -> late - early > 1e-9 * course.Duration)
        |> Array.sortBy (fun (early, late) -> late - early)
        |> Seq.truncate 4
        |> Seq.map change
        |> Seq.tryFind (fun found -> found > 0.0)
        |> Option.fold (fun _ found -> 0.1 * found) 0.0

    let start (course: Course) (field: Field, storage: float[] option) : Run =
        let standing = Step.start course.Setting course.Start (field, storage)
        let struct (low, high) as range = Unknowns.extremes field.Space standing.Field.Values

        let run =
            { Standing = standing
              Steps = 0
              Proposal = if course.ChoosesSteps then 0.01 * course.Duration else longest course
              Range = range
              LeastSpan = 0.0
              Passed = 0
              Watch = struct (0, course.Start) }

        if course.ChoosesSteps && high - low <= 1e-12 * abs high && course.Breakpoints |> Array.exists _.IsTurn then
            { run with LeastSpan = foreseen course run }
        else
            run

    let private isReached (course: Course) (moment: float) (time: float) : bool =
        moment <= time + Schedule.closeness * max time (1e-6 * course.Duration)

    /// Passes the breakpoints that the run stands on, and takes the data afresh if they jump there, or may have
    /// changed.
    let private depart (course: Course) (mayHaveChanged: bool) (run: Run) : Run =
        let now = run.Standing

        let reached =
            Seq.skip run.Passed course.Breakpoints
            |> Seq.takeWhile (fun own -> isReached course own.Before now.Time)
            |> List.ofSeq

        let standing =
            match reached |> List.filter (fun own -> own.After > own.Before) with
            | [] when mayHaveChanged -> Step.resume course.Setting now.Time now
            | [] -> now
            | jumps ->
                let resumed =
                    Step.resume
                        course.Setting
                        (jumps |> List.fold (fun latest own -> max latest own.After) now.Time)
                        now

                { resumed with Trail = [ now.Time, resumed.Field.Values ] }

        { run with Standing = standing; Passed = run.Passed + reached.Length }

    /// Ends a run whose steps no longer get anywhere. A datum that refuses its value is given up on sooner.
    let private watched (course: Course) (stop: float) (setback: Setback option) (run: Run) : Run =
        let struct (tries, since), time, step = run.Watch, run.Standing.Time, run.Proposal

        match setback with
        | Some(Setback.Refused fault) when
            step < max (1e-6 * (time - course.Start)) (1e-11 * max time (1e-6 * course.Duration))
            ->
            raise fault
        | _ when tries > patience || step < 1e-11 * max time (1e-6 * course.Duration) ->
            Impasse.StepShrank(
                step,
                time,
                setback.IsSome,
                Unknowns.extremes run.Standing.Field.Space run.Standing.Field.Values
            )
            |> Diagnostic.giveUp (course.Setting.Spent.Iterations, 1.0)
        | _ ->
            { run with
                Watch =
                    if time - since > crawl * (stop - since) then
                        struct (0, time)
                    else
                        struct (tries + 1, since) }

    /// Tries ever shorter steps towards a stop, whose data are taken at `dataTime`, until one holds.
    let rec private advance (course: Course) (stop: float, dataTime: float) (mayGrow: bool) (run: Run) : Run =
        let setting, now = course.Setting, run.Standing
        setting.Options.Progress Stage.Solving ((now.Time - course.Start) / course.Duration)
        let count = max 1.0 (ceil ((stop - now.Time) / run.Proposal - 0.05))
        let step = (stop - now.Time) / count
        let times = if count < 1.5 then stop, dataTime else now.Time + step, now.Time + step

        let retry (factor: float) (setback: Setback option) (run: Run) =
            { run with Proposal = factor * step }
            |> watched course stop setback
            |> advance course (stop, dataTime) false

        match Step.take setting (goal course run) times now with
        | Error setback -> retry (if course.ChoosesSteps then 0.25 else 0.5) (Some setback) run
        | Ok(next, gains) ->
            let struct (low, high), struct (least, greatest) =
                run.Range, Unknowns.extremes setting.Space next.Field.Values

            let allowed = course.Schedule.Tolerance * span run next.Field + 1e-12 * max (abs least) (abs greatest)
            let error = if course.ChoosesSteps then Step.error setting course.HasFronts (next, gains) else 0.0

            let factor =
                if error = 0.0 then
                    mostFactor
                else
                    Math.Clamp(0.85 * Math.Cbrt(allowed / error), leastFactor, mostFactor)

            if error <= allowed then
                // A step that was cut short for a stop says nothing against the longer one.
                let proposal =
                    if factor < 0.9 then 0.9 * factor * step
                    elif factor < worthGrowing || not mayGrow then max step (min run.Proposal (factor * step))
                    else max run.Proposal (factor * step)

                { run with
                    Standing = next
                    Steps = run.Steps + 1
                    Proposal = min proposal (longest course)
                    Range = struct (min low least, max high greatest) }
                |> watched course stop None
            elif high = low then
                // From a level start, a step's error would be set against its own rise, however short the step. So the
                // first try, which is long, sets a scale even if it fails.
                let lowest, highest = min low (0.5 * (low + least)), max high (0.5 * (high + greatest))
                retry factor None { run with Range = struct (lowest, highest) }
            else
                retry (if Double.IsNaN factor then leastFactor else factor) None run

    /// One step, which does not pass a limit. Functions of time may have changed if the program has had a turn.
    let step (course: Course) (limit: float) (mayHaveChanged: bool) (earlier: Run) : Run =
        let run = depart course mayHaveChanged earlier

        let due =
            course.Schedule.Step
            |> Option.map (fun step -> Schedule.nextMultiple step run.Standing.Time)
            |> Option.filter (fun next -> not (course.Follows || isReached course limit next))
            |> Option.defaultValue limit

        match Array.tryItem run.Passed course.Breakpoints with
        | Some next when not (isReached course due next.Before) -> advance course (next.Before, next.Before) true run
        | Some next when isReached course next.Before due -> advance course (due, min due next.Before) true run
        | _ -> advance course (due, due) true run

    /// As many steps as reach a time.
    let rec reach (course: Course) (time: float) (mayHaveChanged: bool) (run: Run) : Run =
        if run.Standing.Time < time then
            reach course time false (step course time mayHaveChanged run)
        else
            run

    let state (course: Course) (run: Run) : State =
        Equilibrium.state course.Setting run.Standing.Instant run.Standing.Solved

namespace AesFem.Core

open System.Diagnostics
open AesFem.Core.Cells

/// A heat model, and how far its run has come.
[<NoEquality; NoComparison>]
type internal Runner = { Heat: HeatModel; Course: Course; Run: Run }

/// A run where it gives a solution.
[<NoEquality; NoComparison>]
type internal Snapshot =
    {
        Reached: Reached
        /// Whether its time was asked for.
        IsDue: bool
        /// Its bars, given the options to find them with, if the runs that they need step beside it.
        Bars: (Options -> HeatBars) option
        /// How far it is from those runs.
        Gaps: Lazy<float * float>
    }

/// What a run is of. The problem is on the mesh to solve on, and the run may start from a solution.
[<NoEquality; NoComparison>]
type internal Voyage =
    { Options: Options
      How: Discretisation
      Schedule: Schedule
      Earlier: Solution option
      Problem: Problem }

/// Runs a heat problem on one mesh. For error bars, two runs of the order below step beside it: one takes its steps,
/// which shows what the mesh has cost so far, and one halves them on the twin, which shows what the steps and the shape
/// have.
module internal Frames =
    /// The steps' error is this many times the change that halving them makes. It is 8/7 while they are of third order.
    let private stepSafety = 3.0

    /// The share of what a jump still owes that counts as an error, before the margin.
    let private owedShare = 0.7

    /// An output is given bars of its own if the runs beside it are this many times further off than at any that was.
    let private worse = 1.3

    let private initial (voyage: Voyage) (heat: HeatModel) : Field * float[] option =
        let workers, mesh = voyage.Options.Workers, heat.Statement.Mesh

        match voyage.Earlier with
        | None when voyage.Problem.Thermal.StartsSteady ->
            let _, state, _ = Steady.settle { voyage.Options with Progress = fun _ _ -> () } None heat
            state.Field, None
        | _ ->
            let values =
                match voyage.Earlier with
                | Some solution ->
                    Sampled.onMesh
                        "the solution to start from"
                        heat.Statement.Measure.Axisymmetric
                        mesh
                        solution.Readings.Sampled
                | None -> InitialState.stated heat.Statement

            InitialState.check (InitialState.field workers heat values), Some(InitialState.storage workers heat values)

    /// `leader` is a run whose steps this one is to follow.
    let start (leader: Course option) (voyage: Voyage) : Runner =
        let time, schedule = voyage.Earlier |> Option.bind _.Route.Time |> Option.defaultValue 0.0, voyage.Schedule

        let options =
            { voyage.Options with
                Order = Some voyage.How.Order
                Progress = if leader.IsSome then (fun _ _ -> ()) else voyage.Options.Progress }

        let statement =
            Steady.state voyage.How (time, voyage.Earlier |> Option.fold (fun _ own -> own.Values) [||]) voyage.Problem

        let heat =
            if leader.IsSome then
                HeatModel.create options.Workers voyage.How true statement
            else
                Steady.model options voyage.How true statement

        let breakpoints () =
            Breakpoints.find (time, schedule.End) statement.Levels (HeatModel.signals statement)
            |> Array.filter (fun own -> schedule.Step.IsNone || not own.IsTurn)

        let course =
            { Setting = Setting.create options 30 heat.Model
              Schedule = schedule
              Start = time
              Breakpoints = leader |> Option.map _.Breakpoints |> Option.defaultWith breakpoints
              HasFronts = heat.Enthalpies |> Array.exists _.Store.Latent.IsSome
              Follows = leader.IsSome }

        { Heat = heat
          Course = course
          Run = Run.start course (initial { voyage with Options = options } heat) }

    let reach (time: float) (mayHaveChanged: bool) (runner: Runner) : Runner =
        { runner with Run = Run.reach runner.Course time mayHaveChanged runner.Run }

    let private solved (runner: Runner) : SolvedHeat =
        HeatFlows.create
            (Options.later runner.Heat.Statement.Mesh runner.Course.Setting.Options).Workers
            runner.Heat
            (Run.state runner.Course runner.Run)

    let reached (preparing: float, first: struct (float * float)) (runner: Runner) : Reached =
        let standing, read = runner.Run.Standing, solved runner
        let imbalance = Step.imbalance runner.Course.Setting standing

        { Solved = read
          Imbalance = imbalance
          Route =
            { Time = Some standing.Time
              Steps = runner.Run.Steps
              Iterations = standing.Iterations
              Unit = runner.Heat.Statement.Unit }
          Statistics = Statistics.ofSolved runner.Course.Setting preparing standing.Solved
          Doubts =
            lazy
                (HeatDoubts.find
                    (imbalance, standing.Solved.Doubt)
                    (if standing.Time < runner.Course.Schedule.End then [] else standing.Idle)
                    read)
          Start = Some first }

    let private barsOf
        (probes: (string list * Point) list)
        (main: Runner)
        (lower: Runner, halved: Runner)
        (options: Options)
        : HeatBars =
        let own, standing, space = Steady.under options (solved main), main.Run.Standing, main.Heat.Model.Space
        let struct (low, high), below = main.Run.Range, lazy (solved lower)

        let others (change: Change) =
            let shares, steps = Estimate.leftover change, lazy (solved halved)

            [ { Factor = Estimate.safety * Estimate.meanRemainder space.Mesh change
                First = lazy own
                Second = below
                Cause = Some(Cause.Cells shares) }
              { Factor = stepSafety; First = steps; Second = below; Cause = Some Cause.Tolerance } ]

        // Errors spread as in one implicit step over the time so far.
        let instant = { standing.Instant with Weight = 1.0 / (standing.Time - main.Course.Start); Past = [||] }
        let gains = Across.total space.Subdomain space.Own (fun unknown -> abs standing.Gains[unknown])
        let flow = 0.01 * max gains (standing.Turnover / (standing.Time - main.Course.Start))

        HeatBars.find
            (instant, Step.outstanding (owedShare * instant.Weight) standing, { Span = high - low; Flow = flow })
            probes
            others
            own

    let private gaps (main: Runner) (lower: Runner, halved: Runner) : float * float =
        let atNodes (a: Runner) (b: Runner) =
            let first, second, own = a.Run.Standing.Field, b.Run.Standing.Field, a.Heat.Statement.Mesh.OwnNodes

            Seq.fold
                (fun most node -> max most (abs (Field.atNode node first - Field.atNode node second)))
                0.0
                (seq { own.First .. own.Limit - 1 })
            |> Across.largest first.Space.Subdomain

        atNodes main lower, atNodes lower halved

    /// The frames of a run, which takes steps only as they are asked for. With probes for them, they have bars.
    let run (probes: (string list * Point) list option) (given: Voyage) : Snapshot seq =
        seq {
            let clock = Stopwatch.StartNew()
            given.Options.Progress Stage.Preparing 0.0
            let layers = given.Earlier |> Option.fold (fun _ own -> own.Readings.Sampled.Layers) 0

            let deep =
                if layers > 0 then
                    Problem.onMesh (Distribution.deepen layers given.Problem.Mesh) given.Problem
                else
                    given.Problem

            let voyage, first =
                Problem.withHalo 2 deep (fun problem ->
                    let own = { given with Problem = problem } in own, start None own)

            let schedule, below = voyage.Schedule, { voyage with How.Order = voyage.How.Order - 1 }

            let twin =
                Steady.twin below.How below.Problem
                |> Option.fold (fun own (how, problem) -> { own with How = how; Problem = problem }) below
            // A function of time may read what the program changes between two solutions.
            let mayChange, context =
                (Levels.outline voyage.Problem).HasTimeFormula, (clock.Elapsed.TotalSeconds, first.Run.Range)

            let mutable main = first

            let mutable beside =
                probes |> Option.map (fun _ -> start (Some first.Course) below, start (Some first.Course) twin)

            let mutable isShown = true
            yield { Reached = reached context main; IsDue = false; Bars = None; Gaps = lazy (0.0, 0.0) }

            while main.Run.Standing.Time < schedule.End do
                let before, due, hasChanged =
                    main.Run.Standing.Time, Schedule.nextOutput main.Run.Standing.Time schedule, isShown && mayChange

                let now = { main with Run = Run.step main.Course due hasChanged main.Run }
                let time = now.Run.Standing.Time
                Steady.checkWarmth time now.Heat.Statement now.Run.Standing.Field

                let others =
                    beside
                    |> Option.map (fun (lower, halved) ->
                        reach time hasChanged lower,
                        halved |> reach (0.5 * (before + time)) hasChanged |> reach time false)

                main <- now
                beside <- others
                isShown <- time = due || schedule.Outputs.IsEveryStep

                if isShown then
                    voyage.Options.Progress Stage.Solving ((time - now.Course.Start) / now.Course.Duration)

                    yield
                        { Reached = reached context now
                          IsDue = (time = due)
                          Bars = Option.map (fun own -> barsOf probes.Value now own) others
                          Gaps = lazy (gaps now others.Value) }
        }

    /// The bars of the outputs so far at which the errors may be the widest, the latest first; how many outputs there
    /// were; and the largest gaps among those.
    [<NoEquality; NoComparison>]
    type Record = { Surveyed: (Quantity list * Guidance) list; Outputs: int; Widest: float * float }

    let blank: Record = { Surveyed = []; Outputs = 0; Widest = 0.0, 0.0 }

    /// The record with an output that is not the last.
    let note (options: Options) (frame: Snapshot) (record: Record) : Record =
        let (byMesh, bySteps), (mostByMesh, mostBySteps), count = frame.Gaps.Value, record.Widest, record.Outputs + 1

        if
            System.Numerics.BitOperations.IsPow2 count
            || count = 3
            || byMesh > worse * mostByMesh
            || bySteps > worse * mostBySteps
        then
            let found = frame.Bars.Value options
            let curves = found.Bars.Quantities |> List.filter _.IsCurve |> List.map Quantity.detached

            { Surveyed = (curves, Guidance.detached found.Guidance) :: record.Surveyed
              Outputs = count
              Widest = max byMesh mostByMesh, max bySteps mostBySteps }
        else
            { record with Outputs = count }

    /// The bars of the end, with the widest of each curve of the history. Each curve's scale is its largest.
    let withHistory (record: Record) (last: HeatBars) : HeatBars =
        let curves =
            List.filter (fun (own: Quantity) -> own.IsCurve) last.Bars.Quantities
            @ List.collect fst record.Surveyed
            |> List.groupBy _.Path

        let scales = curves |> List.map (fun (path, own) -> path, own |> List.map _.Scale |> List.max) |> Map.ofList
        let scaled (own: Quantity) = { own with Scale = max own.Scale (defaultArg (scales.TryFind own.Path) 0.0) }

        let history =
            [ for path, own in (if record.Outputs > 0 then curves else []) ->
                  { scaled (own |> List.maxBy _.Bar) with Path = "history" :: path } ]

        let earlier = List.map snd record.Surveyed

        { HeatBars.withQuantities (List.map scaled last.Bars.Quantities @ history) last with
            Guidance =
                { last.Guidance with
                    Fields = last.Guidance.Fields @ List.collect (fun (own: Guidance) -> own.Fields) earlier
                    Rates = earlier |> List.fold (fun most own -> Array.map2 max most own.Rates) last.Guidance.Rates } }

    /// Each frame, with its bars as they would be found if asked for; the last has those of the history too.
    let surveyed
        (options: Options)
        (finish: float)
        (frames: Snapshot seq)
        : (Snapshot * (Options -> HeatBars) option) seq =
        seq {
            let mutable record = blank

            for frame in frames do
                let isLast, earlier = frame.Reached.Route.Time.Value >= finish, record

                if frame.IsDue && not isLast then
                    record <- note options frame record

                yield frame, frame.Bars |> Option.map (fun find -> if isLast then find >> withHistory earlier else find)
        }

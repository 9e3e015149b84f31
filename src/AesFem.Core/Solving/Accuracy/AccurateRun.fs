namespace AesFem.Core

open System

/// What one run of a solve to an accuracy ends with.
[<NoEquality; NoComparison>]
type internal RunPass = { Given: Mesh; AtDegree: int; Last: Solution }

/// Runs a problem to an accuracy, in space and time. Each pass is a whole run on one mesh, whose numbers at the end
/// and at every output that was asked for must settle. The error of the steps is then measured on the last mesh, by a
/// run with longer ones, and added to the bars.
module internal AccurateRun =
    /// Of the accuracy: the share left to the mesh, and the tolerance of the steps to begin with.
    let private spaceShare, stepShare = 0.8, 0.03

    /// A tolerance this many times wider makes the steps twice as long, and the error as many times larger. What is
    /// left is a seventh of the change; this much is allowed, since the steps do not scale evenly.
    let private wider, timeBar = 8.0, 0.5

    let private mostTightenings = 3

    /// The fields of this many times, spread over the run, say where to refine. One that is no output counts for less.
    let private surveys, between = 4, 0.3

    /// Gives the solutions of a run, each with whether its time was asked for.
    type Run = Options -> Schedule -> Problem -> seq<Solution * bool>

    let private withPeaks (solution: Solution) : Solution = Quantities.withPeaks (Quantities.scales solution) solution

    /// The numbers that a history holds.
    let private curves = set [ "min"; "max"; "integral"; "probes"; "flows" ]

    /// Where the flows cancel, their scale is this share of what the nodes gain and lose.
    let private ofGains = 0.01

    /// The largest flow inside the body, which in a run may pass any through its boundary.
    let private innerFlow (frame: Solution) : float =
        [ ofGains * Array.sumBy abs frame.Nodal.Flows.Evolved.Value.Gains
          for _, region in Solution.regions frame do
              abs region.Inflow
          for _, crossing in Solution.crossings frame do
              abs crossing.Flow ]
        |> List.max

    /// The numbers of output i have the paths "history" :: i :: …, and those of the end their plain ones.
    let private pass
        (run: Run)
        (options: Options)
        (schedule: Schedule)
        (problem: Problem)
        (degree: int)
        (mesh: Mesh)
        : Trial<RunPass> =
        let workers, probes = options.Workers, Problem.watched problem
        let numbers = ResizeArray<Scales -> Quantity list>()
        let mutable widest: Scales option = None
        let mutable edges: EdgeScores option = None
        let mutable last = None
        let mutable struct (low, high) = struct (infinity, -infinity)
        let mutable surveyed = 0

        for frame, isDue in run { options with Degree = degree } schedule (Problem.onMesh mesh problem) do
            let time = frame.Route.Time.Value
            let part = int (float surveys * time / schedule.End)
            let isSurveyed = part > surveyed || (isDue && numbers.Count = 0)
            low <- min low (Array.min frame.Values)
            high <- max high (Array.max frame.Values)

            if isDue || isSurveyed then
                frame.Nodal.Flows.Field.FitAll workers
                let own = Quantities.scales frame

                let flow =
                    widest |> Option.fold (fun flow scales -> max flow scales.Flow) (max own.Flow (innerFlow frame))

                let span = widest |> Option.fold (fun span scales -> max span scales.Span) (max own.Span (high - low))
                let scales, solution = { own with Span = span; Flow = flow }, Quantities.withPeaks own frame
                widest <- Some scales
                last <- Some solution

                if isDue then
                    // The scales are those of the whole run, so each is known only as a multiple of them for now.
                    let prefix = if time = schedule.End then [] else [ "history"; string numbers.Count ]

                    let scaled (span: float) (flow: float) =
                        Quantities.ofSolution probes { own with Span = span; Flow = flow } solution
                        |> List.filter (fun quantity -> prefix.IsEmpty || curves.Contains quantity.Path.Head)

                    let bySpan, byFlow = scaled 1.0 0.0, scaled 0.0 1.0

                    numbers.Add(fun scales ->
                        (bySpan, byFlow)
                        ||> List.map2 (fun one other ->
                            { one with
                                Path = prefix @ one.Path
                                Scale =
                                    if one.Scale = other.Scale then
                                        one.Scale
                                    else
                                        one.Scale * scales.Span + other.Scale * scales.Flow }))

                if isSurveyed && scales.Span > 0.0 then
                    surveyed <- part
                    let found = Survey.edges workers probes scales None solution |> Scoring.onto mesh solution.Mesh
                    let weight = if isDue then 1.0 else between

                    let scores =
                        found.Scores
                        |> Array.mapi (fun edge score ->
                            max (weight * score) (if edges.IsSome then edges.Value.Scores[edge] else 0.0))

                    edges <- Some { found with Scores = scores; Total = Array.sum scores }

        let lengths = Edges.lengths mesh.Topology

        { Answer = { Given = mesh; AtDegree = degree; Last = last.Value }
          Quantities = numbers |> Seq.rev |> Seq.collect (fun quantities -> quantities widest.Value) |> List.ofSeq
          Edges = defaultArg edges { Scores = Array.zeroCreate lengths.Length; Lengths = lengths; Total = 0.0 } }

    /// One bar for each curve of the history, the widest, in place of one for each output.
    let private byCurve (quantities: Quantity list) (bars: float list) : (string list * float * float) list =
        let curveOf (quantity: Quantity) =
            match quantity.Path with
            | "history" :: _ :: rest -> rest
            | plain -> plain

        let all = List.zip quantities bars

        [ for quantity, bar in all do
              if quantity.Path.Head <> "history" then
                  quantity.Path, quantity.Value, bar
          for curve, points in
              (if all |> List.exists (fun (quantity, _) -> quantity.Path.Head = "history") then
                   List.groupBy (fst >> curveOf) all
               else
                   []) do
              let quantity, bar = List.maxBy snd points
              "history" :: curve, quantity.Value, bar ]

    /// The solutions on the last mesh, the last of them with the error bars. `alone` runs on this process by itself.
    let solve
        (run: Run)
        (alone: Run)
        (accuracy: Accuracy)
        (options: Options)
        (given: Schedule)
        (problem: Problem)
        : seq<Solution> =
        Accurate.check accuracy options problem.Mesh

        if given.Step.IsSome then
            raise (ProblemException "a run to an accuracy chooses its own steps. Leave out the step, or the accuracy.")

        let each = { options with Estimate = false }

        let later =
            { each with
                Workers = { each.Workers with Cancellation = Threading.CancellationToken.None }
                Progress = fun _ _ -> () }

        let tightened (factor: float) (schedule: Schedule) =
            { schedule with Tolerance = max 1e-12 (factor * schedule.Tolerance) }

        let first = tightened (min 1.0 (stepShare * accuracy.Share / given.Tolerance)) given
        let latest = Collections.Generic.Dictionary<int * int, Quantity list>()

        let attempt (degree: int) (mesh: Mesh) _ =
            let trial = pass run each first problem degree mesh
            latest[(degree, Mesh.nodeCount mesh)] <- trial.Quantities
            trial

        let start =
            (problem.Mesh, [ 1..surveys ])
            ||> List.fold (fun mesh part ->
                Problem.onMesh mesh problem
                |> Pinning.typical (given.End * float part / float surveys)
                |> Features.resolve options.Workers (accuracy.MaxNodes / 2))

        // On cells that were halved along their worst edges alone, a higher degree often has modes that grow.
        let answer, convergence, doubts =
            Adaptive.run
                { accuracy with Share = spaceShare * accuracy.Share; ChoosesDegree = false }
                each
                (0.5 * first.Tolerance)
                attempt
                (fun degree mesh _ -> pass alone later first problem degree mesh)
                start

        let again (schedule: Schedule) = (pass run each schedule problem answer.AtDegree answer.Given).Quantities

        let worst (quantities: Quantity list) (bars: float list) =
            List.fold2
                (fun worst (quantity: Quantity) bar ->
                    if quantity.Singular.IsSome || bar = 0.0 then worst else max worst (bar / quantity.Scale))
                0.0
                quantities
                bars

        let rec settle (round: int) (schedule: Schedule) (coarse: Quantity list) (fine: Quantity list) =
            let ofSteps =
                List.map2 (fun (one: Quantity) (other: Quantity) -> timeBar * abs (one.Value - other.Value)) coarse fine

            if worst fine ofSteps > (1.0 - spaceShare) * accuracy.Share && round < mostTightenings then
                let next = tightened (1.0 / wider) schedule
                settle (round + 1) next fine (again next)
            else
                schedule, fine, List.map2 (fun (_, ofMesh) bar -> ofMesh + bar) convergence.Bars ofSteps

        let schedule, quantities, bars =
            settle 0 first (again (tightened wider first)) latest[(answer.AtDegree, Mesh.nodeCount answer.Given)]

        let curves, reached = byCurve quantities bars, worst quantities bars

        let passes =
            convergence.Passes
            |> List.map (fun pass ->
                { pass with Numbers = pass.Numbers |> Map.filter (fun path _ -> path.Head <> "history") })

        let final =
            { List.last passes with
                Worst = reached
                Numbers = Map.ofList [ for path, value, _ in curves -> path, value ] }

        let whole =
            { Passes = List.updateAt (passes.Length - 1) final passes
              Bars = [ for path, _, bar in curves -> path, bar ]
              Earlier = convergence.Earlier |> List.map (fun (factor, earlier) -> factor, lazy earlier.Value.Last)
              Reached = reached }

        let isShort (warning: Warning) = warning.Code = "accuracy-not-reached"

        let shortfall =
            let cause =
                match List.tryFind isShort doubts with
                | Some warning -> warning.Message.Split(": ", 2)[1]
                | None -> "shorter steps did not help. The error bars are those of the answer given."

            { Code = "accuracy-not-reached"
              Message =
                FormattableString.Invariant $"the accuracy reached is {reached:g2}, not {accuracy.Share:g3}: "
                + cause }

        let doubts = List.filter (isShort >> not) doubts @ [ if reached > accuracy.Share then shortfall ]

        let finish = Accurate.finish problem whole doubts

        run { options with Degree = answer.AtDegree } schedule (Problem.onMesh answer.Given problem)
        |> Seq.map (fun (frame, isDue) ->
            let finished = finish (if isDue then withPeaks frame else frame)

            if frame.Route.Time = Some schedule.End then
                finished
            else
                { finished with Convergence = None })
